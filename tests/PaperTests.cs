namespace ChoiceAD.Tests;

/// <summary>The numbers of a paper, against arithmetic by hand and against the truth of a simulation.</summary>
public class PaperTests
{
    private static readonly Table Data = Problems.All["classes"].Data(300);
    private static readonly FitResult Classes = Problems.All["classes"].Model.Fit(Data);
    private static readonly FitResult Logit = Problems.Logit.Fit(Data);

    [Fact]
    public void Importance_is_the_mean_of_each_class_s_ratio_of_ranges()
    {
        double Range(string name) => Data.Numbers(name).Max() - Data.Numbers(name).Min();
        double Of(string x) =>
            1 / (1 + Math.Abs(Classes["w"].Estimate) * Range("w") / (Math.Abs(Classes[x].Estimate) * Range("x")));
        var importance = Classes.Importance(Data);
        Close([Of("x@1"), Of("x@2")], importance.ByClass.Select(own => own[0].Estimate));
        Close(
            Classes.ClassShares[0].Estimate * Of("x@1") + Classes.ClassShares[1].Estimate * Of("x@2"),
            importance.Overall[0].Estimate
        );
        var three = Problems.Logit.Generic("size").Fit(Data);
        Assert.Equal(
            ["both", "size"],
            three
                .Importance(Data, new Dictionary<string, IReadOnlyList<string>> { ["both"] = ["x", "w"] })
                .Overall.Select(each => each.Name)
        );
    }

    [Fact]
    public void A_group_s_value_counts_its_interaction_and_the_difference_is_that_interaction_s()
    {
        var fit = Problems.Logit.Variable("high", "z > 0").Generic("x * high").Fit(Data);
        var groups = fit.WillingnessToPayBy(Data, "w", "high");
        var derived = fit.DeriveAll(["high = -(x + `x * high`) / w", "gap = -`x * high` / w"]);
        var high = Assert.Single(groups.Groups["1"].Values).Value;
        Close([derived["high"].Estimate, derived["high"].StandardError], [high.Estimate, high.StandardError]);
        Close(derived["gap"].PValue, groups.Tests[0].PValue);
        Says(Logit.WillingnessToPayBy(Data, "w", "z > 0").Warnings[0], "the same values");
    }

    [Fact]
    public void Poe_s_test_of_two_samples_agrees_with_the_normal_one_where_that_is_good()
    {
        var (first, second) = (Problems.All["logit"].Data(600, 1), Problems.All["logit"].Data(600, 2));
        var (one, other) = (Problems.Logit.Fit(first), Problems.Logit.Fit(second));
        var (ours, theirs) = (
            one.WillingnessToPay(first, "w")["x"].Value,
            other.WillingnessToPay(second, "w")["x"].Value
        );
        var normal = Quantity.Symmetric(
            "",
            ours.Estimate - theirs.Estimate,
            double.Hypot(ours.StandardError, theirs.StandardError)
        );
        Close(normal.PValue, one.WillingnessToPayAgainst(first, "w", other, second).Differences[0].PValue, 0.05);
        Says(one.WillingnessToPayAgainst(first, "w", one, first).Warnings[0], "same data");
    }

    [Fact]
    public void People_who_always_take_one_position_or_guess_are_found()
    {
        var data = new Known(Problems.Logit, Values(("x", 2), ("w", -2)), 120, 10).Data();
        var (ids, names) = (data.Numbers("person"), data.Text("alternative"));
        data = data.Change("choice", (choice, row) => ids[row] > 25 ? choice
            : names[row] == "a" ? 1
            : 0);
        var fit = Problems.Logit.Fit(data);
        Says(fit.Warnings[0], "25 of the 120", "'a'");
        var people = fit.People(data).People;
        Assert.Equal(
            Enumerable.Range(1, 25).Select(id => $"{id}"),
            people.Where(each => each.Flags.Contains("same-position")).Select(each => each.Name)
        );
        Assert.InRange(people.Take(25).Count(each => each.Flags.Contains("random")), 20, 25);
        Assert.DoesNotContain(people.Skip(25), each => each.Flags.Count > 0);
        Close(fit.LogLikelihood, people.Sum(each => 10 * Math.Log(each.RootLikelihood)));
    }

