namespace ChoiceAD.Core;

/// <summary>
/// Chains two automatic derivatives: of the probabilities in the model's inputs, one backward pass for each
/// alternative, and of those inputs in the raw columns.
/// </summary>
internal sealed class ShareResponses(ChoiceFunction function, DataSlopes slopes)
{
    /// <summary>
    /// For each person and alternative: the probability, its proportional responses and its absolute ones, summed over
    /// situations.
    /// </summary>
    public Criterion Sums(Problem problem) =>
        problem.Criterion(
            (parameters, block) =>
            {
                var bySlot = BySlot(parameters, block).flatten(1, 2);
                var alternatives = block.Alternatives.flatten(1).unsqueeze(2).expand_as(bySlot);
                return block
                    .Tensors.Full(0, block.Count, problem.Sample.AlternativeCount, bySlot.shape[2])
                    .scatter_add(1, alternatives, bySlot)
                    .flatten(1);
            }
        );

    /// <summary>
    /// From the totals of <see cref="Sums"/> to each listed alternative's elasticities and then its marginal effects.
    /// </summary>
    public SmoothFunction Aggregates(int[] offered, double situations) =>
        new(totals =>
        {
            var count = slopes.DirectionCount;
            var table = totals.view(-1, 1 + 2 * count).index_select(0, TensorFactory.Cpu.Indices(offered));
            var elasticities = table.narrow(1, 1, count) / table.narrow(1, 0, 1);
            return torch.cat([elasticities, table.narrow(1, 1 + count, count) / situations], 1).flatten();
        });

    /// <summary>The same figures for each cell.</summary>
    public double[][] ByCell(Problem problem, Vector values) => problem.ByCell(values, BySlot);

    /// <summary>[U, T, J, 1 + 2 · directions]: each probability, and its slopes.</summary>
    private Tensor BySlot(Tensor parameters, ChoiceBlock block)
    {
        var nudges = Autograd.Variable(
            block.Tensors.Full(0, block.Count, block.Situations, block.Slots, slopes.Inputs.Length)
        );
        var columns = nudges.split(1, 3);
        var view = (BlockView)block with
        {
            Nudge = data => Array.IndexOf(slopes.Inputs, data) is >= 0 and var at ? columns[at] : null,
        };
        var probabilities = ChoiceCriteria.Normalised(function.Probabilities(parameters, view));

        // They sum to one, so the last one's slopes follow from the others'.
        Tensor Pull(int slot) =>
            Autograd.PullSum(probabilities.select(2, slot), nudges, parameters.requires_grad).flatten(0, 1);
        var pulls = Algebra.Range(block.Slots - 1).Select(Pull).ToList();
        pulls.Add(-pulls.Aggregate((sum, each) => sum + each));
        var responses = slopes.Chain(torch.stack(pulls, 2), block).view(block.Count, block.Situations, block.Slots, -1);
        return torch.cat([probabilities.unsqueeze(3), responses * block.Mask.unsqueeze(3)], 3);
    }
}
