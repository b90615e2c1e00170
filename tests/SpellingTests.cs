namespace ChoiceAD.Tests;

/// <summary>What is worked out from a fit depends on the model's meaning, and not on how it was written.</summary>
public class SpellingTests
{
    private static readonly Table Data = Graded();
    private static readonly Model Priced = Problems.Bare.Generic("w");
    private static readonly FitResult ByDummies = Priced.Categorical("grade").Generic("grade").Fit(Data);

    [Fact]
    public void A_level_written_as_a_comparison_has_the_value_of_its_dummy()
    {
        var written = Priced.Parameter("two").Parameter("three").Term("two * (grade == 2) + three * (grade == 3)");
        SameValue(Value(ByDummies, "grade=3"), Value(written.Fit(Data), "three"));
    }

    [Fact]
    public void A_signed_price_in_each_alternative_s_term_gives_the_same_values()
    {
        var written = Problems.Bare.Generic("x").Parameter("k");
        foreach (var alternative in "abc")
            written = written.Term($"{alternative}", "-exp(k) * w");
        SameValue(Value(Problems.Logit.Fit(Data), "x"), Value(written.Fit(Data), "x"));
    }

    [Fact]
    public void A_segment_s_value_is_over_that_segment_s_price_coefficient()
    {
        var result = Problems.Bare.Generic("w", "w * (z > 0)", "x * (z > 0)", "x * (z <= 0)").Fit(Data);
        var alone = Problems.Logit.Keep("z <= 0").Fit(Data);
        SameValue(Value(alone, "x"), result.WillingnessToPay(Data, "w").Values[^1].Value);
    }

    [Fact]
    public void The_omitted_level_of_effects_coding_has_a_row_and_a_value()
    {
        var effects = Priced.EffectsCoded("grade").Generic("grade").Fit(Data);
        var omitted = Assert.Single(effects.OmittedLevels);
        Close(-(ByDummies["grade=2"].Estimate + ByDummies["grade=3"].Estimate) / 3, omitted.Estimate, 1e-5);
        Assert.InRange(omitted.StandardError, 0.01, 0.2);
        Close(
            Value(ByDummies, "grade=2").Estimate,
            Value(effects, "grade=2").Estimate - Value(effects, "grade=1").Estimate,
            1e-5
        );
    }

    [Fact]
    public void A_change_of_the_people_has_no_surplus()
    {
        var result = Problems.Logit.Specific("z").Fit(Data);
        var forecast = result.Predict(Data, new() { Scenario = Scenario.Unchanged.Set("z", "z + 1"), Price = "w" });
        Says(string.Join(' ', forecast.Warnings), "changes the people");
    }

    [Fact]
    public void A_flat_price_does_not_reach_the_opt_out()
    {
        var isNone = Array.ConvertAll(Data.Text("alternative"), name => name == "c");
        Table Blank(Table table, string column) =>
            table.Change(column, (value, row) => isNone[row] ? double.NaN : value);
        var blank = Blank(Blank(Data, "x"), "w");
        var result = Problems.Logit.Constants().Fit(blank);
        IEnumerable<double> Shares(string price) =>
            result
                .Predict(blank, new() { Scenario = Scenario.Unchanged.Set("w", price) })
                .Shares.Select(each => each.Estimate);
        Close(Shares("0 * w + 4"), Shares("4"));
    }

    [Fact]
    public void Keep_says_what_it_leaves_out_of_new_data()
    {
        var result = Problems.Logit.Keep("z > 0").Fit(Data);
        Assert.DoesNotContain(result.Predict(Data).Warnings, each => each.Contains("keep"));
        Says(string.Join(' ', result.Predict(Data.Change("x", (value, _) => value + 1)).Warnings), "keep", "left out");
    }

    [Fact]
    public void A_scale_of_one_is_found_as_a_nesting_and_tested_as_a_restriction()
    {
        var known = Problems.All["two sources"];
        var data = (known with { Truth = new(known.Truth) { ["scale:stated"] = 8 } }).Data();
        var (scaled, pooled) = (known.Model.Fit(data), Problems.Logit.Fit(data));
        var ratio = 2 * (scaled.LogLikelihood - pooled.LogLikelihood);
        Close(ratio, scaled.TestRestrictions(data, ["`scale:stated` = 1"])["likelihood-ratio"].Statistic, 1e-6);
        Says(scaled.ToString(), "Tested against 1");

        var tests = Comparison.Of([Tuple.Create("pooled", pooled), Tuple.Create("scaled", scaled)], data).Tests;
        Assert.DoesNotContain(tests, each => each.Name.Contains("vuong", StringComparison.OrdinalIgnoreCase));
    }

    [Fact]
    public void A_declared_nesting_that_cannot_hold_is_refused()
    {
        var fits = new[] { "x", "w" }.Select(name => Tuple.Create(name, Problems.Bare.Generic(name).Fit(Data)));
        Fails<ModelException>(() => Comparison.OfNested(fits, Data), "no special case");
    }

    [Fact]
    public void A_billion_copies_of_a_person_each_choose_afresh()
    {
        var one = Table.Parse("situation,alternative,x,copies\n1,a,0,1000000000\n1,b,1,1000000000\n");
        var model = Model.LongLayout("situation", "alternative", "choice").Generic("x").Frequency("copies");
        Close(0.7, model.Fit(model.Simulate(one, Values(("x", 0.7))))["x"].Estimate, 5e-4);
    }

    private static Table Graded()
    {
        var data = Problems.All["normal"].Covariates(150, 1);
        data = data.WithNumbers("grade", data.Numbers("size").Select(size => Math.Min(3, Math.Ceiling(size))));
        var truth = Values(("x", 0.8), ("w", -1), ("grade", 0.5));
        return Problems.Logit.Generic("grade").Simulate(data, truth);
    }

    private static Quantity Value(FitResult result, string name) => result.WillingnessToPay(Data, "w")[name].Value;

    private static void SameValue(Quantity expected, Quantity actual) =>
        Close([expected.Estimate, expected.StandardError], [actual.Estimate, actual.StandardError], 1e-4);
}
