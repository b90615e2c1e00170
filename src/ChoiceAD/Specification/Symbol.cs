namespace ChoiceAD.Specification;

/// <summary>A name, or a call of a named function, as parsed. Binding replaces these.</summary>
internal sealed class Symbol(string name, Expr[]? arguments = null) : Expr(Uses.Nothing, arguments ?? [])
{
    public string Name => name;

    public bool IsCall => arguments is not null;
}
