using MathNet.Numerics.Distributions;

namespace ChoiceAD.Core;

/// <summary>
/// An operator or function, on one cell's numbers and on tensors. A missing value (NaN) in gives one out.
/// </summary>
internal sealed record Function(
    string Name,
    int Arity,
    Func<double, double, double, double> OnNumbers,
    Func<Tensor[], Tensor> OnTensors
)
{
    /// <summary>False if it has a step or a kink.</summary>
    public bool IsSmooth => !Functions.WithStepsOrKinks.Contains(Name);

    public bool Equals(Function? other) => ReferenceEquals(this, other);

    public override int GetHashCode() => Name.GetHashCode(StringComparison.Ordinal);
}

internal static class Functions
{
    public static readonly Function Add = Binary("+", (x, y) => x + y, (x, y) => x + y);
    public static readonly Function Subtract = Binary("-", (x, y) => x - y, (x, y) => x - y);
    public static readonly Function Multiply = Binary("*", (x, y) => x * y, (x, y) => x * y);
    public static readonly Function Divide = Binary("/", (x, y) => x / y, (x, y) => x / y);
    public static readonly Function Power = Binary(
        "^",
        (x, y) => double.IsNaN(x) || double.IsNaN(y) ? double.NaN : Math.Pow(x, y),
        SafePower
    );
    public static readonly Function Negate = Unary("minus", x => -x, x => -x);
    public static readonly Function Equal = Comparison("==", (x, y) => x == y, (x, y) => x.eq(y));
    public static readonly Function NotEqual = Comparison("!=", (x, y) => x != y, (x, y) => x.ne(y));
    public static readonly Function If = new(
        "if",
        3,
        (test, x, y) =>
            double.IsNaN(test) ? test
            : test != 0 ? x
            : y,
        all => torch.where(all[0].ne(0), all[1], all[2])
    );

    public static readonly string[] WithStepsOrKinks =
    [
        "==",
        "!=",
        "<",
        "<=",
        ">",
        ">=",
        "if",
        "and",
        "or",
        "not",
        "abs",
        "floor",
        "min",
        "max",
    ];

    public static readonly IReadOnlyDictionary<string, Function> ByName = new[]
    {
        Add,
        Subtract,
        Multiply,
        Divide,
        Power,
        Negate,
        Equal,
        NotEqual,
        If,
        Comparison("<", (x, y) => x < y, (x, y) => x.lt(y)),
        Comparison("<=", (x, y) => x <= y, (x, y) => x.le(y)),
        Comparison(">", (x, y) => x > y, (x, y) => x.gt(y)),
        Comparison(">=", (x, y) => x >= y, (x, y) => x.ge(y)),
        // One side can settle these even when the other is missing.
        Binary(
            "and",
            (x, y) =>
                x == 0 || y == 0 ? 0
                : double.IsNaN(x) || double.IsNaN(y) ? double.NaN
                : 1,
            (x, y) => Flag(x.ne(0).logical_and(y.ne(0)))
        ),
        Binary(
            "or",
            (x, y) => Math.Abs(x) > 0 || Math.Abs(y) > 0 ? 1 : x + y,
            (x, y) => Flag(x.ne(0).logical_or(y.ne(0)))
        ),
        Unary(
            "not",
            x =>
                double.IsNaN(x) ? x
                : x == 0 ? 1
                : 0,
            x => Flag(x.eq(0))
        ),
        Unary("missing", x => double.IsNaN(x) ? 1 : 0, x => Flag(x.isnan())),
        Unary("exp", Math.Exp, x => x.exp()),
        Unary("log", Math.Log, x => x.log()),
        Unary("log10", Math.Log10, x => x.log10()),
        Unary("log1p", MathNet.Numerics.SpecialFunctions.Log1p, x => x.log1p()),
        Unary("sqrt", Math.Sqrt, x => x.sqrt()),
        Unary("abs", Math.Abs, x => x.abs()),
        Unary("floor", Math.Floor, x => x.floor()),
        Unary("sin", Math.Sin, x => x.sin()),
        Unary("cos", Math.Cos, x => x.cos()),
        Unary("atan", Math.Atan, x => x.atan()),
        Unary("sinh", Math.Sinh, x => x.sinh()),
        Unary("cosh", Math.Cosh, x => x.cosh()),
        Unary("tanh", Math.Tanh, x => x.tanh()),
        Unary("asinh", Math.Asinh, x => x.asinh()),
        Unary("logistic", x => 1 / (1 + Math.Exp(-x)), x => x.sigmoid()),
        Unary(
            "softplus",
            x => Math.Max(x, 0) + MathNet.Numerics.SpecialFunctions.Log1p(Math.Exp(-Math.Abs(x))),
            x => -torch.nn.functional.logsigmoid(-x)
        ),
        Unary("normal_cdf", x => Normal.CDF(0, 1, x), StandardNormal.Cdf),
        Unary("normal_log_cdf", LogNormalCdf, StandardNormal.LogCdf),
        Unary(
            "normal_quantile",
            x => x is >= 0 and <= 1 ? Normal.InvCDF(0, 1, x) : double.NaN,
            StandardNormal.Quantile
        ),
        Binary("gamma_quantile", (u, shape) => Math.Exp(Quantile.Of(ShapedFamily.Gamma, u, shape)), Quantile.Gamma),
        Binary(
            "t_quantile",
            (u, freedom) => Math.Sinh(Quantile.Of(ShapedFamily.Student, u, freedom)),
            Quantile.StudentT
        ),
        new(
            "beta_quantile",
            3,
            (u, a, b) => 1 / (1 + Math.Exp(-Quantile.Of(ShapedFamily.Beta, u, a, b))),
            all => Quantile.Beta(all[0], all[1], all[2])
        ),
        Binary("t_cdf", (x, freedom) => Cumulative.StudentTails(x, freedom).Below, Cumulative.StudentT),
        Binary("gamma_cdf", (x, shape) => Cumulative.GammaTails(x, shape).Below, Cumulative.Gamma),
        new(
            "beta_cdf",
            3,
            (x, a, b) => Cumulative.BetaTails(x, a, b).Below,
            all => Cumulative.Beta(all[0], all[1], all[2])
        ),
        Unary("lgamma", x => x > 0 ? MathNet.Numerics.SpecialFunctions.GammaLn(x) : double.NaN, x => x.lgamma()),
        Binary("min", Math.Min, (x, y) => x.minimum(y)),
        Binary("max", Math.Max, (x, y) => x.maximum(y)),
        Binary(
            "boxcox",
            (x, power) =>
                power == 0 ? Math.Log(x)
                : x < 0 ? double.NaN
                : Expm1(power * Math.Log(x)) / power,
            BoxCox
        ),
    }.ToDictionary(function => function.Name);

