namespace ChoiceAD.Tests;

/// <summary>Quick checks that tests and intervals hold their level. The studies measure it.</summary>
public class LevelTests
{
    private static readonly Known Logit = Problems.All["logit"] with { Situations = 1, People = 300 };
    private static readonly Known Panel = Problems.All["normal"] with { People = 150 };

    [Fact]
    public void The_model_s_variance_of_the_pair_moments_gives_errors_just_above_the_likelihood_s()
    {
        var data = Logit.Data();
        var efficient = Logit.Model.Fit(data).StandardErrors(Covariance.Hessian);
        double[] Errors(MomentVariance variance) =>
            Logit
                .Model.Estimate(new() { Method = Method.Gmm, MomentVariance = variance })
                .Fit(data)
                .StandardErrors(Covariance.Robust);
        Assert.Equal(Errors(MomentVariance.Model), Errors(MomentVariance.Automatic));
        Assert.All(Errors(MomentVariance.Model).Zip(efficient), pair =>
            Assert.InRange(pair.First / pair.Second, 0.93, 1.15)
        );
        Assert.True(Errors(MomentVariance.Windmeijer).Sum() > 1.03 * Errors(MomentVariance.Sample).Sum());
    }

    [Fact]
    public void Windmeijer_s_correction_is_the_second_step_s_response_to_the_first()
    {
        var job = EstimationJob.For(
            BoundModel.Bind(Logit.Model.Cluster("floor(person / 2)"), Logit.Data()),
            new(OneThread)
        );
        job = StartValues.Find(job).Job;
        var first = MaximumLikelihood.Run(job);
        var columns = LinearLogit.At(job, first).Columns;
        Estimate Second(Vector at, MomentVariance variance) =>
            new PairwiseGmm(
                job with
                {
                    Settings = new() { MomentVariance = variance },
                },
                columns,
                first with
                {
                    Values = at,
                }
            ).Fit();

        // Moving every person's first-step influence one way moves the corrected influence by the response to that
        // move.
        var move = Vector.Build.Dense(first.Values.Count, index => 1e-3 * (index + 1));
        var response =
            (
                Second(first.Values + move, MomentVariance.Sample).Values
                - Second(first.Values - move, MomentVariance.Sample).Values
            ) / 2;
        var plain = Second(first.Values, MomentVariance.Windmeijer).Influence.Row(0);
        first = first with { Influence = first.Influence.MapIndexed((_, column, value) => value + move[column]) };
        var predicted = Second(first.Values, MomentVariance.Windmeijer).Influence.Row(0) - plain;
        Assert.InRange((predicted - response).L2Norm() / response.L2Norm(), 0, 0.35);
    }

    [Fact]
    public void Equation_7_s_covariance_is_the_plain_loop_s()
    {
        var data = Logit.Data();
        var result = Model
            .LongLayout("situation", "alternative", "choice")
            .Generic("x")
            .Estimate(new() { Method = Method.Composite, Covariance = Covariance.Pairwise })
            .Fit(data);
        var scores = data.Numbers("x")
            .Zip(data.Numbers("choice"))
            .Chunk(3)
            .Select(set =>
                set.Where(row => row.Second == 0)
                    .Select(row => set.Single(other => other.Second == 1).First - row.First)
                    .Select(gap => gap / (1 + Math.Exp(gap * result["x"].Estimate)))
                    .ToList()
            )
            .ToList();
        Close(
            Math.Sqrt(scores.Sum(own => own.Sum() * own.Sum())) / scores.Sum(own => own.Sum(score => score * score)),
            result["x"].StandardError,
            1e-7
        );
    }

