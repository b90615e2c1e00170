namespace ChoiceAD.Tests;

/// <summary>The sampler against posteriors that a grid gives, and the models and priors that it must take.</summary>
public class BayesTests
{
    private static readonly EstimationSettings Short = new()
    {
        Method = Method.Bayes,
        Chains = 2,
        ChainLength = 450,
    };

    /// <summary>With and without the conjugate step, and with a prior that is no named one.</summary>
    [Theory]
    [InlineData("normal")]
    [InlineData("expression")]
    public void The_posterior_is_the_one_that_a_grid_gives(string form)
    {
        var data = Problems.All["normal"].Data(25);
        var start = Problems.Bare.Generic("x", "w").Fix("w", -0.8);
        var (model, spread) =
            form == "normal"
                ? (start.Random("x", Distribution.Normal), "sd:x")
                : (
                    start
                        .Parameter("m")
                        .Parameter("s", lower: 0)
                        .Random("x", Distribution.Expression("m + s * normal(1)")),
                    "s"
                );
        var mean = form == "normal" ? "x" : "m";
        var likelihood = model.Estimate(new() { Sequence = Sequence.Quadrature, Draws = 30 }).Differentiate(data);
        var grid = (
            from m in Enumerable.Range(0, 30)
            from s in Enumerable.Range(0, 30)
            select (Mean: 0.07 * m, Spread: 0.06 * (s + 0.5))
        ).ToList();
        double Height((double Mean, double Spread) at) =>
            likelihood
                .LogLikelihoods([
                    .. likelihood.Parameters.Select(name =>
                        name == mean ? at.Mean
                        : name == spread ? at.Spread
                        : -0.8
                    ),
                ])
                .Sum()
            - 4 * Math.Abs(at.Mean - 0.5)
            - 2 * Math.Log(1 + at.Spread * at.Spread / 0.75);
        var heights = Vector.Build.Dense([.. grid.Select(Height)]);
        var weights = (heights - heights.Maximum()).PointwiseExp().Normalize(1);
        var fit = model
            .Prior(mean, Prior.LogDensity("-4 * abs(x - 0.5)"))
            .Prior(spread, Prior.HalfT(3, 0.5))
            .Estimate(Short with { ChainLength = 1500 })
            .Fit(data);
        foreach (
            var (name, values) in new[] { (mean, grid.Select(at => at.Mean)), (spread, grid.Select(at => at.Spread)) }
        )
        {
            var points = Vector.Build.Dense([.. values]);
            var deviation = Math.Sqrt((points - points * weights).PointwisePower(2) * weights);
            Assert.InRange((fit[name].Estimate - points * weights) / deviation, -0.15, 0.15);
            Assert.InRange(fit[name].StandardError / deviation, 0.88, 1.12);
        }
    }

    /// <summary>With no information in the choices, the chains must give the prior back. That holds its density and its conjugate step together.</summary>
    [SkippableTheory]
    [InlineData("inverse-wishart")]
    [InlineData("half-t")]
    [InlineData("lkj")]
    public void Without_information_a_covariance_has_its_prior(string family)
    {
        // The default prior is always checked.
        if (family != "half-t")
            SlowTests.SkipUnlessWanted();

        var data = Problems
            .All["correlated"]
            .Data(8)
            .Change("x", (value, _) => 1e-9 * value)
            .Change("w", (value, _) => 1e-9 * value);
        var (prior, median, size) = family switch
        {
            "inverse-wishart" => (CovariancePrior.InverseWishart(5, 3), Math.Sqrt(3 / 3.3567), 0.404),
            "half-t" => (CovariancePrior.HalfT(2, 1), 0.8165, 0.5),
            _ => (CovariancePrior.Lkj(2, 1), 0.7649, 0.347),
        };
        var model = Problems
            .All["correlated"]
            .Model.PriorOnCovariance(prior)
            .Prior("x", Prior.Normal(0, 1))
            .Prior("w", Prior.Normal(0, 1));
        var draws = model.Estimate(Short with { ChainLength = 900 }).Fit(data).PosteriorDraws;
        var (shared, own) = (draws.Numbers("chol:w:x"), draws.Numbers("chol:w:w"));
        var spreads = shared.Zip(own, double.Hypot).ToList();
        Assert.InRange(spreads.Count(spread => spread < median) / (double)spreads.Count, 0.4, 0.6);
        Assert.InRange(
            shared.Zip(spreads).Count(each => Math.Abs(each.First) < size * each.Second) / (double)spreads.Count,
            0.4,
            0.6
        );
    }

    [Theory]
    [InlineData("classes")]
    [InlineData("hybrid")]
    [InlineData("own kernel")]
    [InlineData("wtp space")]
    [InlineData("mixed nested")]
    [InlineData("clayton")]
    [InlineData("logit-mixed polynomial")]
    [InlineData("ordered logit")]
    public void Other_models_recover_their_truth(string name)
    {
        var known = Problems.All[name];
        var fit = known.Model.Estimate(Short with { ChainLength = 240, Starts = 2 }).Fit(known.Data(150));
        Assert.All(fit.Chains, each => Assert.InRange(each.SplitRHat, 0.9, 1.3));
        Assert.All(fit.Chains.Where(each => known.Truth.ContainsKey(each.Name)), each =>
            Assert.InRange((each.Mean - known.Truth[each.Name]) / each.StandardDeviation, -4, 4)
        );
    }

