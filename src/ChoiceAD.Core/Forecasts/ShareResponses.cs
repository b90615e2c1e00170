namespace ChoiceAD.Core;

/// <summary>
/// Chains two automatic derivatives: of the probabilities in the model's inputs, and of those inputs in the raw
/// columns. The first takes a backward pass for each alternative or a forward one for each response, whichever are
/// fewer.
/// </summary>
internal sealed class ShareResponses(ChoiceFunction function, Observations sample, DataSlopes slopes)
{
    private readonly RatioResponses? ofRatios = RatioResponses.For(function, sample, slopes);

    /// <summary>How many numbers each slot holds while its slopes are differentiated, at each node.</summary>
    public double Depth =>
        ofRatios is not null ? slopes.TrackCount / 4.0 : Math.Min(Slots, ResponseCount) * slopes.TrackCount / 16.0;

    private int ResponseCount => 2 * slopes.DirectionCount;

    private int Slots =>
        field =
            field > 0
                ? field
                : sample.People.Max(person => ChoiceBlock.Width(person, sample, function.HasCompactBlocks));

    /// <summary>
    /// For each alternative: the probability, its proportional responses and its absolute ones, summed over all
    /// situations.
    /// </summary>
    public Criterion Sums(Problem problem) =>
        problem.Totals(
            (parameters, weights, block) =>
                (ofRatios?.Totals(parameters, weights, block) ?? Totals(parameters, weights, block)).flatten()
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

    /// <summary>[alternatives, 1 + 2 · directions].</summary>
    private Tensor Totals(Tensor parameters, Tensor weights, ChoiceBlock block)
    {
        var weighted = (BySlot(parameters, block) * weights.view(-1, 1, 1, 1)).flatten(0, 2);
        return block
            .Tensors.Full(0, sample.AlternativeCount, weighted.shape[1])
            .index_add(0, block.Alternatives.flatten(), weighted, 1);
    }

    /// <summary>[U, T, J, 1 + 2 · directions]: each probability, and its slopes.</summary>
    private Tensor BySlot(Tensor parameters, ChoiceBlock block)
    {
        var perturbations = Autograd.Variable(
            block.Tensors.Full(0, block.Count, block.Situations, block.Slots, slopes.Inputs.Length)
        );
        var columns = perturbations.split(1, 3);
        var view = (BlockView)block with
        {
            Perturbation = data => Array.IndexOf(slopes.Inputs, data) is >= 0 and var at ? columns[at] : null,
        };
        var probabilities = ChoiceCriteria.Normalised(function.Probabilities(parameters, view));

        var tracks = slopes.BySlot(block);
        var inputs = block.Tensors.Indices(slopes.InputOfTrack);
        var feeds = slopes.Responses(block).index_select(0, block.Alternatives.flatten()).view(tracks.shape);

        Tensor Forward()
        {
            var push = Autograd.PushForward(probabilities, perturbations, parameters.requires_grad);
            Tensor Along(int response) =>
                push(
                    block
                        .Tensors.Full(0, perturbations.shape)
                        .index_add(3, inputs, tracks.Where(feeds.eq(response), 0), 1)
                );
            return torch.stack([.. Algebra.Range(ResponseCount).Select(Along)], 3);
        }

        Tensor Backward()
        {
            var none = block.Tensors.Full(0, block.Count, block.Situations, ResponseCount);
            Tensor Of(int slot)
            {
                var byInput = Autograd.PullSum(probabilities.select(2, slot), perturbations, parameters.requires_grad);
                return none.scatter_add(2, feeds.flatten(2), (byInput.index_select(3, inputs) * tracks).flatten(2));
            }

            // The probabilities sum to one, so the last one's slopes follow from the others'.
            var rows = torch.stack([.. Algebra.Range(block.Slots - 1).Select(Of)], 2);
            return torch.cat([rows, -rows.SumOver(2, true)], 2);
        }

        var responses = ResponseCount < block.Slots - 1 ? Forward() : Backward();
        return torch.cat([probabilities.unsqueeze(3), responses * block.Mask.unsqueeze(3)], 3);
    }
}
