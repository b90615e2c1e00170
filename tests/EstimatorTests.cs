namespace ChoiceAD.Tests;

public class EstimatorTests
{
    private static readonly Known CrossSection = Problems.All["normal"] with
    {
        People = 2000,
        Situations = 1,
        Truth = Values(("x", 1), ("w", -0.8), ("sd:x", 1)),
    };
    private static readonly Known Logit = Problems.All["logit"];

    public static TheoryData<string> Methods => [.. Settings.Keys];

    private static Dictionary<string, EstimationSettings> Settings =>
        new()
        {
            ["moments, 5 draws"] = new() { Method = Method.SimulatedMoments, Draws = 5 },
            ["Talvitie"] = new()
            {
                Method = Method.SimulatedMoments,
                Draws = 5,
                Instruments = Instruments.Talvitie,
            },
            ["own instruments"] = new()
            {
                Method = Method.SimulatedMoments,
                Draws = 10,
                Variables = ["x", "w", "x^3", "x^2", "tanh(x)"],
            },
            ["scores"] = new() { Method = Method.SimulatedScores, Draws = 50 },
            ["accept-reject"] = new()
            {
                Method = Method.SimulatedScores,
                AcceptReject = true,
                Draws = 3,
            },
            ["EM"] = new() { Method = Method.SimulatedEm, Draws = 60 },
            ["indirect, Wald"] = new() { Method = Method.Indirect, Draws = 5 },
            ["indirect, ratio"] = new()
            {
                Method = Method.Indirect,
                Draws = 5,
                Distance = Distance.LikelihoodRatio,
            },
            ["indirect, score"] = new()
            {
                Method = Method.Indirect,
                Draws = 5,
                Distance = Distance.Score,
            },
        };

    [Theory]
    [MemberData(nameof(Methods))]
    public void A_simulation_estimator_recovers_a_mixed_logit_and_stays_as_near_the_likelihood_as_its_errors_allow(
        string name
    )
    {
        var data = CrossSection.Data();
        var result = CrossSection.Model.Estimate(Settings[name]).Fit(data, OneThread);
        Recovers(CrossSection.Truth, result, 0.6);

        // The likelihood is efficient, so the gap to it has the difference of the two variances. An estimator that only
        // returned its start would have none.
        var efficient = CrossSection
            .Model.Estimate(new() { Sequence = Sequence.Quadrature, Draws = 40 })
            .Fit(data, OneThread);
        Assert.All(result.Parameters.Zip(efficient.Parameters), pair =>
        {
            var ratio = pair.First.StandardError / pair.Second.StandardError;
            var gap = Math.Abs(pair.First.Estimate - pair.Second.Estimate) / pair.Second.StandardError;
            Assert.InRange(ratio, 0.9, name == "own instruments" ? 8 : 2.2);
            Assert.InRange(gap, 0, 3.3 * Math.Sqrt(Math.Max(0.03, ratio * ratio - 1)));
        });
        Assert.NotEqual(
            Preliminary.Values(
                EstimationJob.For(BoundModel.Bind(result.Model, data), new(OneThread)) with
                {
                    Start = efficient.Outcome.Values,
                }
            )[0],
            result["x"].Estimate,
            4
        );
    }

    [Fact]
    public void Simulation_noise_widens_the_errors_of_simulated_moments()
    {
        var problem = CrossSection with
        {
            Model = CrossSection.Model.Fix("sd:x", 3),
            Truth = Values(("x", 1), ("w", -0.8)),
        };
        double Error(int draws) =>
            problem
                .Model.Estimate(new() { Method = Method.SimulatedMoments, Draws = draws })
                .Fit(problem.Data(), OneThread)["x"]
                .StandardError;

        // With so much mixing the simulator is nearly a frequency, and one draw nearly doubles the variance.
        Assert.InRange(Error(1) / Error(50), 1.2, 1.5);
    }

