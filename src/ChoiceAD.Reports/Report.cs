namespace ChoiceAD;

/// <summary>Results as HTML pages that need no network, script or font.</summary>
public static class Report
{
    /// <summary>The page for a fit and the data that it was fitted to.</summary>
    /// <param name="result">The fit.</param>
    /// <param name="data">Its data.</param>
    /// <param name="allTests">Whether a simulated model also gets the test for extra mixing, which takes several times
    /// as long as its fit.</param>
    /// <param name="options">How the work runs.</param>
    public static string Html(FitResult result, Table data, bool allTests = false, RunOptions? options = null) =>
        new FitReport(result, data, options).Html(allTests, "");

    /// <summary>
    /// The same page, with willingness to pay in units of this price. Otherwise the price is a variable named price or
    /// cost.
    /// </summary>
    public static string HtmlWithPrice(
        FitResult result,
        Table data,
        string price,
        bool allTests = false,
        RunOptions? options = null
    ) => new FitReport(result, data, options).Html(allTests, price);

    /// <summary>The page that ranks a coefficient's distributions and draws them together.</summary>
    public static string Shapes(ShapeComparison shapes) =>
        Page.Of($"Shapes for {shapes.Coefficient}", shapes, TastePlots.Of(shapes));

    /// <summary>The page on a market. It draws the demand curves, if the market was asked for them.</summary>
    public static string Market(Market market) => Page.Of("The market", market, MarketPlots.Of(market));

    /// <summary>The page that draws a search's front of fit against size.</summary>
    public static string Search(SearchResult search)
    {
        (double X, double Y)[] Points(IEnumerable<SearchedModel> some) =>
            [
                .. some.Where(each => !double.IsNaN(each.Bic))
                    .Select(each => ((double)each.Parameters, each.LogLikelihood)),
            ];
        var all = Points(search.All);
        if (all.Length == 0)
            return Page.Of("Specification search", search, []);

        Series[] series =
        [
            new("tried", "#999999") { Dots = all },
            new("the front", Plot.Colours[0]) { Line = Points(search.Front), Dots = Points(search.Front) },
            new("the best by BIC", Plot.Colours[1]) { Dots = Points([search.Best]) },
        ];
        var plot = new Plot(
            "Log-likelihood against size",
            all.Min(each => each.X) - 0.5,
            all.Max(each => each.X) + 0.5,
            series
        )
        {
            Across = "parameters",
            Range = Plot.Around(all.Min(each => each.Y), all.Max(each => each.Y)),
        };
        return Page.Of("Specification search", search, [plot]);
    }
}
