namespace ChoiceAD.Core;

/// <summary>
/// Where a market's products and people stand in its sample. A point of the market is one vector: the model's
/// parameters, then a constant for each product, then each product's price.
/// </summary>
/// <param name="Parameters">The number of the model's parameters.</param>
/// <param name="Products">The number of products.</param>
/// <param name="ProductOf">Each cell's product.</param>
/// <param name="Price">The column of prices.</param>
/// <param name="Constant">A column of zeros that is added to utility.</param>
internal sealed record MarketLayout(int Parameters, int Products, int[] ProductOf, Expr Price, Expr Constant)
{
    /// <summary>Each person's segment.</summary>
    public required int[] SegmentOf { get; init; }

    public required int Segments { get; init; }

    public int Size => Parameters + 2 * Products;

    public int ConstantAt(int product) => Parameters + product;

    public int PriceAt(int product) => Parameters + Products + product;
}
