using System.Text.Json;

namespace ChoiceAD.Tests;

/// <summary>The default on many correlated tastes, on skewed and weighted ones, and on a covariance of reduced rank.</summary>
public class ManyTastesTests
{
    private static readonly string[] Names = ["a", "b", "c", "d"];

    /// <summary>Four tastes with a covariance of rank 2, in which the second nearly follows from the first.</summary>
    private static readonly Lazy<Table> OfRankTwo = new(() =>
    {
        var truth = Values(("a", 0.5), ("b", -0.5), ("c", 0.3), ("d", 0.8));
        double[][] rows =
        [
            [0.9],
            [0.8, 0.08],
            [0.2, 0.9, 0],
            [-0.5, 0.7, 0, 0],
        ];
        foreach (var (row, entries) in rows.Index())
        {
            foreach (var (column, entry) in entries.Index())
                truth[$"chol:{Names[row]}:{Names[column]}"] = entry;
        }
        return Correlated(Names).Simulate(Covariates(200, 10), truth, 3, OneThread);
    });

    private static readonly Lazy<FitResult> Reduced = new(() => Correlated(Names).Fit(OfRankTwo.Value));

    [Fact]
    public void A_covariance_of_reduced_rank_is_an_answer_with_errors_for_what_is_determined()
    {
        var result = Reduced.Value;
        Assert.True(result.Converged, result.ToString());
        Assert.InRange(result.CovarianceRank, 2, 3);
        Says(Assert.Single(result.Warnings), $"rank {result.CovarianceRank} of 4");
        Says(result.ToString(), "Rank of the covariance");
        Assert.Equal((0, double.NaN), (result["chol:d:d"].Estimate, result["chol:d:d"].StandardError));

        double[] spreads = [0.9, double.Hypot(0.8, 0.08), double.Hypot(0.2, 0.9), double.Hypot(0.5, 0.7)];
        Assert.All(result.Distributions.Zip(spreads), pair =>
            Assert.InRange(
                (pair.First.StandardDeviation.Estimate - pair.Second) / pair.First.StandardDeviation.StandardError,
                -3,
                3
            )
        );
        Assert.Equal(6, result.Correlations.Count(each => each.StandardError > 0));
    }

    [Fact]
    public void The_rank_is_saved_and_only_a_reduced_one_is_in_the_JSON()
    {
        using var workspace = new Workspace();
        Reduced.Value.Save(workspace.PathOf("fit.json"));
        var loaded = FitResult.Load(workspace.PathOf("fit.json"));
        Assert.Equal(
            Reduced.Value.CovarianceRank,
            JsonDocument.Parse(loaded.Format(OutputFormat.Json)).RootElement.GetProperty("rank").GetInt32()
        );
        Close(Reduced.Value.LogLikelihood, loaded.LogLikelihoodOf(OfRankTwo.Value), 1e-10);

        var known = Problems.All["correlated"];
        var whole = known.Model.Estimate(new()).Fit(known.Data(200));
        Assert.Equal(2, whole.CovarianceRank);
        Assert.DoesNotContain("\"rank\"", whole.Format(OutputFormat.Json), StringComparison.Ordinal);
    }

    [Fact]
    public void The_order_of_the_correlated_coefficients_changes_no_spread_and_no_error()
    {
        var other = Correlated(["c", "a", "d", "b"]).Fit(OfRankTwo.Value);
        Assert.InRange(other.LogLikelihood - Reduced.Value.LogLikelihood, -0.7, 0.7);
        Assert.All(Reduced.Value.Distributions.Zip(other.Distributions), pair =>
        {
            Agree(pair.First.Mean, pair.Second.Mean);
            Agree(pair.First.StandardDeviation, pair.Second.StandardDeviation);
        });
    }

    [Fact]
    public void A_small_component_that_is_really_there_is_not_lost()
    {
        var model = Problems.All["correlated"].Model.Estimate(new());
        var truth = Values(("x", 1), ("w", -0.8), ("chol:x:x", 0.7), ("chol:w:x", -0.5), ("chol:w:w", 0.3));
        foreach (var seed in new[] { 1, 2, 3, 4 })
        {
            var data = new Known(model, truth).Data(150, seed);
            var adaptive = model.Fit(data);
            var exact = model.Estimate(new() { Sequence = Sequence.Quadrature, Draws = 20 }).Fit(data);
            Assert.True(adaptive.Converged);
            Agree(exact.Distributions[1].StandardDeviation, adaptive.Distributions[1].StandardDeviation);
        }
    }

