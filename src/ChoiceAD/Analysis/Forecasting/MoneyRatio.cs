namespace ChoiceAD.Analysis;

/// <summary>What a value in money is made of.</summary>
/// <param name="Name">The change, without its class.</param>
/// <param name="Gain">What it adds to utility.</param>
/// <param name="Divisor">The marginal utility of the price.</param>
/// <param name="Summary">The reported figure, as a function of the parameters.</param>
internal sealed record MoneyRatio(string Name, Expr Gain, Expr Divisor, SmoothFunction Summary)
{
    public Expr Ratio => -Gain / Divisor;
}
