using MathNet.Numerics.Distributions;

namespace ChoiceAD.Tests;

public class MixingTests
{
    private static readonly Table Data = Problems.All["normal"].Data(150);

    [Theory]
    [InlineData(0)]
    [InlineData(-1)]
    [InlineData(50)]
    public void WTP_space_reaches_the_maximum_when_the_dearest_brand_is_the_most_popular(double start)
    {
        var linear = Problems.Bare.Variable("brand", "alternative == 'a'").Variable("price", "3 * brand + w");
        var data = linear
            .Generic("brand", "price")
            .Simulate(Problems.All["logit"].Covariates(200, 1), Values(("brand", 3.5), ("price", -0.5)));
        var space = linear.Parameter("value").Term("scale * (value * brand - price)");
        Close(
            linear.Generic("brand", "price").Fit(data).LogLikelihood,
            space.Parameter("scale", start).Fit(data).LogLikelihood,
            1e-8
        );
        Assert.DoesNotContain(space.Random("scale", Distribution.LogNormal).Fit(data).Warnings, warning =>
            warning.Contains("contradict")
        );
    }

    [Fact]
    public void A_multistart_counts_the_iterations_of_its_best_climb() =>
        Assert.InRange(Problems.All["classes"].Model.Fit(Problems.All["classes"].Data(150)).Iterations, 4, 200);

    [Fact]
    public void Implied_moments_match_their_closed_forms()
    {
        void Implies(string name, double mean, double median, double deviation)
        {
            var summary = Problems.All[name].AtTruth(Data).Distributions[0];
            Close(
                [mean, median, deviation],
                [summary.Mean.Estimate, summary.Median.Estimate, summary.StandardDeviation.Estimate],
                1e-4,
                name
            );
        }

        Implies(
            "negative lognormal",
            -Math.Exp(-0.02),
            -Math.Exp(-0.2),
            Math.Exp(-0.02) * Math.Sqrt(Math.Exp(0.36) - 1)
        );
        Implies("uniform", 0.8, 0.8, 1.2 / Math.Sqrt(3));
        Implies("triangular", 0.8, 0.8, 1.6 / Math.Sqrt(6));
        Implies("gamma", 1, Gamma.InvCDF(2, 2, 0.5), Math.Sqrt(0.5));
        Implies(
            "rayleigh",
            0.8 * Math.Sqrt(Math.PI / 2),
            0.8 * Math.Sqrt(Math.Log(4)),
            0.8 * Math.Sqrt(2 - Math.PI / 2)
        );
        var (mass, density) = (Normal.CDF(0, 1, 0.6), Normal.PDF(0, 1, 0.6));
        Implies(
            "censored normal",
            0.6 * mass + density,
            0.6,
            Math.Sqrt(1.36 * mass + 0.6 * density - Math.Pow(0.6 * mass + density, 2))
        );
        var mills = Normal.PDF(0, 1, 1 / 0.7) / Normal.CDF(0, 1, 1 / 0.7);
        Implies(
            "truncated normal",
            1 + 0.7 * mills,
            Normal.InvCDF(1, 0.7, 1 - Normal.CDF(0, 1, 1 / 0.7) / 2),
            0.7 * Math.Sqrt(1 - mills / 0.7 - mills * mills)
        );
    }

    [Fact]
    public void Implied_correlations_and_their_errors_follow_from_the_Cholesky_factor()
    {
        var result = Problems.All["correlated"].Model.Fit(Problems.All["correlated"].Data(), OneThread);
        var (correlation, deviation) = (
            result.Derive("`chol:w:x` / sqrt(`chol:w:x`^2 + `chol:w:w`^2)"),
            result.Derive("sqrt(`chol:w:x`^2 + `chol:w:w`^2)")
        );
        Close(
            [correlation.Estimate, correlation.StandardError],
            [result.Correlations[0].Estimate, result.Correlations[0].StandardError],
            1e-7
        );
        Close(
            [deviation.Estimate, deviation.StandardError],
            [
                result.Distributions[1].StandardDeviation.Estimate,
                result.Distributions[1].StandardDeviation.StandardError,
            ],
            1e-7
        );
    }

