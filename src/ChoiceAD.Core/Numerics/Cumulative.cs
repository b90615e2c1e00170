using MathNet.Numerics;

namespace ChoiceAD;

/// <summary>
/// Distribution functions on tensors, with first and second derivatives in the value and in the shapes. The arguments
/// broadcast. A shape that is not positive gives NaN.
/// </summary>
public static class Cumulative
{
    /// <summary>Student's t with these degrees of freedom.</summary>
    public static Tensor StudentT(Tensor value, Tensor freedom) => StandardNormal.Cdf(StudentScore(value, freedom));

    /// <summary>The gamma distribution with scale 1.</summary>
    public static Tensor Gamma(Tensor value, Tensor shape)
    {
        var isInside = value > 0;
        var inside = value.Where(isInside, 1);
        var score = SpecialFunction.Apply(ShapedFamily.Gamma.ScoreAt, inside.log(), shape);
        return StandardNormal.Cdf(score) * isInside.to(torch.float64);
    }

    /// <summary>The beta distribution on (0, 1).</summary>
    public static Tensor Beta(Tensor value, Tensor a, Tensor b)
    {
        var isInside = value.gt(0).logical_and(value.lt(1));
        var inside = value.Where(isInside, 0.5);
        var score = SpecialFunction.Apply(ShapedFamily.Beta.ScoreAt, inside.log() - (-inside).log1p(), a, b);
        return torch.where(isInside, StandardNormal.Cdf(score), value.detach().clamp(0, 1));
    }

    /// <summary>The standard normal value with the same probability below it.</summary>
    internal static Tensor StudentScore(Tensor value, Tensor freedom) =>
        SpecialFunction.Apply(ShapedFamily.Student.ScoreAt, value.asinh(), freedom);

    internal static (double Below, double Above) StudentTails(double value, double freedom)
    {
        var beyond = BetaTails(freedom / (freedom + value * value), freedom / 2, 0.5).Below / 2;
        return value < 0 ? (beyond, 1 - beyond) : (1 - beyond, beyond);
    }

    internal static (double Below, double Above) GammaTails(double value, double shape) =>
        !(shape > 0) || double.IsNaN(value) ? (double.NaN, double.NaN)
        : value <= 0 ? (0, 1)
        : (SpecialFunctions.GammaLowerRegularized(shape, value), SpecialFunctions.GammaUpperRegularized(shape, value));

    internal static (double Below, double Above) BetaTails(double value, double a, double b)
    {
        if (!(a > 0 && b > 0) || double.IsNaN(value))
            return (double.NaN, double.NaN);

        var inside = Math.Clamp(value, 0, 1);
        var isLow = inside < (a + 1) / (a + b + 2);
        var tail = isLow
            ? SpecialFunctions.BetaRegularized(a, b, inside)
            : SpecialFunctions.BetaRegularized(b, a, 1 - inside);
        return isLow ? (tail, 1 - tail) : (1 - tail, tail);
    }
}