    [Fact]
    public void A_linear_restriction_gets_the_ratio_and_on_a_panel_the_robust_Wald_test()
    {
        var bare = Model.LongLayout("situation", "alternative", "choice").Generic("w");
        var data = Panel.Data();
        TestResult Compare(Model model) =>
            Assert.Single(
                Comparison
                    .Of(
                        [
                            Tuple.Create("one", model.Generic("x").Fit(data)),
                            Tuple.Create("each", model.SlopeForEach("x").Fit(data)),
                        ],
                        data
                    )
                    .Tests
            );
        var ratio = Compare(bare);
        Assert.StartsWith("likelihood-ratio", ratio.Name);
        Assert.Equal(2, ratio.DegreesOfFreedom);

        var robust = Compare(bare.Person("person"));
        var direct = bare.Person("person")
            .SlopeForEach("x")
            .Fit(data)
            .TestRestrictions(data, ["`x:a` = `x:b`", "`x:b` = `x:c`"]);
        Close([direct["wald"].Statistic, ratio.Statistic], [robust.Statistic, robust.Forms[0].Statistic], 1e-7);
        Assert.True(double.IsNaN(direct["likelihood-ratio"].PValue));
    }

    [Fact]
    public void Classes_of_like_size_keep_their_labels_in_the_bootstrap()
    {
        var known = new Known(
            Problems.Logit.Classes(2).Shared("w").Estimate(new() { Starts = 3 }),
            Values(("x@1", 1.5), ("x@2", -1), ("w", -0.8), ("class@2", 0)),
            100
        );
        var data = known.Data();
        var result = known.Model.Fit(data);
        var resampled = result.Bootstrap(data, 30);
        Assert.InRange(resampled["x@1"].StandardError / result["x@1"].StandardError, 0.6, 1.6);
        Close(result.Bic - result.FreeCount * Math.Log(6), result.BicByPerson);
    }

    [Fact]
    public void A_solver_whose_curvature_underflows_stalls_and_does_not_crash()
    {
        var scale = Vector.Build.Dense([1, 1e-200]);
        var state = new SolverState(scale, 0, scale, Matrix.Build.DenseIdentity(2), CurvatureSource.Secant, scale);
        var open = Vector.Build.Dense(2, double.PositiveInfinity);
        Assert.Equal(SolverStatus.Stalled, Maximiser.Step(state, null, new(-open, open)).Status);
    }

    [Fact]
    public void A_class_that_empties_does_not_crash_the_eigenvalues()
    {
        var two = Model
            .LongLayout("situation", "alternative", "choice")
            .Person("person")
            .Generic("x")
            .Classes(2)
            .Estimate(new() { Starts = 3 });
        var design = new Design("a", "b", "c") { Situations = 8 }
            .Attribute("x", "normal(1)")
            .Characteristic("z", "normal(1)");
        var data = two.Simulate(design.Generate(150, 29), Values(("x@1", 1.5), ("x@2", -1), ("class@2", 0)), 29);
        Assert.True(Record.Exception(() => two.Classes(3).Fit(data, OneThread)) is null or IdentificationException);
    }

    [Fact]
    public void Simulated_EM_keeps_its_errors_when_tastes_do_not_vary()
    {
        foreach (var seed in new[] { 1, 2, 3 })
        {
            var data = Problems.Logit.Simulate(Panel.Covariates(150, seed), Values(("x", 1), ("w", -0.8)), seed);
            var result = Panel.Model.Estimate(new() { Method = Method.SimulatedEm, Draws = 100 }).Fit(data);
            Assert.InRange(result["x"].StandardError / Problems.Logit.Fit(data)["x"].StandardError, 0.8, 1.4);
            Assert.False(result["sd:x"].Lower < 0);
        }
    }

    [Fact]
    public void A_profile_interval_ends_where_the_likelihood_ratio_reaches_its_critical_value()
    {
        var data = Panel.Data(40);
        var result = Panel.Model.Fit(data);
        var interval = Assert.Single(result.Profile(data, ["sd:x"]).Intervals);
        foreach (var end in new[] { interval.Lower, interval.Upper })
            Close(3.8415, 2 * (result.LogLikelihood - Panel.Model.Fix("sd:x", end).Fit(data).LogLikelihood), 3e-3);

        var adaptive = Assert.Single(Panel.Model.Estimate(new()).Fit(data).Profile(data, ["sd:x"]).Intervals);
        Close([interval.Lower, interval.Upper], [adaptive.Lower, adaptive.Upper], 0.03);
    }

