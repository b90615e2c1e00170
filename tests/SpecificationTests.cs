namespace ChoiceAD.Tests;

public class SpecificationTests
{
    private static readonly Known Logit = Problems.All["logit"] with { People = 600, Situations = 1 };
    private static readonly Table Data = Logit.Data();
    private static readonly FitResult Fitted = Logit.Model.Fit(Data);

    [Fact]
    public void The_IIA_tests_do_not_leave_out_a_thin_alternative_unless_asked()
    {
        var model = Problems.Logit.Constants();
        var data = model.Simulate(
            Problems.All["logit"].Covariates(100, 1),
            Values(("x", 0.5), ("w", -0.5), ("asc:b", 2.5), ("asc:c", 3.2))
        );
        var result = model.Fit(data);
        Says(result.Test(data, new() { Only = [TestName.SmallHsiao] }).Tests[0].Meaning, "'c' is left out");
        Says(
            result.Test(data, new() { Only = [TestName.SmallHsiao], Drop = ["a"] }).Tests[0].Meaning,
            "'a' is left out"
        );
    }

    [Fact]
    public void A_borderline_overidentification_test_on_few_people_says_that_it_may_overstate()
    {
        var model = Problems.Logit.Constants();
        var tests = Enumerable
            .Range(1, 40)
            .Select(seed =>
                model.Simulate(
                    Logit.Covariates(200, 1),
                    Values(("x", 0.5), ("w", -0.5), ("asc:b", 0), ("asc:c", 0)),
                    seed
                )
            )
            .Select(data =>
                model
                    .Fit(data)
                    .Test(data, new() { Only = [TestName.Overidentification], MomentVariance = MomentVariance.Sample })
                    .Tests[0]
            )
            .ToList();
        Says(tests.First(test => test.PValue is > 0.01 and < 0.1).Warnings.Single(), "p-value may be too small");
        Assert.Empty(tests.First(test => test.PValue > 0.2).Warnings);
    }

    [SkippableFact]
    public void A_study_shows_right_coverage_right_size_and_power()
    {
        SlowTests.SkipUnlessWanted();
        var design = new Design("a", "b", "c")
            .Characteristic("z", "normal(1)")
            .Attribute("x", "1.5 * normal(1)")
            .Attribute("w", "normal(1)");
        var study = new[]
        {
            TestName.Mixing,
            TestName.ExtraMixing,
            TestName.Overidentification,
            TestName.OmittedVariables,
            TestName.SmallHsiao,
        }
            .Aggregate(new Study { Replications = 400, Sizes = [400] }, (sofar, test) =>
                sofar.Test($"{test}", Problems.Logit, test)
            )
            .Process("null", Problems.Logit, design, Values(("x", 0.7), ("w", -0.5)))
            .Estimator("likelihood", Problems.Logit)
            .Run();

        // Three Monte Carlo errors either way.
        Assert.All(study.Tests.Where(each => each.Level == 0.1), each =>
            Assert.True(each is { Failed: 0, Rejected.Estimate: > 0.055 and < 0.145 }, $"{each}")
        );
        Assert.All(study.Estimators, each => Assert.InRange(each.Coverage.Estimate, 0.917, 0.983));
        var mixed = Problems.All["normal"] with
        {
            Truth = Values(("x", 1), ("w", -0.8), ("sd:x", 1.5)),
            Situations = 1,
        };
        var data = mixed.Data(3000);
        var report = Problems.Logit.Fit(data).Test(data);
        Assert.True(
            report["mixing"].PValue < 1e-4 && report["mixing"].Variables.MaxBy(each => each.Z).Name == "x",
            report.ToString()
        );
        var nested = Problems.All["nested"].Data(600);
        Assert.All(
            Problems
                .Logit.Fit(nested)
                .Test(nested)
                .Tests.Where(test => test.Name is not ("mixing" or "small-hsiao" or "composite-hausman")),
            test =>
                Assert.True(test.Forms.Prepend(test).Min(form => double.MinNumber(form.PValue, 1)) < 0.01, $"{test}")
        );
    }

