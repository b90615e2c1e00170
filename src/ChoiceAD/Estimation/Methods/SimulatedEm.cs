using ChoiceAD.Binding;

namespace ChoiceAD.Estimation;

/// <summary>Simulated EM (McFadden's lecture 2), which treats each person's tastes as missing data.</summary>
internal static class SimulatedEm
{
    public static Estimate Run(EstimationJob job)
    {
        job.Require(
            !job.Function.Dimensions.IsEmpty && job.Function.OwnDrawDimensions == 0,
            "random coefficients, and no simulated kernel"
        );
        var rough = Preliminary.Fit(job);
        var start = Preliminary.AwayFromZero(job, rough.Values);
        using var problem = job.Problem(job.DrawsOr(DrawSet.UsualCount));

        // Where the tastes' own density is not known, the draws behind them are the missing data.
        if (!NormalIndex.Suits(job.Function))
            return job.Optimiser.Maximise(
                "likelihood",
                problem.Likelihood,
                ExpectationMaximisation.Approach(job.Optimiser, start, problem.LogJoint, 1e-4)
            );

        var estimate = Resampling.Attempt(() =>
            ExpectationMaximisation.Fit(job.Optimiser, start, TastesAsData.LogJoint(problem, new(job.Function), start))
        );
        if (estimate is not null && !HasCollapsed(job, estimate, rough, start))
            return estimate;

        var exact = new ExactLikelihood(job.Adaptive, job.Optimiser, job.Settings).Fit(start) with { Adaptive = null };
        return exact.Warn(
            "Simulated EM's tastes, drawn once, cannot follow a spread toward zero, or found no "
                + "maximum. This is the likelihood's maximum, on adaptive draws."
        );
    }

    /// <summary>
    /// A narrow distribution rests on the few drawn tastes that lie under it, and the curvature there is theirs, not
    /// the data's.
    /// </summary>
    private static bool HasCollapsed(EstimationJob job, Estimate estimate, Estimate rough, Vector start)
    {
        bool HasShrunk(int index) =>
            Scales.IsScale(job.Function.Parameters[index]) && estimate.Values[index] < 0.5 * start[index];
        bool IsTooSharp(int index) =>
            estimate.Covariances[Covariance.Hessian][index, index]
            < 0.2 * rough.Covariances[Covariance.Hessian][index, index];
        return job.Optimiser.Free.Any(HasShrunk) || estimate.Interior.Intersect(rough.Interior).Any(IsTooSharp);
    }
}
