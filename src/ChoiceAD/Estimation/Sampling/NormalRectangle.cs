using ChoiceAD.Specification;

namespace ChoiceAD;

/// <summary>
/// The probability that a normal vector lies in a rectangle, by any simulator of McFadden's lecture 4.
/// </summary>
public static class NormalRectangle
{
    /// <summary>
    /// Sides may be infinite. Each coordinate that is bounded on both sides doubles the work, since the rectangle is a
    /// signed sum of orthants. The draws are pseudo-random, so that repeating with other seeds measures the error.
    /// </summary>
    public static double Probability(
        double[] mean,
        double[][] covariance,
        double[] lower,
        double[] upper,
        Simulator simulator = Simulator.Ghk,
        int draws = 1000,
        int seed = 1
    )
    {
        var variance = Checked(mean, covariance, lower, upper);
        var bounded = Algebra
            .Range(mean.Length)
            .Where(index => double.IsFinite(lower[index]) || double.IsFinite(upper[index]))
            .ToArray();
        var twoSided = bounded.Where(index => double.IsFinite(lower[index] - upper[index])).ToList();
        Limits.Require(twoSided.Count, 12, "the rectangle", "coordinates with two finite sides", "Use fewer.");
        if (bounded.Length == 0)
            return 1;

        // An interval is measured from the nearer tail, where its two orthants are small.
        var signs = Vector.Build.Dense([
            .. bounded.Select(index => lower[index] + upper[index] > 2 * mean[index] ? -1.0 : 1),
        ]);
        TorchRuntime.Load();
        var method = Simulators.Of(simulator);
        var dimensions = method.Dimensions(bounded.Length);
        var source = UniformDraws.PseudoRandom(seed);
        var uniforms = new double[dimensions * Limits.Between(draws, 1, Limits.Draws, "draws")];
        for (var dimension = 0; dimension < dimensions; dimension++)
            source(uniforms.AsSpan(dimension * draws, draws), 0, dimension);
        var signed = variance.Select(bounded).DivideBothSides(signs);
        double Orthant(int corner)
        {
            double Bound(int index, int at)
            {
                var side = twoSided.IndexOf(index);
                var isNearSide = side < 0 || (corner >> side & 1) == 0;
                return signs[at] * ((signs[at] > 0 == isNearSide ? upper : lower)[index] - mean[index]);
            }
            return (int.PopCount(corner) % 2 == 0 ? 1 : -1)
                * method.Probability([.. bounded.Select(Bound)], signed, uniforms, draws);
        }
        return Math.Clamp(Algebra.Range(1 << twoSided.Count).Sum(Orthant), 0, 1);
    }

    internal static Matrix Checked(double[] mean, double[][] covariance, double[] lower, double[] upper)
    {
        if (
            mean.Length == 0
            || covariance.Length != mean.Length
            || covariance.Append(lower).Append(upper).Any(row => row.Length != mean.Length)
        )
            throw new ModelException(
                "the normal vector",
                "its mean, covariance and bounds differ in size",
                "Give each the same number of coordinates."
            );
        var variance = Matrix.Build.DenseOfRowArrays(covariance);
        if (
            !mean.All(double.IsFinite)
            || !variance.IsPositiveDefinite()
            || (variance - variance.Transpose()).DivideBothSides(variance.DiagonalScale()).InfinityNorm() > 1e-9
        )
            throw new ModelException(
                "the normal vector",
                "its mean is not finite, or its covariance is not symmetric and positive definite",
                "Correct it."
            );
        return lower.Zip(upper).All(side => side.First < side.Second)
            ? variance
            : throw new ModelException(
                "the rectangle",
                "it is empty, so the density is zero on it",
                "Put each lower bound below its upper one."
            );
    }
}
