namespace ChoiceAD.Tests;

public class DiagnosisTests
{
    private static readonly Model Logit = Problems.Logit;
    private static readonly Table Data = Problems.All["logit"].Data(100);
    private static readonly double[] Chosen = Data.Numbers("choice");

    [Fact]
    public void Data_errors_name_the_line_column_and_situation()
    {
        void Refused(Model model, string column, int row, string text, params string[] words) =>
            Fails<InputException>(
                () =>
                    model.Fit(
                        Table.Parse(
                            Data.WithNumbers("n", Chosen.Select(_ => 1.0)) is var data
                                ? data.WithText(column, data.Text(column).Select((old, at) => at == row ? text : old))
                                    .ToCsv()
                                : ""
                        )
                    ),
                [$"situation {row / 3 + 1}", .. words]
            );
        var (taken, other) = (Array.IndexOf(Chosen, 1, 30), Array.IndexOf(Chosen, 0, 30));
        Refused(Logit, "x", 30, "", "line 32", "'x'", "missing");
        Refused(Logit, "x", 30, "n.a", "line 32", "'n.a' is not a number");
        Refused(Logit, "choice", taken, "0", "no alternative is chosen");
        Refused(Logit, "choice", other, "1", "2 alternatives are chosen");
        Refused(Logit.Available("n"), "n", taken, "0", $"line {taken + 2}", "not available");
        Refused(Logit, "alternative", 31, "a", "appears twice");
        Refused(Logit.Weight("n"), "n", 31, "2", "line 33", "varies within person 4");
        Refused(Logit.Cluster("n"), "n", 31, "2", "cluster varies");
        Fails<InputException>(() => Logit.Weight("-1").Fit(Data), "weight is -1");
        Fails<InputException>(() => Logit.Generic("log(x)").Fit(Data), "undefined", "more.");
    }

    [Fact]
    public void Missing_values_are_dropped_and_counted_only_when_asked()
    {
        var result = Logit.DropMissing().Fit(Data.Change("x", (x, row) => row is 0 or 4 ? double.NaN : x));
        SameFit(Logit.Fit(Data.Rows(Enumerable.Range(6, Data.RowCount - 6))), result);
        Says(result.Warnings[0], "2 situations");
    }

    [Theory]
    [InlineData(1)]
    [InlineData(1e-6)]
    [InlineData(1e6)]
    public void Separation_is_named_with_the_diverging_parameter(double unit)
    {
        var partial = Data.WithNumbers("voucher", Chosen.Select((flag, row) => row < 60 ? flag * unit : 0));
        foreach (
            var model in new[]
            {
                Logit,
                Problems.All["normal"].Model,
                Logit.Nest("n", "b", "c"),
                Logit.Probit(ProbitCovariance.Independent),
                Logit.Estimate(new() { Method = Method.Composite }),
            }
        )
        {
            var result = model.Generic("voucher").Fit(partial, OneThread);
            Assert.Equal(Convergence.Diverging, result.Convergence);
            Says(result.Warnings[^1], "with 'voucher' to +infinity.", "separation");
        }

        Says(
            Logit.Fit(Data.Change("x", (x, row) => (x / 100 + Chosen[row]) * unit)).Warnings[0],
            "complete separation",
            "'x'"
        );
    }

    [Fact]
    public void An_undefined_attribute_is_named_by_its_term() =>
        Fails<InputException>(
            () => Logit.Parameter("b").Term("b * log(x)").Fit(Data),
            "'b * log(x)' is infinite or undefined"
        );

    [Fact]
    public void An_estimate_on_a_bound_has_no_error_and_a_warning()
    {
        var result = Logit.Parameter("x", upper: 0.5).Fit(Data);
        Assert.True(result.Converged && result["x"] is { Estimate: 0.5, StandardError: double.NaN });
        Says(result.Warnings[0], "'x' lies on its bound");
        SameFit(Logit.Fix("x", 0.5).Fit(Data), result);
    }

    [Fact]
    public void A_lognormal_of_the_wrong_sign_is_named()
    {
        var result = Logit.Random("w", Distribution.LogNormal).Fit(Data, OneThread);
        Assert.False(result.Converged);
        Says(result.Warnings[0], "contradict the sign of 'w'", "-lognormal");
    }