    [SkippableTheory]
    [InlineData(Method.Bayes)]
    [InlineData(Method.SimulatedEm)]
    public void A_full_covariance_agrees_with_the_likelihood(Method method)
    {
        if (method == Method.Bayes)
            SlowTests.SkipUnlessWanted();

        var problem = Problems.All["correlated"];
        var (model, data) = (problem.Model.Generic("size"), problem.Data(200));
        var (likelihood, result) = (
            model.Estimate(new() { Draws = 300 }).Fit(data, OneThread),
            model
                .Estimate(
                    new()
                    {
                        Method = method,
                        Draws = 300,
                        Chains = 2,
                        ChainLength = 2400,
                    }
                )
                .Fit(data, OneThread)
        );
        Assert.True(result.Converged, result.ToString());
        Assert.All(likelihood.Parameters.Zip(result.Parameters), pair =>
        {
            Assert.InRange((pair.Second.Estimate - pair.First.Estimate) / pair.First.StandardError, -0.7, 0.7);
            Assert.InRange(pair.Second.StandardError / pair.First.StandardError, 0.7, 1.4);
        });
        if (method == Method.Bayes)
            Assert.True(
                MathNet.Numerics.Statistics.Correlation.Pearson(
                    likelihood.Conditionals(data).ByPerson.Numbers("mean:x"),
                    result.IndividualCoefficients.Numbers("mean:x")
                ) > 0.98
            );
    }

    [Fact]
    public void Short_chains_are_flagged() =>
        Says(
            string.Join(
                ' ',
                Problems
                    .All["correlated"]
                    .Model.Estimate(new() { Method = Method.Bayes, ChainLength = 30 })
                    .Fit(Problems.All["correlated"].Data(100), OneThread)
                    .Warnings
            ),
            "chains disagree"
        );

    [Fact]
    public void MASS_recovers_a_panel_probit_of_4096_paths()
    {
        var problem = Problems.All["autoregressive probit"] with { Situations = 12 };
        var data = problem.Data(300, seed: 2);
        var result = problem.Model.Estimate(new() { Method = Method.Mass, Draws = 10 }).Fit(data, OneThread);
        Recovers(problem.Truth, result, 0.07);
        Close(
            problem.Model.Fit(data, OneThread).Parameters.Select(each => each.Estimate),
            result.Parameters.Select(each => each.Estimate),
            0.025
        );
        Says(result.Tests[0].Name, "refinement 3 of 3");
    }

    [Theory]
    [InlineData(Method.Composite, "all")]
    [InlineData(Method.Composite, "base")]
    [InlineData(Method.Composite, "a:b,b:c")]
    [InlineData(Method.Gmm, "all")]
    [InlineData(Method.Gmm, "sorted")]
    public void A_pairwise_estimator_recovers_a_panel_logit(Method method, string pairs) =>
        Recovers(
            Logit.Truth,
            Logit
                .Model.Estimate(new() { Method = method, Pairs = Pairs.Parse(pairs, "") })
                .Fit(Logit.Data(), OneThread),
            0.2
        );

    [Fact]
    public void Pairwise_GMM_warns_of_its_errors_in_small_samples_only()
    {
        var model = Problems.Logit.Estimate(
            new()
            {
                Method = Method.Gmm,
                Pairs = Pairs.Sorted,
                MomentVariance = MomentVariance.Sample,
            }
        );
        Says(model.Fit(Logit.Data(100)).Warnings[0], "2 more moments", "errors are likely too small");
        Assert.Empty(model.Fit(Logit.Data(500)).Warnings);
    }

    [Fact]
    public void The_composite_likelihood_matches_a_plain_loop_with_unequal_choice_sets()
    {
        var full = Logit.Data(80);
        var flags = full.Numbers("choice");
        var data = full.Rows(Enumerable.Range(0, full.RowCount).Where(row => flags[row] == 1 || row % 7 > 0));
        var result = Problems.Logit.Estimate(new() { Method = Method.Composite }).Fit(data);
        var rows = data.Numbers("situation")
            .Zip(
                data.Numbers("choice"),
                data.Numbers("x").Zip(data.Numbers("w"), (x, w) => result["x"].Estimate * x + result["w"].Estimate * w)
            );
        Close(
            rows.GroupBy(row => row.First)
                .Sum(set =>
                    set.Where(row => row.Second == 0)
                        .Sum(other => -Math.Log(1 + Math.Exp(other.Third - set.Single(row => row.Second == 1).Third)))
                ),
            result.Criterion
        );
        Assert.True(double.IsNaN(result.StandardErrors(Covariance.Hessian)[0]));
    }

