namespace ChoiceAD.Estimation;

/// <summary>
/// The simulation error of a fit on fixed draws: one Newton step on adaptive draws says how far the exact maximum lies.
/// Where that is too far for one step to tell, a short climb does.
/// </summary>
internal static class FixedDrawError
{
    /// <summary>Past this many standard errors, the fit's own Hessian no longer describes the way to the maximum.</summary>
    private const double LongestStep = 3;

    /// <summary>The same by the scores' outer product, which tends to make a distance look longer than it is.</summary>
    private const double LongestByScores = 5;

    /// <param name="problems">The model and its people.</param>
    /// <param name="optimiser">Its parameters.</param>
    /// <param name="estimate">A converged estimate of the likelihood's maximum.</param>
    /// <param name="contributions">Each person's log-likelihood on the fit's draws.</param>
    /// <param name="draws">How many those were.</param>
    public static SimulationError Of(
        AdaptiveProblems problems,
        Optimiser optimiser,
        Estimate estimate,
        double[] contributions,
        int draws
    )
    {
        var (error, byScores) = ByOneStep(problems, estimate, contributions, draws);
        if (!(error.Estimates > LongestStep || byScores > LongestByScores))
            return error;

        // The points of this climb are not the fit's, so a stop must not keep them.
        var apart = optimiser with { Reached = null, Measured = null };
        var rough = new EstimationSettings { Seed = problems.Seed, Tolerance = SimulationError.Serious };
        var exact = new ExactLikelihood(problems, apart, rough).Nearby(estimate.Values);
        if (exact.Interior.Length == 0)
            return error;
        var logLikelihood = problems.Sample.AllRanks.Sum(Algebra.Dot(problems.Sample.Weights, contributions));
        return new(
            StreamComparison.Distance(exact, estimate.Values),
            double.Hypot(exact.Criterion - logLikelihood, exact.SimulationError!.LogLikelihood),
            double.NaN
        );
    }

    /// <summary>The estimate with its error, and a warning if that is serious.</summary>
    public static Estimate With(this Estimate estimate, SimulationError error, string remedy) =>
        (
            error.Estimates > SimulationError.Serious
                ? estimate.Warn($"The draws leave a simulation error of {error.Describe()}. {remedy}")
                : estimate
        ) with
        {
            SimulationError = error,
        };

    /// <summary>
    /// The step to the maximum by the spread of the exact scores, in the standard errors that they imply. Unlike the
    /// fit's Hessian, that owes nothing to the fit's draws, whose bumps can make a long way look short.
    /// </summary>
    private static double DistanceByScores(CriterionValue exact, Observations sample)
    {
        var squares = sample.AllRanks.Sum(exact.Scores.WeightedGram(sample.Weights));
        var spread = squares - exact.Gradient.OuterProduct(exact.Gradient) / sample.TotalWeight;
        if (spread.RowCount == 0 || !spread.IsPositiveDefinite())
            return 0;
        var variance = spread.ScaledInverse();
        return (variance * exact.Gradient).PointwiseDivide(variance.Diagonal().PointwiseSqrt()).InfinityNorm();
    }

    private static (SimulationError Error, double ByScores) ByOneStep(
        AdaptiveProblems problems,
        Estimate estimate,
        double[] contributions,
        int draws
    )
    {
        var inside = estimate.Interior;
        var weights = problems.Sample.Weights;
        var allRanks = problems.Sample.AllRanks;
        var people = problems.Sample.UnitCount;
        var proposals = problems.AdaptRoughly(estimate.Values);
        var effort = problems.EffortFor(proposals, Math.Max(problems.FewDraws, draws / 6));
        var known = estimate.Covariances.GetValueOrDefault(Covariance.Hessian)?.Select(inside);
        var first = problems.Evaluate(
            proposals,
            effort,
            1,
            estimate.Values,
            inside,
            hessian: known is null && inside.Length > 0
        );
        var second = problems.Evaluate(proposals, effort, 2, estimate.Values, inside);

        // Each row holds a person's share of the log-likelihood, and of the step to the maximum.
        var bread = known ?? (first.Hessian is { } hessian ? -hessian.ScaledInverse() : Matrix.Build.Dense(0, 0));
        Matrix Rows(double[] logLikelihoods, Matrix steps) =>
            Matrix.Build.DenseOfColumnArrays([logLikelihoods, .. steps.ToColumnArrays()]);
        Matrix On(CriterionValue stream) =>
            Rows(stream.Contributions, inside.Length == 0 ? stream.Scores : stream.Scores.Transform(bread));
        var one = On(first);
        var two = On(second);
        var misses = Rows(contributions, estimate.Influence!.Columns(inside)) - 0.5 * (one + two);

        var seen = allRanks.Sum(misses.WeightedSums(weights));
        var noise = 0.5 * SimulationNoise.Variances(one - two, weights, allRanks);
        var ofPeople = 2 * SimulationNoise.Variances(misses, weights, allRanks);

        // The exact log-likelihood is a little higher at its own maximum, and the reference's falls short by its own
        // bias.
        var shortfall = 0.25 * allRanks.Sum(Algebra.Dot(weights, (one - two).Column(0).PointwisePower(2).ToArray()));
        seen[0] -= shortfall + (inside.Length == 0 ? 0 : Math.Max(0, 0.5 * first.Gradient * bread * second.Gradient));
        var errors = Vector.Build.Dense(seen.Count, column =>
            SimulationNoise.Filtered(seen[column], noise[column], ofPeople[column], people)
        );
        var worst =
            inside.Length == 0
                ? 0
                : errors.SubVector(1, inside.Length).PointwiseDivide(StreamComparison.Yardsticks(estimate)).Maximum();
        return (new(worst, errors[0], double.NaN), inside.Length == 0 ? 0 : DistanceByScores(first, problems.Sample));
    }
}
