namespace ChoiceAD.Core;

/// <summary>
/// A block's data at other prices and constants. Each expression that holds one is computed again on tensors, so that
/// derivatives pass through a log price, a price over income, or any other form.
/// </summary>
internal sealed class RepricedData(MarketLayout layout)
{
    private readonly System.Collections.Concurrent.ConcurrentDictionary<Expr, bool> moves = new();
    private readonly System.Collections.Concurrent.ConcurrentDictionary<Expr, Expr> branched = new();

    /// <param name="view">The block on its nodes.</param>
    /// <param name="constants">[U, J], by slot.</param>
    /// <param name="prices">[U, J], by slot.</param>
    public BlockView At(BlockView view, Tensor constants, Tensor prices)
    {
        var block = view.Block;
        Tensor? Leaf(Expr node) =>
            node == layout.Price ? prices.view(block.Count, 1, -1, 1)
            : node == layout.Constant ? constants.view(block.Count, 1, -1, 1)
            : Moves(node) ? null
            : block.Values(node);
        Tensor? Change(Expr data)
        {
            if (!Moves(data))
                return null;

            var value = new TensorExpression(block.Tensors, Leaf).Evaluate(
                branched.GetOrAdd(data, WithConditions),
                block.Available
            );
            return (value - block.Values(data)).Where(block.Available, 0);
        }

        return view with
        {
            Perturbation = Change,
        };
    }

    private bool Moves(Expr data) =>
        moves.GetOrAdd(data, node => node.Descendants().Any(each => each == layout.Price || each == layout.Constant));

    /// <summary>Tensors know no alternatives, so a value by alternative becomes a chain of conditions.</summary>
    private Expr WithConditions(Expr node) =>
        node switch
        {
            _ when !Moves(node) => node,
            ByAlternative split => split.Branches.Aggregate(WithConditions(split.Otherwise), (rest, branch) =>
                Expr.If(ByAlternative.Only(branch.Key, Expr.One), WithConditions(branch.Value), rest)
            ),
            Call call => new Call(call.Function, [.. call.Children.Select(WithConditions)]),
            _ => node,
        };
}
