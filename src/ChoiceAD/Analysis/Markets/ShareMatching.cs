namespace ChoiceAD.Analysis;

/// <summary>Finds the constants or the price at which products have given shares.</summary>
internal static class ShareMatching
{
    /// <summary>On the log of a share. It leaves the figures good to many more digits than are printed.</summary>
    private const double Tolerance = 1e-10;

    private const int MostSteps = 100;
    private const int MostHalvings = 40;

    /// <summary>The point with a constant for every product but one, which is the base.</summary>
    public static Linearised Calibrate(Demand demand, Linearised point, Vector shares, int baseProduct)
    {
        var products = Array.FindAll(Algebra.Range(shares.Count), product => product != baseProduct);
        var constants = Array.ConvertAll(products, demand.Layout.ConstantAt);

        // One step of Berry's (1994) contraction solves a logit, and starts any other model well.
        var gaps = (shares.PointwiseLog() - demand.Shares.Value(point.Value).PointwiseLog()).ToArray();
        point = point.With(constants, [.. products.Select(product => gaps[product] - gaps[baseProduct])]);
        var wanted = new Linearised(shares.Select(products), null);
        return Match(demand.Shares, products, wanted, point, constants)
            ?? throw new ModelException(
                "the calibration",
                "no constants give these shares",
                "Check that each product is on offer to enough of the people."
            );
    }

    /// <summary>The point with the one price at which a product has this share.</summary>
    public static Linearised? PriceFor(Demand demand, Linearised point, int product, Linearised share) =>
        Match(demand.ShareOf(product), [0], share, point, [demand.Layout.PriceAt(product)]);

    /// <summary>Newton's method on the logs of some shares; null if it finds no root.</summary>
    private static Linearised? Match(
        MarketFunction shares,
        int[] rows,
        Linearised wanted,
        Linearised point,
        int[] unknowns
    )
    {
        Vector Gaps(Linearised at) => shares.Value(at.Value).Select(rows).PointwiseLog() - wanted.Value.PointwiseLog();
        Matrix Slopes(Linearised at, Matrix directions) =>
            shares.Slopes(at.Value, directions).Select(rows, Algebra.Range(directions.ColumnCount));
        point = point.With(unknowns, point.Value.Select(unknowns).ToArray());
        var gaps = Gaps(point);
        Matrix? slopes = null;
        for (var step = 0; !(gaps.InfinityNorm() < Tolerance); step++)
        {
            slopes ??= Slopes(point, point.Axes(unknowns));
            var move = -slopes.Solve(gaps.PointwiseMultiply(wanted.Value).PointwiseMultiply(gaps.PointwiseExp()));
            var from = point;
            var trials = Algebra
                .Range(MostHalvings)
                .Select(halving =>
                    from.With(unknowns, (from.Value.Select(unknowns) + move / Math.Pow(2, halving)).ToArray())
                )
                .Select(trial => (Point: trial, Gaps: Gaps(trial)));
            var better = trials.FirstOrDefault(trial => trial.Gaps.L2Norm() < gaps.L2Norm());
            if (better.Point is null || step == MostSteps)
                return null;

            // Slopes cost a pass for each product, so they are kept while they serve.
            slopes = better.Gaps.L2Norm() < 0.2 * gaps.L2Norm() ? slopes : null;
            (point, gaps) = better;
        }

        if (point.Slopes is not { ColumnCount: var parameters })
            return point;

        var all = Slopes(point, point.Slopes.Append(point.Axes(unknowns)));
        var ofParameters = all.Columns(Algebra.Range(parameters));
        var ofUnknowns = all.SubMatrix(0, rows.Length, parameters, unknowns.Length);
        return point.Following(
            unknowns,
            wanted.Slopes is null ? ofParameters : ofParameters - wanted.Slopes,
            ofUnknowns
        );
    }
}
