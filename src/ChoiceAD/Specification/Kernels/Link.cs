namespace ChoiceAD;

/// <summary>The distribution function F of a binary or ordered model.</summary>
public sealed class Link
{
    private Link(string name, ErrorLaw? law)
    {
        Name = name;
        Law = law;
    }

    /// <summary>The logistic.</summary>
    public static Link Logit { get; } = new("logit", ErrorLaw.Logistic);

    /// <summary>The standard normal.</summary>
    public static Link Probit { get; } = new("probit", ErrorLaw.Normal);

    /// <summary>F(v) = v on [0, 1].</summary>
    public static Link Linear { get; } = new("linear", ErrorLaw.Linear);

    /// <summary>F(v) = exp(v) below 0.</summary>
    public static Link LogLinear { get; } = new("log-linear", ErrorLaw.LogLinear);

    internal static Link[] BuiltIn => [Logit, Probit, Linear, LogLinear];

    internal string Name { get; }

    /// <summary>Null for a formula, which has yet to be resolved.</summary>
    internal ErrorLaw? Law { get; }

    internal string? Formula { get; private init; }

    /// <summary>Your own distribution function, as an expression in <c>x</c> and declared parameters.</summary>
    public static Link Expression(string cdf) => new("expression", null) { Formula = cdf };

    /// <summary>Your own distribution function, applied to each element of a tensor.</summary>
    public static Link Custom(Func<Tensor, Tensor> cdf) => new("coded", ErrorLaw.Own((x, _) => cdf(x)));
}
