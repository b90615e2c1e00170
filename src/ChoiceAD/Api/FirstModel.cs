using ChoiceAD.Binding;
using ChoiceAD.Data;
using ChoiceAD.Estimation;
using ChoiceAD.Specification;
using ChoiceAD.Tables;

namespace ChoiceAD.Api;

/// <summary>
/// A commented model file for a table. It is tried, and whatever stops it from running is left out with the reason.
/// </summary>
internal static class FirstModel
{
    private const int MostVariables = 40;

    /// <returns>The file's text, and what was found.</returns>
    public static (string Text, string[] Findings) For(
        Table table,
        string file,
        ReadOptions reading,
        RunOptions options,
        string? choice = null,
        (Table Table, string File)? design = null
    )
    {
        var size =
            $"{Text.Count(table.RowCount)} rows and {table.Columns.Length} "
            + $"columns{string.Concat(table.Notes.Select(note => $"; {note}"))}.";
        var (survey, steps) = Survey(table, choice, design);
        table = survey.Arranged(table);
        var guess = LayoutGuess.Of(table, survey.Tasks.IsEmpty ? choice : "choice");
        var found = survey.Tasks.IsEmpty
            ? guess.Model
            : guess.Model.Situation(TaskStacker.Task).Person(TaskStacker.Respondent);
        var layout = found with
        {
            Layout = found.Layout with
            {
                File = file,
                Reading = reading,
                Tasks = survey.Tasks,
                Design = survey.Design,
                None = survey.None,
            },
        };
        var generic = new List<string>();
        var constant = new List<string>();
        var left = new List<string>();
        var constants = !layout.Layout.NumbersRows;

        // The constants include None's.
        var candidates = guess.Candidates.Where(name => survey.None is null || name != NoneOption.Flag);
        foreach (var name in candidates.Take(MostVariables))
        {
            var fault = Fault(layout.Generic(name), table, null);
            if (fault is null && GivesTheAnswer(layout.Generic(name), table))
                left.Add(
                    $"'{name}' is left out: it tells the answer by itself, so it seems to be a copy of the choice."
                );
            else if (fault is null)
                generic.Add(name);
            else if (fault.Contains("same for all alternatives", StringComparison.Ordinal))
                constant.Add(name);
            else
                left.Add($"'{name}' is left out. {fault}");
        }

        left.AddRange(
            guess
                .Candidates.Skip(MostVariables)
                .Select(name => $"'{name}' is left out: only the first {MostVariables} variables are tried.")
        );
        left.AddRange(
            Unused(guess, table).Select(column => $"'{column.Name}' is left out: {LayoutGuess.WhyNot(table, column)}.")
        );

        Model Current() => layout.Generic(generic).Constants(constants);
        while (Fault(Current(), table, options) is { } fault)
        {
            var culprit = generic.FindLast(name =>
                fault.Contains($"'{name}'", StringComparison.Ordinal)
                || fault.Contains($"'{name}=", StringComparison.Ordinal)
            );
            if (culprit is not null && (generic.Count > 1 || constants))
                left.Add($"'{culprit}' is left out. {fault}");
            else if (constants && generic.Count > 0)
                left.Add($"The constants are left out. {fault}");
            else
                return Write(Current(), [$"This model does not run yet. {fault}"]);
            constants &= generic.Remove(culprit!);
        }

        return Write(Current(), []);

        (string, string[]) Write(Model model, string[] last)
        {
            string[] findings =
            [
                size,
                .. steps,
                $"{(steps.Count > 0 ? "Then it" : "It")} seems to have {guess.Description}.",
                .. left,
                .. last,
            ];
            var specific =
                constant.Count == 0
                    ? ""
                    : "# These are the same for all alternatives, so they need a coefficient for each:\n# "
                        + $"specific = [{string.Join(", ", constant.Select(ModelWriter.Quote))}]\n";
            var text = model
                .ToString()
                .Replace("[utility]\n", $"[utility]\n{specific}")
                .Replace("\ngeneric = ", "\n# One coefficient each:\ngeneric = ");
            return (
                string.Concat(findings.Select(finding => $"# {TableWriter.Inert(finding)}\n"))
                    + $"# Check these guesses, then run: choicead fit THIS_FILE\n\n{text}\n"
                    + "# For a mixed logit, give some coefficients a distribution:\n# [random]\n# "
                    + $"{ModelWriter.Key(generic.FirstOrDefault() ?? "price")} = \"normal\"\n",
                findings
            );
        }
    }

