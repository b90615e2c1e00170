namespace ChoiceAD.Tests;

/// <summary>Joint distributions against the formulas of their textbooks.</summary>
public class JointTests
{
    private static readonly Model Uniforms = Problems
        .Logit.Random("x", Distribution.Expression("uniform(1)"))
        .Random("w", Distribution.Expression("uniform(2)"));
    private static readonly Table Data = Problems.All["correlated"].Data(30);

    [Theory]
    [InlineData(CopulaFamily.Clayton, 0, 2)]
    [InlineData(CopulaFamily.Clayton, 90, 3)]
    [InlineData(CopulaFamily.Gumbel, 0, 1.8)]
    [InlineData(CopulaFamily.Gumbel, 180, 2.5)]
    [InlineData(CopulaFamily.Frank, 0, -6)]
    [InlineData(CopulaFamily.Frank, 270, 4)]
    public void Draws_have_the_copula_s_distribution_function_and_its_tau(
        CopulaFamily family,
        int rotation,
        double theta
    )
    {
        var fit = Uniforms.Joint("g", ["x", "w"], Joint.Copula(family, rotation)).Fix("theta:g", theta).Fit(Data);
        var draws = fit.DrawTastes(Data, 20_000);
        var (first, second) = (draws.Numbers("x"), draws.Numbers("w"));
        double Copula(double u, double v) =>
            family switch
            {
                CopulaFamily.Clayton => Math.Pow(Math.Pow(u, -theta) + Math.Pow(v, -theta) - 1, -1 / theta),
                CopulaFamily.Gumbel => Math.Exp(
                    -Math.Pow(Math.Pow(-Math.Log(u), theta) + Math.Pow(-Math.Log(v), theta), 1 / theta)
                ),
                _ => -Math.Log(1 + (Math.Exp(-theta * u) - 1) * (Math.Exp(-theta * v) - 1) / (Math.Exp(-theta) - 1))
                    / theta,
            };
        var unturned = first
            .Zip(second, (u, v) => (U: rotation is 90 or 180 ? 1 - u : u, V: rotation is 180 or 270 ? 1 - v : v))
            .ToList();
        foreach (var (u, v) in new[] { (0.1, 0.2), (0.5, 0.5), (0.9, 0.3), (0.8, 0.95) })
            Close(Copula(u, v), unturned.Count(each => each.U <= u && each.V <= v) / 20_000.0, 0.012);

        Close(Tau(first, second), fit.Dependence[0].Estimate, 0.03);
    }

    [Fact]
    public void The_t_copula_has_uniform_margins_and_more_joint_extremes_than_the_gaussian()
    {
        Table Draws(CopulaFamily family, Func<Model, Model> fix) =>
            fix(Uniforms.Joint("g", ["x", "w"], Joint.Copula(family)).Fix("rho:x:w", 0.5))
                .Fit(Data)
                .DrawTastes(Data, 20_000);
        static int Extreme(Table draws) =>
            draws.Numbers("x").Zip(draws.Numbers("w")).Count(each => Math.Max(each.First, each.Second) < 0.02);
        var student = Draws(CopulaFamily.StudentT, model => model.Fix("freedom:g", 2));
        Close(0.1, student.Numbers("w").Count(value => value < 0.1) / 20_000.0, 0.007);
        Close(1.0 / 3, Tau(student.Numbers("x"), student.Numbers("w")), 0.03);
        Assert.InRange(Extreme(student) / (double)Extreme(Draws(CopulaFamily.Gaussian, model => model)), 1.7, 3.2);
    }

    [Theory]
    [InlineData("t_cdf(x, a)", -1.3, 3.5, 1)]
    [InlineData("gamma_cdf(x, a)", 2.2, 1.7, 1)]
    [InlineData("beta_cdf(x, a, b)", 0.3, 2.5, 0.8)]
    public void Distribution_functions_have_the_derivatives_of_their_plain_values(
        string formula,
        double x,
        double a,
        double b
    )
    {
        var function = new Results.ParameterFormulas(["x", "a", "b"], [formula], equations: false).Function;
        double Plain(Vector at) =>
            formula[0] == 't' ? MathNet.Numerics.Distributions.StudentT.CDF(0, 1, at[1], at[0])
            : formula[0] == 'g' ? MathNet.Numerics.Distributions.Gamma.CDF(at[1], 1, at[0])
            : MathNet.Numerics.Distributions.Beta.CDF(at[1], at[2], at[0]);
        var point = Vector.Build.Dense([x, a, b]);
        var steps = (1e-3 * Matrix.Build.DenseIdentity(3)).EnumerateRows().ToList();
        double Slope(Vector at, Vector step) => (Plain(at + step) - Plain(at - step)) / 2e-3;
        Close(Plain(point), function.Value(point)[0], 1e-10);
        Close(steps.Select(step => Slope(point, step)), function.Jacobian(point).Row(0), 1e-5);
        Close(
            steps.SelectMany(one =>
                steps.Select(other => (Slope(point + one, other) - Slope(point - one, other)) / 2e-3)
            ),
            function.Hessian(point).ToRowMajorArray(),
            1e-4
        );
    }

