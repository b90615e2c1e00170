namespace ChoiceAD.Analysis;

/// <summary>All that a market's figures say, with their names.</summary>
internal sealed record MarketFindings(
    MarketProduct[] Products,
    MarketSegment[] Segments,
    Quantity[] OwnerProfits,
    Quantity SurplusChange,
    Quantity Worth
);

/// <summary>Names a market's figures, which it takes in the order in which the simulator gives them.</summary>
internal sealed class MarketReader(Queue<Quantity> figures, Shelf shelf, MarketOptions options)
{
    public MarketFindings Read(
        string[] segmentNames,
        Ownership owners,
        bool hasChanges,
        bool hasSurplus,
        (int Product, double[] Prices)[] curves
    )
    {
        var whole = Accounts();
        var segments = segmentNames.Length > 1 ? Array.ConvertAll(segmentNames, _ => Accounts()) : [whole];
        var ownerProfits = Take(owners.Names);
        var prices = OfProducts("price", product => !double.IsNaN(shelf.Prices[product]));
        var constants = OfProducts("constant", _ => options.Calibrate != "");
        var changes = hasChanges
            ? OfProducts("change in price", product => !double.IsNaN(shelf.Prices[product]))
            : null;
        var surplus = hasSurplus ? Take(["Change in consumer surplus"])[0] : Prediction.None;
        var worth = options.Worth == "" ? Prediction.None : Take([options.Worth])[0];
        var traced = curves.ToDictionary(
            curve => curve.Product,
            curve => Array.ConvertAll(curve.Prices, price => new DemandPoint(price, Take(["share"])[0].Between(0, 1)))
        );
        MarketProduct[] Priced(MarketProduct[] products, bool withCurves) =>
            [
                .. products.Select(
                    (each, product) =>
                        each with
                        {
                            Price = prices[product],
                            Constant = constants[product],
                            PriceChange = changes?[product] ?? Prediction.None,
                            Curve = withCurves ? traced.GetValueOrDefault(product, []) : [],
                        }
                ),
            ];
        var named = segmentNames.Zip(segments, (name, products) => new MarketSegment(name, Priced(products, false)));
        return new(Priced(whole, true), options.By == "" ? [] : [.. named], ownerProfits, surplus, worth);
    }

    private MarketProduct[] Accounts()
    {
        bool HasPrice(int product) => !double.IsNaN(shelf.Prices[product]);
        var shares = OfProducts("share", _ => true);
        var revenues = OfProducts("revenue", HasPrice);
        var profits = OfProducts("profit", product => HasPrice(product) && !double.IsNaN(shelf.Costs[product]));
        MarketProduct Of(int product)
        {
            var diversion = Take(shelf.Names).Where((_, other) => other != product && shelf.Priced.Contains(product));
            return new(shelf.Names[product], shares[product].Between(0, 1), revenues[product], profits[product])
            {
                Diversion = [.. diversion],
            };
        }

        return Array.ConvertAll(Algebra.Range(shelf.Count), Of);
    }

    private Quantity[] OfProducts(string name, Func<int, bool> exists) =>
        [
            .. Take([.. shelf.Names.Select(_ => name)])
                .Select((figure, product) => exists(product) ? figure : Prediction.None with { Name = name }),
        ];

    private Quantity[] Take(string[] names) => Array.ConvertAll(names, name => figures.Dequeue() with { Name = name });
}
