namespace ChoiceAD.Core;

/// <summary>
/// Functions on [0, 1] from which the flexible families are built. The constant function is left out of each.
/// </summary>
internal static class Bases
{
    /// <summary>
    /// Legendre polynomials of degree 1 to <paramref name="count"/>, orthonormal under the uniform distribution.
    /// </summary>
    public static IEnumerable<Tensor> Polynomials(Tensor uniform, int count)
    {
        var x = 2 * uniform - 1;
        var previous = TensorFactory.Beside(x).Full(1);
        var current = x;
        for (var degree = 1; degree <= count; degree++)
        {
            yield return current * Math.Sqrt(2 * degree + 1);
            (previous, current) = (current, ((2 * degree + 1) * x * current - degree * previous) / (degree + 1));
        }
    }

    /// <summary>Indicators of equal intervals; the lowest interval is the base.</summary>
    public static IEnumerable<Tensor> Steps(Tensor uniform, int count) =>
        Enumerable
            .Range(1, count)
            .Select(step => (uniform * (count + 1)).floor().clamp_max(count).eq(step).to(torch.float64));

    /// <summary>A linear spline's hat functions on equally spaced knots; the knot at 0 is the base.</summary>
    public static IEnumerable<Tensor> Splines(Tensor uniform, int count) =>
        Enumerable.Range(1, count).Select(knot => (1 - (uniform * count - knot).abs()).clamp_min(0));
}
