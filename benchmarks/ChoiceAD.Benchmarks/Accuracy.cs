using static ChoiceAD.Benchmarks.Measure;

namespace ChoiceAD.Benchmarks;

/// <summary>Time against distance from the exact answer, on the electricity panel and the camera study.</summary>
internal static class Accuracy
{
    private const string Electricity = "electricity_mixed";

    /// <summary>Prints the table, and writes the plot to docs/accuracy.svg.</summary>
    public static void AgainstTime()
    {
        Header("Study", "Program", "Setting", "Seconds", "Worst estimate, in standard errors", "Log-likelihood");

        // The signs in a Cholesky factor are arbitrary, so the camera study is judged by its ten means.
        List<PlotPoint> points =
        [
            .. Points("Electricity", Electricity, 12, [100, 500, 2000]),
            .. Points("Camera", "camera", 10, [100, 500, 1000]),
        ];
        File.WriteAllText("docs/accuracy.svg", AccuracyPlot.Svg(points));
    }

    /// <summary>What it costs to measure the error of fixed draws.</summary>
    public static void Overhead()
    {
        Header("Model", "Without the error, s", "With it, s", "Added");
        foreach (
            var name in new[]
            {
                Electricity,
                "electricity_correlated",
                "vehicle_mixed6",
                "artificial_mixed",
                "mode_probit",
            }
        )
        {
            var model = Case(name);
            var without = Command(model.Estimate(model.Settings with { MeasureSimulationError = false })).Seconds;
            var with = Command(model).Seconds;
            Row(name, $"{without:F2}", $"{with:F2}", $"{with / without - 1:P0}");
        }
    }

    /// <param name="study">What the plot calls it.</param>
    /// <param name="name">Its model.</param>
    /// <param name="judged">How many of the first parameters are compared.</param>
    /// <param name="peerDraws">The numbers of draws that logitr gets.</param>
    private static List<PlotPoint> Points(string study, string name, int judged, int[] peerDraws)
    {
        var tight = Case(name)
            .Estimate(
                new()
                {
                    Tolerance = 0.01,
                    MaxDraws = 8000,
                    Seed = 99,
                }
            );
        var exact = tight.Fit(Table.Read(tight.DataFile));
        Row(
            study,
            "The exact answer",
            $"{exact.Draws:N0} draws",
            "",
            $"{exact.SimulationError.Estimates:F3}",
            $"{exact.LogLikelihood:F2}"
        );

        var points = new List<PlotPoint>();
        void Add(string program, string setting, double seconds, IEnumerable<double> estimates, double logLikelihood)
        {
            // The peer lets a spread be negative, which is the same distribution.
            double Gap(Quantity each, double value) =>
                Math.Abs(
                    (each.Name.StartsWith("sd:", StringComparison.Ordinal) ? Math.Abs(value) : value) - each.Estimate
                ) / each.StandardError;
            var distance = exact.Parameters.Take(judged).Zip(estimates, Gap).Max();
            points.Add(new($"{program}, {study.ToLowerInvariant()}", setting, seconds, distance));
            Row(study, program, setting, $"{seconds:F1}", $"{distance:F3}", $"{logLikelihood:F2}");
        }

        foreach (var tolerance in new[] { 0.1, 0.03 })
        {
            var (seconds, result) = Command(Case(name).Estimate(new() { Tolerance = tolerance }), runs: 3);
            var setting = tolerance == 0.1 ? "default" : $"tolerance {tolerance}";
            Add("ChoiceAD", setting, seconds, result.Parameters.Select(each => each.Estimate), result.LogLikelihood);
        }
        foreach (var draws in peerDraws)
        {
            if (Run("Rscript", "benchmarks/peers/peers.R", DataFolder, "logitr", name, $"{draws}") is not { } words)
                continue;
            var figures = Numbers(words[^(exact.Parameters.Count + 2)..]);
            Add("logitr", $"{draws:N0} draws", figures[^2], figures, figures[^1]);
        }
        return points;
    }
}
