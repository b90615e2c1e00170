namespace ChoiceAD.Tests;

/// <summary>Designs against plain loops, their own rules, and the fits that they promise.</summary>
public class DesignTests
{
    private static readonly Experiment Plan = Experiment
        .Unlabelled(6, 2)
        .Attribute("a", "0", "1", "2")
        .Attribute("price", "1", "2", "3")
        .Attribute("kind", "plain", "fancy");
    private static readonly DesignOptions Quick = new() { Effort = 0.03 };

    private static Model ModelOf(Experiment plan) =>
        Model
            .OfExperiment(plan)
            .Generic("a", "price", "kind")
            .Prior("a", Prior.Known(0.5))
            .Prior("price", Prior.Known(-0.6))
            .Prior("kind=fancy", Prior.Known(0.4));

    [Fact]
    public void The_logit_s_information_is_the_textbook_s_and_each_criterion_has_its_own_best_design()
    {
        var design = ModelOf(Plan).FindDesign(Quick);
        var table = design.Table;
        var columns = Matrix.Build.DenseOfColumnArrays(
            table.Numbers("a"),
            table.Numbers("price"),
            [.. table.Text("kind").Select(kind => kind == "fancy" ? 1.0 : 0)]
        );
        var information = Matrix.Build.Dense(3, 3);
        for (var task = 0; task < 6; task++)
        {
            var gap = columns.Row(2 * task) - columns.Row(2 * task + 1);
            var chance = 1 / (1 + Math.Exp(-(0.5 * gap[0] - 0.6 * gap[1] + 0.4 * gap[2])));
            information += chance * (1 - chance) * gap.OuterProduct(gap);
        }

        Close(
            [Math.Pow(information.Determinant(), -1.0 / 3), information.Inverse().Trace() / 3],
            [design.DError, design.AError]
        );
        foreach (var criterion in new[] { DesignCriterion.A, DesignCriterion.Values, DesignCriterion.SampleSize })
        {
            var model = ModelOf(Plan with { Criterion = criterion });
            Assert.InRange(model.FindDesign(Quick).Criterion, 0, model.JudgeDesign(table).Criterion + 1e-9);
        }
    }

    /// <summary>Each stage adds the logit's information among what is left, times the chance of coming to it.</summary>
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_information_in_rankings_and_in_best_worst_choices_is_that_of_a_plain_loop(bool isRanked)
    {
        var plan = Experiment.Unlabelled(3, 4).Attribute("a", "0", "1", "3").Attribute("price", "1", "2", "4");
        var model = Model
            .OfExperiment(plan)
            .Generic("a", "price")
            .Prior("a", Prior.Known(0.5))
            .Prior("price", Prior.Known(-0.6));
        var design = (isRanked ? model.Ranked() : model.Worst("worst")).FindDesign(Quick);
        var profiles = Matrix.Build.DenseOfColumnArrays(design.Table.Numbers("a"), design.Table.Numbers("price"));
        Matrix Information(List<Vector> left, int sign)
        {
            var chances = Vector
                .Build.Dense([.. left.Select(x => Math.Exp(sign * (0.5 * x[0] - 0.6 * x[1])))])
                .Normalize(1);
            var mean = Matrix.Build.DenseOfColumnVectors(left) * chances;
            var sum = Matrix.Build.Dense(2, 2);
            foreach (var (place, x) in left.Index())
            {
                sum += chances[place] * (x - mean).OuterProduct(x - mean);
                if (sign > 0 && left.Count > 2)
                    sum +=
                        chances[place] * Information([.. left.Where((_, other) => other != place)], isRanked ? 1 : -1);
            }

            return sum;
        }

        var information = profiles
            .EnumerateRows()
            .Chunk(4)
            .Select(task => Information([.. task], 1))
            .Aggregate((sum, each) => sum + each);
        Close(Math.Pow(information.Determinant(), -0.5), design.DError);
    }

    [Fact]
    public void A_design_keeps_its_rules_and_does_not_depend_on_the_threads()
    {
        var plan = (Plan with { Blocks = 2, MostVarying = 2, AvoidDominance = true, OptOut = "neither" }).Forbid(
            "a == 2 and price == 1"
        );
        var model = ModelOf(plan).Generic("none");
        var table = model.FindDesign(Quick).Table;
        Assert.Equal(table.ToCsv(), Model.Parse(model.ToString()).FindDesign(Quick, OneThread).Table.ToCsv());
        var profiles = Enumerable
            .Range(0, table.RowCount)
            .Select(row =>
                new[]
                {
                    table.Numbers("a")[row],
                    -table.Numbers("price")[row],
                    table.Text("kind")[row] == "fancy" ? 1 : 0,
                }
            )
            .Chunk(3)
            .ToList();
        Assert.Equal(
            12,
            profiles
                .Select(task => string.Join(' ', task.Take(2).Select(each => string.Join(',', each)).Order()))
                .Distinct()
                .Count()
        );
        Assert.All(profiles, task =>
        {
            var gaps = task[0].Zip(task[1], (one, other) => one - other).ToList();
            Assert.True(gaps.Contains(0) && gaps.Max() > 0 && gaps.Min() < 0 && double.IsNaN(task[2][0]));
            Assert.DoesNotContain(task, each => each is [2, -1, _]);
        });
    }

