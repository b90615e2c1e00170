using ChoiceAD.Estimation;

namespace ChoiceAD;

/// <summary>Plots of mixing distributions.</summary>
internal static class TastePlots
{
    private const int Bins = 60;

    /// <summary>For each coefficient that varies, its distribution and that of the individual means.</summary>
    public static IEnumerable<Plot> Of(FitResult result, EstimationJob job, Table people)
    {
        var population = new Population(job.Function, job.Sample);
        foreach (var column in people.ColumnNames.Where(column => column.StartsWith("mean:", StringComparison.Ordinal)))
        {
            var name = column["mean:".Length..];
            var random = job.Function.Mixing.Randoms.FirstOrDefault(each => each.Name == name);
            var shape = population.OverClasses(
                random is null ? new ParameterValue(name) : new RandomValue(name),
                result.Outcome.Values
            );
            var (low, high) = Ends([shape], 0.01);
            Series[] series =
            [
                Density("The population", Plot.Colours[0], shape, low, high) with
                {
                    IsFilled = true,
                },
                new("Each person's mean, given their choices", Plot.Colours[1])
                {
                    Line = Histogram(people.Numbers(column), job.Sample.Weights, low, high),
                },
            ];
            var family = random is null
                ? "by class"
                : (random.Distribution.IsNegated ? "negative " : "")
                    + (random.Distribution.CodeName ?? random.Distribution.Name);
            yield return new(name, low, high, series) { Subtitle = family };
        }
    }

    /// <summary>The distribution of each value in money that differs between people.</summary>
    public static IEnumerable<Plot> OfValues(EstimationJob job, WillingnessToPay? money)
    {
        foreach (var (value, _) in (money?.Ratios ?? []).Where(each => each.Ratio.Ratio.Uses.HasFlag(Uses.Draws)))
        {
            var shape = new Population(job.Function, job.Sample).OverClasses(value.Ratio, job.Start!);
            var (low, high) = Ends([shape], 0.025);
            yield return new(
                value.Name,
                low,
                high,
                [Density("The population", Plot.Colours[2], shape, low, high) with { IsFilled = true }]
            )
            {
                Subtitle = "in money",
            };
        }
    }

    /// <summary>The densities and the distribution functions of several shapes.</summary>
    public static Plot[] Of(ShapeComparison comparison)
    {
        var shapes = comparison.Shapes;
        var (low, high) = Ends(shapes.Select(each => each.Distribution), 0.03, typical: true);
        var densities = shapes
            .Select(
                (each, place) =>
                    Density(each.Name, Plot.Colours[place % Plot.Colours.Length], each.Distribution, low, high) with
                    {
                        IsDashed = place >= Plot.Colours.Length,
                    }
            )
            .ToList();
        var cumulative = densities.Zip(shapes, (series, each) =>
            series with
            {
                Line = each.Distribution.Cumulative(low, high, 300),
                Masses = [],
            }
        );

        // One density that is infinite at its bound must not flatten the rest.
        var peaks = densities
            .Where(each => each.Line.Length > 0)
            .Select(each => each.Line.Max(point => point.Y))
            .Order()
            .DefaultIfEmpty(1)
            .ToList();
        return
        [
            new("Share of people below each value", low, high, [.. cumulative])
            {
                Across = comparison.Coefficient,
                Range = (0, 1),
            },
            new("Densities, and point masses", low, high, densities)
            {
                Across = comparison.Coefficient,
                Range = (0, Math.Min(peaks[^1], 2.5 * peaks[peaks.Count / 2])),
            },
        ];
    }

    private static Series Density(string name, string colour, TasteShape shape, double low, double high) =>
        new(name, colour) { Line = shape.Outline(low, high, Bins), Masses = shape.PointMasses };

    /// <summary>The range that holds all but these tails: of every shape, or of three in four.</summary>
    private static (double Low, double High) Ends(IEnumerable<TasteShape> shapes, double tail, bool typical = false)
    {
        var ends = shapes.Select(each => each.Quantiles(tail, 1 - tail)).ToList();
        var skipped = typical ? ends.Count / 4 : 0;
        return Plot.Around(
            ends.Select(each => each[0]).Order().ElementAt(skipped),
            ends.Select(each => each[1]).OrderDescending().ElementAt(skipped)
        );
    }

    private static (double X, double Y)[] Histogram(double[] values, double[] weights, double low, double high)
    {
        const int Bars = 30;
        var width = (high - low) / Bars;
        var total = weights.Sum();
        var heights = new double[Bars];
        foreach (var (value, weight) in values.Zip(weights).Where(each => each.First >= low && each.First < high))
            heights[Math.Min(Bars - 1, (int)((value - low) / width))] += weight / total / width;
        return
        [
            .. heights.SelectMany(
                (height, bar) => new[] { (low + bar * width, height), (low + (bar + 1) * width, height) }
            ),
        ];
    }
}
