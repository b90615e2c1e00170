using MathNet.Numerics.Distributions;

namespace ChoiceAD.Tests;

public class ForecastTests
{
    private static readonly Table Data = Problems.All["logit"].Data();
    private static readonly FitResult Logit = Problems.Logit.Constants().Fit(Data);

    public static TheoryData<string> Names => Problems.Names;

    [Theory]
    [MemberData(nameof(Names))]
    public void Elasticities_match_finite_differences_of_the_forecast(string name)
    {
        var problem = Problems.All[name];
        var data = problem.Data(25);
        var result = problem.AtTruth(data);
        var variable =
            name is "box-cox" or "linear probability" or "log-linear" ? "size"
            : name is "covariates" or "classes" or "logit" or "lambda" ? "z"
            : "x";
        var responses = result.Elasticities(data, [variable], null, OneThread).Aggregate;
        var of = responses[^1].Of;
        double[] Shares(string change) =>
            [
                .. result
                    .Predict(
                        data,
                        new()
                        {
                            Scenario = Scenario.Unchanged.Set(
                                variable,
                                of == "all" ? change : $"if(alternative == '{of}', {change}, {variable})"
                            ),
                        },
                        OneThread
                    )
                    .Shares.Select(each => each.Estimate),
            ];
        var own = responses.Where(each => each.Of == of).ToList();
        Close(
            Shares($"{variable} * 1.00001")
                .Zip(Shares($"{variable} / 1.00001"), (up, down) => Math.Log(up / down) / (2 * Math.Log(1.00001))),
            own.Select(each => each.Elasticity.Estimate),
            1e-6
        );
        Close(
            Shares($"{variable} + 1e-5").Zip(Shares($"{variable} - 1e-5"), (up, down) => (up - down) / 2e-5),
            own.Select(each => each.MarginalEffect.Estimate),
            1e-6
        );
    }

    [Fact]
    public void Elasticities_follow_a_column_into_another_alternative_s_utility()
    {
        var model = Model
            .WideLayout("choice", "a", "b", "c")
            .Variable("rival", "a", "`price.b`")
            .Generic("price", "rival");
        var design = new Design("a", "b", "c").Attribute("price", "2 * uniform(1)");
        var data = model.Simulate(design.GenerateFor(model, 300, 1), Values(("price", -1), ("rival", 0.7)));
        var result = model.Fit(data);
        var responses = result.Elasticities(data, ["price"], new() { Method = IntervalMethod.None }).Aggregate;
        Assert.All(responses, each => Assert.True(double.IsNaN(each.Elasticity.StandardError)));
        foreach (var of in new[] { "a", "b", "c" })
        {
            var changes = result
                .Predict(data, new() { Scenario = Scenario.Unchanged.Set($"price.{of}", $"`price.{of}` + 1e-6") })
                .ShareChanges;
            Close(
                changes.Select(each => each.Estimate * 1e6),
                responses.Where(each => each.Of == of).Select(each => each.MarginalEffect.Estimate),
                1e-5
            );
        }
    }

    [Fact]
    public void Willingness_to_pay_in_WTP_space_covers_derived_variables()
    {
        var model = Problems
            .Bare.Variable("second", "alternative == 'b'")
            .Parameter("scale")
            .Parameter("brand")
            .Term("scale * (brand * second - w)");
        var result = model.Fit(Data);
        Close(result["brand"].Estimate, result.WillingnessToPay(Data, "w")["second"].Value.Estimate);
    }

    [Fact]
    public void A_model_without_log_sums_does_not_ask_for_a_price()
    {
        var problem = Problems.All["binary logit"];
        var (data, scenario) = (problem.Data(50), Scenario.Unchanged.Set("x", "x + 1"));
        var result = problem.Model.Fit(data);
        Assert.Empty(result.Predict(data, new() { Scenario = scenario }).Warnings);
        Says(result.Predict(data, new() { Scenario = scenario, Price = "w" }).Warnings[0], "no log-sum");
    }