    [Fact]
    public void A_study_takes_any_process_and_estimator()
    {
        var mean = CustomModel.Moments(x => x["y"] - x.Parameter("mean"));
        var score = new Study { Replications = 200, Sizes = [100] }
            .Process("normal", (people, seed) =>
                new(new Design().Attribute("y", "2 + normal(1)").Generate(people, seed), Values(("mean", 2)))
            )
            .CustomEstimator("moments", (data, options) => mean.Fit(data, options))
            .Run()
            .Estimators[0];
        Close([0, 0.1], [score.Bias.Estimate, score.Rmse.Estimate], 0.02);
        Close(
            [0.1 / Math.Sqrt(200), 0.1 / Math.Sqrt(400)],
            [score.Bias.StandardError, score.Rmse.StandardError],
            0.001
        );
    }

    [Fact]
    public void Failed_replications_are_counted()
    {
        var study = new Study { Replications = 30, Sizes = [4] }
            .Process(
                "tiny",
                Problems.Logit,
                new Design("a", "b").Attribute("x", "normal(1)").Attribute("w", "normal(1)"),
                Values(("x", 1), ("w", 1))
            )
            .Estimator("likelihood", Problems.Logit)
            .Run();
        Assert.InRange(study.Estimators[0].Failed, 10, 29);
        Says(study.Warnings[0], "failed");
    }

    [Fact]
    public void Extra_mixing_finds_the_coefficient_that_was_left_fixed_and_matches_the_mixing_test()
    {
        var problem = Problems.All["correlated"];
        var data = problem.Data(400);
        var test = Problems.All["normal"].Model.Generic("size").Fit(data, OneThread).Test(data, null, OneThread)[
            "extra-mixing"
        ];
        Assert.True(
            test is { DegreesOfFreedom: 2, PValue: < 1e-3 }
                && test.Variables.MaxBy(each => each.Z).Name == "w"
                && test.Redundant.Contains("x"),
            test.ToString()
        );
        var report = Fitted.Test(
            Data,
            new() { Only = [TestName.Mixing, TestName.ExtraMixing], Variables = ["x", "size"] }
        );
        Close(report["mixing"].Statistic, report["extra-mixing"].Statistic, 0.15);
    }

    [Fact]
    public void Dropping_the_base_alternative_gives_the_same_tests_as_with_another_base()
    {
        var options = new TestOptions { Drop = ["a"] };
        var (first, second) = (Fitted.Test(Data, options), Logit.Model.Base("c").Fit(Data).Test(Data, options));
        Close(
            first
                .Tests.SelectMany(test => test.Forms.Prepend(test))
                .Where(test => !test.Name.Contains("mixing") && test != first["mixing"].Forms[0])
                .Select(test => test.Statistic),
            second
                .Tests.SelectMany(test => test.Forms.Prepend(test))
                .Where(test => !test.Name.Contains("mixing") && test != second["mixing"].Forms[0])
                .Select(test => test.Statistic),
            1e-4
        );
        Assert.Equal(4, first["hausman-mcfadden"].DegreesOfFreedom);
        Assert.True(first["hausman-mcfadden"].Forms[0].Statistic >= 0);
    }

    [Fact]
    public void The_three_classical_tests_agree_with_a_restricted_fit()
    {
        var restricted = Problems
            .Bare.Variable("both", "x - 0.8 * w")
            .Generic("both")
            .Constants()
            .Specific("z")
            .Fit(Data);
        foreach (var restriction in new[] { "w = -0.8 * x", "w / x = -0.8" })
        {
            var report = Fitted.TestRestrictions(Data, [restriction]);
            Close(2 * (Fitted.LogLikelihood - restricted.LogLikelihood), report["likelihood-ratio"].Statistic, 1e-5);
            Close(
                [report["likelihood-ratio"].Statistic, report["likelihood-ratio"].Statistic],
                [report["wald"].Statistic, report["score"].Statistic],
                0.2
            );
        }

        Close(Math.Pow(Fitted["z:b"].Z, 2), Fitted.Wald("`z:b` = 0", "2 * `z:b` = 0").Statistic);
        Fails<ModelException>(() => Fitted.Wald("x = 0", "x = 1"), "contradict");
    }

