namespace ChoiceAD.Tests;

/// <summary>Models that are written in different ways and must mean the same.</summary>
public class ModelMeaningTests
{
    private static readonly Model Bare = Model.LongLayout("situation", "alternative", "choice").Person("person");

    private static readonly Table Data = Problems.All["logit"].Data(150) is var made
        ? made.WithNumbers("price", made.Numbers("w").Select(w => w + 6))
            .WithNumbers("colour", made.Numbers("size").Select(Math.Ceiling).Select(size => Math.Min(size, 3)))
            .WithNumbers("poor", made.Numbers("z").Select(z => z > 0 ? 1.0 : 0))
        : null;

    private static readonly Scenario Dearer = Scenario.Unchanged.Set("price", "price + 1");

    public static TheoryData<string, string> Prices =>
        new()
        {
            { "price", "price" },
            { "coefficient", "b" },
            { "coefficient", "price" },
            { "hundreds", "b" },
            { "two terms", "b" },
            { "two terms", "price" },
        };

    [Fact]
    public void A_category_in_a_product_has_a_coefficient_for_each_level()
    {
        var declared = Bare.Categorical("colour");
        SameFit(
            Bare.Generic("x", "(colour == 2) * poor", "(colour == 3) * poor").Fit(Data),
            declared.Generic("x", "colour * poor").Fit(Data)
        );
        SameFit(
            Bare.Generic("x", "(colour == 2) * x", "(colour == 3) * x").Fit(Data),
            declared.Generic("x", "colour * x").Fit(Data)
        );
        var result = declared.Generic("x * colour").Fit(Data);
        Assert.Equal(["x * colour=1", "x * colour=2", "x * colour=3"], result.Names);
        Close(result.LogLikelihood, result.LogLikelihoodOf(Data));
        foreach (var level in new[] { 1, 2 })
            Close(
                result.Predict(Data.Change("colour", (_, _) => level)).Shares[0].Estimate,
                result
                    .Predict(Data, new() { Scenario = Scenario.Unchanged.Set("colour", $"{level}") })
                    .Shares[0]
                    .Estimate
            );
        Warns(declared.Generic("x", "log(colour)"), Data, "'colour' is declared a category");
    }

    [Fact]
    public void A_wide_table_takes_a_category_s_stem_and_a_choice_as_an_expression()
    {
        string[] names = ["a", "b", "c"];
        var wide = Table.Empty;
        foreach (var (place, name) in names.Index())
        {
            foreach (var stem in new[] { "x", "colour", "choice" })
                wide = wide.WithNumbers($"{stem}_{name}", Data.Numbers(stem).Where((_, row) => row % 3 == place));
        }
        var expected = Model
            .LongLayout("situation", "alternative", "choice")
            .Categorical("colour")
            .Generic("x", "colour")
            .Fit(Data);
        SameFit(expected, Model.WideLayout("choice > 0", names).Categorical("colour").Generic("x", "colour").Fit(wide));
    }

    [Fact]
    public void An_attribute_under_specific_warns_and_can_have_a_slope_for_each_alternative()
    {
        Warns(Bare.Specific("x"), Data, "no slope for the base, 'a'", "slope_for_each");
        Assert.Empty(Bare.Generic("x").Specific("x", "z").Fit(Data).Warnings);
        var each = Model.Parse(Bare.SlopeForEach("x").ToString()).Fit(Data);
        SameFit(
            Bare.Generic("x * (alternative == 'a')", "x * (alternative == 'b')", "x * (alternative == 'c')").Fit(Data),
            each
        );
    }

    [Theory]
    [InlineData("mode")]
    [InlineData("alternative")]
    public void An_added_copy_has_all_that_tests_its_template_and_a_scenario_can_still_tell_them_apart(string column)
    {
        var data = Table.Parse(Data.ToCsv().Replace("alternative", column));
        var model = Model
            .LongLayout("situation", column, "choice")
            .Person("person")
            .Variable("own", "x * (alternative == 'b')")
            .Generic("own", "price")
            .Available("alternative != 'b' or z < 1 or choice == 1")
            .ErrorComponent("pair", "alternative != 'a'")
            .Fix("sd:pair", 1)
            .Estimate(new() { Draws = 20 });
        var result = model.Fit(data);
        var copy = Scenario.Unchanged.Add("d", "b");
        var same = result.Predict(data, new() { Scenario = copy }).Shares;
        Close(same[1].Estimate, same[3].Estimate);
        var dearer = result
            .Predict(data, new() { Scenario = copy.Set("price", "if(alternative == 'd', price + 1, price)") })
            .Shares;
        Assert.True(dearer[3].Estimate < 0.9 * dearer[1].Estimate);
    }

    [Theory]
    [MemberData(nameof(Prices))]
    public void Raising_every_price_by_one_costs_one_however_the_price_is_named(string form, string name)
    {
        var named = Bare.Generic("x").Parameter("b");
        var model = form switch
        {
            "price" => Bare.Generic("x", "price"),
            "coefficient" => named.Term("b * price"),
            "hundreds" => named.Term("b * price / 100"),
            _ => named.Parameter("more").Term("(b + more * poor) * price"),
        };
        var result = model.Fit(Data);
        Close(-1, result.Predict(Data, new() { Scenario = Dearer, Price = name }).SurplusChange.Estimate, 1e-9);

        var plain = Bare.Generic("x", "price").Fit(Data);
        Close(
            -plain["x"].Estimate / plain["price"].Estimate,
            result.WillingnessToPay(Data, name)["x"].Value.Estimate,
            form == "two terms" ? 0.03 : 1e-6
        );
    }

