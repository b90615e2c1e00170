namespace ChoiceAD.Core;

/// <summary>The step that maximises the solver's quadratic model within its radius and the bounds.</summary>
/// <param name="Point">Where the step leads.</param>
/// <param name="Decrement">g' H⁻¹ g over the parameters that no bound holds.</param>
/// <param name="AtSaddle">Whether the model still rises along some direction of no slope.</param>
internal sealed record TrustRegionStep(Vector Point, double Decrement, bool AtSaddle)
{
    private const double FlatEigenvalue = 1e-12;
    private const double RisingEigenvalue = -1e-7;

    // A bound is approached before it is met, because a scale of zero is a stationary point that is hard to leave.
    private const double Approach = 0.8;
    private const double NearBound = 0.5;

    public static TrustRegionStep From(SolverState state, SolverSettings settings)
    {
        var point = state.Point;
        var gradient = state.Gradient;
        var free = Algebra
            .Range(point.Count)
            .Where(i =>
                !(point[i] <= settings.Lower[i] && gradient[i] <= 0)
                && !(point[i] >= settings.Upper[i] && gradient[i] >= 0)
            )
            .ToList();
        var target = point.Clone();
        var first = default((double Decrement, bool AtSaddle)?);
        while (free.Count > 0)
        {
            var slope = (gradient - state.Information * (target - point)).Select(free);
            var (step, decrement, atSaddle) = Unbounded(
                state.Information.Select(free),
                slope,
                state.Scale.Select(free),
                state.Radius,
                settings.Tolerance
            );
            first ??= (decrement, atSaddle);
            var limits = free.Select(
                    (i, k) => Limit(point[i], step[k] < 0 ? settings.Lower[i] : settings.Upper[i], state.Scale[i])
                )
                .ToArray();
            var reach = free.Select((i, k) => step[k] == 0 ? double.PositiveInfinity : (limits[k] - point[i]) / step[k])
                .ToArray();
            var blocked = Array.IndexOf(reach, reach.Min());
            if (!(reach[blocked] < 1))
            {
                for (var k = 0; k < free.Count; k++)
                    target[free[k]] += step[k];
                break;
            }

            target[free[blocked]] = limits[blocked];
            free.RemoveAt(blocked);
        }

        return new(target, first?.Decrement ?? 0, first?.AtSaddle ?? false);
    }

    private static double Limit(double value, double bound, double scale) =>
        double.IsInfinity(bound) || Math.Abs(bound - value) * scale < NearBound
            ? bound
            : value + Approach * (bound - value);

    // Eigenvalues enter by their size, so an indefinite Hessian still gives a rising step.
    private static (Vector Step, double Decrement, bool AtSaddle) Unbounded(
        Matrix information,
        Vector gradient,
        Vector scale,
        double radius,
        double tolerance
    )
    {
        var (values, vectors) = information.DivideBothSides(scale).Eigen();
        var slopes = vectors.TransposeThisAndMultiply(gradient.PointwiseDivide(scale));
        var sizes = values.PointwiseAbs().PointwiseMaximum(FlatEigenvalue);
        var step = slopes.PointwiseDivide(sizes);
        var decrement = slopes.DotProduct(step);
        for (double damping = 0, round = 0; round < 60 && step.L2Norm() > 1.05 * radius; round++)
        {
            // Newton's method on 1 / length (Moré and Sorensen 1983).
            damping +=
                (step.L2Norm() / radius - 1)
                * step.DotProduct(step)
                / step.DotProduct(step.PointwiseDivide(sizes + damping));
            step = slopes.PointwiseDivide(sizes + damping);
        }

        var atSaddle = values[0] < RisingEigenvalue && decrement < Math.Max(tolerance, 1e-4);
        if (atSaddle)
            step[0] = Math.CopySign(Math.Min(radius, 1 / Math.Sqrt(sizes[0])), slopes[0]);
        return ((vectors * step).PointwiseDivide(scale), decrement, atSaddle);
    }
}
