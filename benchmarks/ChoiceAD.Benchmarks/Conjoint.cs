using static ChoiceAD.Benchmarks.Measure;

namespace ChoiceAD.Benchmarks;

/// <summary>The default fit of studies of real size, as a whole command, beside logitr on 500 draws.</summary>
internal static class Conjoint
{
    private const int Runs = 3;

    private static readonly string[] Models =
    [
        "electricity_correlated",
        "camera",
        "camera_lognormal",
        "bank_independent",
        "bank",
    ];

    public static void AgainstLogitr(string[] only)
    {
        var folder = Directory.CreateTempSubdirectory().FullName;
        var file = Path.Combine(folder, "model.toml");
        var saved = Path.Combine(folder, "result.json");
        Header(
            "Model",
            "Seconds",
            "Peak MB",
            "Draws",
            "Log-likelihood",
            "logitr's seconds",
            "Its log-likelihood",
            "Times its speed"
        );
        foreach (var name in only.Length > 0 ? only : Models)
        {
            var model = Case(name).Estimate(new());
            File.WriteAllText(file, model.ToString());
            string[] line = ["fit", file, "--data", model.DataFile, "--threads", "2", "--out", saved];
            var (seconds, peak) = Enumerable
                .Range(0, Runs)
                .Select(_ => Once(() => Watch(line)))
                .Order()
                .ElementAt(Runs / 2);
            var result = FitResult.Load(saved);
            var peer = Run("Rscript", "benchmarks/peers/peers.R", DataFolder, "logitr", name) is { } words
                ? Numbers(words[^2..])
                : null;
            Row([
                name,
                $"{seconds:F1}",
                $"{peak:F0}",
                $"{result.Draws}",
                $"{result.LogLikelihood:F1}",
                .. peer is null ? ["", "", ""] : new[] { $"{peer[0]:F1}", $"{peer[1]:F1}", $"{peer[0] / seconds:F1}" },
            ]);
        }
        Directory.Delete(folder, recursive: true);
    }
}
