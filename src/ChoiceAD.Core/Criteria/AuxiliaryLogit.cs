namespace ChoiceAD.Core;

/// <summary>The auxiliary model of indirect inference: a logit on some variables, with coefficients ψ.</summary>
internal sealed class AuxiliaryLogit(ChoiceProblem problem, Regressor[] columns)
{
    /// <summary>Its log-likelihood on the real choices, a function of ψ.</summary>
    public Criterion Observed => problem.Criterion((psi, block) => LogLikelihood(block.Choices, psi, block));

    /// <summary>
    /// A function of the model's θ followed by ψ. A simulated choice is smoothed into its probabilities, which adds no
    /// bias.
    /// </summary>
    public Criterion Simulated =>
        problem.Criterion(
            (both, block) =>
            {
                var count = problem.Model.Parameters.Length;
                return LogLikelihood(
                    problem.Function.Probabilities(both.narrow(1, 0, count), block),
                    both.narrow(1, count, columns.Length),
                    block
                );
            }
        );

    private Tensor LogLikelihood(Tensor choices, Tensor psi, ChoiceBlock block)
    {
        var design = block.Design(columns, column => column.Value, contrasts: false, lastIsOffset: false);
        var utilities = design.bmm(psi.unsqueeze(2)).view(block.Count, block.Situations, -1, 1);
        return (choices * LogitKernel.LogShares(utilities, block).Where(block.Available, 0).squeeze(3)).sum([1, 2]);
    }
}
