using ChoiceAD.Api;

namespace ChoiceAD.Tests;

/// <summary>A survey's exports give the fit of the long table that they stand for.</summary>
public class SurveyTests
{
    private const int People = 40;
    private const int Tasks = 3;

    // Each person sees a version of their own.
    private static readonly Table Long = Problems.All["logit"].Data(People);
    private static readonly FitResult Expected = Problems.Logit.Fit(Long);
    private static readonly int[] Rows = Algebra.Range(Long.RowCount);

    private static Table Answers =>
        Enumerable
            .Range(1, Tasks)
            .Aggregate(
                Table.Empty.WithNumbers("sys_Version", Enumerable.Range(1, People).Select(version => (double)version)),
                (table, task) =>
                    table.WithNumbers(
                        $"CBC_Random{task}",
                        Rows.Where(row => row / 3 % Tasks == task - 1 && Long.Get("choice").Number(row) == 1)
                            .Select(row => row % 3 + 1.0)
                    )
            );

    private static Table Design =>
        Table
            .Empty.WithNumbers("Version", Rows.Select(row => row / 9 + 1.0))
            .WithNumbers("Task", Rows.Select(row => row / 3 % Tasks + 1.0))
            .WithNumbers("Concept", Rows.Select(row => row % 3 + 1.0))
            .WithNumbers("x", Long.Numbers("x"))
            .WithNumbers("w", Long.Numbers("w"));

    private static Model Joined(Table design) =>
        Model
            .LongLayout("task", "Concept", "choice")
            .TasksSideBySide("choice = CBC_Random{task}")
            .JoinDesign(design, "sys_Version = Version", "task")
            .Generic("x", "w");

    [Fact]
    public void Tasks_side_by_side_are_stacked_and_init_sees_which_number_is_the_task()
    {
        var wide = Answers;
        foreach (var row in Enumerable.Range(0, 9))
        {
            foreach (var name in (string[])["x", "w"])
                wide = wide.WithNumbers(
                    $"t{row / 3 + 1}_{name}_{row % 3 + 1}",
                    Long.Numbers(name).Where((_, other) => other % 9 == row)
                );
        }

        var model = Model
            .WideLayout("choice", "1", "2", "3")
            .TasksSideBySide("choice = CBC_Random{task}", "t{task}_*")
            .Generic("x", "w");
        SameFit(Expected, Model.Parse(model.ToString()).Fit(wide));
        SameFit(Expected, Model.Parse(FirstModel.For(wide, "", new(), OneThread).Text).Constants(false).Fit(wide));
        Fails<ModelException>(() => model.TasksSideBySide("y_{task}").Fit(wide), "no column", "y_{task}");
    }

    [Fact]
    public void Answers_join_their_design_and_simulated_ones_can_be_fitted_again()
    {
        var model = Joined(Design.Rows(Rows.Reverse()));
        SameFit(Expected, model.Fit(Answers));
        Assert.Equal(People * Tasks, model.Fit(model.Simulate(Answers, Values(("x", 1), ("w", -1)))).Situations);
        Assert.Equal(
            People * Tasks - 1,
            model.Fit(Answers.Change("CBC_Random3", (answer, row) => row == 0 ? double.NaN : answer)).Situations
        );
    }

    [Fact]
    public void A_fault_names_its_row_in_both_tables()
    {
        Fails<InputException>(
            () => Joined(Design.Rows(Rows[..^3])).Fit(Answers),
            "row 40",
            "has no row with sys_Version '40' and task '3'"
        );
        Fails<InputException>(
            () => Joined(Design.Change("x", (x, row) => row == 10 ? double.NaN : x)).Fit(Answers),
            "row 2 with the data, row 11",
            "missing"
        );
        Fails<InputException>(
            () => Joined(Design).Fit(Answers.WithNumbers("x", new double[People])),
            "both have a column 'x'"
        );
    }

    [Fact]
    public void Init_finds_the_design_and_a_saved_result_still_forecasts()
    {
        using var workspace = new Workspace();
        Answers.Write(workspace.PathOf("answers.csv"));
        Design.Write(workspace.PathOf("my design.csv"));
        Says(workspace.Run("init", "answers.csv", "--out", "model.toml").Output, "side by side", "my design.csv");
        Close(
            Problems.Logit.Constants().Fit(Long).LogLikelihood,
            workspace
                .Run("fit", "model.toml", "--out", "result.json", "--json")
                .Json.GetProperty("logLikelihood")
                .GetDouble()
        );
        var saved = FitResult.Load(workspace.PathOf("result.json"));
        Assert.Equal(3, saved.Predict(Table.Read(saved.Model.DataFile)).Shares.Count);
    }

