namespace ChoiceAD;

/// <summary>
/// Quantile functions on tensors, with first and second derivatives in the probability and in the shapes, and precise
/// in both tails. The arguments broadcast. A shape that is not positive gives NaN.
/// </summary>
public static class Quantile
{
    /// <summary>The gamma distribution with scale 1, whose mean is its shape.</summary>
    public static Tensor Gamma(Tensor probability, Tensor shape) =>
        GammaOfScore(StandardNormal.Quantile(probability), shape);

    /// <summary>The beta distribution on (0, 1), whose mean is a / (a + b).</summary>
    public static Tensor Beta(Tensor probability, Tensor a, Tensor b) =>
        SpecialFunction.Apply(ShapedFamily.Beta.AtScore, StandardNormal.Quantile(probability), a, b).sigmoid();

    /// <summary>Student's t with these degrees of freedom, which need not be whole.</summary>
    public static Tensor StudentT(Tensor probability, Tensor freedom) =>
        StudentOfScore(StandardNormal.Quantile(probability), freedom);

    internal static Tensor StudentOfScore(Tensor score, Tensor freedom) =>
        SpecialFunction.Apply(ShapedFamily.Student.AtScore, score, freedom).sinh();

    /// <summary>The gamma quantile at a standard normal score, which loses nothing in the upper tail.</summary>
    internal static Tensor GammaOfScore(Tensor score, Tensor shape) =>
        SpecialFunction.Apply(ShapedFamily.Gamma.AtScore, score, shape).exp();

    /// <summary>A family's quantile on its own scale, for plain numbers.</summary>
    internal static double Of(ShapedFamily family, double probability, double first, double second = 1) =>
        probability is 0 or 1 ? (probability - 0.5) * double.PositiveInfinity
        : probability is > 0 and < 1
            ? ChebyshevTable
                .Of(family.AtScore, first, second)
                .At(MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, probability), [0])
                .Value
        : double.NaN;
}
