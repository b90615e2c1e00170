namespace ChoiceAD.Estimation;

/// <summary>
/// Indirect inference for a choice model, through an auxiliary logit. A simulated choice is smoothed into its
/// probabilities given the drawn tastes, which adds no bias.
/// </summary>
internal static class IndirectLogit
{
    public static Estimate Run(EstimationJob job)
    {
        job.RequireUnbiasedSimulator();
        job.Require(!job.Function.Kernel.HasOneIndex, "alternatives for its auxiliary logit");
        var logit = LinearLogit.Of(
            job,
            job.Settings.Variables.Count > 0
                ? ArtificialVariables.Named(job, job.Settings.Variables, job.Place)
                : ArtificialVariables.Talvitie(job)
        );

        using var problem = job.IndependentProblem(1, job.DrawsOr(SimulatedMoments.UsualDraws));
        using var other = job.IndependentProblem(3, job.DrawsOr(SimulatedMoments.UsualDraws));
        var auxiliary = new AuxiliaryLogit(problem, logit.Columns);
        var method = new IndirectInference(
            job.Optimiser,
            logit.AsJob().Optimiser,
            auxiliary.Observed,
            auxiliary.Simulated
        )
        {
            Redrawn = new AuxiliaryLogit(other, logit.Columns).Simulated,
        };
        return method.Run(job.Settings.Distance, Preliminary.Values(job), logit.Values);
    }
}
