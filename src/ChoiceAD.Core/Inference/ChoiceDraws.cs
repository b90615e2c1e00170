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
    /// [U, T, J, 2]: the attractions at one node, which Gumbel noise picks by its weight, and that node's class.
    /// </summary>
    private static Tensor Pick(ChoiceFunction function, Tensor parameters, ChoiceBlock block, int seed)
    {
        var (attractions, logWeights) = function.OverPersonLatents(parameters, block, people =>
            function.Kernel.Attractions(people.Utilities(), people)
        );
        var count = (int)attractions.shape[3];
        var noise = block
            .People.Select(person => new RandomStream(seed, person.Index, 14))
            .SelectMany(random => Algebra.Range(count).Select(_ => random.NextGumbel()));
        var picked = (logWeights + block.Tensors.From([.. noise], logWeights.shape))
            .argmax(1)
            .view(-1, 1, 1, 1)
            .expand(-1, block.Situations, block.Slots, 1);
        var classes = (picked.to(torch.float64) / (count / function.Classes.Count)).floor();
        return torch.cat([attractions.gather(3, picked), classes], 3);
    }
}