    [Fact]
    public void Elasticities_match_Train_s_closed_forms()
    {
        var (x, w) = (Data.Numbers("x"), Data.Numbers("w"));
        var people = Logit.Elasticities(Data, ["x"]).ByPerson;
        var (probabilities, slope) = (people.Numbers("probability"), Logit["x"].Estimate);
        Close(
            [slope * x[0] * (1 - probabilities[0]), -slope * x[0] * probabilities[0]],
            people.Numbers("elasticity:x:a")[..2]
        );

        // For mixed logit, -x_j ∫ β L_i L_j f(β) dβ / P_i.
        double Integral(Func<double, double[], double> integrand) =>
            MathNet.Numerics.Integrate.GaussLegendre(
                beta =>
                {
                    var levels = Enumerable.Range(0, 3).Select(row => Math.Exp(beta * x[row] - 0.8 * w[row])).ToArray();
                    return Normal.PDF(1, 0.7, beta)
                        * integrand(beta, [.. levels.Select(level => level / levels.Sum())]);
                },
                -5,
                7,
                128
            );
        var problem = Problems.All["quadrature"];
        var mixed = problem.Held.Estimate(new() { Sequence = Sequence.Quadrature }).Fit(Data);
        Close(
            -x[0] * Integral((beta, logit) => beta * logit[1] * logit[0]) / Integral((_, logit) => logit[1]),
            mixed.Elasticities(Data, ["x"]).ByPerson.Numbers("elasticity:x:a")[1],
            1e-6
        );
    }

    [Fact]
    public void Elasticities_and_scenarios_reach_the_raw_columns_of_a_wide_table()
    {
        var model = Model
            .WideLayout("choice", "a", "b", "c")
            .Variable("burden", "log(price) / income")
            .Variable("time", "a", "own / 10")
            .Generic("burden", "price", "time");
        var design = new Design("a", "b", "c")
            .Attribute("price", "1 + uniform(1)")
            .Characteristic("income", "1 + uniform(1)")
            .Characteristic("own", "10 * uniform(1)");
        var data = model.Simulate(
            design.GenerateFor(model, 400, 1),
            Values(("burden", -2), ("price", -0.5), ("time", 1))
        );
        var result = model.Fit(data);
        var responses = result.Elasticities(data).Aggregate;
        foreach (
            var (column, variable, of) in new[]
            {
                ("price.b", "price", "b"),
                ("income", "income", "all"),
                ("own", "own", "all"),
            }
        )
        {
            var change = result
                .Predict(data, new() { Scenario = Scenario.Unchanged.Set(column, $"{column} + 1e-6") })
                .ShareChanges[0];
            var response = responses
                .Single(each => (each.Variable, each.Of, each.On) == (variable, of, "a"))
                .MarginalEffect;
            Close(
                [change.Estimate * 1e6, change.StandardError * 1e6],
                [response.Estimate, response.StandardError],
                1e-5
            );
        }
    }

    [Fact]
    public void Probabilities_keep_the_input_s_order_and_need_no_choices()
    {
        var order = new RandomStream(1).NextPermutation(Data.RowCount);
        var (straight, shuffled) = (Logit.Predict(Data).Probabilities.Numbers("probability"), Data.Rows(order));
        var bare = shuffled
            .ColumnNames.Except(["choice"])
            .Aggregate(Table.Empty, (table, name) => table.WithText(name, shuffled.Text(name)));
        Close(order.Select(row => straight[row]), Logit.Predict(bare).Probabilities.Numbers("probability"));
        var filtered = Problems
            .Logit.Keep("person > 1 and choice >= 0")
            .Fit(Data)
            .Predict(bare)
            .Probabilities.Numbers("probability");
        Assert.Equal(order.Select(row => row < 9), filtered.Select(double.IsNaN));
    }

    [Fact]
    public void Scenarios_follow_the_logit_s_closed_forms()
    {
        var (probabilities, price) = (
            Logit.Predict(Data).Probabilities.Numbers("probability").Chunk(3).ToList(),
            -Logit["w"].Estimate
        );
        Prediction Under(Scenario scenario) => Logit.Predict(Data, new() { Scenario = scenario, Price = "w" });
        var removed = Under(Scenario.Unchanged.Remove("c"));
        Close(
            [probabilities.Average(each => each[0] / (1 - each[2])), 0],
            [removed.Shares[0].Estimate, removed.Shares[2].Estimate]
        );
        Close(probabilities.Average(each => Math.Log(1 - each[2])) / price, removed.SurplusChange.Estimate);
        var added = Under(Scenario.Unchanged.Add("d", "b"));
        Close(probabilities.Average(each => each[1] / (1 + each[1])), added.Shares[3].Estimate);
        Assert.Equal(["a", "b", "d", "c"], added.Probabilities.Text("alternative")[..4]);
        Close(-2, Under(Scenario.Unchanged.Set("w", "w + 2")).SurplusChange.Estimate);
    }

