using MathNet.Numerics;
using MathNet.Numerics.Distributions;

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
        return StandardNormal.Cdf(
                Score(ShapedFamily.Gamma, inside.log(), (x, a, _) => GammaTails(x, a), [inside, shape])
            ) * isInside.to(torch.float64);
    }

    /// <summary>The beta distribution on (0, 1).</summary>
    public static Tensor Beta(Tensor value, Tensor a, Tensor b)
    {
        var isInside = value.gt(0).logical_and(value.lt(1));
        var inside = value.Where(isInside, 0.5);
        var score = Score(ShapedFamily.Beta, inside.log() - (-inside).log1p(), BetaTails, [inside, a, b]);
        return torch.where(isInside, StandardNormal.Cdf(score), value.detach().clamp(0, 1));
    }

    /// <summary>The standard normal value with the same probability below it.</summary>
    internal static Tensor StudentScore(Tensor value, Tensor freedom) =>
        Score(ShapedFamily.Student, value.asinh(), (x, v, _) => StudentTails(x, v), [value, freedom]);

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

    /// <summary>
    /// The score at which the family's quantile is the target. It is found in plain numbers. Each step of Newton's method from
    /// there, on the quantile that autograd knows, makes one more order of its derivatives right.
    /// </summary>
    private static Tensor Score(
        ShapedFamily family,
        Tensor target,
        Func<double, double, double, (double Below, double Above)> tails,
        Tensor[] inputs
    )
    {
        const double Farthest = 8.2;
        var shape = inputs.Aggregate((sum, each) => sum.detach() + each.detach()).shape;
        var plain = Array.ConvertAll(inputs, each => each.expand(shape).ToValues());
        double ScoreAt(int point)
        {
            var (below, above) = tails(plain[0][point], plain[1][point], plain[^1][point]);
            var score =
                double.IsNaN(below) ? below
                : below < above ? Normal.InvCDF(0, 1, below)
                : -Normal.InvCDF(0, 1, above);
            return Math.Clamp(score, -Farthest, Farthest);
        }

        var score = TensorFactory.Beside(target).From(Array.ConvertAll(Algebra.Range(plain[0].Length), ScoreAt), shape);
        if (!inputs.Any(each => each.requires_grad))
            return score;

        var start = Autograd.Variable(score);
        var first = Quantile.AtScores(family, [start, .. inputs[1..].Select(each => each.detach())]);
        var slope = Autograd.PullSum(first, start);

        // Only the derivatives of a step count, since the value is already right.
        Tensor Step(Tensor from)
        {
            var gap = Quantile.AtScores(family, [from, .. inputs[1..]]) - target;
            return from - (gap - gap.detach()) / slope;
        }

        return Step(Step(score));
    }
}
