namespace ChoiceAD.Core;

/// <summary>
/// A family of distributions with one or two shapes, on a scale y that covers the whole line and keeps both tails
/// precise. Its quantile is found by Newton's method.
/// </summary>
internal abstract class ShapedFamily
{
    private const int MostTerms = 20_000;
    private const double FarthestScore = 37;
    private const double LogRootTwoPi = MathNet.Numerics.Constants.LogSqrt2Pi;
    private static readonly double SmallestLogTail = Functions.LogNormalCdf(-FarthestScore);

    /// <summary>y is the log of a gamma variable of unit scale.</summary>
    public static ShapedFamily Gamma { get; } = new LogOfGamma();

    /// <summary>y is the log odds of a beta variable.</summary>
    public static ShapedFamily Beta { get; } = new LogitOfBeta();

    /// <summary>y is the inverse hyperbolic sine of a t variable.</summary>
    public static ShapedFamily Student { get; } = new AsinhOfStudent();

    /// <summary>
    /// The y at a standard normal score. Its derivatives are in the score, the first shape and the second.
    /// </summary>
    public Jet AtScore(double score, double first, double second)
    {
        if (!IsDefined(score, first, second))
            return double.NaN * Jet.Input(0, 1);

        // The smaller tail is the precise one.
        var upper = score > 0;
        var target = LogNormalTail(upper ? -Jet.Input(0, score) : Jet.Input(0, score));
        var a = Jet.Input(1, first);
        var b = Jet.Input(2, second);
        var logConstant = LogConstant(a, b);

        Jet Step(Jet y)
        {
            var logDensity = LogKernel(y, a, b) - logConstant;
            var (logTail, isUpper) = LogTail(y, a, b, logDensity);
            logTail = isUpper == upper ? logTail : logTail.LogComplement();
            return (upper ? 1.0 : -1.0) * (logTail - target) * (logTail - logDensity).Exp();
        }

        // From the root, one Newton step makes the slopes exact and another the second derivatives.
        Jet root = Root(y => Step(y).Value, Guess(score, first, second));
        root += Step(root);
        return root + Step(root);
    }

    /// <summary>The inverse of <see cref="AtScore"/>: the standard normal value with as much probability below it as y has.</summary>
    public Jet ScoreAt(double y, double first, double second)
    {
        if (!IsDefined(y, first, second))
            return double.NaN * Jet.Input(0, 1);

        var at = Jet.Input(0, y);
        var a = Jet.Input(1, first);
        var b = Jet.Input(2, second);
        var (logTail, isUpper) = LogTail(at, a, b, LogKernel(at, a, b) - LogConstant(a, b));

        // The smaller tail is the precise one.
        if (logTail.Value > -Math.Log(2))
            (logTail, isUpper) = (logTail.LogComplement(), !isUpper);

        // Past this the tail is nothing in any sum, and its derivatives would overflow.
        if (logTail.Value < SmallestLogTail)
            return isUpper ? FarthestScore : -FarthestScore;

        Jet score = MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, Math.Exp(logTail.Value));
        Jet Step(Jet z) => (logTail - LogNormalTail(z)) * (LogNormalTail(z) + 0.5 * z * z + LogRootTwoPi).Exp();

