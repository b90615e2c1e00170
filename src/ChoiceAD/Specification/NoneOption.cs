using ChoiceAD.Data;

namespace ChoiceAD.Specification;

/// <summary>A survey's "None", for which its design has no row.</summary>
/// <param name="Answer">The answer that means none.</param>
/// <param name="FollowUp">
/// Under dual response, the column of the second question, which asks whether the person would take what they chose.
/// Null if None was offered beside the products.
/// </param>
internal sealed record NoneOption(Entry Answer, Entry? FollowUp)
{
    /// <summary>The column that is 1 on None's rows, and under dual response also its label.</summary>
    public const string Flag = "none";

    /// <summary>The joined table with a row for None at the end of each task, blank in all that the design gave.</summary>
    public Table AddedTo(JoinedAnswers answers, DataLayout layout)
    {
        var (joined, answerRows, ofDesign) = answers;
        var alternative = joined.Get(AlternativeOf(layout).Text);
        var label = FollowUp is null ? Answer.Text : Flag;
        RequireRoom(joined, alternative, label);

        var tasks = Algebra.Range(joined.RowCount).GroupBy(row => answerRows[row]).ToList();
        int[] rows = [.. tasks.SelectMany(task => task.Append(task.Last()))];
        bool[] isNone = [.. tasks.SelectMany(task => task.Select(_ => false).Append(true))];
        T[]? Blanked<T>(T[]? cells, T blank) => cells?.Select((cell, row) => isNone[row] ? blank : cell).ToArray();
        Column OfNone(Column column) =>
            ofDesign.Contains(column.Name)
                ? column with
                {
                    Numbers = Blanked(column.Numbers, double.NaN),
                    Words = Blanked(column.Words, null),
                }
                : column;

        var longer = joined.Pick(rows);
        var table = longer
            .Map(OfNone)
            .WithText(alternative.Name, rows.Select((row, at) => isNone[at] ? label : alternative.Label(row) ?? ""))
            .WithNumbers(Flag, isNone.Select(none => none ? 1.0 : 0));
        var hasAnswers = table.ColumnNames.Contains(layout.Choice.Text, StringComparer.OrdinalIgnoreCase);
        if (FollowUp is not null && hasAnswers)
            table = table.WithNumbers(table.Get(layout.Choice.Text).Name, Ranks(joined, tasks, alternative, layout));

        // It is still the file's table, and a saved result finds its data by that.
        return longer.WithColumns(table.Columns);
    }

    private static bool AreSame(string? first, string? second) =>
        first is not null && second is not null && Labels.Canonical(first) == Labels.Canonical(second);

    private Entry AlternativeOf(DataLayout layout) =>
        layout is { Alternative: { } column, NumbersRows: false, Worst: null }
            ? column
            : throw new ModelException(
                Answer.Place,
                "None needs single choices, and a column of the design that numbers the products",
                "Name that column, as in alternative = \"Concept\"."
            );

    private void RequireRoom(Table joined, Column alternative, string label)
    {
        if (joined.ColumnNames.Contains(Flag, StringComparer.OrdinalIgnoreCase))
            throw new ModelException(Answer.Place, $"the data already have a column '{Flag}'", "Rename that column.");
        foreach (var row in Algebra.Range(joined.RowCount).Where(row => AreSame(alternative.Label(row), label)))
            throw new InputException(
                joined.Place(row),
                $"the design already has a row for '{label}', which is said to be None",
                "Remove the key none if that row is None. Otherwise give it the answer that means none."
            );
    }

    /// <summary>
    /// One who would take the product prefers it to all else, None too. One who would not has None first, and that
    /// product second (Brazell and others 2006).
    /// </summary>
    private IEnumerable<double> Ranks(
        Table joined,
        List<IGrouping<int, int>> tasks,
        Column alternative,
        DataLayout layout
    )
    {
        var choice = joined.Get(layout.Choice.Text);
        var followUp = joined.Get(FollowUp!.Text);
        var replies = Algebra.Range(joined.RowCount).Select(followUp.Label).OfType<string>().Distinct().ToList();
        if (replies.Count > 2 || (replies.Count == 2 && !replies.Exists(reply => AreSame(reply, Answer.Text))))
            throw new ModelException(
                FollowUp.Place,
                $"'{followUp.Name}' must hold '{Answer.Text}' for no and one other answer, but it has {Text.List(replies.Take(5))}",
                "Set none to the answer that means no, and recode the others to one."
            );

        foreach (var task in tasks)
        {
            bool IsChosen(int row) => AreSame(alternative.Label(row), choice.Label(row));
            if (choice.Label(task.First()) is { } answer && !task.Any(IsChosen))
                throw new InputException(
                    joined.Place(task.First()),
                    $"the answer '{answer}' is none of that task's products",
                    "Correct it, or leave it blank."
                );

            var reply = followUp.Label(task.First());
            var isAnswered = reply is not null && task.Any(IsChosen);
            var declines = isAnswered && AreSame(reply, Answer.Text);
            foreach (var row in task)
                yield return !isAnswered || !IsChosen(row) ? double.NaN
                : declines ? 2
                : 1;
            yield return declines ? 1 : double.NaN;
        }
    }
}
