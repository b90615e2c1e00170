using static ChoiceAD.Benchmarks.Measure;

namespace ChoiceAD.Benchmarks;

/// <summary>Designs and markets: their speed, and whether a design keeps its promise.</summary>
internal static class Decisions
{
    public static void Designs()
    {
        var logit = Case("six_attributes");
        var panel = "abcdef".Aggregate(logit, (sofar, each) =>
            sofar.Random($"{each}=3", Distribution.Normal).Prior($"sd:{each}=3", Prior.Known(0.5))
        );
        Header("Search", "Seconds", "D-error");
        void Timed(string name, Model model, double effort)
        {
            var (seconds, design) = Once(() => model.FindDesign(new() { Effort = effort }));
            Row(name, $"{seconds:F1}", $"{design.DError:F4}");
        }

        Timed("Logit, effort 0.1", logit, 0.1);
        Timed("Logit", logit, 1);
        var file = Path.GetTempFileName();
        if (Run("Rscript", "benchmarks/peers/idefix.R", file) is { } words)
            Row("idefix, logit", $"{Numbers(words[^1..])[0]:F1}", $"{logit.JudgeDesign(Table.Read(file)).DError:F4}");
        File.Delete(file);
        Timed("Panel mixed logit", panel, 1);
    }

    /// <summary>The spread of 200 fits to simulated surveys, against the errors that their design promised.</summary>
    public static void Promise()
    {
        const int People = 400;
        var model = Model
            .OfExperiment(Experiment.Unlabelled(6, 3).Attribute("a", "0", "1", "3").Attribute("price", "1", "2", "4"))
            .Generic("a", "price")
            .Random("a", Distribution.Normal)
            .Prior("a", Prior.Known(0.5))
            .Prior("sd:a", Prior.Known(0.6))
            .Prior("price", Prior.Known(-0.6));
        var design = model.FindDesign();
        var trial = model.Trial(model.Survey(design.Table, People), new() { Replications = 200 });
        Header("Parameter", "Promised error", "Spread of the estimates", "Fits");
        foreach (var planned in design.Parameters)
        {
            var estimates = trial
                .Samples.SelectMany(each => each.Estimates)
                .Where(each => each.Name == planned.Name)
                .Select(each => each.Estimate)
                .ToList();
            var spread = MathNet.Numerics.Statistics.Statistics.StandardDeviation(estimates);
            Row(planned.Name, $"{planned.StandardError / Math.Sqrt(People):F4}", $"{spread:F4}", $"{estimates.Count}");
        }
    }

    /// <summary>Fifty cameras of ten owners, with a lognormal price and nine other correlated tastes.</summary>
    public static void Market()
    {
        const int Products = 50;
        var folder = Directory.CreateTempSubdirectory().FullName;
        var (saved, shelf) = (Path.Combine(folder, "result.json"), Path.Combine(folder, "products.csv"));
        var (fitSeconds, fit) = Command(Case("camera_lognormal").Estimate(new()), runs: 1);
        fit.Save(saved);
        var rows = Enumerable.Range(0, Products + 1).ToList();
        Table With(Table table, string name, Func<int, double> value) =>
            table.WithNumbers(name, rows.Select(row => row == Products ? 0 : value(row)));
        var table = Table
            .Empty.WithText("product", rows.Select(row => row == Products ? "none" : $"p{row}"))
            .WithText("firm", rows.Select(row => row == Products ? "" : $"f{row % 10}"));
        foreach (var (index, brand) in ((string[])["canon", "sony", "nikon", "panasonic"]).Index())
            table = With(table, brand, row => row % 4 == index ? 1 : 0);
        foreach (var (index, feature) in ((string[])["pixels", "zoom", "video", "swivel", "wifi"]).Index())
            table = With(table, feature, row => (7 * row / 4 >> index) % 2);
        With(With(table, "price", _ => 1.8), "cost", row => 0.7 + 0.1 * (row % 7)).Write(shelf);
        string[] line =
        [
            "market",
            saved,
            "--products",
            shelf,
            "--price",
            "price",
            "--cost",
            "cost",
            "--equilibrium",
            "firm",
        ];
        var (seconds, peak) = Once(() => Watch(line));
        Header("Products", "Seconds", "Peak MB", "The fit's seconds");
        Row($"{Products}", $"{seconds:F1}", $"{peak:F0}", $"{fitSeconds:F1}");
        Directory.Delete(folder, recursive: true);
    }
}