    [Fact]
    public void A_lambda_an_expression_and_the_built_in_give_one_fit_on_the_fast_path()
    {
        var builtIn = Problems.Logit.Random("x", Distribution.Normal).Fit(Data, OneThread);
        var own = Problems.Logit.Parameter("m").Parameter("s", lower: 0);
        foreach (
            var model in new[]
            {
                own.Random("x", Distribution.Custom(x => x.Parameter("m") + x.Scale("s") * x.Normal())),
                own.Random("x", Distribution.Expression("m + s * normal(1)")),
            }
        )
        {
            var result = model.Fit(Data, OneThread);
            Close(
                [builtIn.LogLikelihood, builtIn["sd:x"].Estimate, builtIn["sd:x"].StandardError],
                [result.LogLikelihood, result["s"].Estimate, result["s"].StandardError],
                1e-4
            );
            using var problem = EstimationJob.For(BoundModel.Bind(model, Data), new(OneThread)).Problem();
            Assert.All(problem.Likelihood.Blocks, block => Assert.NotNull(block.Fast));
        }
    }

    [Fact]
    public void A_user_s_weighted_distribution_is_the_built_in_logit_mixed_logit()
    {
        var own = Distribution.CustomWeighted(
            x => 3 * x.Uniform() - 1,
            x => x.Parameter("tilt") * Math.Sqrt(3) * (2 * x.Uniform() - 1)
        );
        var result = Problems.Logit.Random("x", own).Fit(Data, OneThread);
        SameFit(
            Problems.Logit.Random("x", Distribution.LogitMixed(Basis.Polynomial, 1, -1, 2)).Fit(Data, OneThread),
            result
        );
        Close(result["tilt"].StandardError, Math.Sqrt(result.CovarianceMatrix()[1][1]));
    }

    [Fact]
    public void A_linear_utility_keeps_the_fast_path_however_it_is_written()
    {
        var function = BoundModel
            .Bind(
                Problems.Bare.Parameter("b").Parameter("c").Term("-(2 * (b * x - w * c) / 3) + if(z > 0, b * size, 0)"),
                Data
            )
            .Function;
        Assert.True(function.Utilities.IsLinear && function.Linear.Others.Length == 0);
    }

    [Fact]
    public void Faults_in_a_user_s_distribution_are_named_with_the_parameter_values()
    {
        void Faulty(Func<MixingInputs, Tensor> function, params string[] words) =>
            Fails<UserFunctionException>(
                () => Problems.Logit.Random("x", Distribution.Custom(function)).Fit(Data, OneThread),
                ["distribution of 'x'", "m = 0.5", .. words]
            );
        Faulty(x => (x.Parameter("m", 0.5) + x.Normal()).t(), "shape");
        Faulty(x => (x.Parameter("m", 0.5) + x.Normal()).to(torch.float32), "Float32");
        Faulty(x => (x.Parameter("m", 0.5) + x.Normal()).log(), "NaN");
        Faulty(x => x.Parameter("m", 0.5).detach() + x.Normal(), "derivative in m");
        Faulty(x => x.Parameter("m", 0.5).mm(x.Normal()), "failed");
    }

    [Fact]
    public void What_stands_on_an_unavailable_row_reaches_no_derivative()
    {
        var problem = Problems.All["box-cox"];
        var data = problem.Data(150);
        var chosen = data.Numbers("choice");
        data = data.WithNumbers("open", chosen.Select((flag, row) => flag == 1 || row % 5 > 0 ? 1.0 : 0));
        var open = data.Numbers("open");
        var clean = problem.Model.Fit(
            data.Rows(Enumerable.Range(0, data.RowCount).Where(row => open[row] == 1)),
            OneThread
        );
        foreach (var filler in new[] { 0, double.NaN, -1 })
            SameFit(
                clean,
                problem
                    .Model.Available("open")
                    .Fit(data.Change("size", (value, row) => open[row] == 1 ? value : filler), OneThread)
            );
    }

