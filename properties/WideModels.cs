namespace ChoiceAD.Properties;

/// <summary>
/// Models with so many alternatives and levels that their columns are indexed, against the plain model with a column
/// for each.
/// </summary>
public class WideModels
{
    private static readonly string[] Alternatives = [.. Enumerable.Range(1, 14).Select(number => $"{number}")];

    private static readonly Model Logit = Model
        .LongLayout("situation", "alternative", "choice")
        .Person("person")
        .Categorical("zone")
        .Generic("x", "w", "zone")
        .Constants()
        .Specific("z")
        .Estimate(new() { Draws = 7 });

    private static readonly Dictionary<string, Model> Models = new()
    {
        ["logit"] = Logit,
        ["constants alone"] = Model.LongLayout("situation", "alternative", "choice").Constants(),
        ["gaps and weights"] = Logit.Available("alternative == 1 or w > -0.5").Weight("exp(z / 2)").Fix("asc:3", 0.4),
        ["slopes by level"] = Logit.Generic("zone * w").SlopeForEach("size"),
        ["best and worst"] = Logit.Worst("worst"),
        ["normal"] = Logit
            .Random("x", Distribution.Normal)
            .Random("asc:5", Distribution.Normal)
            .Correlated("x", "asc:5"),
        ["lognormal"] = Logit.Random("x", Distribution.LogNormal).Random("w", Distribution.Normal.WithMean("z")),
        ["classes"] = Logit.Classes(2),
        ["nested"] = Logit.Nest("n", Alternatives[..5]),
        ["binary"] = Model.Binary("choice", Link.Logit).Situation("situation").Categorical("zone").Generic("x", "zone"),
    };

    public static TheoryData<string> Names => [.. Models.Keys];

    [Theory]
    [MemberData(nameof(Names))]
    public void Scores_and_the_Hessian_equal_the_plain_ones(string name)
    {
        var (job, point) = Bind(Models[name]);
        Assert.False(job.Function.Linear.Indexed.IsEmpty);
        double[] Everything(ChoiceFunction function)
        {
            using var problem = (job with { Function = function }).Problem();
            var value = problem.Likelihood.Differentiate(point, Algebra.Range(point.Count), hessian: true);
            var first = problem.Likelihood.Differentiate(point, Algebra.Range(point.Count), hessian: false);
            return
            [
                .. value.Contributions,
                .. value.Scores.Enumerate(),
                .. value.Hessian.Enumerate(),
                .. first.Scores.Enumerate(),
            ];
        }

        Close(Everything(job.Function.WithoutShortcuts()), Everything(job.Function), 1e-9);
    }

    [Theory]
    [InlineData("logit")]
    [InlineData("constants alone")]
    [InlineData("gaps and weights")]
    [InlineData("slopes by level")]
    public void The_slopes_of_a_forecast_equal_the_plain_ones(string name)
    {
        var (job, point) = Bind(Models[name]);
        Assert.NotNull(ShareSlopes.For(job.Function, job.Sample));
        Matrix Slopes(ChoiceFunction function)
        {
            using var sums = new ForecastSums((job with { Function = function }).Problem(), null, null);
            return sums.Sums.Jacobian(point, Algebra.Range(point.Count));
        }

        Close(Slopes(job.Function.WithoutShortcuts()).Enumerate(), Slopes(job.Function).Enumerate());
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void The_cross_products_equal_those_of_whole_columns(string name)
    {
        var (job, _) = Bind(Models[name]);
        Expr[] attributes = [.. job.Function.Utilities.Terms.Select(term => term.Attribute)];
        var whole = Algebra.Gram([.. attributes.Select(each => job.Function.Variation(job.Sample, each))]);
        Close(whole.Enumerate(), AttributeGram.Of(job.Sample, attributes, job.Function.Kernel.HasOneIndex).Enumerate());
    }

    [Theory]
    [InlineData("gaps and weights", "x")]
    [InlineData("slopes by level", "size")]
    [InlineData("slopes by level", "w")]
    [InlineData("normal", "z")]
    [InlineData("lognormal", "z")]
    [InlineData("classes", "x")]
    [InlineData("nested", "x")]
    [InlineData("nested", "z")]
    public void Marginal_effects_and_their_errors_equal_differences_of_forecasts(string name, string variable)
    {
        var (job, point) = Bind(Models[name]);
        var variance = Matrix.Build.DenseIdentity(point.Count) * 0.01;
        var outcome = new Estimate(point, Convergence.Converged, 0, 0) { Interior = Algebra.Range(point.Count) }.With(
            Covariance.Robust,
            variance
        );
        var result = FitResult.Of(job.Bound, job, outcome, 0);
        var data = job.Bound.Given;
        var effects = result
            .Elasticities(data, [variable], options: OneThread)
            .Aggregate.Where(each => each.Of is "2" or "all")
            .ToList();

        const double Step = 1e-6;
        var moved = variable == "z" ? $"z + {Step}" : $"{variable} + {Step} * (alternative == 2)";
        var changes = result
            .Predict(data, new() { Scenario = Scenario.Unchanged.Set(variable, moved) }, OneThread)
            .ShareChanges;
        Close(changes.Select(each => each.Estimate / Step), effects.Select(each => each.MarginalEffect.Estimate), 1e-6);
        Close(
            changes.Select(each => each.StandardError / Step),
            effects.Select(each => each.MarginalEffect.StandardError),
            1e-6
        );
    }

    private static (EstimationJob Job, Vector Point) Bind(Model model)
    {
        var design = new Design(model.Kernel.HasOneIndex ? [] : Alternatives)
        {
            Situations = model.Kernel.HasOneIndex ? 20 : 2,
        }
            .Characteristic("z", "normal(1)")
            .Attribute("x", "normal(1)")
            .Attribute("w", "normal(1)")
            .Attribute("size", "uniform(1)")
            .Attribute("zone", "floor(15 * uniform(1))");
        var covariates = design.Generate(12, 1);
        var function = BoundModel.Bind(model, covariates, null, withChoices: false).Function;
        var random = new RandomStream(1);
        var values = function.Parameters.ToDictionary(
            each => each.Name,
            each => each.Start != 0 ? each.Start : 0.4 * random.NextNormal()
        );
        var bound = BoundModel.Bind(model, model.Simulate(covariates, values, 1, OneThread));
        return (
            EstimationJob.For(bound, new(OneThread with { BlockElements = 2000 })),
            Vector.Build.Dense([.. bound.Function.Parameters.Select(each => values[each.Name])])
        );
    }
}
