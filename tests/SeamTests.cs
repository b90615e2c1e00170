namespace ChoiceAD.Tests;

/// <summary>What the seams promise: a new kernel, latent or outcome needs no change elsewhere.</summary>
public class SeamTests
{
    private static readonly Model Dogit = Problems.Logit.WithKernel(new Extensions.Dogit());

    [Fact]
    public void A_kernel_added_through_the_seam_alone_is_simulated_fitted_mixed_and_used()
    {
        var truth = Values(("x", 1.5), ("w", -1), ("sd:x", 0.6), ("captivity", 0.15));
        var problem = new Known(Dogit.Random("x", Distribution.Normal), truth, 600);
        var data = problem.Data();
        var result = problem.Model.Fit(data, OneThread);

        Recovers(truth, result);
        Says($"{result}", "Mixed Dogit");
        Close(1, result.Predict(data, null, OneThread).Shares.Sum(share => share.Estimate));
        Assert.Contains(result.Elasticities(data, ["w"], null, OneThread).Aggregate, each =>
            each.Elasticity.StandardError > 0
        );
        Assert.Equal(600, result.Conditionals(data, OneThread).ByPerson.RowCount);
        Assert.InRange(result.Test(data, null, OneThread)["extra-mixing"].PValue, 0.001, 1);
    }

    [Fact]
    public void Latents_at_both_levels_under_two_outcomes_follow_the_formula()
    {
        const int Nodes = 6;
        var data = Problems.All["normal"].Data(4).Rows(Enumerable.Range(0, 66));
        var within = new DrawKey("within", DrawKind.Normal, Level.Situation);
        var bound = BoundModel.Bind(
            Problems
                .Logit.Random("x", Distribution.Normal)
                .Random("w", Distribution.Custom(x => x.Location(0) + x.Scale("s") * x.Draw(within))),
            data
        );
        var choices = bound.Function;
        var function = new ChoiceFunction(
            choices.Utilities,
            choices.Mixing,
            choices.Kernel,
            choices.Classes,
            [],
            [new Indicator(bound.Scope.Number(new("z", "")))]
        );
        var job = EstimationJob.For(bound, new(OneThread)) with
        {
            Function = function,
            Settings = new() { Sequence = Sequence.Quadrature, Draws = Nodes },
        };
        using var problem = job.Problem();
        var values = Values(("x", 0.8), ("w", -0.5), ("sd:x", 0.6), ("s", 0.9));

        var rule = new GaussHermite(Nodes, 1);
        double Mean(Func<double, double> value) =>
            rule.Normals(0).Zip(rule.LogWeights, (node, weight) => value(node) * Math.Exp(weight)).Sum();
        var (x, w, z, chosen) = (data.Numbers("x"), data.Numbers("w"), data.Numbers("z"), data.Numbers("choice"));
        double Logit(int[] rows, double first, double second) =>
            rows.Sum(row => chosen[row] * Math.Exp(first * x[row] + second * w[row]))
            / rows.Sum(row => Math.Exp(first * x[row] + second * w[row]));
        double Given(int[] rows, double taste) =>
            rows.Chunk(3)
                .Aggregate(MathNet.Numerics.Distributions.Normal.PDF(taste, 1, z[rows[0]]), (product, situation) =>
                    product * Mean(inner => Logit(situation, taste, -0.5 + 0.9 * inner))
                );

        Close(
            Enumerable
                .Range(0, data.RowCount)
                .Chunk(18)
                .Select(rows => Math.Log(Mean(outer => Given(rows, 0.8 + 0.6 * outer)))),
            problem
                .Likelihood.Values(Vector.Build.Dense([.. function.Parameters.Select(each => values[each.Name])]))
                .Column(0)
        );
    }

