namespace ChoiceAD.Tests;

/// <summary>The default integrator, against quadrature and sums that need no draws.</summary>
public class AdaptiveTests
{
    private static readonly Known Normal = Problems.All["normal"] with { People = 80, Situations = 20 };

    [Theory]
    [InlineData("normal")]
    [InlineData("lognormal")]
    [InlineData("uniform")]
    [InlineData("lambda")]
    [InlineData("correlated")]
    [InlineData("ranked")]
    [InlineData("mixed nested")]
    [InlineData("mixed classes")]
    [InlineData("binary probit")]
    public void The_default_reaches_the_maximum_that_quadrature_finds(string name)
    {
        var known = Problems.All[name];
        var data = known.Data(200);
        var adaptive = known.Model.Estimate(new() { Starts = known.Model.Settings.Starts }).Fit(data);
        var exact = known
            .Model.StartFrom(adaptive)
            .Estimate(new() { Sequence = Sequence.Quadrature, Draws = name == "correlated" ? 24 : 60 })
            .Fit(data);
        Assert.Equal(Sequence.Adaptive, adaptive.Sequence);
        Assert.InRange(adaptive.SimulationError.Estimates, 1e-12, 0.1);
        AgreesWith(exact, adaptive);
    }

    [Fact]
    public void A_distribution_with_a_step_gives_the_two_classes_that_it_describes()
    {
        var step = Problems
            .Logit.Parameter("low", -1)
            .Parameter("high", 1)
            .Random("x", Distribution.Expression("if(normal(1) > 0, high, low)"));
        var data = new Known(step, Values(("low", -0.6), ("high", 1.2), ("w", -0.8))).Data(200);
        var classes = Problems.Logit.Classes(2).Shared("w").Fix("class@2", 0).Fit(data);
        var adaptive = step.Estimate(new()).Fit(data);
        Assert.InRange(adaptive.LogLikelihood - classes.LogLikelihood, -0.4, 0.4);
        Assert.InRange(
            (adaptive["high"].Estimate - Math.Max(classes["x@1"].Estimate, classes["x@2"].Estimate))
                / adaptive["high"].StandardError,
            -0.25,
            0.25
        );
    }

    [Fact]
    public void A_probit_s_own_draws_are_raised_to_the_tolerance()
    {
        var known = Problems.All["probit"];
        var data = known.Data(100);
        AgreesWith(
            known.Model.Estimate(new() { Draws = 2048, Sequence = Sequence.Sobol }).Fit(data),
            known.Model.Estimate(new()).Fit(data)
        );
    }

    [Fact]
    public void Few_fixed_draws_state_about_the_error_that_they_have_and_name_the_remedy()
    {
        var data = Normal.Data();
        var exact = Normal.Model.Estimate(new() { Tolerance = 0.02 }).Fit(data);
        var rough = Normal.Model.Estimate(new() { Draws = 5, Sequence = Sequence.Random }).Fit(data);
        var distance = exact.Parameters.Max(each =>
            Math.Abs(rough[each.Name].Estimate - each.Estimate) / each.StandardError
        );
        Assert.InRange(rough.SimulationError.Estimates / distance, 0.5, 2);
        Assert.InRange(
            rough.SimulationError.LogLikelihood / Math.Abs(rough.LogLikelihood - exact.LogLikelihood),
            0.5,
            2
        );
        Says(string.Join(' ', rough.Warnings), "adaptive");
        Assert.True(
            double.IsNaN(
                Normal
                    .Model.Estimate(new() { Draws = 5, MeasureSimulationError = false })
                    .Fit(data)
                    .SimulationError.Estimates
            )
        );
    }

    [Fact]
    public void A_spent_budget_says_what_was_reached_and_how_to_go_on()
    {
        var result = Normal.Model.Estimate(new() { Tolerance = 1e-7, MaxDraws = 64 }).Fit(Normal.Data());
        Assert.True(result.Converged);
        Says(Assert.Single(result.Warnings), "budget of 64", "standard errors", "max_draws");
    }

    [Fact]
    public void The_answer_is_the_same_on_any_number_of_threads_and_after_reloading()
    {
        using var workspace = new Workspace();
        var known = Problems.All["copula"];
        var data = known.Data(150);
        var one = known.Model.Estimate(new()).Fit(data, OneThread);
        Assert.Equal(
            one.Format(OutputFormat.Json),
            known.Model.Estimate(new()).Fit(data, new() { Threads = 3 }).Format(OutputFormat.Json)
        );
        one.Save(workspace.PathOf("fit.json"));
        var loaded = FitResult.Load(workspace.PathOf("fit.json"));
        Close(one.LogLikelihood, loaded.LogLikelihoodOf(data), 1e-12);
        Assert.Equal(one.SimulationError, loaded.SimulationError);
    }

    [Fact]
    public void Conditional_means_are_those_of_quadrature()
    {
        var data = Normal.Data();
        var held = Normal.Held;
        IEnumerable<double> Means(EstimationSettings settings) =>
            held.Estimate(settings).Fit(data).Conditionals(data).ByPerson.Numbers("mean:x");
        Close(Means(new() { Sequence = Sequence.Quadrature, Draws = 100 }), Means(new()), 0.01);
    }

    [Fact]
    public void A_comparison_says_when_simulation_error_could_change_its_verdict()
    {
        var ratio = TestResult.ChiSquared("likelihood-ratio", 4.2, 1, "it matters");
        Assert.Empty(ratio.Within(0.05).Warnings);
        Says(Assert.Single(ratio.Within(0.5).Warnings), "could change the verdict");

        var data = Normal.Data();
        var rough = Normal.Model.Estimate(new() { Draws = 6, Sequence = Sequence.Random });
        var comparison = Comparison.Of(
            [
                Tuple.Create("normal", rough.Fit(data)),
                Tuple.Create(
                    "uniform",
                    Problems.Logit.Random("x", Distribution.Uniform).Estimate(rough.Settings).Fit(data)
                ),
            ],
            data
        );
        Says(string.Join(' ', comparison.Warnings), "gap in AIC", "could change the verdict");
    }

    [Fact]
    public void A_released_result_on_the_default_draws_keeps_them()
    {
        var saved = FitResult.Load(Path.Combine(Workspace.Root, "tests/Compatibility/format-1-default-draws.json"));
        Close(saved.LogLikelihood, saved.LogLikelihoodOf(Table.Read(saved.Model.DataFile)), 1e-10);
        Assert.Equal((500, Sequence.Halton), (saved.Draws, saved.Sequence));
        Assert.True(double.IsNaN(saved.SimulationError.Estimates));
    }

    private static void AgreesWith(FitResult exact, FitResult adaptive)
    {
        Assert.True(exact.Converged && adaptive.Converged, adaptive.ToString());
        Assert.InRange(adaptive.LogLikelihood - exact.LogLikelihood, -0.4, 0.4);
        Assert.All(exact.Parameters, each =>
        {
            Assert.InRange((adaptive[each.Name].Estimate - each.Estimate) / each.StandardError, -0.25, 0.25);
            Assert.InRange(adaptive[each.Name].StandardError / each.StandardError, 0.85, 1.15);
        });
    }
}
