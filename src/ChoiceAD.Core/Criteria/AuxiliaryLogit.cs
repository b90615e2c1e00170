namespace ChoiceAD.Core;

/// <summary>
/// The auxiliary model of indirect inference: a logit on some variables and, on a panel, the means of some products
/// between a person's choices. Its parameters are ψ.
/// </summary>
/// <param name="problem">The model and its draws.</param>
/// <param name="columns">The logit's variables.</param>
/// <param name="products">
/// Pairs of centred attributes. Each gives the sum, over two different situations, of the first's chosen value in one
/// times the second's in the other, which lasting tastes make positive.
/// </param>
internal sealed class AuxiliaryLogit(ChoiceProblem problem, Regressor[] columns, (Expr First, Expr Second)[] products)
{
    /// <summary>Its log-likelihood on the real choices, a function of ψ.</summary>
    public Criterion Observed =>
        problem.Criterion(
            (psi, block) => LogLikelihood(block.Choices.unsqueeze(3), block.Tensors.Full(0, block.Count, 1), psi, block)
        );

    /// <summary>
    /// A function of the model's θ followed by ψ. A simulated choice is smoothed into its probabilities given the
    /// tastes, which adds no bias: given those, a person's choices are independent.
    /// </summary>
    public Criterion Simulated =>
        problem.Criterion(
            (both, block) =>
            {
                var count = problem.Model.Parameters.Length;
                var (probabilities, logWeights) = problem.Function.ProbabilitiesByDraw(both.narrow(1, 0, count), block);
                return LogLikelihood(
                    probabilities,
                    logWeights,
                    both.narrow(1, count, columns.Length + products.Length),
                    block
                );
            }
        );

    private Tensor LogLikelihood(Tensor byDraw, Tensor logWeights, Tensor psi, ChoiceBlock block)
    {
        var choices = ChoiceCriteria.MeanOverDraws(byDraw, logWeights) * block.Mask;
        var design = block.Design(columns, column => column.Value, contrasts: false, lastIsOffset: false);
        var utilities = design
            .bmm(psi.narrow(1, 0, columns.Length).unsqueeze(2))
            .view(block.Count, block.Situations, -1, 1);
        var ofLogit = (choices * LogitKernel.LogShares(utilities, block).Where(block.Available, 0).squeeze(3)).sum([
            1,
            2,
        ]);
        if (products.Length == 0)
            return ofLogit;

        // A normal log-likelihood with unit variance, without the term that ψ does not enter.
        var chosen = products
            .SelectMany(pair => new[] { pair.First, pair.Second })
            .Distinct()
            .ToDictionary(each => each, each => (byDraw * block.Values(each)).SumOver(2));
        Tensor Product((Expr First, Expr Second) pair)
        {
            var between =
                chosen[pair.First].SumOver(1) * chosen[pair.Second].SumOver(1)
                - (chosen[pair.First] * chosen[pair.Second]).SumOver(1);
            return (between * logWeights.exp()).SumOver(1);
        }
        var means = psi.narrow(1, columns.Length, products.Length);
        return ofLogit + (means * (torch.stack([.. products.Select(Product)], 1) - 0.5 * means)).SumOver(1);
    }
}