    [Theory]
    [InlineData("m + s * normal(1)", "w #1")]
    [InlineData("-exp(m + s * normal(1))", "w #1")]
    [InlineData("m + s * t_quantile(uniform(1), 4)", "w #1")]
    [InlineData("if(normal(1) > 0.3, m, s)", "w")]
    [InlineData("m + s * max(normal(1), 0) + normal(2)", "w #2")]
    [InlineData("m + s * floor(3 * uniform(1))", "w")]
    [InlineData("m + s * if(z > 0, normal(1) > 1, normal(1))", "w")]
    public void Nodes_stay_still_in_a_dimension_with_a_step_or_a_kink(string formula, string moving)
    {
        var model = Problems
            .Logit.Parameter("m", 0.2)
            .Parameter("s", 0.5)
            .Random("w", Distribution.Normal)
            .Random("x", Distribution.Expression(formula));
        var bound = BoundModel.Bind(model, Problems.All["normal"].Data(30));
        var smooth = new SmoothDimensions(bound.Function, bound.Sample, bound.Function.Starts).Find();
        Assert.Equal(moving.Split(' '), smooth.Select(place => bound.Function.Dimensions[place]));
    }

    [Theory]
    [InlineData("m + a * abs(normal(1)) + s * normal(2)", "#1")]
    [InlineData("m + a * abs(normal(1)) + s * normal(1)", "")]
    [InlineData("m + a * abs(normal(1) - 1) + s * normal(2)", "")]
    [InlineData("m + a * abs(normal(1)) + s * uniform(1)", "")]
    public void A_draw_is_folded_only_if_nothing_reads_its_sign(string formula, string folded)
    {
        var function = BoundModel.Bind(Skewed(formula), Problems.All["normal"].Data(5)).Function;
        Assert.Equal(folded, string.Concat(function.ForAdapting.Mixing.Folded));
    }

    [Fact]
    public void A_skew_normal_takes_few_draws_and_agrees_with_many_fixed_ones()
    {
        var model = Skewed("m + a * abs(normal(1)) + s * normal(2)");
        var truth = Values(("m", -0.8), ("a", 1.8), ("s", 0.5), ("w", -0.8));
        var data = new Known(model, truth, Situations: 12).Data(200);
        var adaptive = model.Estimate(new()).Fit(data);
        Assert.Empty(adaptive.Warnings);
        Assert.InRange(adaptive.Draws, 16, 400);
        Agree(
            model.StartFrom(adaptive).Estimate(new() { Draws = 2048, Sequence = Sequence.Sobol }).Fit(data),
            adaptive
        );
    }

    [Fact]
    public void A_lognormal_among_correlated_normals_agrees_with_quadrature()
    {
        var model = Problems
            .Logit.Generic("size")
            .Random("w", Distribution.Normal)
            .Random("size", Distribution.Normal)
            .Random("x", Distribution.LogNormal)
            .Correlated("w", "x");
        var truth = Values(
            ("w", -0.8),
            ("size", 0.3),
            ("x", -0.5),
            ("sd:size", 0.7),
            ("chol:w:w", 0.7),
            ("chol:x:w", 0.3),
            ("chol:x:x", 0.5)
        );
        var data = new Known(model, truth).Data(150);
        var adaptive = model.Estimate(new()).Fit(data);
        Agree(model.StartFrom(adaptive).Estimate(new() { Sequence = Sequence.Quadrature }).Fit(data), adaptive);
    }

    [Fact]
    public void Logit_mixed_coefficients_on_the_grid_agree_with_many_fixed_draws()
    {
        var model = Problems
            .Logit.Random("x", Distribution.LogitMixed(Basis.Polynomial, 2, -1, 2))
            .Random("w", Distribution.LogitMixed(Basis.Step, 1, -2, 1));
        var truth = Values(("weight1:x", 0.3), ("weight2:x", -0.5), ("weight1:w", -0.7));
        var data = new Known(model, truth).Data(150);
        Assert.True(BoundModel.Bind(model, data).Function.OnlyWeightsMove);
        Assert.False(BoundModel.Bind(model.Generic("size"), data).Function.OnlyWeightsMove);
        Agree(
            model.Estimate(new() { Draws = 2048, Sequence = Sequence.Sobol }).Fit(data),
            model.Estimate(new()).Fit(data)
        );
    }

    [Theory]
    [InlineData("normal")]
    [InlineData("lognormal")]
    [InlineData("correlated")]
    [InlineData("mixture")]
    public void Units_change_neither_the_answer_nor_the_work(string name)
    {
        var known = Problems.All[name];
        var data = known.Data(80);
        var model = known.Model.Estimate(new());
        var usual = model.Fit(data);
        var scaled = model.Fit(data.Change("x", (value, _) => 1000 * value));
        Assert.InRange(scaled.LogLikelihood - usual.LogLikelihood, -0.05, 0.05);
        Assert.InRange((double)scaled.Draws / usual.Draws, 0.9, 1.1);
        Assert.InRange(scaled.Iterations - usual.Iterations, -2, 2);
    }

