namespace ChoiceAD.Binding;

/// <summary>Gives a long table with no column of alternatives one: each row's place in its situation.</summary>
internal static class RowNumbers
{
    public static Table Add(Model model, Table table)
    {
        var layout = model.Layout;
        if (!layout.NumbersRows || table.Find(layout.Alternative!.Text, exact: false) is not null)
            return table;

        var scope = new Scope(model, table, null, Scenario.Unchanged);
        var rows = new Cells(table, Algebra.Range(table.RowCount), new int[table.RowCount], null);
        var situations = rows.Ids(scope.Name(layout.Situation!));
        var people = layout.Person is null ? null : rows.Ids(scope.Name(layout.Person));
        var seen = new Dictionary<(string?, string?), int>();
        var places = Array.ConvertAll(rows.Rows, row =>
            (double)(
                seen[(people?[row], situations[row])] = seen.GetValueOrDefault((people?[row], situations[row])) + 1
            )
        );
        if (!table.AllRanks.Any(places.Contains(2)))
            throw new ModelException(
                layout.Choice.Place,
                "the layout is not given",
                "For one row for each alternative give situation and alternative; for one row for each situation "
                    + "list two or more alternatives."
            );
        return table.Extended(new(layout.Alternative.Text, places, null));
    }
}
