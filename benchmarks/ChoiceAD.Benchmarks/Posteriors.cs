using MathNet.Numerics.Distributions;
using static ChoiceAD.Benchmarks.Measure;

namespace ChoiceAD.Benchmarks;

/// <summary>How fast the Bayesian sampler is, and whether its posteriors are calibrated.</summary>
internal static class Posteriors
{
    private const int Samples = 100;
    private const int Bins = 5;

    /// <summary>Its chains take over ten minutes to settle, so they are stopped here.</summary>
    private const int StepsOnBank = 2000;

    private static readonly Model Logit = Model
        .LongLayout("situation", "alternative", "choice")
        .Person("person")
        .Generic("x", "w");

    /// <summary>The whole command's effective draws a second for the worst mean or spread, beside two chains of bayesm.</summary>
    public static void AgainstBayesm(string[] only)
    {
        var folder = Directory.CreateTempSubdirectory().FullName;
        var (file, saved) = (Path.Combine(folder, "model.toml"), Path.Combine(folder, "result.json"));
        Header("Model", "Seconds", "Peak MB", "Effective draws", "A second", "bayesm's, a second", "Ratio");
        foreach (var name in only.Length > 0 ? only : ["camera", "electricity_correlated", "bank"])
        {
            // bayesm's own default, with three more degrees of freedom than there are coefficients.
            var model = Case(name)
                .Estimate(new() { Method = Method.Bayes, MaxChainLength = name == "bank" ? StepsOnBank : 0 });
            var means = Case(name)
                .Criteria(Table.Read(model.DataFile))
                .Parameters.Where(each => !each.Contains(':'))
                .ToList();
            model = means
                .Aggregate(model, (sofar, mean) => sofar.Prior(mean, Prior.Normal(0, 100)))
                .PriorOnCovariance(CovariancePrior.InverseWishart(means.Count + 3, means.Count + 3));
            File.WriteAllText(file, model.ToString());
            var (seconds, peak) = Once(() =>
                Watch(["fit", file, "--data", model.DataFile, "--threads", "2", "--out", saved])
            );
            var effective = FitResult
                .Load(saved)
                .Chains.Where(each =>
                    means.Contains(each.Name) || each.Name.StartsWith("spread:", StringComparison.Ordinal)
                )
                .Min(each => each.EffectiveSize);
            var peer = Run("Rscript", "benchmarks/peers/bayesm.R", model.DataFile) is { } words
                ? Numbers(words)[^1]
                : double.NaN;
            Row(
                name,
                $"{seconds:F0}",
                $"{peak:F0}",
                $"{effective:F0}",
                $"{effective / seconds:F1}",
                $"{peer:F1}",
                $"{effective / seconds / peer:F1}"
            );
        }

        Directory.Delete(folder, recursive: true);
    }

    /// <summary>Simulation-based calibration (Talts, Betancourt, Simpson, Vehtari and Gelman 2018).</summary>
    public static void Calibration()
    {
        Belief Mean(string name, double mean) =>
            new(name, Prior.Normal(mean, 0.5), random => Normal.Sample(random, mean, 0.5));
        Belief Spread(string name) =>
            new(name, Prior.LogNormal(-0.4, 0.3), random => LogNormal.Sample(random, -0.4, 0.3));
        Belief[] means = [Mean("x", 0.5), Mean("w", -0.5)];
        var mixed = Logit.Random("x", Distribution.Normal);
        (string Name, Model Model, Belief[] Beliefs)[] kinds =
        [
            ("Logit", Logit, means),
            (
                "Correlated normals",
                mixed.Random("w", Distribution.Normal).Correlated("x", "w"),
                [.. means, Spread("chol:x:x"), Mean("chol:w:x", 0), Spread("chol:w:w")]
            ),
            (
                "A skewed distribution by hand",
                Logit
                    .Parameter("m")
                    .Parameter("s", lower: 0)
                    .Random("x", Distribution.Expression("m + s * sinh(normal(1) + 0.5)")),
                [Mean("m", 0), means[1], Spread("s")]
            ),
            (
                "Mixed nested logit",
                mixed.Nest("n", "b", "c"),
                [
                    .. means,
                    Spread("sd:x"),
                    new("lambda:n", Prior.Uniform(0.3, 1), random => 0.3 + 0.7 * random.NextDouble()),
                ]
            ),
        ];
        Header("Model", "Samples", "Parameters", "In the central 90%", "Least p of uniform ranks");
        foreach (var (name, model, beliefs) in kinds)
        {
            var ranks = Enumerable
                .Range(1, Samples)
                .AsParallel()
                .Select(seed => Ranks(model, beliefs, seed))
                .Where(each => each.Length > 0)
                .ToList();
            double PValue(int parameter)
            {
                var counts = Enumerable
                    .Range(0, Bins)
                    .Select(bin => ranks.Count(each => (int)(each[parameter] * Bins) == bin));
                var expected = (double)ranks.Count / Bins;
                return 1 - ChiSquared.CDF(Bins - 1, counts.Sum(count => Math.Pow(count - expected, 2) / expected));
            }

            var covered = ranks.SelectMany(each => each).Average(rank => rank is > 0.05 and < 0.95 ? 1.0 : 0);
            Row(
                name,
                $"{ranks.Count}",
                $"{beliefs.Length}",
                $"{covered:F2}",
                $"{Enumerable.Range(0, beliefs.Length).Min(PValue):F2}"
            );
        }
    }

    /// <summary>The share of each parameter's draws that lies below its truth; none if the chains disagree.</summary>
    private static double[] Ranks(Model model, Belief[] beliefs, int seed)
    {
        var alone = new RunOptions { Threads = 1 };
        var random = new MathNet.Numerics.Random.MersenneTwister(seed);
        var truth = beliefs.ToDictionary(each => each.Name, each => each.Draw(random));
        var shown = new Design(["a", "b", "c"]) { Situations = 5 }
            .Attribute("x", "normal(1)")
            .Attribute("w", "normal(1)")
            .Generate(30, seed);
        var draws = beliefs
            .Aggregate(model, (sofar, each) => sofar.Prior(each.Name, each.Prior))
            .Estimate(
                new()
                {
                    Method = Method.Bayes,
                    Chains = 2,
                    ChainLength = 300,
                    Seed = seed,
                    MeasureSimulationError = false,
                }
            )
            .Fit(model.Simulate(shown, truth, seed, alone), alone)
            .PosteriorDraws;
        return draws.RowCount == 0
            ? []
            :
            [
                .. beliefs.Select(each =>
                    draws.Numbers(each.Name).Count(draw => draw < truth[each.Name]) / (draws.RowCount + 1.0)
                ),
            ];
    }

    private sealed record Belief(string Name, Prior Prior, Func<Random, double> Draw);
}
