using ChoiceAD.Data;

namespace ChoiceAD.Binding;

/// <summary>Blanks the values that a model declares to be codes for missing.</summary>
internal static class DeclaredCodes
{
    public static Table Remove(Model model, Table table, Vocabulary? fitted)
    {
        var layout = model.Layout;
        if (layout.MissingCodes.IsEmpty)
            return table;

        // Only a wide table's names need the alternatives, and it lists them.
        var plain = Model.Start(layout.Choice.Text, null) with { Layout = layout with { Categorical = [] } };
        var isWide = layout.Alternative is null && !model.Kernel.HasOneIndex;
        var scope = new Scope(
            plain,
            table,
            isWide ? new(plain, table, fitted, Scenario.Unchanged) : null,
            Scenario.Unchanged
        );

        // Person 999 is a person like any other.
        Entry?[] ids = [layout.Person, layout.Situation, layout.Alternative, layout.Cluster];
        bool IsId(Column column) => ids.Any(id => column.Name.Equals(id?.Text, StringComparison.OrdinalIgnoreCase));
        bool Covers(Entry? name, Column column) =>
            name is null
                ? !IsId(column)
                : (fitted is null || scope.Lookup(name.Text) is not null) && scope.ColumnsNamed(name).Contains(column);
        return table.Map(column =>
            MissingCodes.Remove(
                column,
                [.. layout.MissingCodes.Where(each => Covers(each.Column, column)).Select(each => each.Code)],
                table.RowCount,
                table.AllRanks
            )
        );
    }
}
