using MathNet.Numerics.Distributions;

namespace ChoiceAD.Tests;

public class CustomModelTests
{
    private static readonly Dictionary<string, double> Truth = Values(("a", 0.3), ("b", 1));

    // A binary logit with a standard normal added to its index, and a Tobit.
    private static readonly Table Data = new Design()
        .Attribute("x", "normal(1)")
        .Attribute("y", "uniform(1) < logistic(0.3 + x + normal(2))")
        .Attribute("amount", "max(0, 0.3 + x + 1.5 * normal(1))")
        .Generate(1500);

    [Fact]
    public void A_user_s_likelihood_gets_the_built_in_model_s_fit_and_sandwich()
    {
        var problem = Problems.All["own link"];
        var own = CustomModel.Likelihood(x =>
            (
                torch.nn.functional.logsigmoid(
                    (2 * x["choice"] - 1) * (x.Parameter("x") * x["x"] + x.Parameter("constant"))
                ) * x.Present
            ).sum([1])
        );
        var data = problem.Data(100).Rows(Enumerable.Range(0, 600).Where(row => row % 7 > 0));
        SameFit(
            Model.Binary("choice", Link.Logit).Person("person").Generic("x").Fit(data),
            own.Person("person").Fit(data)
        );
    }

    [Theory]
    [InlineData(Weighting.Optimal)]
    [InlineData(Weighting.Identity)]
    public void Simulated_moments_recover_the_truth_and_test_the_surplus(Weighting weighting)
    {
        CustomModel Moments(Func<CriterionInputs, Tensor> extra) =>
            CustomModel
                .Moments(
                    x => (x["y"] - Probability(x).mean([1], true)) * torch.cat([x["x"].pow(0), x["x"], extra(x)], 1),
                    weighting
                )
                .Draws(2);
        var result = Moments(x => x["x"].square()).Fit(Data, OneThread);
        Recovers(Truth, result, 0.2);
        Assert.True(result.Tests[0] is { DegreesOfFreedom: 1, PValue: > 0.01 });
        Assert.True(Moments(x => x["y"]).Fit(Data, OneThread).Tests.All(test => test.PValue < 0.001));
    }

    [Fact]
    public void Scores_and_EM_recover_the_truth()
    {
        static Tensor LogProbability(CriterionInputs x) =>
            (x["y"] * Probability(x) + (1 - x["y"]) * (1 - Probability(x))).log();
        foreach (
            var model in new[]
            {
                CustomModel.SimulatedScores(LogProbability).Draws(40),
                CustomModel.AcceptRejectScores(LogProbability).Draws(2),
                CustomModel.SimulatedEm(LogProbability).Draws(40),
            }
        )
            Recovers(Truth, model.Fit(Data, OneThread), 0.15);
    }

    [Theory]
    [InlineData(Distance.Wald)]
    [InlineData(Distance.LikelihoodRatio)]
    [InlineData(Distance.Score)]
    public void Indirect_inference_recovers_the_truth_through_a_linear_regression(Distance distance) =>
        Recovers(
            Truth,
            CustomModel
                .Indirect(
                    "y",
                    Probability,
                    x =>
                        -(
                            x["y"] - x.Parameter("c") - x.Parameter("d") * x["x"] - x.Parameter("e") * x["x"].square()
                        ).square(),
                    distance
                )
                .Draws(3)
                .Fit(Data, OneThread),
            0.15
        );

    [Fact]
    public void MASS_on_a_Tobit_approaches_its_exact_likelihood()
    {
        static Tensor Standard(CriterionInputs x, Tensor value) =>
            (value - x.Parameter("a") - x.Parameter("b") * x["x"]) / x.Parameter("s", 1, 0.01);
        var exact = CustomModel
            .Likelihood(x =>
                torch.where(
                    x["amount"] > 0,
                    StandardNormal.LogDensity(Standard(x, x["amount"])) - x.Parameter("s", 1, 0.01).log(),
                    StandardNormal.LogCdf(Standard(x, x["amount"]))
                )
            )
            .Fit(Data);
        var partitions = new[] { 2.0, 1, 0.5, 0.25 }.Select(step =>
            Enumerable.Range(0, (int)(4 / step) + 1).Select(index => index * step)
        );
        var mass = CustomModel
            .Mass("amount", partitions, (x, lower, upper) =>
                StandardNormal.Cdf(Standard(x, upper)) - StandardNormal.Cdf(Standard(x, lower))
            )
            .Fit(Data, OneThread);
        Assert.All(exact.Parameters.Zip(mass.Parameters), pair =>
        {
            Assert.InRange((pair.Second.Estimate - pair.First.Estimate) / pair.First.StandardError, -0.8, 0.8);
            Assert.InRange(pair.Second.StandardError / pair.First.StandardError, 0.95, 1.15);
        });
    }

