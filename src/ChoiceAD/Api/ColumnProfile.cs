using ChoiceAD.Data;

namespace ChoiceAD.Api;

/// <summary>What kind of values a column holds.</summary>
internal sealed class ColumnProfile
{
    public ColumnProfile(Column column, int rows)
    {
        var labels = Array.ConvertAll(Algebra.Range(rows), column.Id);
        Column = column;
        Labels = Data.Labels.Sorted(labels);
        Codes = Data.Labels.Ranks(labels, AllRanks.Alone);
        IsFlag =
            Count == 2
            && Algebra
                .Range(rows)
                .All(row => Codes[row] < 0 || (column.FaultAsNumbers is null && column.Number(row) is 0 or 1));
        IsWhole = column.Numbers?.All(value => double.IsNaN(value) || double.IsInteger(value)) != false;
    }

    public Column Column { get; }

    public string[] Labels { get; }

    public int[] Codes { get; }

    public bool IsFlag { get; }

    public bool IsWhole { get; }

    public string Name => Column.Name;

    public int Count => Labels.Length;

    public bool IsComplete => !Codes.Contains(-1);
}
