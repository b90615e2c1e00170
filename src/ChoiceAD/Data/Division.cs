namespace ChoiceAD.Data;

/// <summary>How ranks divide a table: each keeps all the rows of some people.</summary>
/// <param name="AllRanks">The ranks.</param>
/// <param name="IdColumn">The column that tells people apart; null if each row is a person.</param>
internal sealed record Division(AllRanks AllRanks, string? IdColumn)
{
    /// <summary>The place of the id among these columns, or -1 if rows are dealt out in turn.</summary>
    public int IdAmong(string[] names) =>
        Array.IndexOf(names, IdColumn) is >= 0 and var exact
            ? exact
            : Array.FindIndex(names, name => name.Equals(IdColumn, StringComparison.OrdinalIgnoreCase));

    /// <summary>The rows that this rank keeps, from a whole column of ids.</summary>
    public OwnRows RowsOf(Column? ids, int rowCount)
    {
        var rows = new OwnRows(AllRanks);
        for (var row = 0; row < rowCount; row++)
        {
            if (ids is null)
                rows.AddInTurn();
            else
                rows.Add(ids.Label(row));
        }

        return rows;
    }

    /// <summary>This rank's part of a table that it has read whole.</summary>
    public Table Of(Table whole)
    {
        var id = IdAmong([.. whole.ColumnNames]);
        var rows = RowsOf(id < 0 ? null : whole.Columns[id], whole.RowCount).Part();
        return whole.Pick(rows.Rows).AsPart(rows);
    }
}

/// <summary>Says why ranks cannot divide these people. All ranks throw it together.</summary>
internal sealed class NotDivisibleException(string reason) : Exception(reason);
