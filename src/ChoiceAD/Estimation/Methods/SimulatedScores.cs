namespace ChoiceAD.Estimation;

/// <summary>The method of simulated scores (McFadden's lecture 2).</summary>
internal static class SimulatedScores
{
    public static Estimate Run(EstimationJob job)
    {
        if (job.Settings.AcceptReject)
            return AcceptRejectScores.Run(job);
        using var numerator = job.IndependentProblem(1, job.DrawsOr(1000));
        using var denominator = job.IndependentProblem(2, job.DrawsOr(1000));

        // The numerator's own maximum is the root when both use the same draws, so it is near.
        var start = job.Optimiser.Approach("start values", numerator.Likelihood, Preliminary.Values(job), 0.01);
        return Solve(job.Optimiser, numerator.Likelihood, denominator.Likelihood, start);
    }

    /// <summary>Solves Σ ∇f / f = 0, given log f simulated twice with independent draws, on the same blocks.</summary>
    public static Estimate Solve(Optimiser optimiser, Criterion numerator, Criterion denominator, Vector start)
    {
        var scores = numerator.ScoreRatio(denominator, optimiser.Free);
        var estimate = Gmm.Efficient(optimiser, "simulated scores", scores, start, "");
        var ratios = (numerator.Values(estimate.Values) - denominator.Values(estimate.Values)).Column(0).PointwiseExp();
        var effective = ratios.Sum() * ratios.Sum() / ratios.DotProduct(ratios) / ratios.Count;
        return effective > 0.8
            ? estimate
            : estimate.Warn(
                "The two simulators of a person's likelihood disagree so much that the "
                    + $"sample counts as {Text.Number(100 * effective, 2)}% of its size, and the "
                    + "estimates may be biased. Raise draws."
            );
    }
}
