using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>Where a market leaves what the fit can vouch for.</summary>
internal static class MarketDoubts
{
    /// <summary>Fewer people than this who do not mind the price are lost in the rounding of a grid.</summary>
    private const double NegligibleShare = 1e-7;

    /// <summary>The least and greatest value that the fit saw of a numeric column; null if it used no such column.</summary>
    public static (double Least, double Most)? RangeOf(EstimationJob fitted, string column)
    {
        var function = fitted.Function;
        var value = fitted.Bound.Scope.Column(column) ?? fitted.Bound.Scope.Lookup(column);
        var used = function
            .Utilities.RequiredData()
            .Select(each => each.Value)
            .Concat(function.Kernel.Data.Select(each => each.Value));
        if (value is null or { IsText: true } || !used.Any(each => each.Descendants().Contains(value)))
            return null;

        var numbers = fitted.Sample.Numbers(value);
        var seen = fitted
            .Sample.Situations.SelectMany(each => each.Cells)
            .Select(cell => numbers[cell])
            .Where(double.IsFinite)
            .ToList();
        return seen.Count == 0 ? null : (seen.Min(), seen.Max());
    }

    /// <summary>A warning for each column in which some product lies outside what the fit saw.</summary>
    public static IEnumerable<string> OutOfRange(EstimationJob fitted, Shelf shelf, string price, double[] prices)
    {
        foreach (var column in shelf.Table.ColumnNames)
        {
            if (RangeOf(fitted, column) is not var (least, most))
                continue;

            var values = column.Equals(price, StringComparison.OrdinalIgnoreCase)
                ? prices
                : shelf.Table.Numbers(column);
            var outside = shelf.Names.Where((_, product) => values[product] < least || values[product] > most).ToList();
            if (outside.Count > 0)
                yield return $"For {Text.List(outside)}, '{column}' lies outside the range that the fit saw, "
                    + $"{Text.Number(least)} to {Text.Number(most)}. The model is only assumed to hold there.";
        }
    }

    /// <summary>An owner could sell to those who do not mind the price at any price at all.</summary>
    public static void RequireNegativePrice(EstimationJob market, MoneyValue money, string price)
    {
        var population = new Population(market.Function, market.Sample);
        var share = money
            .Extremes(market.Sample)
            .Max(each => 1 - population.OverClasses(each, market.Start!).ShareWithSign(-1));
        if (share > NegligibleShare)
            throw PriceEquilibrium.NoMaximum(
                $"the coefficient of '{price}' is not negative for {Text.Number(100 * share, 2)}% of the people",
                "Fit it with a distribution of one sign, such as \"-lognormal\"."
            );
    }
}
