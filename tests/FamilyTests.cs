using MathNet.Numerics.Distributions;

namespace ChoiceAD.Tests;

/// <summary>Each family against a plain loop over its definition, and its own errors.</summary>
public class FamilyTests
{
    [Fact]
    public void Regret_is_the_sum_over_rivals_and_attributes()
    {
        var problem = Problems.All["mu regret"];
        var data = problem.Data(10);
        var x = data.Numbers("x");
        var w = data.Numbers("w");
        double Regret(int own, int[] rows) =>
            rows.Where(rival => rival != own)
                .Sum(rival =>
                    new[] { 0.9 * (x[rival] - x[own]), -0.8 * (w[rival] - w[own]) }.Sum(gain =>
                        0.8 * Math.Log(1 + Math.Exp(gain / 0.8))
                    )
                );
        var expected = Situations(data).Sum(rows => Math.Log(Chosen(data, rows, row => -Regret(row, rows))));
        Close(expected, problem.AtTruth(data).LogLikelihood);
    }

    [Fact]
    public void The_inner_mean_is_taken_in_each_situation()
    {
        var problem = Problems.All["within"];
        var data = problem.Data(5);
        var x = data.Numbers("x");
        var w = data.Numbers("w");
        double Given(int[] rows, double own) =>
            Mean(inner => Chosen(data, rows, row => (1 + 0.6 * own + 0.7 * inner) * x[row] - 0.8 * w[row]));
        var expected = Situations(data)
            .Chunk(6)
            .Sum(person => Math.Log(Mean(own => person.Aggregate(1.0, (product, rows) => product * Given(rows, own)))));
        Close(expected, Exactly(problem, data), 1e-5);
    }

    [Fact]
    public void Choices_and_answers_share_one_integral_and_a_skipped_answer_counts_for_nothing()
    {
        var problem = Problems.All["hybrid"];
        var data = problem.Data(12).Change("q2", (answer, row) => row < 27 ? double.NaN : answer);
        double At(string name, int row) => data.Numbers(name)[row];
        double Given(int[][] person, double draw)
        {
            var first = person[0][0];
            var taste = 0.5 * At("z", first) + draw;
            double[] cuts = [double.NegativeInfinity, -0.5, 0.6, double.PositiveInfinity];
            var level = (int)At("q3", first);
            var answers =
                Normal.PDF(2 + 0.8 * taste, 0.8, At("q1", first))
                * (first < 27 ? 1 : Normal.PDF(0.5 - 0.6 * taste, 0.7, At("q2", first)))
                * (Normal.CDF(0.7 * taste, 1, cuts[level]) - Normal.CDF(0.7 * taste, 1, cuts[level - 1]));
            return person.Aggregate(answers, (product, rows) =>
                product * Chosen(data, rows, row => (1 + 0.6 * taste) * At("x", row) - 0.8 * At("w", row))
            );
        }

        Close(
            Situations(data).Chunk(3).Sum(person => Math.Log(Mean(draw => Given(person, draw)))),
            Exactly(problem, data),
            1e-6
        );

        var result = problem.AtTruth(data);
        Assert.Contains("mean:taste", result.Conditionals(data, OneThread).ByPerson.ColumnNames);
        Assert.Equal(result.Predict(data).Shares, result.Predict(problem.Covariates(12, 1)).Shares);
    }

    [Fact]
    public void A_missing_normalisation_is_named_with_the_parameters_to_fix()
    {
        var model = Problems
            .Logit.Random("taste", Distribution.Normal)
            .Indicators("scale", new(["q1", "q2"], ["taste"]));
        Fails<IdentificationException>(
            () => model.Fit(Problems.All["hybrid"].Data(40)),
            "a scale and an origin",
            "load:taste:q1",
            "intercept:q1"
        );
    }

    [Fact]
    public void The_MDCEV_density_is_Bhat_s_and_forecasts_spend_the_budget_exactly()
    {
        var problem = Problems.All["mdcev gamma"];
        var data = problem.Data(10);
        double At(string name, int row) => data.Numbers(name)[row];
        double LogDensity(int[] rows)
        {
            double[] gammas = [0, 1, 2];
            double[] constants = [0, -0.5, -0.8];
            double Shifted(int row) => At("choice", row) + gammas[row % 3];
            double Weight(int row) =>
                Math.Exp(
                    (
                        constants[row % 3]
                        + 0.6 * At("x", row)
                        - 0.8 * At("w", row)
                        - Math.Log(Shifted(row) / Math.Max(1, gammas[row % 3]) * At("size", row))
                    ) / 0.8
                );
            var used = Array.FindAll(rows, row => At("choice", row) > 0);
            return used.Sum(row => Math.Log(Weight(row) / rows.Sum(Weight) / Shifted(row)))
                + Math.Log(used.Sum(row => At("size", row) * Shifted(row)) / At("size", rows[0]))
                + MathNet.Numerics.SpecialFunctions.FactorialLn(used.Length - 1)
                - (used.Length - 1) * Math.Log(0.8);
        }

        var result = problem.AtTruth(data);
        Close(Situations(data).Sum(LogDensity), result.LogLikelihood);

        var dearer = result.Predict(
            data,
            new() { Scenario = Scenario.Unchanged.Set("size", "size * (1 + (alternative == 'b'))") }
        );
        var quantities = dearer.Probabilities.Numbers("quantity");
        Assert.All(Situations(data), rows =>
            Close(5, rows.Sum(row => quantities[row] * At("size", row) * (row % 3 == 1 ? 2 : 1)))
        );
        Assert.True(dearer.QuantityChanges[1].Estimate < 0);
    }