    [Fact]
    public void A_stop_keeps_the_best_point_with_its_error_which_progress_has_shown()
    {
        using var stop = new CancellationTokenSource();
        ProgressReport shown = null;
        void Watch(ProgressReport report)
        {
            if (shown is not null || double.IsNaN(report.SimulationError))
                return;
            shown = report;
            stop.Cancel();
        }
        var known = Problems.All["normal"];
        var data = known.Data(100);
        var stopped = known
            .Model.Estimate(new() { Tolerance = 0.001 })
            .Fit(data, new() { Cancellation = stop.Token, Progress = Watch });
        Assert.Equal(Convergence.Cancelled, stopped.Convergence);
        Assert.Equal(shown.SimulationError, stopped.SimulationError.Estimates);
        Assert.InRange(stopped.LogLikelihood - known.Model.Estimate(new()).Fit(data).LogLikelihood, -2, 0.5);
    }

    [Fact]
    public void One_long_step_is_not_silent()
    {
        var reports = new List<ProgressReport>();
        var session = new Runtime.Session(new() { Threads = 2, Progress = reports.Add });
        session.Expect(0.3, 3600);
        session.Announce("a long pass");
        session.Map(2, _ => session
                .Inner()
                .Map(12, _ =>
                {
                    Thread.Sleep(100);
                    return [];
                })[0]);
        Assert.True(reports.Count > 1);
        Assert.All(reports, report => Assert.Equal(("a long pass", 0.3), (report.Stage, report.SimulationError)));
        Assert.True(reports[^1].SecondsLeft < reports[0].SecondsLeft);
    }

    [Theory]
    [InlineData("normal", 50)]
    [InlineData("lognormal", 90)]
    [InlineData("copula", 200)]
    public void A_fit_takes_no_more_draws_than_the_budget_that_it_names(string name, int budget)
    {
        var known = Problems.All[name];
        var result = known.Model.Estimate(new() { Tolerance = 1e-6, MaxDraws = budget }).Fit(known.Data(60));
        Assert.InRange(result.Draws, budget / 2, budget);
        Says(string.Join(' ', result.Warnings), $"budget of {budget}");
    }

    [Fact]
    public void A_rule_that_is_far_off_states_about_the_distance_that_it_has()
    {
        var known = Problems.All["normal"] with { Situations = 60 };
        var data = known.Data(150);
        var exact = known.Model.Estimate(new()).Fit(data);
        var rough = known.Model.Estimate(new() { Sequence = Sequence.Quadrature, Draws = 2 }).Fit(data);
        var distance = exact.Parameters.Max(each =>
            Math.Abs(rough[each.Name].Estimate - each.Estimate) / each.StandardError
        );
        Assert.InRange(rough.SimulationError.Estimates / distance, 0.7, 1.4);
        Assert.InRange(rough.SimulationError.LogLikelihood / (exact.LogLikelihood - rough.LogLikelihood), 0.9, 1.1);
    }

    [Fact]
    public void Bounds_far_from_the_data_leave_level_ground_on_which_the_solver_does_not_fail()
    {
        var known = Problems.All["logit-mixed polynomial"];
        var result = known.Model.Estimate(new()).Fit(known.Data(80).Change("x", (value, _) => 1000 * value));
        Assert.NotEmpty(result.Warnings);
    }

    private static Model Correlated(string[] order) =>
        Names
            .Aggregate(
                Model.LongLayout("situation", "alternative", "choice").Person("person").Generic(Names),
                (model, name) => model.Random(name, Distribution.Normal)
            )
            .Correlated(order);

    private static Table Covariates(int people, int situations) =>
        Names
            .Aggregate(new Design("1", "2", "3") { Situations = situations }, (design, name) =>
                design.Attribute(name, "normal(1)")
            )
            .Generate(people);

    private static Model Skewed(string formula) =>
        Problems
            .Logit.Parameter("m", -0.5)
            .Parameter("a", 1)
            .Parameter("s", 0.5, 0)
            .Random("x", Distribution.Expression(formula));

    private static void Agree(Quantity exact, Quantity found)
    {
        Assert.InRange((found.Estimate - exact.Estimate) / exact.StandardError, -0.3, 0.3);
        Assert.InRange(found.StandardError / exact.StandardError, 0.85, 1.15);
    }

    private static void Agree(FitResult exact, FitResult found)
    {
        Assert.True(exact.Converged && found.Converged, found.ToString());
        Assert.InRange(found.LogLikelihood - exact.LogLikelihood, -0.5, 0.5);
        Assert.All(exact.Parameters, each => Agree(each, found[each.Name]));
    }
}
