namespace ChoiceAD;

/// <summary>How the parameters' uncertainty is carried to a function of them.</summary>
public enum IntervalMethod
{
    /// <summary>The delta method, with automatic derivatives.</summary>
    Delta,

    /// <summary>Percentiles over normal draws of the parameters (Krinsky and Robb 1986).</summary>
    KrinskyRobb,

    /// <summary>Percentiles over the fit's bootstrap replications or posterior draws.</summary>
    Bootstrap,

    /// <summary>The values alone, which is much quicker for large tables.</summary>
    None,

    /// <summary>The mean, spread and percentiles over posterior draws. After Bayes it takes the place of the delta method.</summary>
    Posterior,
}

/// <summary>The errors and intervals of a derived quantity.</summary>
public sealed record Uncertainty
{
    private const int UsualReplications = 1000;

    /// <summary>Evenly spaced draws are nearly independent, and this many leave a mean within a twentieth of its spread.</summary>
    private const int UsualPosteriorDraws = 400;

    /// <summary>The method.</summary>
    public IntervalMethod Method { get; init; }

    /// <summary>The interval's coverage.</summary>
    public double Level { get; init; } = 0.95;

    /// <summary>The number of Krinsky-Robb draws, or of posterior draws, of which 400 are taken unless this is changed.</summary>
    public int Replications { get; init; } = UsualReplications;

    /// <summary>Fixes those draws.</summary>
    public int Seed { get; init; } = 1;

    internal string Percent => $"{Text.Number(100 * Level)}%";

    internal string Note =>
        Method == IntervalMethod.None
            ? "No errors were asked for."
            : "Errors and intervals by "
                + Method switch
                {
                    IntervalMethod.Delta => "the delta method",
                    IntervalMethod.KrinskyRobb => "Krinsky-Robb",
                    IntervalMethod.Posterior => "posterior draws, whose means are the estimates",
                    _ => "the bootstrap",
                }
                + ".";

    /// <summary>What serves this fit: after Bayes, its draws.</summary>
    internal Uncertainty For(Estimates fitted) =>
        Method == IntervalMethod.Delta && fitted.Outcome is { Posterior: not null, Replicates: not null }
            ? this with
            {
                Method = IntervalMethod.Posterior,
                Replications = Replications == UsualReplications ? UsualPosteriorDraws : Replications,
            }
            : this;

    /// <param name="names">What the function's outputs are called.</param>
    /// <param name="fitted">The parameters and their covariance.</param>
    /// <param name="function">The outputs at any parameters.</param>
    /// <param name="jacobian">Their derivatives at the estimates, in the listed parameters.</param>
    internal Quantity[] Apply(
        IReadOnlyList<string> names,
        Estimates fitted,
        Func<Vector, Vector> function,
        Func<int[], Matrix> jacobian
    )
    {
        Limits.RequireLevel(Level);
        if (For(fitted) != this)
            return For(fitted).Apply(names, fitted, function, jacobian);

        var values = function(fitted.Outcome.Values);
        var inside = fitted.Outcome.Interior;
        if (fitted.Variance is not { } variance || inside.Length == 0 || Method == IntervalMethod.None)
            return [.. names.Select((name, index) => Quantity.Symmetric(name, values[index], double.NaN))];
        if (Method != IntervalMethod.Delta)
        {
            var replicates = Points(fitted, variance.Select(inside)).Select(function).ToList();
            return
            [
                .. names.Select(
                    (name, index) =>
                        Method == IntervalMethod.Posterior
                            ? Quantity.OfPosterior(name, replicates.Select(each => each[index]), Level)
                            : Quantity.OfReplicates(name, values[index], replicates.Select(each => each[index]), Level)
                ),
            ];
        }

        var slopes = jacobian(inside);
        var variances = slopes.Times(variance.Select(inside)).PointwiseMultiply(slopes).RowSums();
        return
        [
            .. names.Select(
                (name, index) =>
                    Quantity.Symmetric(name, values[index], Math.Sqrt(Math.Max(0, variances[index])), Level)
            ),
        ];
    }

