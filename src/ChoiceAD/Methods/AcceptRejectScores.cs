namespace ChoiceAD;

/// <summary>
/// The unbiased simulated score (McFadden's lectures 2 and 4): tastes are drawn until some are accepted with the probability of the
/// person's choices, and the score at those is averaged. It is a step function, so its root is found with the smooth Hessian.
/// </summary>
internal static class AcceptRejectScores
{
    private const int Batch = 128;
    private const double MostTrials = 3e6;
    private const int MostSteps = 25;

    public static Estimate Run(EstimationJob job)
    {
        var function = job.Function;
        job.Require(
            function.Dimensions.Length > 0
                && function.Classes.Count == 1
                && function.Kernel.DrawDimensions == 0
                && function.Mixing.Randoms.All(random => random.Distribution.LogWeight is null),
            "for accept-reject, continuous mixing over a kernel in closed form"
        );
        var (wanted, rough) = (job.DrawsOr(10), Preliminary.Fit(job));
        using var problem = job.IndependentProblem(1, Batch);
        var rarest = problem.Likelihood.Values(rough.Values).Column(0).Minimum();
        Limits.Require(
            wanted * Math.Exp(-rarest),
            MostTrials,
            "accept_reject",
            "trials for the person whose choices are least likely",
            "It suits cross-sections and short panels: use fewer draws, or leave accept_reject out."
        );
        using var smooth = job.IndependentProblem(2, 500);
        return Solve(
            job.Optimiser,
            smooth.Likelihood,
            Preliminary.AwayFromZero(job, rough.Values),
            problem.Criterion(
                (parameters, block) =>
                {
                    Tensor Conditional(Tensor at, Tensor normals) =>
                        new Respondents(
                            function,
                            at,
                            new(block, 0, (int)normals.shape[2])
                            {
                                OtherDraws = key =>
                                    DrawSet.FromNormal(normals.select(1, function.Dimensions.IndexOf(key.Dimension)), key.Kind),
                            }
                        ).LogLikelihood();
                    return MeanOverAccepted(
                        Conditional,
                        parameters,
                        [.. block.People.Select(person => person.Index)],
                        function.Dimensions.Length,
                        wanted,
                        job.Settings.Seed
                    );
                }
            )
        );
    }

    /// <summary>[U], the mean log probability over accepted draws, whose gradient is the unbiased score.</summary>
    /// <param name="conditional">From parameters and normals [U, dimensions, R] to the log probability of each unit's outcome [U, R].</param>
    /// <param name="parameters">[U, P].</param>
    /// <param name="people">Each unit's index, which fixes its stream of candidates.</param>
    /// <param name="dimensions">The normals in one draw.</param>
    /// <param name="wanted">Accepted draws for each unit.</param>
    /// <param name="seed">Fixes the streams.</param>
    public static Tensor MeanOverAccepted(
        Func<Tensor, Tensor, Tensor> conditional,
        Tensor parameters,
        int[] people,
        int dimensions,
        int wanted,
        int seed
    )
    {
        var (tensors, rows) = (TensorFactory.Beside(parameters), dimensions + 1);
        var (accepted, counts, uniforms) = (
            new double[people.Length * dimensions * wanted],
            new int[people.Length],
            new double[people.Length * rows * Batch]
        );
        for (var round = 0; counts.Min() < wanted; round++)
        {
            Limits.Require(
                (double)round * Batch,
                20 * MostTrials,
                "accept_reject",
                "trials for one person",
                "Use the smooth simulated score."
            );
            using var scope = torch.NewDisposeScope();
            var source = UniformDraws.PseudoRandom((long)RandomStream.Hash(seed, round, 5));
            foreach (var row in Algebra.Range(people.Length * rows).Where(row => counts[row / rows] < wanted))
                source(uniforms.AsSpan(row * Batch, Batch), people[row / rows], row % rows);
            var candidates = tensors.From(uniforms, people.Length, rows, Batch);
            var chances = conditional(parameters.detach(), StandardNormal.Quantile(candidates.narrow(1, 0, dimensions))).exp().ToValues();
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

        return conditional(parameters, StandardNormal.Quantile(tensors.From(accepted, people.Length, dimensions, wanted))).mean([1]);
    }

    /// <summary>Newton steps that shorten once the score's jumps are all that is left.</summary>
    public static Estimate Solve(Optimiser optimiser, Criterion smooth, Vector start, Criterion accepted)
    {
        var near = optimiser.Maximise("start values", smooth, start);
        if (!near.Converged)
            return near;
        var (inside, bread) = (near.Interior, near.Covariances[Covariance.Hessian].Select(near.Interior));
        var (values, best, steps) = (near.Values, (Values: near.Values, Decrement: double.PositiveInfinity, Scores: (Matrix?)null), 0);
        for (; steps < MostSteps && best.Decrement > 0.002 * inside.Length; steps++)
        {
            var here = accepted.Differentiate(values, inside, hessian: false);
            var step = bread * here.Gradient;
            best = step.DotProduct(here.Gradient) < best.Decrement ? (values, step.DotProduct(here.Gradient), here.Scores) : best;
            values = optimiser.Around(new Restriction(values, inside).Expand(values.Select(inside) + step / (1 + steps / 3))).Template;
        }

        var estimate = new Estimate(best.Values, Convergence.Converged, steps, -0.5 * best.Decrement)
        {
            Decrement = best.Decrement,
            Warnings = near.Warnings,
        };
        return best.Decrement < 0.1 * inside.Length
            ? estimate.WithSandwich(optimiser.People, inside, best.Scores!, bread)
            : estimate with
            {
                Convergence = Convergence.Stalled,
                Warnings = ["The accept-reject score jumps too much to have a clear root. Raise draws."],
            };
    }
}