    [Theory]
    [InlineData("logit")]
    [InlineData("panel")]
    [InlineData("classes")]
    [InlineData("regret")]
    [InlineData("ranked")]
    [InlineData("best-worst panel")]
    public void A_large_simulated_survey_has_the_errors_that_its_design_promised(string kind)
    {
        const int People = 3000;
        var plan = Experiment.Unlabelled(5, 3).Attribute("a", "0", "1", "3").Attribute("price", "1", "2", "4");
        var model = Model.OfExperiment(plan).Prior("a", Prior.Known(0.5)).Prior("price", Prior.Known(-0.6));
        model = kind switch
        {
            "ranked" => model.Generic("a", "price").Ranked(),
            "panel" or "best-worst panel" => (kind == "panel" ? model : model.Worst("worst"))
                .Generic("a", "price")
                .Random("a", Distribution.Normal)
                .Prior("sd:a", Prior.Known(0.6))
                .Estimate(new() { Sequence = Sequence.Quadrature, Draws = 20 }),
            "classes" => model
                .Generic("a", "price")
                .Classes(2)
                .Shared("price")
                .Prior("a@2", Prior.Known(-0.8))
                .Prior("class@2", Prior.Known(-0.5))
                .Estimate(new() { Starts = 2 }),
            "regret" => model.Regret(RegretForm.Classic, "a", "price"),
            _ => model.Generic("a", "price"),
        };
        var design = model.FindDesign(Quick);
        var fit = model.Fit(model.Simulate(model.Survey(design.Table, People), Values()));
        Assert.All(design.Parameters, each =>
            Assert.InRange(fit[each.Name].StandardError * Math.Sqrt(People) / each.StandardError, 0.9, 1.1)
        );
    }

    [Fact]
    public void Candidates_a_status_quo_and_a_pilot_are_used()
    {
        var listed = Table.Parse("a,price,kind\n0,1,plain\n2,3,plain\n1,2,fancy\n2,1,fancy\n0,3,fancy\n");
        var plan = (Plan with { Candidates = listed })
            .StatusQuo("a", "0")
            .StatusQuo("price", "0")
            .StatusQuo("kind", "plain");
        var model = ModelOf(plan);
        var table = model.FindDesign(Quick).Table;
        static IEnumerable<string> Profiles(Table rows) =>
            rows.Text("a").Zip(rows.Text("price"), rows.Text("kind")).Select(each => $"{each}");
        Assert.Equal(["(0, 0, plain)"], Profiles(table).Except(Profiles(listed)));
        var pilot = model.Fit(model.Simulate(model.Survey(table, 400), Values()));
        var fromPilot = Model
            .OfExperiment(plan)
            .Generic("a", "price", "kind")
            .JudgeDesign(table, new() { Pilot = pilot });
        Close(pilot.Parameters.Select(each => each.Estimate), fromPilot.Parameters.Select(each => each.Prior));
        Assert.InRange(fromPilot.SimulationError, 1e-12, 1e-3);
    }

    [Fact]
    public void A_stopped_search_keeps_a_design_and_impossible_plans_fail_at_once()
    {
        var stopped = ModelOf(Plan)
            .FindDesign(new() { Effort = 1000 }, new() { Cancellation = new CancellationTokenSource(100).Token });
        Assert.True(stopped.WasStopped && stopped.DError < 1);
        var two = Experiment
            .Unlabelled(2, 2)
            .Attribute("a", "0", "1")
            .Attribute("price", "1", "2")
            .Attribute("kind", "plain", "fancy");
        Fails<ModelException>(() => ModelOf(two).FindDesign(), "too few", "at least 3");
        Fails<ModelException>(() => ModelOf(Plan.Forbid("price > 0")).FindDesign(), "found 0");
        Fails<ModelException>(() => ModelOf(Plan).Prior("prise", Prior.Known(1)).FindDesign(), "'price'");
        Fails<IdentificationException>(() => ModelOf(Plan).Generic("2 * a").FindDesign(), "'2 * a'");
        var wide = Experiment
            .Unlabelled(6, 6)
            .Attribute("a", "0", "1")
            .Attribute("price", "1", "2")
            .Attribute("kind", "plain", "fancy");
        Fails<ModelException>(() => ModelOf(wide).Ranked().FindDesign(), "720 possible answers");
        var unsure = ModelOf(Plan).Generic("a * price");
        var survey = unsure.Survey(unsure.FindDesign(Quick).Table, 20);
        Fails<ModelException>(() => unsure.Trial(survey), "'a * price'", "[priors]");
        Fails<ModelException>(() => ModelOf(Plan).DualResponse("buy", "no").FindDesign(), "dual response");
    }
}
