using ChoiceAD.Analysis;
using ChoiceAD.Binding;
using ChoiceAD.Estimation;
using MathNet.Numerics.Statistics;

namespace ChoiceAD;

/// <summary>Contours of each pair of tastes that go together, from draws of the fitted population.</summary>
internal static class PairPlots
{
    private const int Draws = 20_000;
    private const int Cells = 48;

    /// <summary>The strongest so many pairs are drawn.</summary>
    private const int MostPairs = 10;

    /// <summary>The smoothing's spread, in cells.</summary>
    private const double Blur = 1.3;

    private static readonly double[] SharesInside = [0.5, 0.8, 0.95];

    public static IEnumerable<Plot> Of(FitResult result, EstimationJob job, Table people)
    {
        var mixing = job.Function.Mixing;
        string[] names = [.. mixing.Randoms.Select(each => each.Name)];
        var groups = mixing
            .Joints.Select(group => group.Members)
            .Concat(mixing.Factors.Select(factor => factor.Members))
            .Append(mixing.Correlated);
        bool AreJoined(string first, string second) =>
            groups.Any(group => group.Contains(first) && group.Contains(second))
            || result.Correlations.Any(each => each.Name == $"{first}, {second}");
        var pairs = names
            .SelectMany((second, index) => names.Take(index).Select(first => (First: first, Second: second)))
            .Where(pair => AreJoined(pair.First, pair.Second))
            .ToList();
        if (pairs.Count == 0)
            return [];

        var draws = new TasteDraws(result, job, "", seed: 1).OfPopulation(Draws);
        var strongest = pairs
            .OrderByDescending(pair =>
                Math.Abs(Correlation.Spearman(draws.Numbers(pair.First), draws.Numbers(pair.Second)))
            )
            .Take(MostPairs);
        return strongest.Select(pair => Contours(draws, people, pair.First, pair.Second));
    }

    private static Plot Contours(Table draws, Table people, string across, string up)
    {
        static (double Low, double High) Ends(double[] values) =>
            Plot.Around(values.Quantile(0.005), values.Quantile(0.995));
        var (xs, ys) = (draws.Numbers(across), draws.Numbers(up));
        var (wide, high) = (Ends(xs), Ends(ys));
        var heights = Smoothed(
            xs.Zip(ys, (x, y) =>
                (Cells * (x - wide.Low) / (wide.High - wide.Low), Cells * (y - high.Low) / (high.High - high.Low))
            )
        );
        (double X, double Y) Placed((double X, double Y) point) =>
            (double.Lerp(wide.Low, wide.High, point.X / Cells), double.Lerp(high.Low, high.High, point.Y / Cells));
        var means = people.Numbers($"mean:{across}").Zip(people.Numbers($"mean:{up}")).Take(400);
        Series[] series =
        [
            new("Each person's means", "#b8c2cc")
            {
                Dots =
                [
                    .. means.Where(at =>
                        at.First > wide.Low && at.First < wide.High && at.Second > high.Low && at.Second < high.High
                    ),
                ],
            },
            .. SharesInside.Select(
                (share, place) =>
                    new Series($"{100 * share}% of the population", Plot.Colours[place])
                    {
                        Strokes = [.. Crossings(heights, LevelAround(heights, share)).Select(Placed)],
                    }
            ),
        ];
        return new($"{up} against {across}", wide.Low, wide.High, series) { Across = across, Range = high };
    }

    private static double[,] Smoothed(IEnumerable<(double X, double Y)> points)
    {
        const int Reach = 4;
        var heights = new double[Cells + 1, Cells + 1];
        foreach (var (x, y) in points.Where(point => Math.Abs(point.X) + Math.Abs(point.Y) < 4 * Cells))
        {
            for (var column = Math.Max(0, (int)x - Reach); column <= Math.Min(Cells, x + Reach); column++)
            {
                for (var row = Math.Max(0, (int)y - Reach); row <= Math.Min(Cells, y + Reach); row++)
                    heights[column, row] +=
                        Math.Exp(-0.5 * ((column - x) * (column - x) + (row - y) * (row - y)) / (Blur * Blur))
                        / (2 * Math.PI * Blur * Blur * Draws);
            }
        }

        return heights;
    }

    /// <summary>The height above which this share of the people lie.</summary>
    private static double LevelAround(double[,] heights, double share)
    {
        var sum = 0.0;
        return heights.Cast<double>().OrderDescending().TakeWhile(height => (sum += height) < share).LastOrDefault();
    }

    /// <summary>By marching squares: the two ends of each piece of a contour, in cells.</summary>
    private static IEnumerable<(double X, double Y)> Crossings(double[,] heights, double level)
    {
        foreach (
            var (column, row) in Algebra
                .Range(Cells)
                .SelectMany(column => Algebra.Range(Cells).Select(row => (column, row)))
        )
        {
            (int X, int Y)[] corners =
            [
                (column, row),
                (column + 1, row),
                (column + 1, row + 1),
                (column, row + 1),
                (column, row),
            ];
            foreach (var (from, to) in corners.Zip(corners.Skip(1)))
            {
                var (first, last) = (heights[from.X, from.Y] - level, heights[to.X, to.Y] - level);
                if (first > 0 != last > 0)
                    yield return (
                        double.Lerp(from.X, to.X, first / (first - last)),
                        double.Lerp(from.Y, to.Y, first / (first - last))
                    );
            }
        }
    }
}