    [Fact]
    public void The_user_s_own_draws_replace_the_generated_ones()
    {
        var model = Problems.All["normal"].Model;
        var drawn = model.Estimate(new() { Draws = 30, Sequence = Sequence.Sobol });
        SameFit(
            drawn.Fit(Data, OneThread),
            model
                .Estimate(new())
                .Draws(Table.Empty.WithNumbers("x", drawn.Differentiate(Data).Draws().Numbers("uniform:x")))
                .Fit(Data, OneThread)
        );
        Fails<InputException>(
            () => model.Estimate(new()).Draws(Table.Empty.WithNumbers("x", Enumerable.Repeat(1.5, 300))).Fit(Data),
            "between 0 and 1"
        );
    }

    [Fact]
    public void EM_and_direct_maximisation_reach_the_same_classes_in_the_same_order()
    {
        var (model, data) = (Problems.All["classes"].Model, Problems.All["classes"].Data(200));
        var direct = model.Fit(data, OneThread);
        SameFit(
            direct,
            model
                .Estimate(
                    new()
                    {
                        Method = Method.Em,
                        Starts = 2,
                        Seed = 5,
                    }
                )
                .Fit(data, OneThread),
            1e-5
        );
        Assert.Equal(4, direct.Maxima.Sum(each => each.Count));
        Assert.True(direct.ClassShares[0].Estimate > direct.ClassShares[1].Estimate);
        Assert.Equal(0, model.Fix("x@2", 0).Fit(data, OneThread)["x@2"].Estimate);
    }

    [Fact]
    public void The_simulation_check_corrects_towards_the_exact_fit_and_warns_of_few_draws()
    {
        var model = Problems.All["normal"].Model;
        var exact = model.Estimate(new() { Sequence = Sequence.Quadrature }).Fit(Data, OneThread);
        var rough = model.Estimate(new() { Draws = 4, Sequence = Sequence.Random }).Fit(Data, OneThread);
        var check = rough.CheckSimulation(Data, OneThread);
        Assert.True(
            Math.Abs(check.CorrectedLogLikelihood - exact.LogLikelihood)
                < Math.Abs(rough.LogLikelihood - exact.LogLikelihood) / 2
        );
        Says(check.Warnings[0], "too few draws");
        Assert.Empty(
            model.Estimate(new() { Draws = 200 }).Fit(Data, OneThread).CheckSimulation(Data, OneThread).Warnings
        );
    }

    [Fact]
    public void The_checker_names_a_flipped_sign_a_factor_and_one_person_s_error()
    {
        var function = Problems.All["normal"].Model.Differentiate(Data, OneThread);
        DerivativeCheck Planted(Func<int, int, double, double> change) =>
            function.CheckScores(at =>
                [
                    .. function
                        .Scores(at)
                        .Select(
                            (row, person) => row.Select((score, column) => change(person, column, score)).ToArray()
                        ),
                ]
            );
        Assert.True(Planted((_, _, score) => score).Agrees);
        Assert.False(Planted((_, _, score) => 1.0002 * score).Agrees);
        Says(Planted((_, column, score) => column == 1 ? -score : score).ToString(), "'w'", "sign is flipped");
        Close(2, Planted((_, column, score) => column == 2 ? 2 * score : score).Worst.Factor);
        var single = Planted((person, column, score) => person == 41 && column == 0 ? score + 0.01 : score);
        Assert.Equal(("x", "42", false), (single.Worst.Parameter, single.Worst.Where, single.Agrees));
        Close(
            -1,
            function
                .CheckHessian(at => [.. function.Hessian(at).Select(row => row.Select(value => -value).ToArray())])
                .Worst.Factor
        );
        Fails<UserFunctionException>(
            () =>
                function.CheckScores(_ =>
                    [
                        [1, 2],
                    ]
                ),
            "wrong shape"
        );
    }
}
