using static ChoiceAD.Benchmarks.Measure;

namespace ChoiceAD.Benchmarks;

/// <summary>
/// Whether the simulation error that a fit states is the one that it has. Each model is fitted with many seeds, and set
/// against a much tighter fit.
/// </summary>
internal static class StatedErrors
{
    private const int Seeds = 10;

    /// <summary>Larger models are so far off on a few fixed draws that they often find no maximum.</summary>
    private const int MostParametersOnFixedDraws = 20;

    public static void Study(string[] only)
    {
        Header(
            "Model",
            "Draws",
            "Estimates: stated",
            "True",
            "Log-likelihood: stated",
            "True",
            "Standard errors: stated",
            "True"
        );
        foreach (var (name, make) in Designs().Where(each => only.Length == 0 || only.Contains(each.Name)))
        {
            var (model, data) = make();
            var exact = model
                .Estimate(
                    new()
                    {
                        Tolerance = 0.025,
                        Seed = 1000,
                        MaxDraws = 6_000,
                    }
                )
                .Fit(data);
            Compare(name, exact, seed => model.Estimate(new() { Seed = seed }).Fit(data));
            if (exact.Parameters.Count <= MostParametersOnFixedDraws)
                Compare(name, exact, seed => model
                        .Estimate(
                            new()
                            {
                                Seed = seed,
                                Sequence = Sequence.Sobol,
                                Draws = 256,
                            }
                        )
                        .Fit(data));
        }
    }

    private static void Compare(string name, FitResult exact, Func<int, FitResult> fit)
    {
        var fits = Enumerable.Range(1, Seeds).Select(fit).Where(each => each.Converged).ToList();
        double Rms(Func<FitResult, double> of) =>
            Math.Sqrt(
                fits.Select(of).Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average(value => value * value)
            );
        double Worst(Func<Quantity, double> of) =>
            Determined(exact)
                .Index()
                .Where(each => each.Item.StandardError > 0)
                .Max(each => Rms(one => (of(Determined(one)[each.Index]) - of(each.Item)) / each.Item.StandardError));

        // With a reduced rank the Cholesky entries are barely determined, and what they imply is.
        IReadOnlyList<Quantity> Determined(FitResult one) =>
            exact.CovarianceRank > 0 && exact.Parameters[^1].Estimate == 0
                ?
                [
                    .. one.Distributions.SelectMany(each => new[] { each.Mean, each.StandardDeviation }),
                    .. one.Correlations,
                ]
                : one.Parameters;
        Row(
            fits.Count == Seeds ? name : $"{name} ({fits.Count} converged)",
            $"{fits.Average(each => each.Draws):N0} {fits[0].Sequence.ToString().ToLowerInvariant()}",
            $"{Rms(each => each.SimulationError.Estimates):F3}",
            $"{Worst(each => each.Estimate):F3}",
            $"{Rms(each => each.SimulationError.LogLikelihood):F3}",
            $"{Rms(each => each.LogLikelihood - exact.LogLikelihood):F3}",
            $"{Rms(each => each.SimulationError.StandardErrors):F3}",
            $"{Worst(each => each.StandardError):F3}"
        );
    }

    private static (string Name, Func<(Model Model, Table Data)> Make)[] Designs() =>
        [
            ("1 normal, 8 choices each", () => Simulated(1, 8, Distribution.Normal, 0.8)),
            ("3 normal, 3 choices each", () => Simulated(3, 3, Distribution.Normal, 0.9)),
            ("3 normal, 40 choices each", () => Simulated(3, 40, Distribution.Normal, 0.8)),
            ("3 lognormal", () => Simulated(3, 8, Distribution.LogNormal, 0.7)),
            ("3 uniform", () => Simulated(3, 8, Distribution.Uniform, 1.5)),
            ("a step and 2 normal", () => Simulated(3, 8, Distribution.Normal, 0.8, hasStep: true)),
            ("10 normal", () => Simulated(10, 12, Distribution.Normal, 0.7)),
            ("20 normal", () => Simulated(20, 20, Distribution.Normal, 0.7)),
            ("electricity", () => WithData(Case("electricity_mixed"))),
            ("crackers", () => WithData(Crackers())),
            ("camera", () => WithData(Case("camera"))),
            ("camera, lognormal price", () => WithData(Case("camera_lognormal"))),
            ("bank, independent", () => WithData(Case("bank_independent"))),
            ("bank, correlated", () => WithData(Case("bank"))),
        ];

    private static (Model, Table) WithData(Model model) => (model, Table.Read(model.DataFile));

    private static Model Crackers() => Model.Read("studies/integration/crackers.toml");

    private static (Model, Table) Simulated(
        int dimensions,
        int situations,
        Distribution distribution,
        double spread,
        bool hasStep = false
    )
    {
        string[] names = [.. Enumerable.Range(1, dimensions).Select(number => $"x{number}")];
        var model = Model.LongLayout("situation", "alternative", "choice").Person("person").Generic(names);
        var design = new Design("a", "b", "c") { Situations = situations };
        var truth = new Dictionary<string, double>();
        foreach (var name in names)
        {
            var isStep = hasStep && name == "x1";
            design = design.Attribute(name, "normal(1)");
            model = isStep
                ? model
                    .Parameter("low")
                    .Parameter("high", 1)
                    .Random(name, Distribution.Expression("if(normal(1) > 0.3, high, low)"))
                : model.Random(name, distribution);
            truth[isStep ? "low" : name] = isStep ? -0.5 : 0.3;
            truth[isStep ? "high" : $"sd:{name}"] = isStep ? 1.5 : spread;
        }
        return (model, model.Simulate(design.Generate(Math.Clamp(3000 / situations, 100, 400)), truth));
    }
}
