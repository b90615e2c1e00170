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
            (psi, block) =>
                LogLikelihood(
                    Statistics(block.Choices.unsqueeze(3), block.Tensors.Full(0, block.Count, 1), block),
                    psi,
                    block
                )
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
                    Statistics(probabilities, logWeights, block),
                    both.narrow(1, count, columns.Length + products.Length),
                    block
                );
            }
        );

    /// <summary>The same at one θ, as a function of ψ. The simulation is then done once.</summary>
    public Criterion SimulatedAt(Vector theta) =>
        problem.Criterion(
            (psi, block) =>
            {
                Tensor Simulate()
                {
                    var (probabilities, logWeights) = problem.Function.ProbabilitiesByDraw(
                        block.Tensors.From(theta).expand(block.Count, -1),
                        block
                    );
                    return Statistics(probabilities, logWeights, block);
                }
                return LogLikelihood(block.Cached(theta, Simulate), psi, block);
            }
        );

    /// <summary>
    /// [U, T · J + products]: all of the choices that the auxiliary model sees, averaged over the draws.
    /// </summary>
    private Tensor Statistics(Tensor byDraw, Tensor logWeights, ChoiceBlock block)
    {
        var choices = (ChoiceCriteria.MeanOverDraws(byDraw, logWeights) * block.Mask).flatten(1);
        if (products.Length == 0)
            return choices;

        // [U, T, K, R], the chosen value of each attribute.
        var attributes = products.SelectMany(pair => new[] { pair.First, pair.Second }).Distinct().ToList();
        var values = block.Cached(products, () =>
            torch.cat([.. attributes.Select(block.Values)], 3).transpose(2, 3).flatten(0, 1).contiguous()
        );
        var chosen = values.bmm(byDraw.flatten(0, 1)).view(block.Count, block.Situations, attributes.Count, -1);
        var first = chosen.index_select(
            2,
            block.Tensors.Indices(products.Select(pair => attributes.IndexOf(pair.First)))
        );
        var second = chosen.index_select(
            2,
            block.Tensors.Indices(products.Select(pair => attributes.IndexOf(pair.Second)))
        );
        var between = first.SumOver(1) * second.SumOver(1) - (first * second).SumOver(1);
        return torch.cat([choices, between.bmm(logWeights.exp().unsqueeze(2)).squeeze(2)], 1);
    }

    private Tensor LogLikelihood(Tensor statistics, Tensor psi, ChoiceBlock block)
    {
        var cells = block.Situations * block.Slots;
        var design = block.Design(columns, column => column.Value, contrasts: false, lastIsOffset: false);
        var utilities = design
            .bmm(psi.narrow(1, 0, columns.Length).unsqueeze(2))
            .view(block.Count, block.Situations, -1, 1);
        var ofLogit = (
            statistics.narrow(1, 0, cells)
            * LogitKernel.LogShares(utilities, block).Where(block.Available, 0).flatten(1)
        ).SumOver(1);
        if (products.Length == 0)
            return ofLogit;

        // A normal log-likelihood with unit variance, without the term that ψ does not enter.
        var means = psi.narrow(1, columns.Length, products.Length);
        return ofLogit + (means * (statistics.narrow(1, cells, products.Length) - 0.5 * means)).SumOver(1);
    }
}
