namespace ChoiceAD.Core;

/// <summary>
/// The points at which a block's people are evaluated, and their weights. They are constants to autograd, unless a
/// <see cref="Motion"/> has moved them.
/// </summary>
/// <param name="Count">R, the points for each person.</param>
/// <param name="Draw">One standard draw at every point, [U, R].</param>
/// <param name="LogWeights">[U, R]. The weighted sum of a function stands for its mean over the population.</param>
internal sealed record Nodes(int Count, Func<DrawKey, Tensor> Draw, Tensor LogWeights)
{
    /// <summary>A quicker way to <see cref="OnesAnd"/>, where the integrator keeps that stack.</summary>
    public Func<ImmutableArray<DrawKey>, Tensor?>? Stacked { get; init; }

    /// <summary>
    /// From a number of dimensions to a simulated kernel's own uniforms, [U, T, dimensions, R]; null for their medians.
    /// </summary>
    public Func<int, Tensor>? KernelUniforms { get; init; }

    /// <summary>
    /// Nodes that cover the whole population, where these are only a part of them, or crowd around a posterior.
    /// </summary>
    public Func<Nodes>? Population { get; init; }

    /// <summary>
    /// Once the nodes have been copied for the parts of mixtures: from a mixture's name to the part at each, [1, R].
    /// </summary>
    public Func<string, Tensor>? Part { get; init; }

    /// <summary>Whether every dimension has the same points, so that each must be summed over by itself.</summary>
    public bool IsOneLine { get; init; }

    /// <summary>How these nodes follow the parameters; null if they stay still.</summary>
    public NodeMotion? Motion { get; init; }

    /// <summary>The map that has moved them; null if none has.</summary>
    public NodeMap? Map { get; init; }

    /// <summary>Points of equal weight.</summary>
    public static Nodes Even(ChoiceBlock block, int count, Func<DrawKey, Tensor> draw) =>
        new(count, draw, block.Tensors.Full(-Math.Log(count)).expand(block.Count, count));

    /// <summary>Points of equal weight, from their standard normals [U, dimensions, R].</summary>
    public static Nodes OfNormals(ChoiceBlock block, IReadOnlyList<string> dimensions, Tensor normals)
    {
        var rows = dimensions.Zip(normals.unbind(1)).ToDictionary();
        return Even(block, (int)normals.shape[2], key => key.FromNormal(rows[key.Dimension]));
    }

    /// <summary>[U, 1 + keys, R]: a row of ones, and a row for each draw.</summary>
    public Tensor OnesAnd(ImmutableArray<DrawKey> keys) =>
        Stacked?.Invoke(keys)
        ?? torch.stack([TensorFactory.Beside(LogWeights).Full(1, LogWeights.shape), .. keys.Select(Draw)], 1);

    /// <summary>
    /// Two factors whose product is some weights [U, any, 1 + keys] times <see cref="OnesAnd"/>. The second is a
    /// constant wherever that can be had, so that nothing is differentiated at every node.
    /// </summary>
    public (Tensor Weights, Tensor Points) Factors(Tensor weights, ImmutableArray<DrawKey> keys) =>
        Map is { } map && NodeMap.IsLinearIn(keys)
            ? (map.OnPoints(weights, keys), map.Points)
            : (weights, OnesAnd(keys));

    /// <summary>With what varies between a person's situations held at its median, which leaves the person's own taste.</summary>
    public Nodes AtMediansWithin(ChoiceBlock block) =>
        this with
        {
            Draw = key =>
                key.Level == Level.Person ? Draw(key) : key.FromNormal(block.Tensors.Full(0, block.Count, Count)),
        };

    /// <summary>Some of the points, with the weights that they have among all.</summary>
    public Nodes Range(int first, int count) =>
        new(count, key => Draw(key).narrow(1, first, count), LogWeights.narrow(1, first, count))
        {
            Stacked = keys => Stacked?.Invoke(keys)?.narrow(2, first, count),
            Population = Population ?? (() => this),
            Motion = Motion,
        };
}
