namespace ChoiceAD.Core;

/// <summary>
/// A block's people as members of one class: their latents and utilities at each node. It is what an outcome may read.
/// </summary>
internal sealed class Respondents(LatentModel model, Tensor parameters, BlockView view)
{
    public LatentModel Model => model;

    public ChoiceBlock Block => view.Block;

    public BlockView View => view;

    public Tastes Tastes { get; } = model.Tastes(parameters, view.Nodes.Count, view.Nodes.Draw, view.Covariate);

    /// <summary>A block's people at given standard normals [U, dimensions, R], in place of their own draws.</summary>
    public static Respondents AtNormals(
        LatentModel model,
        Tensor parameters,
        ChoiceBlock block,
        IReadOnlyList<string> dimensions,
        Tensor normals
    ) => new(model, parameters, new(block, Nodes.OfNormals(block, dimensions, normals)));

    /// <summary>[U, T, J, R].</summary>
    public Tensor Utilities() => Compute(contrasts: false);

    /// <summary>
    /// [U, T, J - 1, R], the other alternatives' utilities less the chosen one's. Only compact blocks put that one
    /// first.
    /// </summary>
    public Tensor Contrasts() => Compute(contrasts: true);

    /// <summary>[U, T, dimensions, R] uniforms for a kernel that is itself simulated.</summary>
    public Tensor Uniforms(int dimensions) =>
        view.Nodes.KernelUniforms?.Invoke(dimensions)
        ?? Block.Tensors.Full(0.5, Block.Count, Block.Situations, dimensions, view.Nodes.Count);

    /// <summary>[U, R], the nodes' weights times any that the distributions put on them.</summary>
    public Tensor LogWeights()
    {
        var nodes = view.Nodes;
        if (Tastes.LogWeights() is not { } own)
            return nodes.LogWeights;
        if (nodes.Population?.Invoke() is not { } population)
            return (own + nodes.LogWeights).log_softmax(1);

        var everywhere = model.Tastes(parameters, population.Count, population.Draw, view.Covariate).LogWeights()!;
        return own + nodes.LogWeights - (everywhere + population.LogWeights).logsumexp(1, true);
    }

    /// <summary>
    /// Each situation as a unit of its own, at every pair of one of the person's R nodes and one of its own S; and the
    /// log weights [U · T · R, S] of the latter.
    /// </summary>
    public (Respondents Situations, Tensor LogWeights) BySituation()
    {
        var block = Block.BySituation;
        var outer = view.Nodes;
        var inner = block.Integrator.NodesOf(block);
        Tensor ForEachSituation(Tensor ofPerson) =>
            ofPerson.unsqueeze(1).expand(-1, Block.Situations, -1).flatten(0, 1);
        Tensor OverPairs(Tensor part) => part.expand(-1, outer.Count, inner.Count);
        Tensor Draw(DrawKey key) =>
            OverPairs(
                    key.Level == Level.Person
                        ? ForEachSituation(outer.Draw(key)).unsqueeze(2)
                        : inner.Draw(key).unsqueeze(1)
                )
                .flatten(1);

        var pairs = new BlockView(block, Nodes.Even(block, outer.Count * inner.Count, Draw));
        return (
            new(model, ForEachSituation(parameters), pairs),
            OverPairs(inner.LogWeights.unsqueeze(1)).flatten(0, 1)
        );
    }

    /// <summary>[U, coefficients, R].</summary>
    public Tensor Coefficients(IEnumerable<Expr> coefficients) =>
        torch.stack([.. coefficients.Select(each => Tastes.Evaluate(each).expand(Block.Count, view.Nodes.Count))], 1);

    private Tensor Compute(bool contrasts)
    {
        var linear = model.Linear;
        var count = view.Nodes.Count;

        // [U, T · J, 1 + draws] times [U, 1 + draws, R], and the other coefficients' attributes times their values.
        var weights = linear.Apply(parameters, Block, contrasts);
        var utilities =
            linear.Draws.IsEmpty && linear.Others.Length == 0 && count == 1 ? weights : Product(weights, contrasts);
        utilities = utilities.view(Block.Count, Block.Situations, -1, count);

        foreach (var rest in new[] { Remainder(), Nudges() }.OfType<Tensor>())
            utilities += contrasts ? Block.Contrast(rest) : rest * Block.Signs;
        return utilities;
    }

    private Tensor Product(Tensor weights, bool contrasts)
    {
        var linear = model.Linear;
        var draws = view.Nodes.OnesAnd(linear.Draws);
        if (linear.Others.Length == 0)
            return weights.bmm(draws);

        var others = Coefficients(linear.Others.Select(term => term.Coefficient));
        return torch.cat([weights, linear.DesignOfOthers(Block, contrasts)], 2).bmm(torch.cat([draws, others], 1));
    }

    /// <summary>[U, T, J, R], the sum over terms of a coefficient times the nudge to its attribute.</summary>
    private Tensor? Nudges()
    {
        if (view.Nudge is null)
            return null;
        var terms = model.Utilities.Terms.Append(new("", Expr.One, model.Utilities.Offset));
        var nudged = terms
            .Select(term => (term.Coefficient, Nudge: view.Nudge(term.Attribute)))
            .Where(term => term.Nudge is not null)
            .ToList();
        if (nudged.Count == 0)
            return null;

        var nudges = torch.cat([.. nudged.Select(term => term.Nudge!)], 3).flatten(1, 2);
        return nudges
            .bmm(Coefficients(nudged.Select(term => term.Coefficient)))
            .reshape(Block.Count, Block.Situations, Block.Slots, -1);
    }

    private Tensor? Remainder()
    {
        if (model.Utilities.Remainder == Expr.Zero)
            return null;
        Tensor? Leaf(Expr node) =>
            node.IsData ? view.Values(node)
            : node.IsCoefficient ? Tastes.Evaluate(node).reshape(Block.Count, 1, 1, -1)
            : null;
        return new TensorExpression(Block.Tensors, Leaf)
            .Evaluate(model.Utilities.Remainder, Block.Available)
            .Where(Block.Available, 0);
    }
}