    [Fact]
    public void A_coefficient_that_is_zero_on_a_narrow_band_is_not_taken_for_a_constant()
    {
        var data = Problems.All["normal"].Data(20);
        double LogLikelihood(Distribution distribution)
        {
            var model = Problems
                .Logit.Parameter("b", 3)
                .Random("x", distribution)
                .Estimate(new() { Draws = 2000, MaxIterations = 0 })
                .Fix("w", -1);
            return model.Fit(data, OneThread).LogLikelihood;
        }
        var constant = LogLikelihood(Distribution.Expression("b + 0 * uniform(1)"));
        var written = LogLikelihood(Distribution.Expression("if(uniform(1) > 0.3 and uniform(1) < 0.31, 0, b)"));
        Assert.True(written > constant + 1);
        Close(
            written,
            LogLikelihood(
                Distribution.Custom(x => x.Parameter("b") * ((x.Uniform(1) - 0.305).abs() >= 0.005).to(torch.float64))
            )
        );
    }

    [Theory]
    [InlineData("b + s * normal(1)", true)]
    [InlineData("-(b - 2 * s * (uniform(1) - 0.5)) / 3 + normal(2)", true)]
    [InlineData("b * s", false)]
    [InlineData("b + s * normal(1) * normal(2)", false)]
    [InlineData("b + normal(1) / s", false)]
    [InlineData("b + s * z", false)]
    [InlineData("b + s * min(normal(1), 1e9)", false)]
    public void Linearity_is_proved_from_the_tree(string formula, bool isLinear)
    {
        var model = Problems.Logit.Parameter("b", 1).Parameter("s", 1).Random("x", Distribution.Expression(formula));
        Assert.Equal(isLinear, BoundModel.Bind(model, Problems.All["normal"].Data(3)).Function.HasLinearUtilities);
    }

    [Fact]
    public void The_referee_uses_no_fast_evaluator()
    {
        var job = EstimationJob.For(
            BoundModel.Bind(Problems.All["correlated"].Model, Problems.All["correlated"].Data(5)),
            new(OneThread)
        );
        using var quick = job.Problem();
        using var plain = (job with { Function = job.Function.WithoutShortcuts() }).Problem();
        Assert.All(quick.Likelihood.Blocks, block => Assert.NotNull(block.Fast));
        Assert.All(plain.Likelihood.Blocks, block => Assert.Null(block.Fast));
        Assert.Empty(plain.Model.Linear.Draws);
    }

    [Theory]
    [InlineData("gamma")]
    [InlineData("lambda")]
    [InlineData("gev")]
    [InlineData("factor probit")]
    [InlineData("correlated")]
    public void A_caller_s_gradient_mode_does_not_reach_the_work(string name)
    {
        var problem = Problems.All[name];
        var data = problem.Data(150);
        string Everything()
        {
            var result = problem.Model.Fit(data, OneThread);
            var slope = Derivatives.Gradient(x => x.square().sum(), Numbers(3)).item<double>();
            return $"{result.Format(OutputFormat.Json)}{result.Elasticities(data, ["x"], null, OneThread)}{slope}";
        }
        var expected = Everything();
        using (torch.no_grad())
        {
            Assert.Equal(expected, Everything());
            Assert.False(torch.is_grad_enabled());
        }
        using (torch.inference_mode())
            Assert.Equal(expected, Everything());
    }

    [Fact]
    public void A_scalar_outlives_collections_while_work_runs_and_is_freed_afterwards()
    {
        [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.NoInlining)]
        static WeakReference Dropped() => new(2.5.ToScalar(), trackResurrection: true);
        [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.NoInlining)]
        static double ValueOf(WeakReference scalar) => ((Scalar)scalar.Target).ToDouble();
        static void Collect()
        {
            Dropped();
            GC.Collect();
            GC.WaitForPendingFinalizers();
        }

        Assert.True(TorchRuntime.KeepsScalarsAlive);
        WeakReference scalar;
        using (new TensorWork())
        {
            scalar = Dropped();
            for (var round = 0; round < 4; round++)
                Collect();
            Assert.Equal(2.5, ValueOf(scalar));
        }

        // Work that other tests had begun must end first.
        for (var round = 0; round < 2000 && scalar.IsAlive; round++)
            Collect();
        Assert.False(scalar.IsAlive);
    }

    /// <summary>An answer that is normal around the person's taste for x.</summary>
    private sealed class Indicator(Expr answer) : Core.Outcome
    {
        public override Level Level => Level.Person;

        public override Tensor LogDensity(PeopleAtNodes people) =>
            StandardNormal.LogDensity(people.View.Covariate(answer) - people.Tastes.Random("x"));
    }
}
