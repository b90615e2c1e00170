using static ChoiceAD.Benchmarks.Measure;

namespace ChoiceAD.Benchmarks;

/// <summary>How long joint distributions take, and what a flexible one finds.</summary>
internal static class JointForms
{
    private const int NormalSamples = 20;

    private static readonly string[] Pair = ["price", "time"];

    public static void Speed()
    {
        var rail = Case("rail_lognormals");
        Header("Model", "Seconds", "Log-likelihood", "Times the correlated normal's");
        var usual = double.NaN;
        void Timed(string name, Model model, int runs = 3)
        {
            var (seconds, result) = Command(model, runs);
            usual = double.IsNaN(usual) ? seconds : usual;
            Row(name, $"{seconds:F1}", $"{result.LogLikelihood:F1}", $"{seconds / usual:F1}");
        }

        Timed("Correlated normals", rail.Correlated(Pair));
        foreach (var family in Enum.GetValues<CopulaFamily>())
            Timed(
                $"{family} copula",
                rail.Joint("tastes", Pair, Joint.Copula(family)),
                family == CopulaFamily.StudentT ? 1 : 3
            );

        var swissmetro = Case("swissmetro_normal");
        var fit = Command(swissmetro, 3).Seconds;
        var shapes = Once(() =>
            Watch(["shapes", $"{ModelFolder}/swissmetro_normal.toml", "--coefficient", "time"])
        ).Seconds;
        Console.WriteLine(
            $"On Swissmetro, shapes takes {shapes:F1} s, which is {shapes / fit:F0} times one fit of the normal."
        );
    }

    /// <summary>Each model is fitted to one sample, and scored on another against the truth.</summary>
    public static void Flow()
    {
        var logit = Model.LongLayout("situation", "alternative", "choice").Person("person").Generic("x", "w");
        (string Name, string First, string Second)[] populations =
        [
            ("Normal", "0.5 + normal(1)", "-0.5 + 0.4 * normal(1) + 0.7 * normal(2)"),
            ("Two humps", "0.5 + 1.5 * tanh(20 * normal(1)) + 0.3 * normal(1)", "-0.5 + 0.7 * normal(2)"),
            ("Skewed", "exp(0.9 * normal(1)) - 0.8", "-0.5 + 0.7 * normal(2)"),
            ("Curved", "0.5 + normal(1)", "0.7 * normal(1)^2 - 1.2 + 0.3 * normal(2)"),
        ];
        Header("Population", "Layers found", "Loss of the correlated normal", "Loss of the flexible", "Seconds");
        var grown = 0;
        foreach (var (name, first, second) in populations)
        {
            var truth = logit
                .Parameter("one")
                .Random("x", Distribution.Expression($"one * ({first})"))
                .Random("w", Distribution.Expression(second));
            Table Sample(int people, int seed) =>
                truth.Simulate(
                    new Design(["a", "b", "c"]) { Situations = 10 }
                        .Attribute("x", "normal(1)")
                        .Attribute("w", "normal(1)")
                        .Generate(people, seed),
                    new Dictionary<string, double> { ["one"] = 1 },
                    seed
                );
            var (data, fresh) = (Sample(400, 1), Sample(1000, 2));
            var best = truth.Fix("one", 1).Estimate(new() { Draws = 2000 }).Fit(fresh).LogLikelihood;
            var normals = logit.Random("x", Distribution.Normal).Random("w", Distribution.Normal);
            var automatic = normals.Joint("g", ["x", "w"], Joint.AutomaticFlexible);
            var (seconds, flexible) = Once(() => automatic.Fit(data));
            var layers = LayersOf(flexible);
            if (name == "Normal")
                grown = Enumerable
                    .Range(3, NormalSamples)
                    .Count(seed => LayersOf(automatic.Fit(Sample(400, seed))).Any());

            string Loss(FitResult fit) => $"{best - fit.LogLikelihoodOf(fresh):F1}";
            Row(
                name,
                string.Join(", ", layers.DefaultIfEmpty("none")),
                Loss(normals.Correlated("x", "w").Fit(data)),
                Loss(flexible),
                $"{seconds:F0}"
            );
        }

        Console.WriteLine($"It grew on {grown} of {NormalSamples} further samples of the normal population.");
    }

    private static IEnumerable<string> LayersOf(FitResult fit) =>
        fit.Parameters.Select(each => each.Name).Where(each => each.Split(':')[0] is "skew" or "gap" or "curve");
}
