namespace ChoiceAD;

/// <summary>
/// Indirect inference for a choice model, through an auxiliary logit. A simulated choice is smoothed into its probabilities given the
/// drawn tastes, which adds no bias.
/// </summary>
internal static class IndirectLogit
{
    public static Estimate Run(EstimationJob job)
    {
        job.RequireUnbiasedSimulator();
        job.Require(!job.Function.Kernel.IsIndex, "alternatives for its auxiliary logit");
        var logit = LinearLogit.Of(
            job,
            job.Settings.Variables.Count > 0
                ? ArtificialVariables.Named(job, job.Settings.Variables, job.Place)
                : ArtificialVariables.Talvitie(job)
        );
        var count = job.Function.Parameters.Length;
        using var problem = job.IndependentProblem(1, job.DrawsOr(SimulatedMoments.UsualDraws));
        Tensor Auxiliary(Tensor choices, Tensor coefficients, ChoiceBlock block)
        {
            var utilities = block
                .Design(logit.Columns, column => column.Value, contrasts: false, lastIsOffset: false)
                .bmm(coefficients.unsqueeze(2))
                .view(block.Count, block.Situations, -1, 1);
            return (choices * new LogitKernel().LogProbabilities(utilities, block).Where(block.Available, 0).squeeze(3)).sum([1, 2]);
        }

        var method = new IndirectInference(
            job.Optimiser,
            logit.AsJob().Optimiser,
            problem.Criterion((psi, block) => Auxiliary(block.Choices, psi, block)),
            problem.Criterion(
                (both, block) =>
                    Auxiliary(
                        job.Function.Probabilities(both.narrow(1, 0, count), block),
                        both.narrow(1, count, logit.Columns.Length),
                        block
                    )
            )
        );
        return method.Run(job.Settings.Distance, Preliminary.Values(job), logit.Values);
    }
}