    [Fact]
    public void A_bump_on_a_rough_likelihood_gets_no_errors()
    {
        var model = Logit.Probit().Estimate(new() { Draws = 30 }).Parameter("error:c:c", lower: 1e-3, upper: 2e-3);
        var data = model.Simulate(
            Problems.All["logit"].Covariates(60, 1),
            Values(("x", 0.3), ("w", -0.3), ("error:c:b", -0.7), ("error:c:c", 1e-3))
        );
        var result = model.Fit(data, OneThread);
        Says(result.Warnings[0], "the criterion is rough");
        Assert.True(!result.Converged && double.IsNaN(result["x"].StandardError));
    }

    [Fact]
    public void A_parameter_whose_fit_is_level_on_one_side_is_named()
    {
        var problem = Problems.All["copula"];
        var perfect = problem with { Truth = new(problem.Truth) { ["copula:w:x"] = 100 } };
        Says(problem.Model.Fit(perfect.Data(100)).Warnings[0], "'copula:w:x' far to one side");
    }

    [Fact]
    public void A_lambda_without_end_is_not_called_plain_separation()
    {
        // Within the nest the choice runs against the variables, which only an infinite lambda can soften.
        var contrary = Problems.Bare.Variable("own", "if(alternative == 'a', 3 * z, 0)").Generic("own", "x");
        var data = contrary.Simulate(Problems.All["logit"].Covariates(100, 1), Values(("own", 1), ("x", -0.3)));
        var result = contrary.Fix("x", 0.02).Constants().Nest("n", "b", "c").Fit(data, OneThread);
        Says(result.Warnings[0], "'lambda:n' to +infinity", "Fix or bound 'lambda:n'");
    }

    [Fact]
    public void A_lambda_above_one_is_flagged()
    {
        var problem = Problems.All["nested"] with { Truth = Values(("x", 1), ("w", -0.8), ("lambda:n", 1.8)) };
        Says(problem.Model.Fit(problem.Data()).Warnings[0], "above 1", "utility maximisation");
    }

    [Fact]
    public void The_solver_backs_off_from_a_wild_start_and_from_overflow()
    {
        var exponential = Problems.Bare.Generic("w").Parameter("log", 6).Term("exp(log) * x");
        Close(Logit.Fit(Data).LogLikelihood, exponential.Fit(Data).LogLikelihood);
        Close(Logit.Fit(Data).LogLikelihood, exponential.Parameter("log", -8).Fit(Data).LogLikelihood);
    }

    [Fact]
    public void A_missing_column_named_alternative_is_not_taken_for_the_built_in_name() =>
        Fails<ModelException>(
            () => Logit.Fit(Table.Parse("person,situation,mode,choice\n1,1,a,1\n1,1,b,0\n")),
            "'alternative' is not a column"
        );

    [Fact]
    public void Limits_are_refused_at_once()
    {
        Fails<LimitException>(
            () => Logit.Generic(new string('(', 60) + "x" + new string(')', 60)).Fit(Data),
            "brackets"
        );
        Fails<LimitException>(
            () => Logit.Generic(string.Join('+', Enumerable.Repeat("x", 20_000))).Fit(Data),
            "characters"
        );
        Fails<LimitException>(() => Logit.Estimate(new() { Draws = 2_000_000 }), "draws");
        var many = Problems.All["logit"].Data(200);
        Fails<LimitException>(
            () =>
                Logit
                    .Generic("label")
                    .Fit(many.WithText("label", Enumerable.Range(0, many.RowCount).Select(row => $"l{row}"))),
            "levels of 'label'"
        );
    }

    [Fact]
    public void Cancellation_keeps_the_best_point_so_far()
    {
        using var stop = new CancellationTokenSource();
        var model = Problems.All["normal"].Model;
        var result = model.Fit(
            Data,
            new()
            {
                Cancellation = stop.Token,
                Progress = report =>
                {
                    if (report.Stage.Contains("draws"))
                        stop.Cancel();
                },
            }
        );
        Assert.Equal(Convergence.Cancelled, result.Convergence);
        Assert.InRange(model.Fit(Data).LogLikelihood - result.LogLikelihoodOf(Data), 0, 20);
    }
}
