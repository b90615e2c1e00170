namespace ChoiceAD.Estimation;

/// <summary>
/// The sequential nested logit (McFadden's chapter, section 7): the lowest choices settle all that they identify, and
/// each level above settles what is left. That is the limit of a likelihood in which each level far outweighs the next,
/// whose sandwich is the corrected covariance.
/// </summary>
internal static class SequentialNested
{
    // The lowest level's weight against the root's. Two levels then differ from the limit by this share of the gap to
    // full information.
    private const double Dominance = 1e4;

    public static Estimate Run(EstimationJob job)
    {
        var kernel = job.Function.Kernel as IHasLevels;
        job.Require(kernel is not null && !job.Function.IsMixed, "nests, without mixing");
        job.Require(!kernel.LevelsOverlap, "nests that do not overlap");

        using var problem = job.Problem();
        var criterion = problem.LevelByLevel(kernel, Dominance);
        var start = job.Optimiser.Approach("start values", problem.Likelihood, job.Start!, 0.01);
        return job.Optimiser.Maximise("sequential", criterion, start, tolerance: 1e-8).RobustOnly();
    }
}
