namespace ChoiceAD.Core;

/// <summary>
/// A block of a market's people at given parameters and constants, as a function of the prices. U is people, J their
/// slots, N the market's products, and R the nodes of all classes.
/// </summary>
internal sealed class MarketBlock
{
    private readonly ChoiceFunction function;
    private readonly RepricedData data;
    private readonly PastChoices? history;
    private readonly BlockView view;
    private readonly Tensor parameters;
    private readonly Tensor constants;

    public MarketBlock(
        ChoiceFunction function,
        MarketLayout layout,
        RepricedData data,
        PastChoices? history,
        Tensor point,
        ChoiceBlock block
    )
    {
        this.function = function;
        this.data = data;
        this.history = history;
        view = block;
        ProductOfSlot = block.Cached((layout, "products"), () => Indicators(layout, block));
        SegmentOfPerson = block.Cached((layout, "segments"), () => Segments(layout, block));
        parameters = point.narrow(0, 0, layout.Parameters).expand(block.Count, -1);
        constants = BySlot(point.narrow(0, layout.ConstantAt(0), layout.Products));
        Prices = point.narrow(0, layout.PriceAt(0), layout.Products);
    }

    /// <summary>[N], those of the point.</summary>
    public Tensor Prices { get; }

    /// <summary>[U, J, N], 1 where a slot holds a product.</summary>
    public Tensor ProductOfSlot { get; }

    /// <summary>[U, segments], 1 for each person's own.</summary>
    public Tensor SegmentOfPerson { get; }

    /// <summary>[U, R], the nodes' weights: the population's, or each person's own. Any evaluation sets them.</summary>
    public Tensor NodeWeights { get; private set; } = null!;

    /// <summary>[U, J] from [N].</summary>
    public Tensor BySlot(Tensor ofProducts) => (ProductOfSlot * ofProducts).SumOver(2);

    /// <summary>[U, N], each person's probabilities.</summary>
    public Tensor Probabilities(Tensor prices)
    {
        var byNode = ByNode(prices, people => function.Kernel.Probabilities(people.Utilities(), people));
        var means = byNode.bmm(NodeWeights.unsqueeze(2)).transpose(1, 2) * view.Block.Mask;
        return ChoiceCriteria.Normalised(means).bmm(ProductOfSlot).squeeze(1);
    }

    /// <summary>[U, J, R], where each probability is a product's own term over the sum of all.</summary>
    public Tensor Terms(Tensor prices) =>
        ByNode(prices, people => function.Kernel.ShareTerms!(people.Utilities(), people.Block));

    /// <summary>[U], the expected log-sum over minus the marginal utility of the price.</summary>
    public Tensor Surplus((Expr Coefficient, double[] Slopes)[] money)
    {
        Tensor InMoney(PeopleAtNodes people)
        {
            var logSums = function.Kernel.LogSums(people.Utilities(), people);
            return (logSums / -ForecastSums.MarginalUtility(money, people)).unsqueeze(2);
        }

        return (ByNode(Prices, InMoney).squeeze(1) * NodeWeights).SumOver(1);
    }

    /// <summary>A value [U, 1, any, R] of each class's people, joined and without its one situation.</summary>
    private Tensor ByNode(Tensor prices, Func<PeopleAtNodes, Tensor> value)
    {
        var repriced = data.At(view, constants, BySlot(prices));
        var (values, logWeights) = function.OverPersonLatents(parameters, repriced, value);
        NodeWeights ??= (history?.Posterior(parameters, view, logWeights) ?? logWeights).exp();
        return values.squeeze(1);
    }

    private static Tensor Indicators(MarketLayout layout, ChoiceBlock block)
    {
        var products = block.BySlot(cell => layout.ProductOf[cell]).to(torch.int64).flatten();
        var rows = block.Tensors.Identity(layout.Products).index_select(0, products);
        return rows.view(block.Count, block.Slots, -1) * block.Mask.transpose(1, 2);
    }

    private static Tensor Segments(MarketLayout layout, ChoiceBlock block) =>
        block
            .Tensors.Identity(layout.Segments)
            .index_select(0, block.Tensors.Indices(block.Units.Select(unit => layout.SegmentOf[unit])));
}