    [Fact]
    public void A_normal_density_a_gaussian_copula_and_correlated_normals_are_one_model()
    {
        var data = Problems.All["correlated"].Data(150);
        var margins = Problems.Logit.Random("x", Distribution.Normal).Random("w", Distribution.Normal).Estimate(new());
        var correlated = margins.Correlated("x", "w").Fit(data);
        var copula = margins.Joint("g", ["x", "w"], Joint.Copula(CopulaFamily.Gaussian)).Fit(data);
        var density = Problems
            .Logit.Parameter("m", 0.5)
            .Parameter("n")
            .Parameter("p", 1, 0.1)
            .Parameter("q", 1, 0.1)
            .Parameter("r")
            .Joint("g", ["x", "w"], Joint.LogDensity("-((x - m) * p)^2 / 2 - ((w - n) * q + r * (x - m))^2 / 2"))
            .Estimate(new());
        foreach (var other in new[] { copula, Model.Parse(density.ToString()).Fit(data) })
        {
            Close(correlated.LogLikelihood, other.LogLikelihood, 1e-3);
            Close(correlated.Correlations[0].Estimate, other.Correlations[0].Estimate, 0.05);
            Close(correlated.Correlations[0].StandardError, other.Correlations[0].StandardError, 0.03);
        }

        Assert.InRange(copula.IndependenceTests[0].PValue, 0, 0.05);
        Says(Report.Html(copula, data), "w against x");
    }

    [Fact]
    public void Independence_on_its_bound_is_a_result()
    {
        var data = Problems.All["correlated"].Data(150);
        var fit = Problems
            .Logit.Random("x", Distribution.Normal)
            .Random("w", Distribution.Normal)
            .Joint("g", ["x", "w"], Joint.Copula(CopulaFamily.Clayton))
            .Fit(data);
        Assert.True(fit.Converged && double.IsNaN(fit["theta:g"].StandardError) && fit["x"].StandardError > 0);
        Assert.Equal(1, fit.IndependenceTests[0].PValue);
        Assert.Equal(0, fit.Correlations[0].Estimate);
    }

    [Theory]
    [InlineData(CopulaFamily.Gumbel, "theta:g", 1)]
    [InlineData(CopulaFamily.Gumbel, "theta:g", 20)]
    [InlineData(CopulaFamily.Clayton, "theta:g", 2e-6)]
    [InlineData(CopulaFamily.Clayton, "theta:g", 40)]
    [InlineData(CopulaFamily.Frank, "theta:g", -30)]
    [InlineData(CopulaFamily.Frank, "theta:g", 0)]
    [InlineData(CopulaFamily.Frank, "theta:g", 30)]
    [InlineData(CopulaFamily.Gaussian, "rho:x:w", 0.999)]
    [InlineData(CopulaFamily.StudentT, "freedom:g", 1)]
    [InlineData(CopulaFamily.StudentT, "freedom:g", 100)]
    public void A_margin_keeps_its_moments_at_either_end_of_a_copula_s_range(
        CopulaFamily family,
        string name,
        double value
    )
    {
        var model = Problems
            .Logit.Random("x", Distribution.Normal)
            .Random("w", Distribution.Normal)
            .Joint("g", ["x", "w"], Joint.Copula(family))
            .Fix("x", 0.5)
            .Fix("sd:x", 1)
            .Fix("w", 0.3)
            .Fix("sd:w", 2)
            .Fix(name, value)
            .Estimate(new() { Draws = 20, MeasureSimulationError = false });
        var second = (family == CopulaFamily.StudentT ? model.Fix("rho:x:w", 0.4) : model).Fit(Data).Distributions[1];
        Close(0.3, second.Mean.Estimate, 0.005);
        Close(2, second.StandardDeviation.Estimate, 0.005);
    }

    /// <summary>Fixed draws invert the copula, and adaptive ones weigh by its density.</summary>
    [Theory]
    [InlineData(2)]
    [InlineData(3)]
    public void The_t_copula_s_density_gives_the_likelihood_and_tastes_of_its_draws(int members)
    {
        string[] names = [.. new[] { "x", "w", "size" }.Take(members)];
        var logit = members == 3 ? Problems.Logit.Generic("size") : Problems.Logit;
        var model = names
            .Aggregate(logit, (sofar, name) =>
                sofar.Random(name, Distribution.Normal).Fix(name, 0.2).Fix($"sd:{name}", 1.2)
            )
            .Joint("g", names, Joint.Copula(CopulaFamily.StudentT))
            .Fix("freedom:g", 1.5)
            .Fix("rho:x:w", -0.7);
        if (members == 3)
            model = model.Fix("rho:x:size", 0.5).Fix("rho:w:size", 0.3);

        var weighted = model.Estimate(new() { Sequence = Sequence.Adaptive, Draws = 4000 }).Fit(Data);
        var inverted = model.Estimate(new() { Draws = 20_000, MeasureSimulationError = false }).Fit(Data);
        Assert.InRange(weighted.LogLikelihood - inverted.LogLikelihood, -0.06, 0.06);
        Assert.Equal(inverted.Parameters.Select(each => each.Name), weighted.Parameters.Select(each => each.Name));
        Close(
            inverted.Conditionals(Data).ByPerson.Numbers("mean:w"),
            weighted.Conditionals(Data).ByPerson.Numbers("mean:w"),
            0.03
        );
    }

