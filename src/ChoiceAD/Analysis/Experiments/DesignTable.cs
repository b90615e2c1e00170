namespace ChoiceAD.Analysis;

/// <summary>A design as a table, with its rows checked and sorted into blocks and tasks.</summary>
internal sealed class DesignTable
{
    public DesignTable(Table table)
    {
        var tasks = table.Text("task");
        var blocks = table.Find("block", exact: false) is null ? [.. tasks.Select(_ => "1")] : table.Text("block");
        foreach (var row in Algebra.Range(table.RowCount).Where(row => tasks[row] == "" || blocks[row] == ""))
            throw new InputException(table.Place(row), "its task or block is blank", "Fill it in on every row.");

        Table = table;
        Blocks =
        [
            .. Algebra
                .Range(table.RowCount)
                .GroupBy(row => blocks[row])
                .Select(own => own.GroupBy(row => tasks[row]).Select(rows => rows.ToArray()).ToArray()),
        ];
        if (Blocks.Length == 0)
            throw new InputException(table.Source, "it has no rows", "Give a row for each alternative of each task.");
    }

    public Table Table { get; }

    /// <summary>The rows of each task of each block.</summary>
    public int[][][] Blocks { get; }

    public int[][] Tasks => [.. Blocks.SelectMany(block => block)];

    /// <summary>The rows task by task, with the tasks numbered through all blocks.</summary>
    public Table Numbered()
    {
        var sorted = Table.Pick([.. Tasks.SelectMany(rows => rows)]);
        var numbers = Tasks.SelectMany((rows, task) => rows.Select(_ => task + 1.0));
        return sorted.Map(column => column == sorted.Get("task") ? new("task", [.. numbers], null) : column);
    }

    /// <summary>A survey of this many people, who take the blocks in turn, with the model's names for the ids.</summary>
    public Table Survey(Model model, int people)
    {
        if (model.Layout is not { Person: { } person, Situation: { } situation, Alternative: { } alternative })
            throw new ModelException(
                "the design",
                "it makes a panel with a row for each alternative, which this model does not read",
                "Give person, situation and alternative under [data]."
            );

        Limits.RequireMemory(
            16.0
                * Limits.Between(people, 1, 100_000_000, "people")
                * Table.RowCount
                / Blocks.Length
                * Table.Columns.Length,
            "the survey",
            "Use fewer people."
        );
        var rows = Algebra
            .Range(people)
            .SelectMany(each =>
                Blocks[each % Blocks.Length].SelectMany(task => task).Select(row => (Person: each, Row: row))
            )
            .ToList();
        var survey = Table.Pick([.. rows.Select(each => each.Row)]);
        survey = survey
            .With(survey.Get("task") with { Name = situation.Text })
            .With(survey.Get("alternative") with { Name = alternative.Text });
        var ids = new Data.Column(person.Text, [.. rows.Select(each => each.Person + 1.0)], null);
        return survey.WithColumns([ids, .. survey.Columns.Where(column => column.Name != person.Text)]);
    }
}
