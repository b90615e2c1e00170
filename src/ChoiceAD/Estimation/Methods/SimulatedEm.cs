using ChoiceAD.Binding;

namespace ChoiceAD.Estimation;

/// <summary>Simulated EM (McFadden's lecture 2), which treats each person's tastes as missing data.</summary>
internal static class SimulatedEm
{
    public static Estimate Run(EstimationJob job)
    {
        job.Require(NormalIndex.Suits(job.Function), NormalIndex.Needs);
        var start = Preliminary.Values(job);
        using var problem = job.Problem(job.DrawsOr(DrawSet.UsualCount));
        return ExpectationMaximisation.Fit(
            job.Optimiser,
            start,
            TastesAsData.LogJoint(problem, new(job.Function), start)
        );
    }
}