    /// <summary>The stacking and joining that the table needs, as a layout and in words.</summary>
    private static (DataLayout Layout, List<string> Steps) Survey(
        Table table,
        string? choice,
        (Table Table, string File)? design
    )
    {
        var model = Model.Start("choice", null);
        var steps = new List<string>();
        if (SurveyGuess.Tasks(table, choice, hasDesign: design is not null) is [_, ..] tasks)
        {
            model = model.TasksSideBySide(tasks);
            steps.Add(
                "Each row seems to be a person, with their tasks side by side as in "
                    + $"'{tasks[0].Split(" = ")[1]}'. They are stacked."
            );
        }

        if (design is var (shown, file))
        {
            var keys = SurveyGuess.Keys(model.Layout.Arranged(table), shown);
            var joined = model.JoinDesign(shown, keys).Layout;
            steps.Add($"The design in {file} is joined by {Text.List(keys)}.");
            if (SurveyGuess.None(model.Layout.Arranged(table), shown) is var (alternative, answer))
            {
                joined = model.JoinDesign(shown, keys).AlternativeColumn(alternative).NoneAnswer(answer).Layout;
                steps.Add(
                    $"The answer {answer} is no '{alternative}' of the design, so it is taken for None. Check that it is not a code for a missing answer."
                );
            }
            return (joined with { Design = joined.Design! with { File = file } }, steps);
        }

        if (steps.Count > 0 && SurveyGuess.HasVersions(table))
            steps.Add("It names versions of a design. If that is in another file, give it with --design.");
        return (model.Layout, steps);
    }

    /// <summary>The columns that are neither in the layout nor among the candidates.</summary>
    private static IEnumerable<Column> Unused(LayoutGuess guess, Table table)
    {
        var layout = guess.Model.Layout;
        var alternatives = layout.Alternatives.IsEmpty
            ? null
            : new AlternativeSet(guess.Model, table, null, Scenario.Unchanged);
        var scope = new Scope(guess.Model, table, alternatives, Scenario.Unchanged);
        Entry?[] entries =
        [
            layout.Choice,
            layout.Worst,
            layout.Person,
            layout.Situation,
            layout.Alternative,
            .. layout.Available.Select(rule => rule.Expression),
        ];
        IEnumerable<Column> ColumnsOf(string name)
        {
            try
            {
                return scope.ColumnsNamed(new(name, "init"));
            }
            catch (ChoiceException)
            {
                return [];
            }
        }
        return table.Columns.Except(
            entries.OfType<Entry>().Select(entry => entry.Text.Trim('`')).Concat(guess.Candidates).SelectMany(ColumnsOf)
        );
    }

    /// <summary>Whether the model's one variable is always higher, or always lower, where the choice fell.</summary>
    private static bool GivesTheAnswer(Model model, Table table)
    {
        var bound = BoundModel.Bind(model, table);
        var situations = bound.Sample.Situations.Where(situation => situation.Stage == 0).ToList();
        bool Separates(double[] values)
        {
            if (!model.Kernel.HasOneIndex)
                return situations
                    .SelectMany(each =>
                        each.Cells.Where(cell => cell != each.Chosen)
                            .Select(cell => values[each.Chosen].CompareTo(values[cell]))
                    )
                    .Distinct()
                    .ToList()
                    is [not 0];
            var byOutcome = situations
                .GroupBy(each => bound.Sample.AlternativeOf[each.Chosen], each => values[each.Chosen])
                .OrderBy(group => group.Min())
                .ToList();
            return byOutcome.Zip(byOutcome.Skip(1)).All(pair => pair.First.Max() < pair.Second.Min());
        }
        return bound.Builder.Regressors(model.GenericTerms[0]).Any(each => Separates(bound.Sample.Numbers(each.Value)));
    }

    /// <summary>Why a model cannot be bound or, given options, fitted; null if it can.</summary>
    private static string? Fault(Model model, Table table, RunOptions? options)
    {
        try
        {
            Identification.Check(BoundModel.Bind(model, table));
            return options is null || model.Fit(table, options) is not { Converged: false } failed
                ? null
                : string.Join(' ', failed.Warnings);
        }
        catch (ChoiceException error) when (error is not PlatformException)
        {
            return error.Message.Split('\n')[0];
        }
    }
}
