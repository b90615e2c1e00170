namespace ChoiceAD;

/// <summary>Plots of a market.</summary>
internal static class MarketPlots
{
    /// <summary>Each product's demand curve in its interval, and the money that it makes along it.</summary>
    public static IEnumerable<Plot> Of(Market market)
    {
        var traced = market
            .Products.Where(each => each.Curve.Count > 0)
            .OrderByDescending(each => each.Share.Estimate)
            .ToList();
        foreach (var products in traced.Chunk(Plot.Colours.Length - 1))
        {
            var (low, high) = Plot.Around(products[0].Curve[0].Price, products[0].Curve[^1].Price);
            yield return new("Share", low, high, [.. products.SelectMany(Demand)])
            {
                Subtitle = "along each product's own price; a dot is where it stands",
                Across = market.PriceName,
            };

            var hasProfit = products.All(each => double.IsFinite(each.Profit.Estimate));
            var earnings = products.Select((each, place) => Earnings(each, place, hasProfit)).ToList();
            var heights = earnings.SelectMany(each => each.Line).Select(point => point.Y).ToList();
            yield return new(hasProfit ? "Profit" : "Revenue", low, high, earnings)
            {
                Subtitle = "of the product alone, for each customer",
                Across = market.PriceName,
                Range = (0, 1.05 * heights.Append(1e-9).Max()),
            };
        }
    }

    private static Series[] Demand(MarketProduct product, int place)
    {
        var lower = product.Curve.Select(point => (point.Price, point.Share.Lower));
        var upper = product.Curve.Reverse().Select(point => (point.Price, point.Share.Upper));
        return
        [
            new("", Plot.Colours[place])
            {
                Line = [.. lower.Concat(upper).Where(point => double.IsFinite(point.Item2))],
                IsFilled = true,
                HasOutline = false,
            },
            new(product.Name, Plot.Colours[place])
            {
                Line = [.. product.Curve.Select(point => (point.Price, point.Share.Estimate))],
                Dots = [(product.Price.Estimate, product.Share.Estimate)],
            },
        ];
    }

    private static Series Earnings(MarketProduct product, int place, bool isProfit)
    {
        var earned = isProfit ? product.Profit : product.Revenue;
        var cost = product.Price.Estimate - earned.Estimate / product.Share.Estimate;
        var points = product.Curve.Select(point => (point.Price, Earned: (point.Price - cost) * point.Share.Estimate));
        return new(product.Name, Plot.Colours[place])
        {
            Line = [.. points.Where(point => point.Earned >= 0)],
            Dots = [(product.Price.Estimate, earned.Estimate)],
        };
    }
}
