namespace ChoiceAD.Core;

/// <summary>Draws each person's class and tastes once, and the kernel's errors in each situation.</summary>
internal static class ChoiceDraws
{
    /// <summary>
    /// For each cell, its attraction given the tastes, and that with an error: the largest of those in a situation is
    /// chosen.
    /// </summary>
    public static (double[] Clean, double[] Noisy) Of(ChoiceProblem problem, Vector values, int seed)
    {
        var function = problem.Function;
        var columns = problem.ByCell(values, (parameters, block) => Pick(function, parameters, block, seed));
        var clean = columns[0];
        var classes = columns[1];
        if (clean.Any(double.IsNaN))
            throw new ModelException("the parameter values", "the model is undefined at them", "Correct them.");

        ErrorSampler ErrorsIn(int classIndex) =>
            function.Kernel.Errors(() => function.TastesAt(TensorFactory.Cpu.From(values), classIndex), problem.Sample);
        var errors = Array.ConvertAll(Algebra.Range(function.Classes.Count), ErrorsIn);
        double[] noisy = [.. clean];
        foreach (var person in problem.Sample.People)
            errors[(int)classes[person.FirstCell]](person, new(seed, person.Index, 15), noisy);
        return (clean, noisy);
    }

    /// <summary>
    /// [people, K], each person's answers to an outcome's questions, on the tastes that <see cref="Of"/> gives them.
    /// </summary>
    public static Matrix Answers(ChoiceProblem problem, int outcome, Vector values, int seed) =>
        problem
            .Criterion(
                (parameters, block) =>
                {
                    Tensor Uniforms(int count) =>
                        UniformDraws.PseudoRandom((long)RandomStream.Hash(seed, outcome, 16)).Of(block, count, 1);

                    var (answers, logWeights) = problem.Model.OverPersonLatents(parameters, block, people =>
                        problem
                            .Model.Outcomes[outcome]
                            .Answers(people, Uniforms)
                            .expand(-1, -1, people.View.Nodes.Count)
                    );
                    return answers.gather(
                        2,
                        Picked(logWeights, block, seed).view(-1, 1, 1).expand(-1, answers.shape[1], 1)
                    );
                }
            )
            .Values(values);

    /// <summary>Each cell's value of a user's outcome, on those same tastes.</summary>
    public static double[] Simulated(ChoiceProblem problem, CodedOutcome outcome, Vector values, int seed)
    {
        var source = UniformDraws.PseudoRandom(
            (long)RandomStream.Hash(seed, problem.Model.Outcomes.IndexOf(outcome), 16)
        );
        Tensor ByCell(Tensor parameters, ChoiceBlock block)
        {
            var (answers, logWeights) = problem.Model.OverPersonLatents(parameters, block, people =>
                outcome.Simulate(people, count => source.Of(block, count, 1))
            );
            var picked = Picked(logWeights, block, seed).view(-1, 1, 1).expand(-1, block.Situations, 1);
            return answers.gather(2, picked).expand(-1, -1, block.Slots);
        }

        return problem.ByCell(values, ByCell)[0];
    }

    /// <summary>[U, T, J, 2]: the attractions at one node, and that node's class.</summary>
    private static Tensor Pick(ChoiceFunction function, Tensor parameters, ChoiceBlock block, int seed)
    {
        // With one inner draw, each situation as a unit of its own has the shape of the whole.
        Tensor Attractions(PeopleAtNodes people)
        {
            var choosers = function.SituationDimensions.IsEmpty ? people : people.BySituation().Situations;
            return function
                .Kernel.Attractions(choosers.Utilities(), choosers)
                .reshape(block.Count, block.Situations, block.Slots, -1);
        }

        var (attractions, logWeights) = function.OverPersonLatents(parameters, block, Attractions);
        var picked = Picked(logWeights, block, seed).view(-1, 1, 1, 1).expand(-1, block.Situations, block.Slots, 1);
        var classes = (picked.to(torch.float64) / (attractions.shape[3] / function.Classes.Count)).floor();
        return torch.cat([attractions.gather(3, picked), classes], 3);
    }

    /// <summary>[U], one node for each person, which Gumbel noise picks by its weight.</summary>
    private static Tensor Picked(Tensor logWeights, ChoiceBlock block, int seed)
    {
        var count = (int)logWeights.shape[1];
        var noise = block
            .People.Select(person => new RandomStream(seed, person.Index, 14))
            .SelectMany(random => Algebra.Range(count).Select(_ => random.NextGumbel()));
        return (logWeights + block.Tensors.From([.. noise], logWeights.shape)).argmax(1);
    }
}