    /// <summary>For a function of the parameters.</summary>
    internal Quantity[] Apply(IReadOnlyList<string> names, Estimates fitted, SmoothFunction function) =>
        Apply(names, fitted, function.Value, inside => function.Jacobian(fitted.Outcome.Values).Columns(inside));

    /// <summary>
    /// For a function of some criteria's totals, joined into one vector. The cheaper criteria give the slopes.
    /// They also serve for a posterior's draws and, if asked, for other replicates.
    /// </summary>
    internal Quantity[] Apply(
        IReadOnlyList<string> names,
        Estimates fitted,
        IReadOnlyList<Criterion> criteria,
        SmoothFunction ofTotals,
        IReadOnlyList<Criterion> cheaper,
        bool cheaperServesReplicates = false
    )
    {
        Vector Totals(Vector values) =>
            Vector.Build.Dense([.. criteria.SelectMany(criterion => criterion.Total(values))]);
        var totals = Totals(fitted.Outcome.Values);

        // The cheaper criteria can give each replicate's change from the estimates, where their own error is known.
        Vector Rough(Vector values) =>
            Vector.Build.Dense([.. cheaper.SelectMany(criterion => criterion.Total(values))]);
        var method = For(fitted).Method;
        var hasReplicates = method is not (IntervalMethod.Delta or IntervalMethod.None);
        var usesChanges = method == IntervalMethod.Posterior || (hasReplicates && cheaperServesReplicates);
        var error = usesChanges ? totals - Rough(fitted.Outcome.Values) : null;
        Vector Near(Vector values) => error is null ? Totals(values) : Rough(values) + error;
        return Apply(
            names,
            fitted,
            values => ofTotals.Value(values.Equals(fitted.Outcome.Values) ? totals : Near(values)),
            inside =>
            {
                var inner = cheaper
                    .Select(criterion => criterion.Jacobian(fitted.Outcome.Values, inside))
                    .Aggregate((above, below) => above.Stack(below));
                return ofTotals.Along(totals, inner).Jacobian(Vector.Build.Dense(inside.Length));
            }
        );
    }

    /// <summary>A function of one output at draws of the parameters: Krinsky and Robb's, unless the fit's own are asked for.</summary>
    internal IEnumerable<double> Draws(Estimates fitted, SmoothFunction function) =>
        For(fitted)
            .Points(
                fitted,
                fitted.Variance?.Select(fitted.Outcome.Interior)
                    ?? throw new ModelException("the result", "it has no standard errors", "Use a fit that converged.")
            )
            .Select(point => function.Value(point)[0])
            .Where(double.IsFinite);

    private IEnumerable<Vector> Points(Estimates fitted, Matrix variance)
    {
        if (Method == IntervalMethod.Posterior)
            return (fitted.Outcome.Posterior is null ? null : fitted.Outcome.Replicates)
                ?.EvenRows(Math.Max(2, Replications))
                .EnumerateRows()
                ?? throw new ModelException(
                    "intervals",
                    "this fit has no posterior draws",
                    "Fit with method = \"bayes\"."
                );

        if (Method == IntervalMethod.Bootstrap)
            return fitted.Outcome.Replicates?.EnumerateRows()
                ?? throw new ModelException(
                    "intervals",
                    "this fit has no bootstrap replications",
                    "Fit with covariance = \"bootstrap\"."
                );
        var scale = variance.DiagonalScale();
        var random = new RandomStream(Seed, 4);
        var (sizes, axes) = variance.DivideBothSides(scale).Eigen();
        var around = new Restriction(fitted.Outcome.Values, fitted.Outcome.Interior);
        return Algebra
            .Range(Limits.Between(Replications, 2, Limits.Replications, "replications"))
            .Select(_ =>
                around.Expand(
                    around.Start
                        + (
                            axes
                            * random
                                .NextNormals(sizes.Count)
                                .PointwiseMultiply(sizes.PointwiseMaximum(0).PointwiseSqrt())
                        ).PointwiseMultiply(scale)
                )
            )
            .Select(point =>
                point.MapIndexed(
                    (index, value) => Math.Clamp(value, fitted.Declared[index].Lower, fitted.Declared[index].Upper),
                    MathNet.Numerics.LinearAlgebra.Zeros.Include
                )
            );
    }
}
