namespace ChoiceAD.Binding;

/// <summary>Collects faults in the data, so that the first several are reported together.</summary>
internal sealed class DataProblems(
    Cells cells,
    bool dropMissing,
    Func<int, string> describeSituation,
    Func<int, string> describeAlternative
)
{
    private const int Shown = 8;
    private const int Traced = 2000;
    private readonly SortedDictionary<(int Row, string Key), InputException> first = [];
    private readonly HashSet<(int Row, string Key)> seen = [];

    public void Add(int cell, string? column, string cause, string remedy)
    {
        var row = cells.Rows[cell];
        if (!seen.Add((row, column ?? cause)) || (first.Count == Shown && row >= first.Keys.Last().Row))
            return;
        var situation = describeSituation(cell);
        first[(row, column ?? cause)] = new(
            $"{cells.Table.Place(row)}{(column is null ? "" : $", column '{column}'")}"
                + $"{(situation.Length > 0 ? $", {situation}" : "")}",
            cause,
            remedy
        );
        if (first.Count > Shown)
            first.Remove(first.Keys.Last());
    }

    /// <summary>
    /// Notes that an expression has no usable value in a cell. The caller leaves the situation out; unless that was
    /// asked for, it is an error.
    /// </summary>
    public void Lacking(Expr expression, string name, int cell, bool isAttribute = false)
    {
        // Tracing is slow, and a column of blanks can lack millions of values.
        if (!dropMissing && seen.Count > Traced)
        {
            seen.Add((cells.Rows[cell], name));
            return;
        }

        var column = cells.Culprit(expression, cell);
        if (column?.Words?[cells.Rows[cell]] is { } word)
            Add(
                cell,
                column.Name,
                $"'{word}' is not a number",
                "Correct it, or list it in missing_codes if it means missing. If the column holds categories, "
                    + $"add categorical = [\"{column.Name}\"] under [data]."
            );
        else if (column is null)
            Add(
                cell,
                null,
                $"'{name}' is infinite or undefined here, as after log(0) or a division by 0",
                "Correct the data, or guard the expression with if(...)."
            );
        else if (!dropMissing)
            Add(
                cell,
                column.Name,
                $"the value is missing{(isAttribute ? describeAlternative(cell) : "")}",
                "Fill it in, or leave such situations out with missing = \"drop\" under [data]."
            );
    }

    public void ThrowIfAny()
    {
        var allRanks = cells.Table.AllRanks;
        var total = allRanks.Sum(seen.Count);
        if (total == 0)
            return;

        var shown = FirstOfAllRanks();
        var head = shown[0];
        var rest = shown[1..];
        var remedies = new HashSet<string> { head.Remedy };
        var more = string.Concat(
            rest.Select(each => remedies.Add(each.Remedy) ? $"\n{each.Message}" : $"\n{each.Place}: {each.Cause}.")
        );
        throw new InputException(
            head.Place,
            head.Cause,
            head.Remedy + more + (total > shown.Length ? $"\n... and {Text.Count(total - shown.Length)} more." : "")
        );
    }

    private InputException[] FirstOfAllRanks()
    {
        var allRanks = cells.Table.AllRanks;
        var rows = allRanks.Gather([.. first.Keys.Select(key => (double)cells.Table.RowInWhole(key.Row))]);
        var texts = allRanks.Gather([
            .. first.Values.SelectMany(each => new[] { each.Place, each.Cause, each.Remedy }),
        ]);
        return
        [
            .. rows.SelectMany(theirs => theirs)
                .Zip(texts.SelectMany(theirs => theirs.Chunk(3)), (row, parts) => (Row: row, Parts: parts))
                .OrderBy(each => each.Row)
                .Take(Shown)
                .Select(each => new InputException(each.Parts[0], each.Parts[1], each.Parts[2])),
        ];
    }
}
