using ChoiceAD.Estimation;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>
/// The report's charts as numbers. The template draws them, so no text is measured and no font is needed.
/// </summary>
internal static class Charts
{
    private const int Bins = 48;
    private const double Left = 12,
        Width = 296,
        Floor = 130,
        Height = 118;

    /// <summary>
    /// For each random coefficient in each class, its distribution and that of the individual means, on one scale.
    /// </summary>
    public static List<Dictionary<string, object>> Distributions(FitResult result, EstimationJob job, Table people)
    {
        var function = job.Function;
        var population = new Population(function, job.Sample);
        return
        [
            .. people
                .ColumnNames.Where(column => column.StartsWith("mean:", StringComparison.Ordinal))
                .Select(column => column[5..])
                .Select(name =>
                {
                    var at = result.Outcome.Values;
                    var random = function.Mixing.Randoms.FirstOrDefault(each => each.Name == name);
                    Expr coefficient = random is null ? new ParameterValue(name) : new RandomValue(name);
                    double[] shares =
                        function.Classes.Count == 1 ? [1] : [.. Population.ClassShares(function, job.Sample).Value(at)];
                    var classes = shares.Select((_, index) => population.Points(coefficient, at, index)).ToList();
                    double[] values = [.. classes.SelectMany(each => each.Values)];
                    double[] weights =
                    [
                        .. classes.SelectMany((each, index) => each.Weights.Select(weight => weight * shares[index])),
                    ];
                    var ends = Spread.QuantilesOf(values, weights, 0.004, 0.996);
                    var means = people.Numbers($"mean:{name}");
                    var margin = Math.Max(0.04 * (ends[1] - ends[0]), 1e-3 * Math.Abs(ends[0]) + 1e-9);
                    var low = ends[0] - margin;
                    var high = ends[1] + margin;
                    var modelled = Masses(values, weights, low, high, random is not null);
                    var individual = Masses(means, job.Sample.Weights, low, high, false);
                    var top = Math.Max(modelled.Max(), individual.Max());
                    double X(double value) => Math.Round(Left + Width * (value - low) / (high - low), 1);
                    double Y(double mass) => Math.Round(Floor - Height * mass / top, 1);
                    return new Dictionary<string, object>
                    {
                        ["name"] = TableWriter.Inert(name),
                        ["family"] = random is null
                            ? "by class"
                            : (random.Distribution.IsNegated ? "negative " : "") + random.Distribution.Name,
                        ["outline"] = string.Join(
                            ' ',
                            modelled
                                .Select((mass, bin) => (X: Left + Width * (bin + 0.5) / Bins, Y: Y(mass)))
                                .Prepend((X: Left, Y: Floor))
                                .Append((X: Left + Width, Y: Floor))
                                .Select(point => $"{Text.Number(point.X, 4)},{Text.Number(point.Y, 4)}")
                        ),
                        ["bars"] = individual
                            .Select(
                                (mass, bin) =>
                                    new[]
                                    {
                                        Math.Round(Left + Width * bin / Bins + 1, 1),
                                        Y(mass),
                                        Math.Round(Floor - Y(mass), 1),
                                    }
                            )
                            .Where(bar => bar[2] > 0)
                            .ToList(),
                        ["ticks"] = Ticks(low, high)
                            .Select(tick => new object[] { X(tick), Text.Number(tick + 0.0, 5).Replace('-', '\u2212') })
                            .ToList(),
                        ["zero"] = low < 0 && high > 0 ? X(0) : false,
                    };
                }),
        ];
    }

    public static List<Dictionary<string, object>> Shares(EstimationJob job, Prediction prediction)
    {
        var counts = job.Sample.ChoiceCounts(person => person.Weight);
        var rows = prediction
            .Shares.Take(DataSummary.MostAlternatives)
            .Select(each =>
                (Predicted: each, Observed: counts[job.Sample.Alternatives.Find(new(each.Name, ""))] / counts.Sum())
            )
            .ToList();
        var top = rows.Max(row =>
            double.MaxNumber(Math.Max(row.Observed, row.Predicted.Estimate), row.Predicted.Upper)
        );
        double Percent(double share) => double.IsNaN(share) ? 0 : Math.Round(100 * Math.Max(0, share) / top, 1);
        return rows.ConvertAll(row => new Dictionary<string, object>
        {
            ["name"] = TableWriter.Inert(row.Predicted.Name),
            ["observed"] = Figure.Fixed(row.Observed, 3).Text,
            ["predicted"] = Figure.Fixed(row.Predicted.Estimate, 3).Text,
            ["widths"] = new[]
            {
                Percent(row.Observed),
                Percent(row.Predicted.Estimate),
                Percent(row.Predicted.Lower),
                Percent(row.Predicted.Upper - row.Predicted.Lower),
            },
        });
    }

    /// <summary>
    /// For each variable, a row for each change and a column for each share. Colours share one scale within a variable.
    /// </summary>
    public static List<Dictionary<string, object>> HeatMaps(Elasticities elasticities) =>
        [
            .. elasticities
                .Aggregate.GroupBy(each => each.Variable)
                .Select(variable =>
                {
                    var top = variable
                        .Select(each => Math.Abs(each.Elasticity.Estimate))
                        .Where(double.IsFinite)
                        .Append(1e-12)
                        .Max();
                    string Colour(double value) =>
                        double.IsNaN(value)
                            ? "none"
                            : $"hsl({(value < 0 ? "14 80%" : "207 65%")} "
                                + $"{Text.Number(Math.Round(98 - 36 * Math.Abs(value) / top))}%)";
                    return new Dictionary<string, object>
                    {
                        ["name"] = TableWriter.Inert(variable.Key),
                        ["head"] = variable
                            .Select(each => TableWriter.Inert(each.On))
                            .Distinct()
                            .Take(DataSummary.MostAlternatives)
                            .ToList(),
                        ["rows"] = variable
                            .GroupBy(each => each.Of)
                            .Take(DataSummary.MostAlternatives)
                            .Select(row =>
                                new object[]
                                {
                                    TableWriter.Inert(row.Key),
                                    row.Take(DataSummary.MostAlternatives)
                                        .Select(each =>
                                            new[]
                                            {
                                                Figure
                                                    .Fixed(each.Elasticity.Estimate, top < 0.1 ? 3 : 2)
                                                    .Text.Replace('-', '\u2212'),
                                                Colour(each.Elasticity.Estimate),
                                            }
                                        )
                                        .ToList(),
                                }
                            )
                            .ToList(),
                    };
                }),
        ];

    // A smooth distribution's points are shared between the two nearest bins, which hides the grid that they lie on.
    private static double[] Masses(double[] values, double[] weights, double low, double high, bool smooth)
    {
        var masses = new double[Bins + 2];
        var total = weights.Sum();
        foreach (var (value, weight) in values.Zip(weights).Where(each => each.First >= low && each.First < high))
        {
            var place = Bins * (value - low) / (high - low) + 0.5;
            var share = smooth ? place % 1 : Math.Round(place % 1);
            masses[(int)place] += (1 - share) * weight / total;
            masses[(int)place + 1] += share * weight / total;
        }

        return masses[1..^1];
    }

    public static IEnumerable<double> Ticks(double low, double high)
    {
        var unit = Math.Pow(10, Math.Floor(Math.Log10((high - low) / 5)));
        var step = unit * ((double[])[1, 2, 5, 10]).First(factor => (high - low) / (unit * factor) <= 6);
        return Algebra.Range(7).Select(index => (Math.Ceiling(low / step) + index) * step).Where(tick => tick <= high);
    }
}
