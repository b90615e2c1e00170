namespace ChoiceAD.Tests;

/// <summary>Each built-in distribution gives the same answers as its twins, written as an expression and in code.</summary>
public class TwinTests
{
    /// <summary>By the row of the table of features: the formula in m and s, and the same in code.</summary>
    private static readonly Dictionary<
        string,
        (string Formula, Func<Tensor, Tensor, MixingInputs, Tensor> Code)
    > Twins = new()
    {
        ["normal"] = ("m + s * normal(1)", (m, s, x) => m + s * x.Normal(1)),
        ["lognormal"] = ("exp(m + s * normal(1))", (m, s, x) => (m + s * x.Normal(1)).exp()),
        ["uniform"] = ("m + s * (2 * uniform(1) - 1)", (m, s, x) => m + s * (2 * x.Uniform(1) - 1)),
        ["triangular"] = ("m + s * triangular(1)", (m, s, x) => m + s * x.Triangular()),
        ["tied uniform"] = ("2 * m * uniform(1)", (m, _, x) => 2 * m * x.Uniform(1)),
        ["tied triangular"] = ("m * (1 + triangular(1))", (m, _, x) => m * (1 + x.Triangular())),
        ["censored normal"] = ("max(0, m + s * normal(1))", (m, s, x) => (m + s * x.Normal(1)).relu()),
        ["johnson"] = ("3 * logistic(m + s * normal(1)) - 1", (m, s, x) => 3 * (m + s * x.Normal(1)).sigmoid() - 1),
        ["rayleigh"] = ("m * sqrt(-2 * log(1 - uniform(1)))", (m, _, x) => m * (-2 * (-x.Uniform(1)).log1p()).sqrt()),
        ["gamma"] = ("m / s * gamma_quantile(uniform(1), s)", (m, s, x) => m / s * Quantile.Gamma(x.Uniform(1), s)),
        ["truncated normal"] = ("m + s * normal_quantile(1 - (1 - uniform(1)) * normal_cdf(m / s))", (m, s, x) =>
            m + s * StandardNormal.Quantile(1 - (1 - x.Uniform(1)) * StandardNormal.Cdf(m / s))
        ),
    };

    public static TheoryData<string> Names => [.. Twins.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Every_command_gives_the_same_numbers(string name)
    {
        var data = Commands.WithHalves(Problems.All[name].Data(120));
        var fits = Spellings(name).Select(model => model.Fit(data, OneThread)).ToList();
        var logit = Problems.Logit.Fit(data);
        double[] Tests(FitResult fit)
        {
            var quick = TestBattery.Quick(fit, fit.On(data, new(OneThread), withChoices: true)).Tests;
            var nested = Comparison.Of([Tuple.Create("logit", logit), Tuple.Create("mixed", fit)], data).Tests;
            return
            [
                .. quick
                    .Concat(nested)
                    .Concat(fit.Test(data).Tests)
                    .SelectMany(test => new[] { test.Statistic, test.DegreesOfFreedom, test.Name.Length }),
            ];
        }

        var tests = Tests(fits[0]);
        string[] commands = [.. Commands.All.Keys.Except(["table", "compare", "report"])];
        var expected = commands.ToDictionary(
            command => command,
            command => Commands.Try(command, fits[0], data, OneThread).Numbers
        );
        Assert.All(fits[1..], twin =>
        {
            Close(fits[0].LogLikelihood, twin.LogLikelihood, 1e-7);
            Close(tests, Tests(twin), 2e-3, "the tests");
            foreach (var command in commands)
                Close(
                    [0, .. expected[command]],
                    [0, .. Commands.Try(command, twin, data, OneThread).Numbers],
                    2e-3,
                    command
                );
        });
    }

    /// <summary>The methods that start from a rough fit, or sample, agree to a small part of a standard error.</summary>
    [Theory]
    [InlineData("normal", Method.Likelihood)]
    [InlineData("normal", Method.SimulatedEm)]
    [InlineData("lognormal", Method.SimulatedEm)]
    [InlineData("uniform", Method.SimulatedEm)]
    [InlineData("normal", Method.SimulatedMoments)]
    [InlineData("lognormal", Method.SimulatedScores)]
    [InlineData("normal", Method.Indirect)]
    [InlineData("normal", Method.Bayes)]
    public void Every_method_gives_the_same_estimates(string name, Method method)
    {
        var data = Problems.All[name].Data(150);
        var fits = Spellings(name)
            .Select(model =>
                model
                    .Estimate(
                        new()
                        {
                            Method = method,
                            Chains = 2,
                            ChainLength = 360,
                        }
                    )
                    .Fit(data)
            )
            .ToList();
        Assert.All(fits[1..], twin =>
        {
            Assert.True(twin.Converged, $"{twin}");
            foreach (var (own, other) in new[] { ("x", "m"), ("sd:x", "s"), ("w", "w") })
                Assert.InRange((twin[other].Estimate - fits[0][own].Estimate) / fits[0][own].StandardError, -0.3, 0.3);
        });
    }

    private static Model[] Spellings(string name)
    {
        var known = Problems.All[name];
        var (formula, code) = Twins[name];
        var (location, spread) = (
            known.Truth["x"],
            known.Truth.GetValueOrDefault("sd:x", known.Truth.GetValueOrDefault("shape:x"))
        );
        var declared = Problems.Logit.Parameter("m", location);
        var (lower, upper) = name == "gamma" ? (0.02, 1000.0) : (0.0, double.PositiveInfinity);
        Tensor Coded(MixingInputs x) =>
            code(x.Parameter("m", location), spread > 0 ? x.Parameter("s", spread, lower, upper) : null, x);
        return
        [
            known.Model,
            (spread > 0 ? declared.Parameter("s", spread, lower, upper) : declared).Random(
                "x",
                Distribution.Expression(formula)
            ),
            Problems.Logit.Random("x", Distribution.Custom(Coded)),
        ];
    }
}
