namespace ChoiceAD.Core;

/// <summary>
/// The slopes of a model's inputs along directions in the data. Directions of one variable that each move only their
/// own alternative share a channel, so the work grows with the variables and not with the variables times the
/// alternatives.
/// </summary>
internal sealed class DataSlopes
{
    private readonly List<Channel> channels = [];
    private readonly int[] alternatives;

    /// <param name="sample">The people.</param>
    /// <param name="inputs">The expressions of the data that the model reads.</param>
    /// <param name="directions">
    /// For each: its variable, the alternative that it changes or -1, and each input's slopes or null.
    /// </param>
    public DataSlopes(
        Observations sample,
        Expr[] inputs,
        IEnumerable<(string Variable, int Alternative, CellSlopes?[] Slopes)> directions
    )
    {
        alternatives = sample.AlternativeOf;
        Inputs = inputs;
        var shared = new Dictionary<string, Channel>();
        foreach (var (variable, alternative, slopes) in directions)
        {
            var index = DirectionCount++;
            var staysHome = slopes.All(each => each is null || MovesOnly(alternative, each.Absolute));
            if (!staysHome || !shared.TryGetValue(variable, out var channel))
            {
                channel = new(
                    new double[inputs.Length][],
                    new double[inputs.Length][],
                    [.. Enumerable.Repeat(index, sample.AlternativeCount)]
                );
                channels.Add(channel);
            }
            if (staysHome && alternative >= 0)
            {
                shared[variable] = channel;
                channel.Directions[alternative] = index;
            }
            foreach (var (input, each) in slopes.Index().Where(each => each.Item is not null))
            {
                channel.Absolute[input] = Add(channel.Absolute[input], each!.Absolute);
                channel.Relative[input] = Add(channel.Relative[input], each.Relative);
            }
        }
    }

    public Expr[] Inputs { get; }

    public int DirectionCount { get; }

    /// <summary>
    /// [U · T, J, 2 · directions]: every direction's proportional response, then every direction's absolute one.
    /// </summary>
    /// <param name="byInput">
    /// [U · T, J, J, inputs], the derivative in each slot's inputs of each slot's probability.
    /// </param>
    /// <param name="block">The people.</param>
    public Tensor Chain(Tensor byInput, ChoiceBlock block)
    {
        var rows = channels.Select(each => each.Relative).Concat(channels.Select(each => each.Absolute));
        Tensor ByInput(double[]?[] row) =>
            torch.stack([.. row.Select(each => each is null ? block.Mask * 0 : block.BySlot(each))], 3);
        var slopes = block.Cached((this, "slopes"), () => torch.stack([.. rows.Select(ByInput)], 4).flatten(0, 2));
        var places = block.Cached((this, "places"), () =>
        {
            var first = torch.stack(
                [.. channels.Select(each => block.BySlot(cell => each.Directions[alternatives[cell]]))],
                3
            );
            return torch
                .cat([first, first + DirectionCount], 3)
                .to(torch.int64)
                .view(block.Count * block.Situations, 1, -1);
        });
        var responses = byInput
            .flatten(0, 1)
            .bmm(slopes)
            .view(-1, block.Slots, block.Slots, 2 * channels.Count)
            .transpose(1, 2)
            .flatten(2);
        return block
            .Tensors.Full(0, responses.shape[0], block.Slots, 2 * DirectionCount)
            .scatter_add(2, places.expand_as(responses), responses);
    }

    private static double[] Add(double[]? sum, double[] values) =>
        sum is null ? values : [.. sum.Zip(values, (x, y) => x + y)];

    private bool MovesOnly(int alternative, double[] slopes) =>
        slopes.Index().All(each => each.Item == 0 || alternatives[each.Index] == alternative);

    /// <summary>
    /// For each input its slopes by cell, with null for zero; and for each alternative the direction that its cells
    /// serve.
    /// </summary>
    private sealed record Channel(double[]?[] Relative, double[]?[] Absolute, int[] Directions);
}