    [Fact]
    public void Hundreds_of_alternatives_work_in_pairs_and_in_samples()
    {
        var (model, truth) = (Model.LongLayout("situation", "alternative", "choice").Generic("x"), Values(("x", 1)));
        var data = model.Simulate(
            new Design(Enumerable.Range(1, 200).Select(number => $"{number}"))
                .Attribute("x", "normal(1)")
                .Generate(500),
            truth
        );
        foreach (
            var settings in new EstimationSettings[]
            {
                new() { Method = Method.Composite },
                new() { SampleAlternatives = 8 },
                new() { SampleAlternatives = 8, SampleImportance = "exp(x)" },
            }
        )
            Recovers(truth, model.Estimate(settings).Fit(data, OneThread), 0.08);
        Fails<LimitException>(() => model.Estimate(new() { Method = Method.Gmm }).Fit(data), "moments", "sorted");
    }

    [Theory]
    [InlineData(Method.Likelihood)]
    [InlineData(Method.Composite)]
    [InlineData(Method.Gmm)]
    public void Frequencies_repeat_people_and_sampling_weights_have_no_scale(Method method)
    {
        var (model, data) = (Problems.Logit.Estimate(new() { Method = method }), Logit.Data(120));
        data = data.WithNumbers("n", data.Numbers("person").Select(person => 1 + person % 2));
        var twice = Enumerable.Range(0, data.RowCount).Where(row => row / 9 % 2 == 0);
        var repeated = data.Rows(Enumerable.Range(0, data.RowCount).Concat(twice))
            .Change("person", (person, row) => row < data.RowCount ? person : person + 1000);
        var frequencies = model.Frequency("n").Fit(data);
        SameFit(model.Fit(repeated), frequencies, 1e-5);
        SameFit(model.Weight("n").Fit(data), model.Weight("7 * n").Fit(data));
        Assert.True(model.Weight("n").Fit(data)["x"].StandardError > 1.1 * frequencies["x"].StandardError);
    }

    [Fact]
    public void Clustering_by_person_is_the_panel_s_sandwich()
    {
        var data = Problems.All["normal"].Data(100);
        SameFit(
            Problems.Logit.Fit(data),
            Model.LongLayout("situation", "alternative", "choice").Generic("x", "w").Cluster("person").Fit(data)
        );
    }

    [Fact]
    public void The_bootstrap_is_seeded_and_near_the_sandwich()
    {
        var (model, data) = (
            Problems.Logit.Estimate(new() { Covariance = Covariance.Bootstrap, Replications = 150 }),
            Problems.All["normal"].Data(150)
        );
        var result = model.Fit(data, OneThread);
        Assert.Equal(
            result.Format(OutputFormat.Json),
            model.Fit(data, new() { Threads = 3 }).Format(OutputFormat.Json)
        );
        Assert.InRange(result["x"].StandardError / result.StandardErrors(Covariance.Robust)[0], 0.8, 1.25);
        Assert.Equal(result.Parameters, Problems.Logit.Fit(data).Bootstrap(data, 150).Parameters);
    }

    [Fact]
    public void A_method_that_does_not_apply_says_what_it_needs()
    {
        Fails<ModelException>(
            () => CrossSection.Model.Estimate(new() { Method = Method.Composite }).Fit(CrossSection.Data(100)),
            "without mixing"
        );
        Fails<ModelException>(
            () =>
                CrossSection
                    .Model.Weight("1 + abs(z)")
                    .Estimate(new() { Method = Method.Bayes })
                    .Fit(CrossSection.Data(100)),
            "without weights"
        );
        Fails<IdentificationException>(
            () =>
                CrossSection
                    .Model.Estimate(new() { Method = Method.SimulatedMoments, Variables = ["x"] })
                    .Fit(CrossSection.Data(300)),
            "1 independent moments for 3"
        );
    }
}