        // From the root, one Newton step makes the slopes exact and another the second derivatives.
        score += Step(score);
        score += Step(score);
        return isUpper ? -score : score;
    }

    /// <summary>The log of the density of y, up to its constant.</summary>
    protected abstract Jet LogKernel(Jet y, Jet a, Jet b);

    protected abstract Jet LogConstant(Jet a, Jet b);

    /// <summary>The log of whichever tail converges quickly at y.</summary>
    protected abstract (Jet Log, bool IsUpper) LogTail(Jet y, Jet a, Jet b, Jet logDensity);

    protected abstract double Guess(double score, double a, double b);

    private static bool IsDefined(double argument, double first, double second) =>
        first is > 0 and <= 1e8 && second is > 0 and <= 1e8 && double.IsFinite(argument);

    private static Jet LogNormalTail(Jet z)
    {
        var value = Functions.LogNormalCdf(z.Value);
        var hazard = Math.Exp(MathNet.Numerics.Distributions.Normal.PDFLn(0, 1, z.Value) - value);
        return z.Through(value, hazard, -hazard * (z.Value + hazard));
    }

    /// <summary>Newton's method, kept inside a bracket. Each step's sign says on which side the root lies.</summary>
    private static double Root(Func<double, double> stepAt, double y)
    {
        var low = double.NegativeInfinity;
        var high = double.PositiveInfinity;
        for (var round = 0; round < 300; round++)
        {
            var step = stepAt(y);
            if (!(Math.Abs(step) > 1e-9 * (1 + Math.Abs(y))))
                return y + step;

            (low, high) = step > 0 ? (y, high) : (low, y);
            var reach = y < 0 && step > 0 ? 1 - y : 1 + Math.Abs(y) / 2;
            y += Math.Clamp(step, -reach, reach);
            if (!(y > low && y < high))
                y = (low + high) / 2;
        }

        return double.NaN;
    }

    /// <summary>
    /// b₀ + a₁ / (b₁ + a₂ / (b₂ + …)) by Lentz's method. It stops when the derivatives have settled too.
    /// </summary>
    private static Jet ContinuedFraction(Jet head, Func<int, (Jet Above, Jet Below)> terms)
    {
        var value = head;
        var forward = head;
        Jet backward = 0;
        var settled = 0;
        for (var index = 1; index < MostTerms && settled < 2; index++)
        {
            var (above, below) = terms(index);
            backward = 1 / (below + above * backward);
            forward = below + above / forward;
            var change = forward * backward;
            value *= change;
            settled = (change - 1).Norm() > 1e-14 * (1 + forward.Norm() / Math.Abs(forward.Value)) ? 0 : settled + 1;
        }

        return value;
    }

    /// <summary>The incomplete beta function is x^a (1 - x)^b / (a B) over this fraction (DLMF 8.17.22).</summary>
    private static Jet BetaFraction(Jet x, Jet a, Jet b) => ContinuedFraction(1, index =>
        {
            var m = index / 2;
            var top = index % 2 == 0 ? m * (b - m) : -(a + m) * (a + b + m);
            return (top * x / ((a + (index - 1)) * (a + index)), 1);
        });

    private static Jet LogBeta(Jet a, Jet b) => a.LogGamma() + b.LogGamma() - (a + b).LogGamma();

    private static Jet Logistic(Jet y) => (-(-y).Softplus()).Exp();

    private sealed class LogOfGamma : ShapedFamily
    {
        protected override Jet LogKernel(Jet y, Jet a, Jet b) => a * y - y.Exp();

        protected override Jet LogConstant(Jet a, Jet b) => a.LogGamma();

        // DLMF 8.9.2 above the mean, and 8.7.1 below it.
        protected override (Jet Log, bool IsUpper) LogTail(Jet y, Jet a, Jet b, Jet logDensity)
        {
            var x = y.Exp();
            if (x.Value > a.Value + 1)
                return (logDensity - ContinuedFraction(x + 1 - a, n => (n * (a - n), x + (2 * n + 1) - a)).Log(), true);

            Jet term = 1;
            Jet sum = 1;
            for (var n = 1; n < 10 * MostTerms && term.Norm() > 1e-17 * sum.Value; n++)
                sum += term *= x / (a + n);
            return (logDensity - a.Log() + sum.Log(), false);
        }

        // Wilson and Hilferty's cube root, unless the leading term of the lower tail says more.
        protected override double Guess(double score, double a, double b)
        {
            var root = 1 - 1 / (9 * a) + score / (3 * Math.Sqrt(a));
            var leading = (Functions.LogNormalCdf(score) + MathNet.Numerics.SpecialFunctions.GammaLn(a + 1)) / a;
            return root > 0 ? Math.Max(leading, Math.Log(a) + 3 * Math.Log(root)) : leading;
        }
    }

    private sealed class LogitOfBeta : ShapedFamily
    {
        protected override Jet LogKernel(Jet y, Jet a, Jet b) => -(a * (-y).Softplus()) - b * y.Softplus();

        protected override Jet LogConstant(Jet a, Jet b) => LogBeta(a, b);

        protected override (Jet Log, bool IsUpper) LogTail(Jet y, Jet a, Jet b, Jet logDensity)
        {
            var upper = y.Value > Math.Log((a.Value + 1) / (b.Value + 1));
            var fraction = upper ? b * BetaFraction(Logistic(-y), b, a) : a * BetaFraction(Logistic(y), a, b);
            return (logDensity - fraction.Log(), upper);
        }

        protected override double Guess(double score, double a, double b) =>
            Math.Log(a / b) + score * Math.Sqrt(1 / a + 1 / b);
    }

    private sealed class AsinhOfStudent : ShapedFamily
    {
        protected override Jet LogKernel(Jet y, Jet a, Jet b) => LogCosh(y) - 0.5 * (a + 1) * LogOnePlusRatio(y, a);

        protected override Jet LogConstant(Jet a, Jet b) => 0.5 * a.Log() + LogBeta(0.5 * a, 0.5);

        // Both forms are incomplete beta functions of t² / (ν + t²). The first is smooth through t = 0.
        protected override (Jet Log, bool IsUpper) LogTail(Jet y, Jet a, Jet b, Jet logDensity)
        {
            var rest = (-LogOnePlusRatio(y, a)).Exp();
            var tanh = 2 * Logistic(2 * y) - 1;
            if (1 - rest.Value < 3 / (a.Value + 5))
                return ((0.5 + tanh * logDensity.Exp() / BetaFraction(1 - rest, 0.5, 0.5 * a)).Log(), false);
            var size = y.Value > 0 ? tanh : -tanh;
            return (logDensity + (size / (a * BetaFraction(rest, 0.5 * a, 0.5))).Log(), y.Value > 0);
        }

        protected override double Guess(double score, double a, double b) => Math.Asinh(score);

        private static Jet LogCosh(Jet y) => (2 * y).Softplus() - y - Math.Log(2);

        /// <summary>log(1 + t² / ν), without overflow.</summary>
        private static Jet LogOnePlusRatio(Jet y, Jet freedom)
        {
            if (Math.Abs(y.Value) > 50)
                return 2 * LogCosh(y) - freedom.Log();
            var t = y.Through(Math.Sinh(y.Value), Math.Cosh(y.Value), Math.Sinh(y.Value));
            var ratio = t * t / freedom;
            var inverse = 1 / (1 + ratio.Value);
            return ratio.Through(MathNet.Numerics.SpecialFunctions.Log1p(ratio.Value), inverse, -inverse * inverse);
        }
    }
}