    [Theory]
    [InlineData("price", "log(price)", "")]
    [InlineData("cost", "log(price)", "")]
    [InlineData("cost", "price", "price^2")]
    [InlineData("cost", "price", "price > 6")]
    public void A_value_that_would_not_be_in_money_is_withheld(string name, string definition, string other)
    {
        var result = Bare.Variable(name, definition).Generic(other == "" ? ["x", name] : ["x", name, other]).Fit(Data);
        var forecast = result.Predict(Data, new() { Scenario = Scenario.Unchanged.Remove("c"), Price = name });
        Assert.True(double.IsNaN(forecast.SurplusChange.Estimate));
        Says(string.Join(' ', forecast.Warnings), "no consumer surplus");
        Fails<ModelException>(() => result.WillingnessToPay(Data, name), "not in money");
    }

    [Fact]
    public void One_alternative_s_price_coefficient_values_a_ratio()
    {
        var result = Bare.Generic("x").SlopeForEach("price").Constants().Fit(Data);
        Close(
            -result["x"].Estimate / result["price:b"].Estimate,
            result.WillingnessToPay(Data, "price:b")["x"].Value.Estimate
        );
    }

    [Fact]
    public void An_opt_out_s_blank_attributes_add_nothing_and_leave_money_its_value()
    {
        var model = Bare.Generic("x", "price").Constants().Specific("z");
        Table OptOut(double value) =>
            Data.Change("x", (x, row) => row % 3 == 2 ? value : x)
                .Change("price", (price, row) => row % 3 == 2 ? value : price);
        var result = model.Fit(OptOut(double.NaN));
        SameFit(model.Fit(OptOut(0)), result);
        Says(Assert.Single(result.Warnings), "'c'", "opt-out");
        Close(
            -result["x"].Estimate / result["price"].Estimate,
            result.WillingnessToPay(OptOut(double.NaN), "price")["x"].Value.Estimate
        );
        Fails<InputException>(
            () => model.Fit(Data.Change("x", (x, row) => row % 3 == 2 ? double.NaN : x)),
            "missing for the alternative 'c'"
        );
    }

    [Fact]
    public void A_price_coefficient_that_crowds_zero_leaves_no_mean()
    {
        string Summary(double shape) =>
            Bare.Generic("x", "price")
                .Random("price", Distribution.Gamma.Negated())
                .Fix("shape:price", shape)
                .Estimate(new() { Draws = 20 })
                .Fit(Data)
                .WillingnessToPay(Data, "price")["x"]
                .Summary;
        Assert.Equal(["median", "median", "mean"], new[] { 0.7, 1, 1.5 }.Select(Summary));
    }

    [Fact]
    public void An_elasticity_through_a_step_points_to_a_scenario()
    {
        Fails<ModelException>(() => Bare.Generic("x", "price > 6").Fit(Data).Elasticities(Data, ["price"]), "scenario");
        var both = Bare.Generic("x", "x > 1", "floor(price)").Fit(Data).Elasticities(Data);
        Assert.All(both.Aggregate, each => Assert.Equal("x", each.Variable));
        Says(string.Join(' ', both.Warnings), "'x' also enters through a step", "'price' enters only through steps");
    }

    [Fact]
    public void Likelihoods_on_sampled_alternatives_are_marked_and_not_compared_with_others()
    {
        var sampled = Bare.Generic("x", "price").Estimate(new() { SampleAlternatives = 2 }).Fit(Data);
        var comparison = Comparison.Of(
            [Tuple.Create("whole", Bare.Generic("x").Fit(Data)), Tuple.Create("sampled", sampled)],
            Data
        );
        Says(sampled.ToString(), "samples of 2");
        Assert.Empty(comparison.Tests);
        Says(Assert.Single(comparison.Warnings), "same samples");
    }

    [Fact]
    public void Autoregressive_errors_take_their_lags_from_the_period()
    {
        var known = Problems.All["autoregressive probit"];
        var all = known.Data(700);
        var data = all.WithNumbers("wave", all.Numbers("x").Select((_, row) => 2001.0 + row % 6))
            .Rows(Algebra.Range(all.RowCount).Where(row => row % 6 is 0 or 1 or 5));
        Warns(known.Model, data, "a gap", "period");
        var result = Model.Parse(known.Model.Period("wave").ToString()).Fit(data);
        Recovers(known.Truth, result);
        Assert.DoesNotContain(result.Warnings, warning => warning.Contains("gap"));
    }

    [Fact]
    public void New_data_without_the_weights_get_a_warning() =>
        Says(
            string.Join(
                ' ',
                Bare.Generic("x")
                    .Weight("expand")
                    .Fit(Data.WithNumbers("expand", Data.Numbers("poor").Select(poor => 1 + poor)))
                    .Predict(Data)
                    .Warnings
            ),
            "'expand'",
            "weight"
        );

    [Fact]
    public void A_person_s_id_as_a_category_is_refused_at_once()
    {
        Fails<IdentificationException>(() => Bare.Categorical("person").Generic("x", "person").Fit(Data), "their id");
        Fails<IdentificationException>(
            () => Bare.Categorical("person").Generic("x").Specific("person").Fit(Data),
            "their id"
        );
    }
}
