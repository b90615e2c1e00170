namespace ChoiceAD.Core;

/// <summary>
/// Draws latents until some are accepted with the probability of the person's outcomes, which makes them draws from the
/// posterior.
/// </summary>
internal static class AcceptReject
{
    public const int Batch = 128;
    public const double MostTrials = 3e6;

    /// <summary>The criterion whose gradient is the unbiased score.</summary>
    /// <param name="problem">The model and the people.</param>
    /// <param name="wanted">Accepted draws for each person.</param>
    /// <param name="seed">Fixes the candidates.</param>
    public static Criterion Of(Problem problem, int wanted, int seed) =>
        problem.Criterion(
            (parameters, block) =>
            {
                var model = problem.Model;
                Tensor Conditional(Tensor at, Tensor normals) =>
                    PeopleAtNodes.AtNormals(model, at, block, model.Dimensions, normals).GivenPersonLatents();
                return MeanOverAccepted(
                    Conditional,
                    parameters,
                    [.. block.People.Select(person => person.Index)],
                    model.Dimensions.Length,
                    wanted,
                    seed
                );
            }
        );

    /// <summary>[U], the mean log probability over accepted draws, whose gradient is the unbiased score.</summary>
    /// <param name="conditional">
    /// From parameters and normals [U, dimensions, R] to the log probability of each unit's outcome [U, R].
    /// </param>
    /// <param name="parameters">[U, P].</param>
    /// <param name="people">Each unit's index, which fixes its stream of candidates.</param>
    /// <param name="dimensions">The normals in one draw.</param>
    /// <param name="wanted">Accepted draws for each unit.</param>
    /// <param name="seed">Fixes the streams.</param>
    private static Tensor MeanOverAccepted(
        Func<Tensor, Tensor, Tensor> conditional,
        Tensor parameters,
        int[] people,
        int dimensions,
        int wanted,
        int seed
    )
    {
        var tensors = TensorFactory.Beside(parameters);
        var rows = dimensions + 1;
        var accepted = new double[people.Length * dimensions * wanted];
        var counts = new int[people.Length];
        var uniforms = new double[people.Length * rows * Batch];
        for (var round = 0; counts.Min() < wanted; round++)
        {
            Limits.Require(
                (double)round * Batch,
                20 * MostTrials,
                "accept_reject",
                "trials for one person",
                "Use the smooth simulated score."
            );
            using var work = new TensorWork();
            var source = UniformDraws.PseudoRandom((long)RandomStream.Hash(seed, round, 5));
            foreach (var row in Algebra.Range(people.Length * rows).Where(row => counts[row / rows] < wanted))
                source(uniforms.AsSpan(row * Batch, Batch), people[row / rows], row % rows);
            var candidates = tensors.From(uniforms, people.Length, rows, Batch);
            var chances = conditional(parameters.detach(), StandardNormal.Quantile(candidates.narrow(1, 0, dimensions)))
                .exp()
                .ToValues();
            if (chances.Any(chance => !(chance <= 1 + 1e-9)))
                throw new UserFunctionException(
                    "accept-reject",
                    "a probability is NaN or above 1",
                    "It needs the probability of a discrete outcome, not a density."
                );
            for (var unit = 0; unit < people.Length; unit++)
            {
                for (var trial = 0; trial < Batch && counts[unit] < wanted; trial++)
                {
                    if (uniforms[(unit * rows + dimensions) * Batch + trial] > chances[unit * Batch + trial])
                        continue;
                    for (var dimension = 0; dimension < dimensions; dimension++)
                        accepted[(unit * dimensions + dimension) * wanted + counts[unit]] = uniforms[
                            (unit * rows + dimension) * Batch + trial
                        ];
                    counts[unit]++;
                }
            }
        }

        return conditional(
                parameters,
                StandardNormal.Quantile(tensors.From(accepted, people.Length, dimensions, wanted))
            )
            .mean([1]);
    }
}
