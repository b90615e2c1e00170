namespace ChoiceAD;

/// <summary>The covariance of a multinomial probit's errors.</summary>
public enum ProbitCovariance
{
    /// <summary>A free Cholesky factor of the differences against the base, its first element fixed at 1.</summary>
    Full,

    /// <summary>Independent errors of variance 1/2.</summary>
    Independent,

    /// <summary>Independent errors, each with its own spread; the base has variance 1/2.</summary>
    Diagonal,

    /// <summary>Loadings on common factors, plus independent errors of variance 1/2.</summary>
    Factor,
}

/// <summary>The simulators of normal rectangle probabilities in McFadden's lecture 4.</summary>
public enum Simulator
{
    /// <summary>Geweke, Hajivassiliou and Keane. Smooth and unbiased.</summary>
    Ghk,

    /// <summary>The share of draws inside. Unbiased, but not smooth, so it cannot drive a fit.</summary>
    Frequency,

    /// <summary>Importance sampling from independent truncated normals. Smooth and unbiased.</summary>
    Importance,

    /// <summary>Accept-reject from the GHK density. Unbiased, but not smooth, so it cannot drive a fit.</summary>
    AcceptReject,

    /// <summary>A logit kernel in place of the indicator. Smooth, with a small bias.</summary>
    LogitSmoothed,

    /// <summary>A probit kernel in place of the indicator. Smooth, with a small bias.</summary>
    ProbitSmoothed,

    /// <summary>Stern's decomposition. Smooth and unbiased.</summary>
    Stern,

    /// <summary>Random directions with exact radial integrals. Smooth and unbiased.</summary>
    ParabolicCylinder,

    /// <summary>Conditional probabilities averaged over short Gibbs chains. Smooth, with a small bias.</summary>
    Gibbs,
}

/// <summary>How a binary probit's errors are correlated over a person's situations, taken in the order of their ids.</summary>
public enum PanelErrors
{
    /// <summary>Not at all.</summary>
    Independent,

    /// <summary>First-order autoregressive, with coefficient <c>rho</c>.</summary>
    Ar1,

    /// <summary>One person effect, which has the share <c>share</c> of the variance.</summary>
    Equicorrelated,

    /// <summary>Common factors, with a loading for each period.</summary>
    Factor,
}

/// <summary>The distribution function F of a binary or ordered model.</summary>
public sealed class Link
{
    private Link(string name, Func<Tensor, Tensor>? cdf = null) => (Name, Cdf) = (name, cdf);

    /// <summary>The logistic.</summary>
    public static Link Logit { get; } = new("logit");

    /// <summary>The standard normal.</summary>
    public static Link Probit { get; } = new("probit");

    /// <summary>F(v) = v on [0, 1].</summary>
    public static Link Linear { get; } = new("linear", index => index);

    /// <summary>F(v) = exp(v) below 0.</summary>
    public static Link LogLinear { get; } = new("log-linear", index => index.clamp_max(0).exp());

    internal static Link[] BuiltIn => [Logit, Probit, Linear, LogLinear];

    internal string Name { get; }

    internal Func<Tensor, Tensor>? Cdf { get; }

    internal string? Formula { get; private init; }

    /// <summary>Your own distribution function, as an expression in <c>x</c> and declared parameters.</summary>
    public static Link Expression(string cdf) => new("expression") { Formula = cdf };

    /// <summary>Your own distribution function, applied to each element of a tensor.</summary>
    public static Link Custom(Func<Tensor, Tensor> cdf) => new("coded", cdf);
}

/// <summary>What a GEV generating function may read.</summary>
public sealed class GevInputs
{
    private readonly Func<string, Tensor> level;
    private readonly Func<ParameterDeclaration, Tensor> parameter;

    internal GevInputs(Func<string, Tensor> level, Func<ParameterDeclaration, Tensor> parameter) =>
        (this.level, this.parameter) = (level, parameter);

    /// <summary>An alternative's y = exp(utility), [people, situations, draws].</summary>
    public Tensor this[string alternative] => level(alternative);

    /// <summary>Declares a parameter and gives its value, [people, 1, 1].</summary>
    public Tensor Parameter(string name, double start, double lower = double.NegativeInfinity, double upper = double.PositiveInfinity) =>
        parameter(new(name, start, ParameterRole.Kernel, lower, upper)).unsqueeze(2);
}
