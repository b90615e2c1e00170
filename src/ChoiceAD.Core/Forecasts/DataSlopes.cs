namespace ChoiceAD.Core;

/// <summary>How one input of the model moves along one direction, in the cells of one alternative.</summary>
internal sealed record SlopePiece(int Direction, int Input, int Alternative, int[] Cells, CellSlopes Slopes);

/// <summary>
/// The slopes of a model's inputs along D directions in the data. Pieces of one input that lie in different
/// alternatives share a track, so the work grows with the variables and not with the variables times the alternatives.
/// Each track comes twice, for a proportional change and for a unit one, which makes Q in all.
/// </summary>
internal sealed class DataSlopes
{
    private readonly List<Track> tracks = [];
    private readonly Observations sample;

    /// <param name="sample">The people.</param>
    /// <param name="inputs">The expressions of the data that the model reads.</param>
    /// <param name="directionCount">D.</param>
    /// <param name="pieces">All that are not zero.</param>
    public DataSlopes(Observations sample, Expr[] inputs, int directionCount, IEnumerable<SlopePiece> pieces)
    {
        this.sample = sample;
        Inputs = inputs;
        DirectionCount = directionCount;
        foreach (var piece in pieces)
        {
            var track = tracks.Find(each => each.Input == piece.Input && each.Directions[piece.Alternative] < 0)
                ?? NewTrack(piece.Input);
            track.Directions[piece.Alternative] = piece.Direction;
            for (var index = 0; index < piece.Cells.Length; index++)
            {
                track.Relative[piece.Cells[index]] = piece.Slopes.Relative[index];
                track.Absolute[piece.Cells[index]] = piece.Slopes.Absolute[index];
            }
        }

        // Directions that meet no offered cell move nothing, and an empty track says so.
        if (tracks.Count == 0)
            NewTrack(0);
    }

    public Expr[] Inputs { get; }

    public int DirectionCount { get; }

    /// <summary>Q.</summary>
    public int TrackCount => 2 * tracks.Count;

    /// <summary>The input that each of the Q moves.</summary>
    public IEnumerable<int> InputOfTrack => tracks.Concat(tracks).Select(track => track.Input);

    /// <summary>[U, T, J, Q].</summary>
    public Tensor BySlot(ChoiceBlock block) =>
        torch.stack(
            [
                .. tracks.Select(track => block.BySlot(track.Relative)),
                .. tracks.Select(track => block.BySlot(track.Absolute)),
            ],
            3
        );

    /// <summary>
    /// [alternatives, Q], the response that each feeds: the D proportional ones, and then the D absolute ones.
    /// </summary>
    public Tensor Responses(ChoiceBlock block) => block.Cached((this, "responses"), () =>
        {
            // Where a track has no direction its slopes are 0, so any response will do.
            IEnumerable<int> Of(int alternative, int first) =>
                tracks.Select(track => first + Math.Max(0, track.Directions[alternative]));
            var all = Algebra
                .Range(sample.AlternativeCount)
                .SelectMany(alternative => Of(alternative, 0).Concat(Of(alternative, DirectionCount)));
            return block.Tensors.Indices(all, sample.AlternativeCount, TrackCount);
        });

    private Track NewTrack(int input)
    {
        var cells = sample.AlternativeOf.Length;
        Limits.RequireMemory(48.0 * cells * (tracks.Count + 1), "the rows times the changes", "Name fewer variables.");
        tracks.Add(
            new(input, new double[cells], new double[cells], [.. Enumerable.Repeat(-1, sample.AlternativeCount)])
        );
        return tracks[^1];
    }

    /// <summary>
    /// One input's slopes by cell, and for each alternative the direction that its cells serve, or -1.
    /// </summary>
    private sealed record Track(int Input, double[] Relative, double[] Absolute, int[] Directions);
}