    private static Function Unary(string name, Func<double, double> number, Func<Tensor, Tensor> tensor) =>
        new(name, 1, (x, _, _) => number(x), all => tensor(all[0]));

    private static Function Binary(
        string name,
        Func<double, double, double> number,
        Func<Tensor, Tensor, Tensor> tensor
    ) => new(name, 2, (x, y, _) => number(x, y), all => tensor(all[0], all[1]));

    private static Function Comparison(
        string name,
        Func<double, double, bool> number,
        Func<Tensor, Tensor, Tensor> tensor
    ) =>
        Binary(
            name,
            (x, y) =>
                double.IsNaN(x) || double.IsNaN(y) ? double.NaN
                : number(x, y) ? 1
                : 0,
            (x, y) => Flag(tensor(x, y))
        );

    private static Tensor Flag(Tensor holds) => holds.to(torch.float64);

    // Far to the left the distribution function underflows, and its asymptotic series is exact to rounding.
    public static double LogNormalCdf(double x)
    {
        if (x > 0)
            return MathNet.Numerics.SpecialFunctions.Log1p(-Normal.CDF(0, 1, -x));
        if (x > -20)
            return Math.Log(Normal.CDF(0, 1, x));
        var series = 1.0;
        for (var odd = 19; odd >= 1; odd -= 2)
            series = 1 - odd * series / (x * x);
        return Normal.PDFLn(0, 1, x) - Math.Log(-x) + Math.Log(series);
    }

    /// <summary>exp(x) - 1, to full precision near 0. Math.NET's own stops its series at about eight digits.</summary>
    public static double Expm1(double x) => Math.Abs(x) < 1 ? 2 * Math.Exp(x / 2) * Math.Sinh(x / 2) : Math.Exp(x) - 1;

    // At a base of 0 the derivative in the exponent holds log 0.
    private static Tensor SafePower(Tensor x, Tensor exponent)
    {
        if (!exponent.requires_grad)
            return exponent.numel() == 1 ? x.pow(exponent.item<double>()) : x.pow(exponent);
        var nonZero = x.ne(0);
        return torch.where(nonZero, x.Where(nonZero, 1).pow(exponent), x.detach().pow(exponent.detach()));
    }

    // (x^p - 1) / p, with a series where p log x is near 0.
    private static Tensor BoxCox(Tensor x, Tensor power)
    {
        var nonZero = x.ne(0);
        var logarithm = x.Where(nonZero, 1).log();
        var t = power * logarithm;
        var large = t.abs() > 0.01;
        var safe = t.Where(large, 1);
        var series = 1 + t / 2 * (1 + t / 3 * (1 + t / 4 * (1 + t / 5 * (1 + t / 6 * (1 + t / 7)))));
        var atZero = -power.clamp_min(0).Where(nonZero.logical_not(), 1).reciprocal();
        return torch.where(nonZero, logarithm * torch.where(large, safe.expm1() / safe, series), atZero);
    }
}