    [Fact]
    public void A_held_out_choice_is_foreseen_as_by_a_forecast_from_the_person_s_others()
    {
        var own = Data.Rows(Enumerable.Range(0, 18));
        double HeldOut(int task)
        {
            var (next, past) = (
                own.Rows(Enumerable.Range(3 * task, 3)),
                own.Rows(Enumerable.Range(0, 18).Where(row => row / 3 != task))
            );
            return Math.Log(
                Classes.Predict(next, new() { Given = past }).Probabilities.Numbers("probability")[
                    Array.IndexOf(next.Numbers("choice"), 1)
                ]
            );
        }

        Close(Math.Exp(Enumerable.Range(0, 6).Average(HeldOut)), Classes.People(Data).People[0].HeldOutRootLikelihood);
    }

    [Fact]
    public void A_search_finds_two_classes_and_a_profile_recovers_the_traits_of_each()
    {
        // One class has x at 1 and the other at -0.3, and a trait that the fit never sees tells which.
        var truth = Problems.Bare.Generic("w").Term("if(z > 0.4, -0.3, 1) * x");
        var data = new Known(truth, Values(("w", -0.8)), 500, 5).Data();
        var search = Problems.Logit.Estimate(new() { Starts = 3 }).SearchClasses(data, 3);
        Assert.Equal(2, search.Best.Count);
        Assert.InRange(search.Best.Entropy, 0.3, 0.85);
        var means = search.Best.Result.ProfileClasses(data, ["z > 0.4"]).Means;
        Assert.All(means.Index(), each =>
            Assert.InRange((each.Item[0].Estimate - each.Index) / each.Item[0].StandardError, -2.5, 2.5)
        );
        Assert.InRange(means[1][0].StandardError, 0.01, 0.12);
    }

    [Fact]
    public void Pooling_tells_a_scale_from_a_difference_in_tastes()
    {
        TestResult[] Tests(string term) =>
            [
                .. Problems
                    .Logit.TestPooling(
                        new Known(Problems.Bare.Parameter("b").Term(term), Values(("b", 1)), 2000, 1).Data(),
                        "z > 0"
                    )
                    .Tests,
            ];
        Assert.Equal([false, true], Tests("b * (x - w) * if(z > 0, 0.5, 1)").Select(each => each.PValue < 0.01));
        Assert.True(Tests("b * x - w * if(z > 0, 0.3, 1)")[0].PValue < 0.01);
    }

    [Fact]
    public void Scenarios_are_single_forecasts_without_the_absent_alternatives()
    {
        var table = Logit.Scenarios(
            Data,
            [Tuple.Create("new", Scenario.Parse("add d = a; remove b; w = if(alternative == 'd', 0, w)"))]
        );
        var single = Logit.Predict(
            Data,
            new() { Scenario = Scenario.Unchanged.Add("d", "a").Remove("b").Set("w", "if(alternative == 'd', 0, w)") }
        );
        Assert.Equal(single.ShareChanges, table.Predictions["new"].ShareChanges);
        Assert.Equal(
            ["base,a", "base,b", "base,c", "new,a", "new,c", "new,d"],
            table
                .Format(OutputFormat.Csv)
                .Trim()
                .Split('\n')
                .Skip(1)
                .Select(line => string.Join(',', line.Split(',')[..2]))
        );
    }

    [Theory]
    [InlineData(OutputFormat.Html, "&lt;b&gt;=50% &amp; more")]
    [InlineData(OutputFormat.Latex, @"\textless{}b\textgreater{}=50\% \& more")]
    [InlineData(OutputFormat.Markdown, "&lt;b&gt;=50% &amp; more")]
    public void A_table_has_classes_as_columns_and_keeps_labels_as_text(OutputFormat format, string escaped)
    {
        var table = new ModelTable(
            [Tuple.Create("One", Logit), Tuple.Create("Two", Classes)],
            new() { Labels = [Tuple.Create("x", "<b>=50% & more")], Digits = 2 }
        );
        Says(table.Format(format), escaped, "Two, class 2", Tables.Figure.Fixed(Classes["x@1"].Estimate, 2).Text);
    }

    [Fact]
    public void Draws_of_the_tastes_have_the_fitted_moments_and_people_s_values_average_to_the_population_s()
    {
        var data = Problems.All["lognormal"].Data(200);
        var fit = Problems.All["lognormal"].Model.Fit(data);
        var draws = fit.DrawTastes(data, 20_000, "w");
        var value = fit.WillingnessToPay(data, "w");
        Close(fit.Distributions[0].Mean.Estimate, draws.Numbers("x").Average(), 0.02);
        Close(
            [value["x"].Value.Estimate, value["x"].Value.Estimate],
            [draws.Numbers("wtp:x").Average(), value.ByPerson.Numbers("x").Average()],
            0.03
        );
    }
}