    [Fact]
    public void Stopped_chains_give_their_means_so_far_and_progress_names_the_slowest_quantity()
    {
        using var stop = new CancellationTokenSource();
        void Watch(ProgressReport report)
        {
            if (report.Stage.Contains("effective draws"))
                stop.Cancel();
        }
        var known = Problems.All["correlated"];
        var data = known.Data(60);
        var stopped = known
            .Model.Estimate(new() { Method = Method.Bayes, Chains = 2 })
            .Fit(data, new() { Cancellation = stop.Token, Progress = Watch });
        Assert.Equal(Convergence.Cancelled, stopped.Convergence);
        Assert.All(known.Model.Fit(data).Parameters, each =>
            Assert.InRange((stopped[each.Name].Estimate - each.Estimate) / each.StandardError, -1, 1)
        );
    }

    [Fact]
    public void Separated_data_have_a_posterior_and_bad_priors_are_named()
    {
        var data = Problems.All["normal"].Data(20);
        data = data.WithNumbers("x", data.Numbers("choice"));
        var model = Problems.Logit.Estimate(Short);
        var fit = model.Fit(data);
        Assert.True(fit.Converged && fit["x"].Lower > 3);
        Assert.All(fit.Priors, each => Assert.True(each.IsDefault));
        Says(string.Join(' ', fit.Warnings), "The priors move 'x'");
        Fails<ModelException>(() => model.Prior("xx", Prior.Normal(0, 1)).Fit(data), "'xx'", "not a parameter");
        Fails<ModelException>(
            () => model.Parameter("w", upper: 0).Prior("w", Prior.Uniform(1, 2)).Fit(data),
            "excludes every start"
        );
        Fails<ModelException>(() => model.Prior("w", Prior.Known(1)).Fit(data), "only a design");
        Warns(
            Problems.Logit.Prior("w", Prior.Normal(0, 1)),
            Problems.All["normal"].Data(20),
            "does not use the priors"
        );
    }

    [Fact]
    public void Uses_of_a_posterior_pass_through_its_draws_and_threads_change_no_byte()
    {
        using var workspace = new Workspace();
        var data = Problems.All["normal"].Data(40);
        var model = Problems.All["normal"].Model.Estimate(Short);
        var fit = model.Fit(data);
        Assert.Equal(fit.Format(OutputFormat.Json), model.Fit(data, OneThread).Format(OutputFormat.Json));
        fit.Save(workspace.PathOf("fit.json"));
        var saved = FitResult.Load(workspace.PathOf("fit.json"));
        Assert.Equal(fit.ToString(), saved.ToString());
        var draws = saved.PosteriorDraws;
        var ratios = draws.Numbers("x").Zip(draws.Numbers("w"), (x, w) => -x / w).ToList();
        Close(
            ratios.Average(),
            saved.WillingnessToPay(data, "w", new() { Replications = ratios.Count })["x"].Value.Estimate,
            1e-6
        );
        Says(saved.Predict(data).ToString(), "posterior draws");
        var own = saved.DrawEachPerson(data, 200).Numbers("x").Chunk(200).Select(person => person.Average());
        Close(fit.IndividualCoefficients.Numbers("mean:x"), own, 0.3);

        // Leaving each person out costs about one unit of log-likelihood for each parameter.
        var comparison = Comparison.Of([Tuple.Create("mixed", saved)], data);
        Assert.InRange(fit.LogLikelihood - comparison.LeaveOneOutScores[0], 1.5, 5);
        Says(Report.Html(saved, data), "The chains", "Priors");
    }

    [Theory]
    [InlineData(Method.Likelihood)]
    [InlineData(Method.Bayes)]
    public void An_order_on_a_category_s_levels_holds_where_the_data_break_it(Method method)
    {
        var data = Problems.All["normal"].Data(80);
        data = data.WithNumbers(
            "level",
            data.Numbers("w")
                .Select(w =>
                    w < -0.5 ? 1.0
                    : w < 0.5 ? 3
                    : 2
                )
        );
        var free = Problems.Bare.Generic("x", "level").Categorical("level").Fit(data);
        Assert.True(free["level=3"].Estimate > free["level=2"].Estimate);
        var fit = Model
            .Parse(
                Problems
                    .Bare.Generic("x", "level")
                    .Decreasing("level")
                    .Estimate(Short with { Method = method })
                    .ToString()
            )
            .Fit(data);
        Assert.InRange(fit["level>=3"].Estimate, method == Method.Bayes ? -0.1 : 0, 0);
        var merged = Problems.Bare.Generic("x", "level > 1").Fit(data);
        Close(merged["level > 1"].Estimate, fit["level>=2"].Estimate, method == Method.Bayes ? 0.1 : 1e-4);
        Fails<ModelException>(() => fit.Model.Random("level>=2", Distribution.Normal).Fit(data), "-lognormal");
    }
}
