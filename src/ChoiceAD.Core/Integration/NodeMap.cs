namespace ChoiceAD.Core;

/// <summary>
/// Nodes that an affine map has moved: z = Z [1; x], from the standard normals x where they were drawn. By the change
/// of variables each weight gains the factor |det Z| φ(z) / φ(x), so the sum stands for the same integral whatever the
/// map is. M is 1 + D.
/// </summary>
internal sealed class NodeMap
{
    private readonly ImmutableArray<string> dimensions;
    private readonly Nodes held;

    /// <param name="dimensions">The names of the D dimensions.</param>
    /// <param name="held">The nodes where they were drawn.</param>
    /// <param name="shift">Z and its log determinant.</param>
    public NodeMap(ImmutableArray<string> dimensions, Nodes held, NodeShift shift)
    {
        this.dimensions = dimensions;
        this.held = held;
        Shift = shift;
        Points = held.OnesAnd([.. dimensions.Select(name => new DrawKey(name, DrawKind.Normal))]);

        var identity = TensorFactory.Beside(Points).Identity(1 + dimensions.Length);
        WithOne = torch.cat([identity.narrow(0, 0, 1).expand(Points.shape[0], 1, -1), shift.Matrix], 1);
        var ofDensities = 0.5 * (identity - WithOne.transpose(1, 2).bmm(WithOne));
        WeightForm = ofDensities + shift.LogJacobian.view(-1, 1, 1) * identity[0].diag();
    }

    public NodeShift Shift { get; }

    /// <summary>[U, M, M], Z under a row that keeps the constant.</summary>
    public Tensor WithOne { get; }

    /// <summary>[U, M, R], ones and x. They are constants.</summary>
    public Tensor Points { get; }

    /// <summary>[U, M, M]. The log of a weight's factor is this quadratic form in its point.</summary>
    public Tensor WeightForm { get; }

    private Tensor[] Normals => field ??= Shift.Matrix.bmm(Points).unbind(1);

    /// <summary>The moved nodes.</summary>
    public Nodes Nodes() =>
        held with
        {
            Draw = key => key.Level == Level.Person ? Moved(key) : held.Draw(key),
            LogWeights = held.LogWeights + (WeightForm.bmm(Points) * Points).SumOver(1),
            Stacked = null,
            Motion = null,
            Map = this,
        };

    /// <summary>Whether these draws are linear in <see cref="Points"/>.</summary>
    public static bool IsLinearIn(IEnumerable<DrawKey> keys) =>
        keys.All(key => key is { Kind: DrawKind.Normal, Level: Level.Person });

    /// <summary>Weights [U, any, 1 + keys] on a one and some normal draws, as weights [U, any, M] on a one and all D.</summary>
    public static Tensor OnNormals(Tensor weights, IEnumerable<DrawKey> keys, ImmutableArray<string> dimensions)
    {
        int[] places = [0, .. keys.Select(key => 1 + dimensions.IndexOf(key.Dimension))];
        if (places.SequenceEqual(Algebra.Range(1 + dimensions.Length)))
            return weights;
        var tensors = TensorFactory.Beside(weights);
        var none = tensors.Full(0, weights.shape[0], weights.shape[1], 1 + dimensions.Length);
        return none.index_add(2, tensors.Indices(places), weights, 1);
    }

    /// <summary>The same in these dimensions.</summary>
    public Tensor OnNormals(Tensor weights, IEnumerable<DrawKey> keys) => OnNormals(weights, keys, dimensions);

    /// <summary>The same as weights on <see cref="Points"/>.</summary>
    public Tensor OnPoints(Tensor weights, IEnumerable<DrawKey> keys) => OnNormals(weights, keys).bmm(WithOne);

    /// <summary>The same nodes under another Z.</summary>
    public NodeMap With(Tensor matrix) => new(dimensions, held, Shift with { Matrix = matrix });

    private Tensor Moved(DrawKey key) => key.FromNormal(Normals[dimensions.IndexOf(key.Dimension)]);
}
