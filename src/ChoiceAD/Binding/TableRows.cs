using ChoiceAD.Data;
using ChoiceAD.Specification;

namespace ChoiceAD.Binding;

/// <summary>Any table, cut into people for a user's own criterion.</summary>
internal sealed record TableRows(Table Table, CustomLayout Layout, Person[] People) : RowObservations(People)
{
    public override int[] AlternativeOf { get; } = new int[Table.RowCount];

    public string[] Ids =>
        [
            .. People.Select(person =>
                Layout.Person is null
                    ? Text.Exact(person.FirstCell + 1)
                    : Table.Get(Layout.Person).Id(person.FirstCell)!
            ),
        ];

    public static TableRows Of(Table table, CustomLayout layout)
    {
        if (table.RowCount == 0)
            throw new InputException(table.Source, "it has no rows", "Give some data.");

        var ids = layout.Person is null ? Algebra.Range(table.RowCount) : Ranks(table, layout.Person);
        int[][] rows =
        [
            .. Algebra
                .Range(table.RowCount)
                .GroupBy(row => ids[row])
                .OrderBy(group => group.Key)
                .Select(group => group.ToArray()),
        ];
        var weights = layout.Weight is null
            ? Array.ConvertAll(rows, _ => 1.0)
            : ByPerson(table, rows, layout.Weight, table.Numbers(layout.Weight));
        var clusters = layout.Cluster is null
            ? null
            : ByPerson(table, rows, layout.Cluster, [.. Ranks(table, layout.Cluster).Select(rank => (double)rank)]);
        var mean = weights.Average();
        if (!(mean > 0))
            throw new InputException(table.Source, "every weight is 0", "Give some people a positive weight.");

        Person Of(int[] own, int unit) =>
            new(unit, Array.ConvertAll(own, row => new Situation([row], -1)))
            {
                SamplingWeight = weights[unit] / mean,
                Cluster = (int)(clusters?[unit] ?? -1),
            };
        return new(table, layout, [.. rows.Select(Of)]);
    }

    public override Func<int, double> Column(string name)
    {
        var column = Table.Get(name);
        return row =>
            double.IsFinite(column.Number(row))
                ? column.Number(row)
                : throw new InputException(
                    $"{Table.Place(row)}, column '{column.Name}'",
                    "the value is missing or not a number",
                    "Fill it in, or leave the row out."
                );
    }

    public override double[] Numbers(Expr data) =>
        new Cells(Table, Algebra.Range(Table.RowCount), AlternativeOf, null).Numbers(data);

    public void RequireOneRow(string method)
    {
        if (IsPanel)
            throw new ModelException(method, "it takes one row for each person", "Cluster by person instead.");
    }

    private static int[] Ranks(Table table, string name)
    {
        var labels = Array.ConvertAll(Algebra.Range(table.RowCount), table.Get(name).Id);
        return Array.IndexOf(labels, null) is >= 0 and var row
            ? throw new InputException($"{table.Place(row)}, column '{name}'", "the id is missing", "Fill it in.")
            : Labels.Ranks(labels, AllRanks.Alone);
    }

    private static double[] ByPerson(Table table, int[][] rows, string column, double[] values)
    {
        foreach (var own in rows)
        {
            foreach (var row in own.Where(row => !(values[row] >= 0 && values[row] == values[own[0]])))
                throw new InputException(
                    $"{table.Place(row)}, column '{column}'",
                    "this is missing, negative, or not the same on all of a person's rows",
                    "Correct it."
                );
        }
        return Array.ConvertAll(rows, own => values[own[0]]);
    }
}