    [Fact]
    public void A_null_on_the_boundary_halves_the_p_value()
    {
        var problem = Problems.All["normal"] with { Truth = Values(("x", 1), ("w", -0.8), ("sd:x", 0.35)) };
        var data = problem.Data(150);
        var (mixed, plain) = (problem.Model.Fit(data), Problems.Logit.Fit(data));
        var ratio = mixed.TestRestrictions(data, ["sd:x = 0"])["likelihood-ratio"];
        var statistic = 2 * (mixed.LogLikelihood - plain.LogLikelihood);
        Close([statistic, 1], [ratio.Statistic, ratio.PValue / (0.5 * TestResult.Tail(statistic, 1))], 1e-4);
        Close(
            1,
            Comparison.Of([Tuple.Create("logit", plain), Tuple.Create("mixed", mixed)], data).Tests[0].PValue
                / ratio.PValue,
            1e-4
        );
    }

    [Fact]
    public void The_battery_says_what_it_skipped_and_warns_of_thin_categories()
    {
        var data = Logit.Data(60);
        Says(string.Join(' ', Problems.Logit.Fit(data).Test(data).Warnings), "thin");
        Assert.Equal("extra-mixing", Assert.Single(Fitted.Test(Data).Skipped).Key);
        var weighted = Logit.Model.Weight("1 + (z > 0)").Fit(Data).Test(Data);
        Says(weighted["mixing"].Warnings[0], "Wald");
        Assert.Contains(weighted.Skipped, each => each.Key == "small-hsiao");
        Fails<ModelException>(() => Fitted.Test(Data, new() { Drop = ["bb"] }), "'bb'", "'b'");
    }

    [Fact]
    public void The_bootstrap_p_value_is_near_the_asymptotic_one_where_that_holds()
    {
        var test = Fitted.Test(Data, new() { Only = [TestName.OmittedVariables], Bootstrap = 79 }).Tests[0];
        Close(test.PValue, test.BootstrapPValue, 0.16);

        // The sample itself counts among the 80, so the p-value is a whole number of eightieths.
        Close(Math.Round(80 * test.BootstrapPValue), 80 * test.BootstrapPValue);
        var mixed = Problems.All["normal"].Data(300);
        var rejected = Problems.Logit.Fit(mixed).Test(mixed, new() { Only = [TestName.Mixing], Bootstrap = 4 });
        Close(0.2, rejected.Tests[0].BootstrapPValue);
    }

    [Fact]
    public void Models_that_are_not_nested_get_Vuong_s_test_and_validation_prefers_the_truth()
    {
        var data = Problems.All["nested"].Data(200);
        Tuple<string, FitResult> Fit(string name, Model model) => Tuple.Create(name, model.Fit(data));
        var comparison = Comparison.Of(
            [
                Fit("logit", Problems.Logit),
                Fit("right", Problems.Logit.Nest("n", "b", "c")),
                Fit("wrong", Problems.Logit.Nest("n", "a", "b")),
            ],
            data,
            folds: 3
        );
        Assert.Equal(["wald", "wald", "vuong"], comparison.Tests.Select(test => test.Name.Split(',')[0]));
        Says(comparison.Tests[2].Meaning, "is evidence that 'right'");
        Assert.Equal(comparison.HeldOutLogLikelihoods.Max(), comparison.HeldOutLogLikelihoods[1]);
    }
}
