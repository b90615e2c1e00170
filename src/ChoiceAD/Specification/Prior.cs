using ChoiceAD.Specification;
using MathNet.Numerics.Distributions;
using Gaussian = MathNet.Numerics.Distributions.Normal;

namespace ChoiceAD;

/// <summary>What is believed of a parameter before the data. It serves both Bayes and the design of experiments.</summary>
public sealed record Prior
{
    private Prior(string name, string logDensity, params (string Key, double Value)[] arguments)
    {
        if (arguments.FirstOrDefault(each => !double.IsFinite(each.Value)) is { Key: { } key })
            throw new ModelException($"the {name} prior", $"its {key} is not finite", "Give a number.");

        Name = name;
        Formula = logDensity;
        Arguments = [.. arguments];
    }

    internal string Name { get; }

    /// <summary>Its log density in x, up to a constant.</summary>
    internal string Formula { get; }

    /// <summary>The arguments that made it, as the model file's keys.</summary>
    internal ImmutableArray<(string Key, double Value)> Arguments { get; }

    internal double Lower { get; private init; } = double.NegativeInfinity;

    internal double Upper { get; private init; } = double.PositiveInfinity;

    /// <summary>Null for a prior that is known only by its density.</summary>
    internal Func<double, double>? Quantile { get; private init; }

    internal (double Mean, double Spread)? AsNormal { get; private init; }

    internal (double Freedom, double Scale)? AsHalfT { get; private init; }

    internal bool IsKnown => Lower == Upper;

    /// <summary>A value that is taken as known, for a design.</summary>
    public static Prior Known(double value) =>
        new("known", "0", ("value", value))
        {
            Lower = value,
            Upper = value,
            Quantile = _ => value,
        };

    /// <summary>A normal prior.</summary>
    public static Prior Normal(double mean, double sd) =>
        new("normal", $"-0.5 * ((x - {Of(mean)}) / {Of(Positive(sd, "sd"))})^2", ("mean", mean), ("sd", sd))
        {
            AsNormal = (mean, sd),
            Quantile = share => Gaussian.InvCDF(mean, sd, share),
        };

    /// <summary>Every value between two bounds is as likely.</summary>
    public static Prior Uniform(double lower, double upper) =>
        new("uniform", "0 * x", ("lower", lower), ("upper", upper))
        {
            Lower = lower,
            Upper = Above(lower, upper),
            Quantile = share => lower + share * (upper - lower),
        };

    /// <summary>A positive parameter whose log is normal, with this mean and spread.</summary>
    public static Prior LogNormal(double mean, double sd) =>
        new(
            "lognormal",
            $"-log(x) - 0.5 * ((log(x) - {Of(mean)}) / {Of(Positive(sd, "sd"))})^2",
            ("mean", mean),
            ("sd", sd)
        )
        {
            Lower = 0,
            Quantile = share => Math.Exp(Gaussian.InvCDF(mean, sd, share)),
        };

    /// <summary>The size of a Student t variable, as is usual for a spread (Gelman 2006).</summary>
    public static Prior HalfT(double freedom, double scale) =>
        new(
            "half-t",
            $"-{Of((Positive(freedom, "freedom") + 1) / 2)} * log1p((x / {Of(Positive(scale, "scale"))})^2 / {Of(freedom)})",
            ("freedom", freedom),
            ("scale", scale)
        )
        {
            Lower = 0,
            AsHalfT = (freedom, scale),
            Quantile = share => StudentT.InvCDF(0, scale, freedom, (1 + share) / 2),
        };

    /// <summary>Any log density in <c>x</c>, up to a constant, between two bounds.</summary>
    public static Prior LogDensity(
        string formula,
        double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity
    ) => new("log density", formula) { Lower = lower, Upper = Above(lower, upper) };

    /// <summary>The prior in words.</summary>
    public override string ToString() =>
        Quantile is null
            ? $"log density {Formula}"
            : $"{Name}({string.Join(", ", Arguments.Select(each => $"{each.Key} {Text.Number(each.Value, 4)}"))})";

    internal static double Positive(double value, string key) =>
        value > 0 && double.IsFinite(value)
            ? value
            : throw new ModelException("the prior", $"its {key} is {Text.Number(value)}", "Give a number above 0.");

    private static double Above(double lower, double upper) =>
        upper > lower
            ? upper
            : throw new ModelException("the prior", "its upper bound is not above its lower", "Correct them.");

    private static string Of(double value) => $"({Text.Exact(value)})";
}

/// <summary>What is believed of the covariance of the correlated coefficients before the data.</summary>
public sealed record CovariancePrior
{
    private CovariancePrior(CovarianceFamily family, double shape, double scale)
    {
        Family = family;
        Shape = Prior.Positive(shape, family == CovarianceFamily.Lkj ? "shape" : "freedom");
        Scale = Prior.Positive(scale, "scale");
    }

    internal CovarianceFamily Family { get; }

    /// <summary>The degrees of freedom, or the LKJ shape.</summary>
    internal double Shape { get; }

    internal double Scale { get; }

    /// <summary>The inverse Wishart, whose scale matrix is this number times the identity.</summary>
    public static CovariancePrior InverseWishart(double freedom, double scale) =>
        new(CovarianceFamily.InverseWishart, freedom, scale);

    /// <summary>Each spread is half-t. With 2 degrees of freedom each correlation is uniform (Huang and Wand 2013).</summary>
    public static CovariancePrior HalfT(double freedom, double scale) => new(CovarianceFamily.HalfT, freedom, scale);

    /// <summary>
    /// The correlations have the density of Lewandowski, Kurowicka and Joe (2009), which is flat at a shape of 1. Each spread is
    /// half-t with 3 degrees of freedom and this scale.
    /// </summary>
    public static CovariancePrior Lkj(double shape, double scale) => new(CovarianceFamily.Lkj, shape, scale);
}
