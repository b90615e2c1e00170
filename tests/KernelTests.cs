using MathNet.Numerics.Distributions;

namespace ChoiceAD.Tests;

public class KernelTests
{
    private static readonly double[][] Correlated =
    [
        [1, 0.5, 0.3],
        [0.5, 1, -0.2],
        [0.3, -0.2, 1],
    ];

    public static TheoryData<Simulator> Simulators => [.. Enum.GetValues<Simulator>()];

    [Theory]
    [MemberData(nameof(Simulators))]
    public void Each_simulator_finds_exact_orthant_and_rectangle_probabilities(Simulator simulator)
    {
        double[] zeros = [0, 0, 0],
            infinite = [double.NegativeInfinity, double.NegativeInfinity, double.NegativeInfinity];
        var slack = simulator is Simulator.LogitSmoothed or Simulator.ProbitSmoothed ? 0.015 : 0.006;
        Close(
            0.125 + (Math.Asin(0.5) + Math.Asin(0.3) + Math.Asin(-0.2)) / (4 * Math.PI),
            NormalRectangle.Probability(zeros, Correlated, infinite, zeros, simulator, 150_000),
            slack
        );
        Close(
            (Normal.CDF(1, 2, 2) - Normal.CDF(1, 2, -1)) * (1 - Normal.CDF(0, 1, -0.5)),
            NormalRectangle.Probability(
                [1, 0],
                [
                    [4, 0],
                    [0, 1],
                ],
                [-1, -0.5],
                [2, double.PositiveInfinity],
                simulator,
                150_000
            ),
            slack
        );
    }

    [Theory]
    [InlineData(Simulator.Importance)]
    [InlineData(Simulator.LogitSmoothed)]
    [InlineData(Simulator.ProbitSmoothed)]
    [InlineData(Simulator.Stern)]
    [InlineData(Simulator.ParabolicCylinder)]
    [InlineData(Simulator.Gibbs)]
    public void A_smooth_simulator_can_drive_a_fit(Simulator simulator)
    {
        var problem = new Known(
            Problems.Logit.Probit(ProbitCovariance.Independent),
            Values(("x", 0.3), ("w", -0.3)),
            200,
            2
        );
        var (data, settings) = (problem.Data(), new EstimationSettings { Draws = 200 });
        var result = Problems
            .Logit.Probit(ProbitCovariance.Independent, 1, simulator)
            .Estimate(settings)
            .Fit(data, OneThread);
        Assert.True(result.Converged);
        Close(
            problem.Model.Fit(data, OneThread).Parameters.Select(each => each.Estimate),
            result.Parameters.Select(each => each.Estimate),
            0.03
        );
    }

    [Fact]
    public void A_deep_nest_matches_a_plain_formula_and_survives_extremes()
    {
        var data = Table.Parse(
            "situation,alternative,choice,x,open\n1,a,1,0.3,1\n1,b,0,-0.2,1\n1,c,0,0.5,1\n1,d,0,0.1,1\n"
                + "2,a,1,1,1\n2,b,0,2,1\n2,c,0,0,0\n2,d,0,0,0\n"
        );
        Model Nested(double slope, double inner) =>
            Model
                .LongLayout("situation", "alternative", "choice")
                .Available("open")
                .Generic("x")
                .Nest("inner", "c", "d")
                .Nest("outer", "b", "inner")
                .Fix("x", slope)
                .Fix("lambda:inner", inner)
                .Fix("lambda:outer", 0.7);
        double[] Probabilities(Model model) => model.Fit(data).Predict(data).Probabilities.Numbers("probability");
        var within = Math.Exp(0.5 / 0.4) + Math.Exp(0.1 / 0.4);
        var branch = Math.Exp(-0.2 / 0.7) + Math.Pow(within, 0.4 / 0.7);
        Close(
            Math.Pow(branch, 0.7)
                / (Math.Exp(0.3) + Math.Pow(branch, 0.7))
                * Math.Pow(within, 0.4 / 0.7)
                / branch
                * Math.Exp(0.5 / 0.4)
                / within,
            Probabilities(Nested(1, 0.4))[2]
        );
        Close([1, 1], Probabilities(Nested(1000, 0.01)).Chunk(4).Select(each => each.Sum()));
        Assert.All(Nested(30, 0.01).Differentiate(data).Hessian([30, 0.01, 0.7]).SelectMany(row => row), value =>
            Assert.True(double.IsFinite(value))
        );
    }

    [Fact]
    public void A_generating_function_gives_the_nested_logit_and_is_checked()
    {
        var data = Problems.All["nested"].Data(150);
        var nested = Problems.All["nested"].Model.Fit(data, OneThread);
        SameFit(
            nested,
            Problems
                .Logit.CustomGev(y =>
                    y.Parameter("lam", 0.8, 0.05) is var lambda
                        ? y["a"] + (y["b"].pow(1 / lambda) + y["c"].pow(1 / lambda)).pow(lambda)
                        : null
                )
                .Fit(data, OneThread),
            1e-5
        );
        Fails<UserFunctionException>(() => Problems.Logit.Gev("a + b * c").Fit(data), "homogeneous");
        Fails<UserFunctionException>(
            () => Problems.Logit.Gev("a + (sqrt(b) + sqrt(c))^2").Fit(data),
            "second derivative"
        );
    }

