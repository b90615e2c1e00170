using ChoiceAD.Analysis;
using ChoiceAD.Data;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>One product in a market. A figure that was not asked for is NaN.</summary>
/// <param name="Name">The product.</param>
/// <param name="Share">Its share of the customers.</param>
/// <param name="Revenue">Its share times its price.</param>
/// <param name="Profit">Its share times its price less its cost.</param>
public sealed record MarketProduct(string Name, Quantity Share, Quantity Revenue, Quantity Profit) : IJsonObject
{
    /// <summary>The given price, or that of the equilibrium.</summary>
    public Quantity Price { get; internal init; } = Prediction.None;

    /// <summary>The change from the given price, or from that before a merger.</summary>
    public Quantity PriceChange { get; internal init; } = Prediction.None;

    /// <summary>What calibration added to its utility.</summary>
    public Quantity Constant { get; internal init; } = Prediction.None;

    /// <summary>Of those who leave it when its price rises a little, the part that goes to each other product.</summary>
    public IReadOnlyList<Quantity> Diversion { get; internal init; } = [];

    /// <summary>Its share along its own price, while the others' stand.</summary>
    public IReadOnlyList<DemandPoint> Curve { get; internal init; } = [];

    IEnumerable<(string Key, object? Value)> IJsonObject.Fields() =>
        [
            ("name", Name),
            ("share", Share),
            ("price", Price),
            ("revenue", Revenue),
            ("profit", Profit),
            ("priceChange", PriceChange),
            ("constant", Constant),
            ("diversion", Diversion),
            ("curve", Curve.Select(point => Json.Object([("price", point.Price), .. point.Share.Fields()[1..]]))),
        ];
}

/// <summary>A point of a demand curve.</summary>
/// <param name="Price">The product's price.</param>
/// <param name="Share">Its share there.</param>
public sealed record DemandPoint(double Price, Quantity Share);

/// <summary>A market as one segment of its customers sees it.</summary>
/// <param name="Name">The segment.</param>
/// <param name="Products">With figures for each of its customers.</param>
public sealed record MarketSegment(string Name, IReadOnlyList<MarketProduct> Products);

/// <summary>The level that a search gave to one column of one product.</summary>
/// <param name="Product">The product.</param>
/// <param name="Column">The column.</param>
/// <param name="Level">Its value.</param>
public sealed record ProductLevel(string Product, string Column, string Level);

/// <summary>The best products that a search found.</summary>
/// <param name="Levels">What they are; empty if there was no search.</param>
/// <param name="Goal">The share or profit that they reach at their listed prices.</param>
/// <param name="Tried">How many lines of products were tried.</param>
/// <param name="TriedAll">Whether those were all. If not, a better line may exist.</param>
public sealed record ProductLine(IReadOnlyList<ProductLevel> Levels, double Goal, int Tried, bool TriedAll);
