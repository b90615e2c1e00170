namespace ChoiceAD.Data;

/// <summary>Answers beside their design.</summary>
/// <param name="Table">A row for each product of each task.</param>
/// <param name="AnswerRows">For each of those, its row among the answers.</param>
/// <param name="OfDesign">The columns that came from the design.</param>
internal sealed record JoinedAnswers(Table Table, int[] AnswerRows, IReadOnlySet<string> OfDesign);

/// <summary>A survey's design, kept apart from the answers: what each task of each version showed.</summary>
/// <param name="File">Its path; empty if it was given in code.</param>
/// <param name="Keys">The columns that join the two, each a name or "in the answers = in the design".</param>
/// <param name="Contents">Read on first use, so that a saved result opens without it.</param>
internal sealed record DesignFile(string File, ImmutableArray<Entry> Keys, Lazy<Table> Contents)
{
    public DesignFile ReadBy(Func<string, ReadOptions?, Table> read, string path) =>
        this with
        {
            Contents = new(() => read(path, null)),
        };

    /// <summary>
    /// Each answer beside each row of the design that has its keys. A table that has the design's columns is already
    /// joined.
    /// </summary>
    /// <param name="answers">A row for each task.</param>
    /// <param name="finish">What is done to a table that has just been joined.</param>
    public Table Join(Table answers, Func<JoinedAnswers, Table> finish)
    {
        var design = Contents.Value;
        var names = Keys.Select(key => key.Text.Split(" = ", 2, StringSplitOptions.TrimEntries)).ToList();
        var theirs = names.ConvertAll(name => design.Get(name[^1]));
        var added = design
            .Columns.Except(theirs)
            .Where(column => !column.Name.StartsWith("(column", StringComparison.Ordinal))
            .ToList();
        bool Clashes(Column column) => answers.ColumnNames.Contains(column.Name, StringComparer.OrdinalIgnoreCase);
        if (added.TrueForAll(Clashes))
            return answers;

        var ours = names.ConvertAll(name => answers.Get(name[0]));
        static string Key(List<Column> columns, int row) =>
            string.Join('\0', columns.Select(column => column.Label(row) is { } label ? Labels.Canonical(label) : ""));
        var shown = Algebra.Range(design.RowCount).ToLookup(row => Key(theirs, row));
        var lost = Algebra
            .Range(answers.RowCount)
            .Where(row => !shown.Contains(Key(ours, row)) || ours.Exists(column => column.Label(row) is null))
            .ToList();
        if (lost is [var first, ..])
            throw new InputException(
                answers.Place(first),
                $"{design.Source} has no row with "
                    + $"{string.Join(" and ", ours.Select(column => $"{column.Name} '{column.Label(first)}'"))}{(lost.Count > 1 ? $", nor for {Text.Count(lost.Count - 1)} more answers" : "")}",
                "Check that the design is whole, and that both files count from the same number. Remove "
                    + "answers to tasks that are not in it."
            );

        // Neither file's column may silently stand for the other's.
        Column Guarded(Column column) =>
            added.Exists(other => other.Name.Equals(column.Name, StringComparison.OrdinalIgnoreCase))
                ? column with
                {
                    Fault = new(
                        $"{answers.Source} and {design.Source}",
                        $"both have a column '{column.Name}'",
                        "Rename one, or list it under join."
                    ),
                }
                : column;
        var pairs = Algebra
            .Range(answers.RowCount)
            .SelectMany(row => shown[Key(ours, row)].Select(match => (Answer: row, Design: match)))
            .ToArray();
        var joined = answers
            .Map(Guarded)
            .Pick(Array.ConvertAll(pairs, pair => pair.Answer))
            .Beside(design, added.Where(column => !Clashes(column)), Array.ConvertAll(pairs, pair => pair.Design));
        var ofDesign = added.Select(column => column.Name).ToHashSet();
        return finish(new(joined, Array.ConvertAll(pairs, pair => pair.Answer), ofDesign));
    }
}