    [Fact]
    public void Surplus_takes_the_price_through_every_term_or_is_withheld()
    {
        var model = Problems.Logit.Variable("burden", "w / (3 + tanh(z))");
        Prediction Under(Model some, string target, string value) =>
            some.Fit(Data).Predict(Data, new() { Scenario = Scenario.Unchanged.Set(target, value), Price = "w" });
        void Withheld(Prediction prediction, string why)
        {
            Assert.True(double.IsNaN(prediction.SurplusChange.Estimate));
            Says(prediction.Warnings[0], why);
        }

        // Whatever the tastes, 2 more for everything costs everyone 2.
        var only = Problems.Bare.Variable("burden", "w / (3 + tanh(z))").Generic("x", "burden");
        foreach (
            var each in new[]
            {
                model.Generic("burden"),
                only,
                only.Nest("n", "b", "c"),
                only.Random("burden", Distribution.LogNormal.Negated()),
            }
        )
            Close(-2, Under(each, "w", "w + 2").SurplusChange.Estimate);
        Withheld(Under(model.Generic("w * w"), "x", "x + 1"), "differs between alternatives");
        Withheld(Under(only, "z", "z + 1"), "changes the people");
        Withheld(Under(model.Specific("z"), "z", "z + 1"), "changes the people");
        Withheld(Under(model.Random("w", Distribution.Normal.WithMean("z")), "z", "z + 1"), "changes the people");
        Says(model.Fit(Data).WillingnessToPay(Data, "x").Warnings[0], "Utility rises with 'x'");
        Says(Under(model, "size", "size + 1").Warnings[0], "changes no probability");
    }

    [Fact]
    public void Surplus_on_a_wide_table_survives_an_added_alternative_and_a_set_price()
    {
        var model = Model.WideLayout("choice", "a", "b").Variable("burden", "price / income").Generic("burden");
        var design = new Design("a", "b")
            .Attribute("price", "2 * uniform(1)")
            .Characteristic("income", "1 + uniform(1)");
        var data = model.Simulate(design.GenerateFor(model, 200, 1), Values(("burden", -2)));
        var result = model.Fit(data);
        var (slope, incomes) = (result["burden"].Estimate, data.Numbers("income"));
        double[] Levels(string column) =>
            [.. data.Numbers(column).Zip(incomes, (price, income) => Math.Exp(slope * price / income))];
        var (a, b) = (Levels("price.a"), Levels("price.b"));
        void Gains(Scenario scenario, Func<int, double> total) =>
            Close(
                Enumerable.Range(0, a.Length).Average(n => Math.Log(total(n) / (a[n] + b[n])) * incomes[n] / -slope),
                result.Predict(data, new() { Scenario = scenario }).SurplusChange.Estimate
            );
        Gains(Scenario.Unchanged.Add("c", "b"), n => a[n] + 2 * b[n]);
        Gains(Scenario.Unchanged.Set("price.b", "0"), n => a[n] + 1);
    }

    [Fact]
    public void A_saved_result_keeps_its_levels()
    {
        using var workspace = new Workspace();
        var data = Data.WithText(
            "colour",
            Enumerable.Range(0, Data.RowCount).Select(row => new[] { "red", "green", "blue", "green", "red" }[row % 5])
        );
        var result = Problems.Logit.Generic("colour").Fit(data);
        result.Save(workspace.PathOf("result.json"));
        var loaded = FitResult.Load(workspace.PathOf("result.json"));
        Close(
            result.Predict(data).Probabilities.Numbers("probability")[3..6],
            loaded.Predict(data.Rows([3, 4, 5])).Probabilities.Numbers("probability")
        );
        Fails<InputException>(
            () => loaded.Predict(data.Rows([0, 1, 2]).WithText("colour", ["red", "gren", "red"])),
            "'gren'",
            "row 2",
            "'green'"
        );
        Assert.True(Problems.Logit.Generic("colour").StartFrom(loaded).Fit(data).Iterations <= 1);
    }