    [Fact]
    public void A_class_of_maximisers_and_a_class_of_regret_minimisers_mix_their_own_likelihoods()
    {
        var regret = Problems.All["regret"];
        var data = regret.Data(8);
        double[] Each(Model model, params double[] point) => model.Differentiate(data, OneThread).LogLikelihoods(point);
        var expected = Each(Problems.Logit, 1, -0.5)
            .Zip(Each(regret.Model, 0.7, -0.8), (first, second) => Math.Log((Math.Exp(first) + Math.Exp(second)) / 2));
        Close(expected, Each(regret.Model.Classes(2).ClassKernels("logit", "regret"), 1, -0.5, 0.7, -0.8, 0));
    }

    [Fact]
    public void A_tie_in_a_ranking_sums_over_its_orders()
    {
        var data = Table.Parse("s,alt,rank,x\n1,a,1,0.3\n1,b,2,1.1\n1,c,2,-0.4\n1,d,4,0.2\n1,e,5,0.9\n");
        var model = Model.LongLayout("s", "alt", "rank").Ranked().Generic("x");
        double Of(params double[] ranks) =>
            Math.Exp(model.Differentiate(data.WithNumbers("rank", ranks), OneThread).LogLikelihoods([0.7])[0]);
        Close(Of(1, 2, 3, 4, 5) + Of(1, 3, 2, 4, 5), Of(1, 2, 2, 4, 5), 1e-12);
    }

    [Fact]
    public void Counts_unlabelled_rows_task_weights_and_effects_coding_equal_their_long_forms()
    {
        var data = Problems.All["logit"].Data(60);
        var single = Model.LongLayout("situation", "alternative", "choice").Generic("x", "w");
        SameFit(single.Frequency("3").Fit(data), single.Counts().Fit(data.Change("choice", (chosen, _) => 3 * chosen)));
        SameFit(single.Fit(data), Model.UnlabelledLayout("situation", "choice").Generic("x", "w").Fit(data));
        Close(
            single.Weight("1 + (situation > 50)").Fit(data).LogLikelihood,
            single.Person("person").TaskWeight("1 + (situation > 50)").Fit(data).LogLikelihood
        );

        var banded = single.Variable("band", "floor(size / 1.1)").Categorical("band").Generic("band");
        var dummies = banded.Fit(data);
        var effects = banded.EffectsCoded("band").Fit(data);
        Close(
            dummies["band=1"].Estimate - (dummies["band=1"].Estimate + dummies["band=2"].Estimate) / 3,
            effects["band=1"].Estimate,
            1e-6
        );
    }

    [Fact]
    public void A_nest_parameter_may_depend_on_the_person()
    {
        var nested = Problems.All["nested"];
        var data = nested.Data(8);
        double[] Each(Model model, params double[] point) => model.Differentiate(data, OneThread).LogLikelihoods(point);
        var isHigh = data.Numbers("z").Chunk(18).Select(own => own[0] > 0);
        var expected = isHigh
            .Zip(Each(nested.Model, 1, -1, 0.8), Each(nested.Model, 1, -1, 0.5))
            .Select(each => each.First ? each.Second : each.Third);
        Close(expected, Each(nested.Model.Parameter("gap").NestLambda("n", "0.5 + gap * (z > 0)"), 1, -1, 0.3));
    }

    [Theory]
    [InlineData("hybrid")]
    [InlineData("within")]
    [InlineData("regret")]
    [InlineData("mdcev gamma")]
    [InlineData("mixture")]
    public void Each_family_has_elasticities_that_match_its_forecasts_and_a_report(string name)
    {
        var problem = Problems.All[name];
        var data = problem.Data(25);
        var result = problem.AtTruth(data);
        var changes = result
            .Predict(
                data,
                new() { Scenario = Scenario.Unchanged.Set("x", "x + 1e-6 * (alternative == 'b')") },
                OneThread
            )
            .ShareChanges;
        var effects = result.Elasticities(data, ["x"], options: OneThread).Aggregate.Where(each => each.Of == "b");
        Close(changes.Select(each => each.Estimate / 1e-6), effects.Select(each => each.MarginalEffect.Estimate), 1e-5);
        Says(Report.Html(result, data, options: OneThread), "<h2>Elasticities");
    }

    private static int[][] Situations(Table data) => [.. Enumerable.Range(0, data.RowCount).Chunk(3)];

    private static double Chosen(Table data, int[] rows, Func<int, double> utility)
    {
        var flags = data.Get("choice");
        return rows.Sum(row => flags.Number(row) * Math.Exp(utility(row))) / rows.Sum(row => Math.Exp(utility(row)));
    }

    /// <summary>Over a standard normal, by the trapezoid rule.</summary>
    private static double Mean(Func<double, double> function) =>
        Enumerable.Range(-28, 57).Sum(step => 0.25 * Normal.PDF(0, 1, 0.25 * step) * function(0.25 * step));

    private static double Exactly(Known problem, Table data) =>
        problem.Held.Estimate(new() { Sequence = Sequence.Quadrature, Draws = 60 }).Fit(data, OneThread).LogLikelihood;
}