    [Fact]
    public void A_t_copula_s_errors_settle_and_its_tail_dependence_stays_a_probability()
    {
        var known = Problems.All["t copula"];
        var fit = known.Model.Estimate(new()).Fit(known.Data(60));
        Assert.InRange(fit.SimulationError.StandardErrors, 0, 0.1);
        Assert.InRange(
            fit["rho:x:w"].Estimate - 0.5,
            -3 * fit["rho:x:w"].StandardError,
            3 * fit["rho:x:w"].StandardError
        );
        Assert.True(fit.Dependence[1].Estimate < 1.96 * fit.Dependence[1].StandardError);
        Assert.Equal(0, fit.Dependence[1].Lower);
    }

    [Fact]
    public void Two_humps_fail_the_check_of_a_normal_and_a_flexible_distribution_grows_to_them()
    {
        var humps = Problems.Logit.Random(
            "x",
            Distribution.Expression("0.5 + 1.5 * tanh(20 * normal(1)) + 0.3 * normal(1)")
        );
        var data = new Known(humps, Values(("w", -0.8)), 250, 10).Data();
        var normal = Problems.Logit.Random("x", Distribution.Normal).Estimate(new());
        Assert.Contains(normal.Fit(data).CheckShape(data).Gaps, each => each.IsOutside);
        var grown = normal.Joint("g", ["x"], Joint.AutomaticFlexible).Fit(data);
        Assert.Contains("gap:x", grown.Names);
        Assert.DoesNotContain(grown.CheckShape(data).Gaps, each => each.IsOutside);
        Assert.Equal(
            3,
            normal.Joint("g", ["x"], Joint.AutomaticFlexible).Fit(Problems.All["normal"].Data(250)).Parameters.Count
        );
    }

    /// <summary>A hundred gains of 1 and -1 about their mean have a standard error of 10.</summary>
    [Theory]
    [InlineData(0.15, false)]
    [InlineData(0.18, true)]
    public void A_form_grows_only_on_a_significant_gain(double mean, bool grows)
    {
        var people = Binding.BoundModel.Bind(Problems.Logit, Problems.All["normal"].Data(100)).Sample.People;
        var gains = Vector.Build.Dense(100, person => mean + (person % 2 == 0 ? 1 : -1));
        Assert.Equal(grows, Results.JointSearch.IsClearGain(people, gains));
    }

    [Fact]
    public void Each_coefficient_of_a_function_can_have_its_own_parameters_and_twins_are_warned_of()
    {
        static Tensor Normal(MixingInputs own) => own.Location(0) + own.Spread(0.5) * own.Normal();
        var apart = Problems.Logit.Random("x", Distribution.Normal).Random("w", Distribution.Normal).Fit(Data);
        SameFit(
            apart,
            Problems.Logit.RandomTogether(["x", "w"], each => each.Select(Normal)).StartFrom(apart).Fit(Data),
            1e-3
        );
        Warns(
            Problems.Logit.RandomJointly(["x", "w"], first => [Normal(first), Normal(first)]),
            Data,
            "identical",
            "RandomTogether"
        );
    }

    [Fact]
    public void What_is_no_joint_distribution_is_refused()
    {
        var clayton = Joint.Copula(CopulaFamily.Clayton);
        Fails<ModelException>(
            () => Problems.Logit.Parameter("m").Joint("g", ["x", "w"], Joint.LogDensity("-(x - w - m)^2")).Fit(Data),
            "cannot be normalised"
        );
        Fails<ModelException>(
            () => Uniforms.Joint("g", ["x", "w"], clayton).Joint("h", ["w", "x"], clayton).Fit(Data),
            "two groups"
        );
        Fails<ModelException>(
            () =>
                Uniforms
                    .Random("x", Distribution.Mixture(Distribution.Normal, Distribution.Zero))
                    .Joint("g", ["x", "w"], clayton)
                    .Fit(Data),
            "no quantile"
        );
        Fails<ModelException>(
            () =>
                Uniforms
                    .Random("x", Distribution.Expression("normal(1) * normal(3)"))
                    .Joint("g", ["x", "w"], clayton)
                    .Fit(Data),
            "no quantile"
        );
    }

    private static double Tau(double[] first, double[] second) =>
        Enumerable
            .Range(0, first.Length / 2)
            .Average(pair =>
                Math.Sign((first[2 * pair] - first[2 * pair + 1]) * (second[2 * pair] - second[2 * pair + 1]))
            );
}
