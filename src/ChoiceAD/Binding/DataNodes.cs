using ChoiceAD.Data;

namespace ChoiceAD.Binding;

// The leaves of an expression that stand for a table's contents.

internal sealed class ColumnValue(Column column, bool categorical) : Expr(Uses.Data)
{
    public Column Column => column;

    public override bool IsText => categorical || column.IsText;
}

/// <summary>The name of each cell's alternative.</summary>
internal sealed class AlternativeName() : Expr(Uses.Data)
{
    public override bool IsText => true;
}

/// <summary>Stands where a wide table has no column for an alternative. It is an error only if it is reached.</summary>
internal sealed class Absent(Func<string, ChoiceException> error) : Expr(Uses.Data)
{
    public ChoiceException Error(string alternative) => error(alternative);
}

/// <summary>A derived variable whose numbers are taken as category labels.</summary>
internal sealed class AsText(Expr value) : Expr(Uses.Nothing, value)
{
    public override bool IsText => true;
}