    [Fact]
    public void A_saved_coded_distribution_says_what_it_needs()
    {
        using var workspace = new Workspace();
        Problems.All["lambda"].AtTruth(Data).Save(workspace.PathOf("result.json"));
        Fails<ModelException>(
            () => FitResult.Load(workspace.PathOf("result.json")).Predict(Data),
            "written in code",
            "model.Random(\"x\""
        );
        Fails<InputException>(
            () => FitResult.Load(workspace.Write("cut.json", File.ReadAllText(workspace.PathOf("result.json"))[..500])),
            "not a whole saved result"
        );
        Fails<InputException>(
            () => FitResult.Load(workspace.Write("later.json", "{ \"format\": 2 }")),
            "format 2",
            "update"
        );
    }

    [Fact]
    public void Willingness_to_pay_agrees_across_methods_and_with_WTP_space()
    {
        var value = Logit.WillingnessToPay(Data, "w")["x"].Value;
        var space = Problems
            .Bare.Constants()
            .Parameter("scale", 1)
            .Parameter("value")
            .Term("scale * (value * x - w)")
            .Fit(Data);
        var again = space.WillingnessToPay(Data, "w")["x"].Value;
        Assert.DoesNotContain(space.WillingnessToPay(Data, "w").Values, each => each.Value.Name == "scale");
        Close(
            [space["value"].Estimate, space["value"].StandardError, value.Estimate, value.StandardError],
            [value.Estimate, value.StandardError, again.Estimate, again.StandardError],
            1e-5
        );
        Close(
            1,
            Logit.WillingnessToPay(Data, "w", new() { Method = IntervalMethod.KrinskyRobb })["x"].Value.StandardError
                / value.StandardError,
            0.12
        );
        Close(
            1,
            Logit
                .Bootstrap(Data, 100)
                .WillingnessToPay(Data, "w", new() { Method = IntervalMethod.Bootstrap })["x"]
                .Value.StandardError / value.StandardError,
            0.25
        );
    }

    [Fact]
    public void Random_willingness_to_pay_has_quantiles_and_no_mean_under_a_normal_price()
    {
        var lognormal = Problems.All["negative lognormal"].AtTruth(Data).WillingnessToPay(Data, "x");
        Close(
            [-0.8 * Math.Exp(0.2 + 0.18), -0.8 * Math.Exp(0.2 + 0.6 * 1.644854)],
            [lognormal["w"].Value.Estimate, lognormal["w"].Quantiles[0].Estimate],
            1e-4
        );
        Assert.Empty(lognormal.Warnings);
        var normal = Problems.All["normal"].AtTruth(Data).WillingnessToPay(Data, "x");
        Says(normal.Warnings[0], "no mean");
        Assert.Equal("median", normal["w"].Summary);
    }

    [Fact]
    public void Conditional_means_average_to_the_population_and_improve_forecasts()
    {
        var problem = Problems.All["normal"] with { Situations = 12 };
        var data = problem.Data(600);
        Table Part(bool past) => data.Rows(Enumerable.Range(0, data.RowCount).Where(row => row % 36 < 30 == past));
        var result = problem.AtTruth(Part(true), 100);
        var people = result.Conditionals(Part(true)).ByPerson;
        Close(1, people.Numbers("mean:x").Average(), 0.07);
        Close(
            0.49,
            people
                .Numbers("mean:x")
                .Zip(people.Numbers("sd:x"), (mean, spread) => Math.Pow(mean - 1, 2) + spread * spread)
                .Average(),
            0.06
        );
        double Score(Table given) =>
            result
                .Predict(Part(false), new() { Given = given })
                .Probabilities.Numbers("probability")
                .Zip(Part(false).Numbers("choice"), (probability, chosen) => chosen * Math.Log(probability))
                .Sum();
        Close(
            result.LogLikelihoodOf(data.Rows(Enumerable.Range(0, 33)))
                - result.LogLikelihoodOf(data.Rows(Enumerable.Range(0, 30))),
            Math.Log(
                result
                    .Predict(data.Rows([30, 31, 32]), new() { Given = data.Rows(Enumerable.Range(0, 30)) })
                    .Probabilities.Numbers("probability")[Array.IndexOf(data.Numbers("choice")[30..33], 1)]
            )
        );
        Assert.True(Score(Part(true)) > Score(Table.Empty) + 30);
    }

    [Fact]
    public void Class_probabilities_average_to_the_class_shares()
    {
        var data = Problems.All["classes"].Data(200);
        var result = Problems.All["classes"].Model.Fit(data, OneThread);
        Close(result.ClassShares[1].Estimate, result.Conditionals(data).ByPerson.Numbers("class:2").Average(), 1e-6);
    }
}