    [Fact]
    public void The_sequential_estimator_is_the_two_logits_with_corrected_errors()
    {
        var problem = new Known(Problems.Logit.Nest("n", "b", "c"), Problems.All["nested"].Truth, 1500, 1);
        var data = problem.Data();
        var result = problem.Model.Estimate(new() { Method = Method.Sequential }).Fit(data, OneThread);
        Recovers(problem.Truth, result);
        var chosen = data.Numbers("choice");
        var lower = Problems.Logit.Fit(
            data.Rows(Enumerable.Range(0, data.RowCount).Where(row => row % 3 > 0 && chosen[row - row % 3] == 0)),
            OneThread
        );
        var ratio = result.Derive("x / `lambda:n`");
        Close([lower["x"].Estimate, lower["x"].StandardError], [ratio.Estimate, ratio.StandardError], 1e-3);

        // The upper logit alone takes the inclusive value as known, and so understates lambda's error.
        var upper = problem
            .Model.Fix("x", 0)
            .Fix("w", 0)
            .Parameter("lam", 0.5, 0.01)
            .NestLambda("n", "lam")
            .Term($"lam * ({Text.Exact(lower["x"].Estimate)} * x + {Text.Exact(lower["w"].Estimate)} * w)")
            .Fit(data, OneThread);
        Close(upper["lam"].Estimate, result["lambda:n"].Estimate, 1e-3);
        Assert.True(result["lambda:n"].StandardError > 1.1 * upper["lam"].StandardError);
    }

    [Fact]
    public void A_probit_covariance_that_differences_cannot_reveal_is_refused() =>
        Fails<IdentificationException>(
            () => Problems.Logit.Probit(ProbitCovariance.Factor, 2).Fit(Problems.All["probit"].Data(50)),
            "load:",
            "differences"
        );

    [Fact]
    public void A_probit_with_an_absent_alternative_is_the_binary_probit()
    {
        var data = Table.Parse(
            "person,situation,alternative,choice,x,w\n1,1,a,1,1,0\n1,1,c,0,0,1\n2,2,a,1,0,0\n2,2,b,0,1,1\n2,2,c,0,1,3\n"
        );
        var function = Problems.Logit.Probit().Differentiate(data);
        Close(
            Math.Log(Normal.CDF(0, Math.Sqrt(0.3 * 0.3 + 1.2 * 1.2), 0.7 + 0.5)),
            function.LogLikelihoods([0.7, -0.5, 0.3, 1.2])[0]
        );
    }

    [Fact]
    public void A_partial_ranking_is_its_successive_choices()
    {
        var data = Table.Parse("situation,alternative,rank,x\n1,a,2,1\n1,b,,2\n1,c,1,3\n1,d,,0\n");
        Close(
            3 - Math.Log(Math.Exp(1) + Math.Exp(2) + Math.Exp(3) + 1) + 1 - Math.Log(Math.Exp(1) + Math.Exp(2) + 1),
            Model
                .LongLayout("situation", "alternative", "rank")
                .Ranked()
                .Generic("x")
                .Differentiate(data)
                .LogLikelihoods([1])[0]
        );
    }

    [Theory]
    [InlineData("logit")]
    [InlineData("probit")]
    public void Berkson_s_estimator_agrees_with_the_likelihood_on_large_groups(string link)
    {
        var model = Model.Binary("choice", link == "logit" ? Link.Logit : Link.Probit).Trials("trials").Generic("x");
        var data = model.Simulate(
            new Design().Attribute("x", "uniform(1) - 0.5").Attribute("trials", "if(x > 0, 3000, 1500)").Generate(30),
            Values(("x", 1.5), ("constant", -0.3))
        );
        var (likelihood, berkson) = (model.Fit(data), model.Estimate(new() { Method = Method.Berkson }).Fit(data));
        Close(
            likelihood.Parameters.Select(each => each.Estimate),
            berkson.Parameters.Select(each => each.Estimate),
            3e-3
        );
        Close(
            likelihood.Parameters.Select(each => 100 * each.StandardError),
            berkson.Parameters.Select(each => 100 * each.StandardError),
            0.01
        );
        Close(
            data.Numbers("choice").Sum() / data.Numbers("trials").Sum(),
            likelihood.Predict(data).Shares[1].Estimate,
            1e-3
        );
        Assert.True(berkson.Tests[0] is { DegreesOfFreedom: 28, PValue: > 0.01 });
    }

    [Fact]
    public void The_discriminant_estimator_recovers_the_logit_of_normal_groups()
    {
        var data = new Design()
            .Attribute("choice", "uniform(1) < 0.3")
            .Attribute("x", "2 * normal(1) + 2 * choice + 1")
            .Generate(4000);
        Recovers(
            Values(("x", 0.5), ("constant", Math.Log(0.3 / 0.7) - 1)),
            Model.Binary("choice", Link.Logit).Generic("x").Estimate(new() { Method = Method.Discriminant }).Fit(data),
            0.1
        );
    }
}