    [Fact]
    public void A_None_with_no_row_in_the_design_is_an_opt_out()
    {
        var products = Design.Rows(Rows.Where(row => row % 3 < 2));
        var result = Joined(products).NoneAnswer("3").Generic("none").Fit(Answers);
        Table Zeroed(Table table, string name) => table.Change(name, (value, row) => row % 3 == 2 ? 0 : value);
        var byHand = Problems.Logit.Generic("alternative == 'c'").Fit(Zeroed(Zeroed(Long, "x"), "w"));
        Close(byHand.LogLikelihood, result.LogLikelihood);
        Fails<InputException>(() => Joined(Design).NoneAnswer("3").Fit(Answers), "already has a row for '3'");
        Fails<ModelException>(() => Problems.Logit.NoneAnswer("3").Fit(Long), "design");
    }

    [Fact]
    public void Init_finds_such_a_None_and_the_saved_result_finds_its_data()
    {
        using var workspace = new Workspace();
        Answers.Write(workspace.PathOf("answers.csv"));
        Design.Rows(Rows.Where(row => row % 3 < 2)).Write(workspace.PathOf("design.csv"));
        Says(workspace.Run("init", "answers.csv", "--out", "model.toml").Output, "The answer 3", "None");
        Assert.Equal(0, workspace.Run("fit", "model.toml", "--out", "result.json").Code);
        Assert.Equal(0, workspace.Run("predict", "result.json", "--set", "x = 1").Code);
    }

    [Fact]
    public void Dual_response_has_the_likelihood_of_its_two_questions()
    {
        static bool Declines(int person, int task) => (person + task) % 3 == 0;
        var answers = Enumerable
            .Range(0, Tasks)
            .Aggregate(Answers, (table, task) =>
                table.WithNumbers(
                    $"buy{task + 1}",
                    Enumerable.Range(0, People).Select(person => Declines(person, task) ? 2.0 : 1)
                )
            );
        var model = Joined(Design).TasksSideBySide("buy{task}").Generic("none");
        var result = model.DualResponse("buy", no: "2").Fit(answers);

        var (x, w, chosen) = (Long.Numbers("x"), Long.Numbers("w"), Long.Numbers("choice"));
        double Appeal(int row) => Math.Exp(result["x"].Estimate * x[row] + result["w"].Estimate * w[row]);
        var none = Math.Exp(result["none"].Estimate);
        var total = 0.0;
        foreach (var (index, task) in Rows.Chunk(3).Index())
        {
            var (best, sum) = (Appeal(task.Single(row => chosen[row] == 1)), task.Sum(Appeal));
            total += Math.Log(
                Declines(index / Tasks, index % Tasks) ? none / (none + sum) * best / sum : best / (none + sum)
            );
        }
        Close(total, result.LogLikelihood);
        Assert.Equal(4, result.Predict(answers).Shares.Count);
        Fails<ModelException>(() => model.DualResponse("buy", no: "0").Fit(answers), "'buy' must hold '0'");

        using var workspace = new Workspace();
        result.Save(workspace.PathOf("result.json"));
        var saved = FitResult.Load(workspace.PathOf("result.json"), each =>
            each.JoinDesign(Design, "sys_Version = Version", "task")
        );
        Close(
            result.Predict(answers).Shares.Select(each => each.Estimate),
            saved.Predict(answers).Shares.Select(each => each.Estimate)
        );
    }

    [Fact]
    public void Init_reads_a_MaxDiff_export()
    {
        using var workspace = new Workspace();
        var answers = Answers;
        foreach (var task in Enumerable.Range(1, Tasks))
            answers = answers
                .WithNumbers(
                    $"MD_{task}_w",
                    answers.Numbers($"CBC_Random{task}").Select((best, person) => (best + person % 2) % 3 + 1)
                )
                .Renamed($"CBC_Random{task}", $"MD_{task}_b");
        answers.Write(workspace.PathOf("answers.csv"));
        Design.Write(workspace.PathOf("design.csv"));
        Assert.Equal(0, workspace.Run("init", "answers.csv", "--out", "model.toml").Code);
        Says(File.ReadAllText(workspace.PathOf("model.toml")), "choice = MD_{task}_b", "worst = \"MD_w\"");
        Assert.Equal(0, workspace.Run("fit", "model.toml").Code);
    }

    [Fact]
    public void Numbered_flags_and_ranks_are_not_taken_for_tasks()
    {
        Assert.Empty(
            SurveyGuess.Tasks(Table.Parse("choice1,choice2,x1,x2\n1,0,3,4\n0,1,5,2\n"), null, hasDesign: false)
        );
        Assert.Empty(SurveyGuess.Tasks(Table.Parse("choice1,choice2,choice3\n1,2,3\n3,1,2\n"), null, hasDesign: false));
    }
}