    [Fact]
    public void Chains_run_on_until_they_agree_or_say_that_the_budget_ended_first()
    {
        var data = Panel.Data(60);
        FitResult Fit(int budget) =>
            Panel
                .Model.Estimate(
                    new()
                    {
                        Method = Method.Bayes,
                        Chains = 2,
                        ChainLength = 300,
                        MaxChainLength = budget,
                    }
                )
                .Fit(data);
        Says(string.Join(' ', Fit(300).Warnings), "max_chain_length");
        Assert.All(Fit(40_000).Chains, each => Assert.True(each.SplitRHat < 1.01 && each.EffectiveSize >= 400));
    }

    [Theory]
    [InlineData(Method.Indirect, 2)]
    [InlineData(Method.Mass, 2)]
    public void A_method_that_sees_a_person_s_sequence_comes_near_the_likelihood_s_precision(
        Method method,
        double mostRatio
    )
    {
        var data = Panel.Data(400);
        var result = Panel.Model.Estimate(new() { Method = method, Draws = 20 }).Fit(data);
        Recovers(Panel.Truth, result);
        Assert.InRange(result["sd:x"].StandardError / Panel.Model.Fit(data)["sd:x"].StandardError, 0.9, mostRatio);
    }

    [Fact]
    public void A_sieve_finds_a_degree_that_suits_the_data()
    {
        var sieve = Model.Parse(Problems.Logit.Random("x", Distribution.AutomaticSieve).ToString());
        Assert.DoesNotContain("poly2:x", sieve.Fit(Problems.All["uniform"].Data(200)).Names);
        var skewed = Problems.All["sieve"] with
        {
            Truth = Values(("w", -0.8), ("x", 0.6), ("poly1:x", 0.7), ("poly2:x", 0.5)),
            Situations = 12,
        };
        var result = sieve.Fit(skewed.Data(300));
        Assert.Contains("poly2:x", result.Names);
        Says(result.Model.ToString(), "degree = 2");
    }

    [Fact]
    public void McFadden_Train_and_Tye_s_ratio_is_that_of_two_fits_and_runs_only_on_request()
    {
        var data = Logit.Data();
        var model = Model.LongLayout("situation", "alternative", "choice").Generic("x", "w");
        var result = model.Fit(data);
        var test = result.Test(data, new() { Only = [TestName.McfaddenTrainTye], Drop = ["a"] }).Tests[0];
        var chosen = data.Numbers("choice");
        var fewer = data.Rows(Algebra.Range(data.RowCount).Where(row => row % 3 != 0 && chosen[row - row % 3] == 0));
        Close(2 * (model.Fit(fewer).LogLikelihood - result.LogLikelihoodOf(fewer)), test.Statistic, 1e-6);
        Says(Assert.Single(test.Warnings), "size is wrong");
        Assert.DoesNotContain(result.Test(data).Tests, each => each.Name == test.Name);
    }

    [Fact]
    public void The_unrestricted_regression_shows_a_curve_that_the_model_lacks()
    {
        var curved = Problems.Logit.Generic("x^2");
        var data = curved.Simulate(Logit.Covariates(3000, 1), Values(("x", 0.3), ("w", -0.8), ("x^2", -0.4)));
        UnrestrictedShares Worst(Model model) =>
            UnrestrictedShares.Of(model.Fit(data).On(data, new(OneThread), withChoices: true))[0];
        Assert.InRange(Worst(curved).Misfit, 0, 2);
        Assert.True(Worst(Problems.Logit) is { Variable: "x", Misfit: > 8 });
        Says(Report.Html(curved.Fit(data), data), "Shares along each variable", "b, by x");
    }
}