    [Fact]
    public void Bad_settings_get_clear_errors()
    {
        Fails<IdentificationException>(
            () => CustomModel.Moments(x => x["y"] - Probability(x)).Fit(Data),
            "1 independent moments for 2"
        );
        Fails<ModelException>(
            () =>
                CustomModel.Mass(
                    "amount",
                    [
                        [0, 1],
                        [0, 2],
                    ],
                    (_, lower, _) => lower
                ),
            "not nested",
            "1"
        );
        Fails<ModelException>(() => MarkovChains.MetropolisHastings(point => Math.Log(point[0]), [0]), "zero");
        Fails<UserFunctionException>(
            () => CustomModel.Likelihood(x => (x.Parameter("a", 2) * x["x"]).sum()).Fit(Data),
            "log-likelihood",
            "shape",
            "a = 2"
        );
        Fails<InputException>(() => CustomModel.Likelihood(x => x.Parameter("a") * x["xx"]).Fit(Data), "'xx'", "'x'");
    }

    [Fact]
    public void Metropolis_Hastings_samples_a_gamma_with_either_proposal()
    {
        var independent = new Proposal((_, random) => [-4 * Math.Log(random.NextDouble())], (_, to) => -to[0] / 4);
        foreach (var proposal in new[] { null, independent })
        {
            var summary = MarkovChains
                .MetropolisHastings(point => 2 * Math.Log(point[0]) - point[0], [1], new() { Chains = 12 }, proposal)
                .Coordinates[0];
            Close(
                [3, 3, Math.Sqrt(3), 1],
                [summary.Mean, summary.Accelerated, summary.StandardDeviation, summary.SplitRHat],
                0.04
            );
            Assert.InRange(
                summary.MonteCarloError / (summary.StandardDeviation / Math.Sqrt(summary.EffectiveSize)),
                0.5,
                1.8
            );
        }
    }

    [Fact]
    public void The_Gibbs_sampler_finds_truncated_normal_means_also_far_in_a_tail()
    {
        double[] open = [double.PositiveInfinity, double.PositiveInfinity];
        var orthant = MarkovChains.TruncatedNormal(
            [0, 0],
            [
                [1, 0.6],
                [0.6, 1],
            ],
            [0, 0],
            open
        );
        Close(
            Normal.PDF(0, 1, 0) * 1.6 / 2 / (0.25 + Math.Asin(0.6) / (2 * Math.PI)),
            orthant.Coordinates[0].Mean,
            0.02
        );
        Close(
            10.098093,
            MarkovChains
                .TruncatedNormal(
                    [0],
                    [
                        [1],
                    ],
                    [10],
                    open[..1]
                )
                .Coordinates[0]
                .Mean,
            3e-4
        );
    }

    [Fact]
    public void Chain_summaries_see_autocorrelation_and_disagreement()
    {
        double[] Chain(int seed, double shift)
        {
            var (random, state) = (new RandomStream(seed), 0.0);
            return [.. Enumerable.Range(0, 20_000).Select(_ => shift + (state = 0.8 * state + random.NextNormal()))];
        }

        Close(1, ChainSummary.Of("", [Chain(1, 0), Chain(2, 0)]).EffectiveSize / (40_000 * 0.2 / 1.8), 0.15);
        Assert.True(ChainSummary.Of("", [Chain(1, 0), Chain(2, 3)]).SplitRHat > 1.3);
    }

    private static Tensor Probability(CriterionInputs x) =>
        (x.Parameter("a") + x.Parameter("b") * x["x"] + x.Normal(1)).sigmoid();
}
