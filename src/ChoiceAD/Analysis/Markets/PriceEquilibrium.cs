namespace ChoiceAD.Analysis;

/// <summary>The prices at which no owner gains by changing its own, while the others' stand.</summary>
internal sealed class PriceEquilibrium(Demand demand, Ownership owners, Vector costs)
{
    private const int MostSteps = 2000;

    /// <summary>On a step, as a share of the largest price.</summary>
    private const double Tolerance = 1e-9;

    /// <summary>Factors on an owner's margins, at which a second and higher peak of its profit would show.</summary>
    private static readonly double[] FarMargins = [0.25, 0.5, 2, 4, 8, 16, 64];

    private readonly int[] owned = owners.Owned;
    private readonly MarketFunction profitSlopes = demand.ProfitSlopes(owners.Matrix, costs);

    private int[] Prices => Array.ConvertAll(owned, demand.Layout.PriceAt);

    public static ModelException NoMaximum(string cause, string remedy) =>
        new("the equilibrium", $"{cause}, so profit may have no maximum, and no price is given", remedy);

    /// <param name="start">The market at any prices.</param>
    /// <param name="isChecked">Whether to make sure that each owner is at a maximum.</param>
    public Linearised Solve(Linearised start, bool isChecked)
    {
        var point = Iterate(start);
        var parameters = point.Slopes?.ColumnCount ?? 0;
        if (parameters == 0 && !isChecked)
            return point;

        var directions = point.Slopes?.Append(point.Axes(Prices)) ?? point.Axes(Prices);
        var slopes = profitSlopes.Slopes(point.Value, directions).Select(owned, Algebra.Range(directions.ColumnCount));
        var inPrices = slopes.SubMatrix(0, owned.Length, parameters, owned.Length);
        for (var owner = 0; isChecked && owner < owners.Names.Length; owner++)
            RequireMaximum(point, inPrices, owner);

        return parameters == 0 ? point : point.Following(Prices, slopes.Columns(Algebra.Range(parameters)), inPrices);
    }

    /// <summary>The ζ-markup iteration of Morrow and Skerlos (2011), written as a step along profit's slope.</summary>
    private Linearised Iterate(Linearised start)
    {
        var point = start;
        Vector scales = null!;
        for (var step = 0; step < MostSteps; step++)
        {
            // The scales only set the length of a step, and they settle long before the prices' last digits.
            scales = step < 4 || step % 4 == 0 ? demand.OwnSlopes.Value(point.Value).Select(owned) : scales;
            if (!scales.All(slope => slope < 0))
                break;

            var move = -profitSlopes.Value(point.Value).Select(owned).PointwiseDivide(scales);
            var prices = point.Value.Select(Prices) + move;
            point = point.With(Prices, prices.ToArray());
            if (move.InfinityNorm() <= Tolerance * prices.InfinityNorm())
                return point;
        }

        throw NoMaximum(
            "the prices do not settle, or some share does not fall as its price rises",
            "Check that the model uses the price, and that the market has a rival or a row for buying nothing."
        );
    }

    private void RequireMaximum(Linearised point, Matrix curvature, int owner)
    {
        var products = owners.ProductsOf(owner);
        var places = Array.ConvertAll(products, demand.Layout.PriceAt);
        var margins = point.Value.Select(places) - costs.Select(products);
        double Profit(double factor)
        {
            var tried = point.With(places, (costs.Select(products) + factor * margins).ToArray());
            return factor * margins * demand.Shares.Value(tried.Value).Select(products);
        }

        var own = curvature.Select(Array.ConvertAll(products, product => Array.IndexOf(owned, product)));
        var here = Profit(1);
        if (!(-own).IsPositiveDefinite() || FarMargins.Any(factor => Profit(factor) > here))
            throw NoMaximum(
                $"where the prices settle, the owner '{owners.Names[owner]}' could earn more at quite other ones",
                "Some people hardly mind the price. Give its coefficient a distribution that stays away from zero."
            );
    }
}
