namespace ChoiceAD.Estimation;

/// <summary>
/// Two-step GMM (Hansen 1982) on any moments. Simulation noise is part of each unit's moments, so the variance counts
/// it.
/// </summary>
internal static class Gmm
{
    /// <summary>Where a fault in the moments is said to lie.</summary>
    public const string Place = "the moments";

    /// <summary>
    /// Weights by the inverse uncentred variance at the preliminary estimate; the test and the errors evaluate that
    /// again at the end.
    /// </summary>
    public static Estimate Efficient(
        Optimiser optimiser,
        string stage,
        Criterion moments,
        Vector preliminary,
        string finding,
        Criterion? redrawn = null
    )
    {
        var people = optimiser.People;
        var variance = Variance(people, moments.Values(preliminary));
        var kept = Algebra.IndependentColumns(variance);
        var units = people[0].Cluster < 0 ? people.Length : people.DistinctBy(person => person.Cluster).Count();
        if (kept.Length >= units && kept.Length > optimiser.Free.Length)
            throw new ModelException(
                Place,
                $"there are {variance.RowCount} of them for {units} people or "
                    + "clusters, so their variance cannot be estimated",
                "Use fewer pairs or instruments."
            );
        if (kept.Length < variance.RowCount)
            moments = moments.Columns(kept);
        var (estimate, jacobian) = optimiser.Match(stage, moments, preliminary, variance.Select(kept).ScaledInverse());
        if (jacobian is null)
            return estimate;
        var rows = moments.Values(estimate.Values);
        var weight = Variance(people, rows).ScaledInverse();
        estimate = estimate.WithMoments(people, rows, jacobian, weight, redrawn?.Values(estimate.Values).Columns(kept));
        var total = rows.WeightedSums(moments.Weights);
        return kept.Length == optimiser.Free.Length
            ? estimate
            : estimate with
            {
                Test = Overidentification(
                    total * weight * total,
                    kept.Length - optimiser.Free.Length,
                    finding,
                    kept.Length,
                    people
                ),
            };
    }

    /// <summary>
    /// The errors of a two-step estimate, with the effect that the first step has on it through the weight (Windmeijer
    /// 2005).
    /// </summary>
    public static Estimate Corrected(Optimiser optimiser, Criterion moments, Estimate first, Estimate second)
    {
        var people = optimiser.People;
        var kept = Algebra.IndependentColumns(Variance(people, moments.Values(first.Values)));
        moments = moments.Columns(kept);
        var atFirst = moments.Values(first.Values);
        var weight = Variance(people, atFirst).ScaledInverse();
        var rows = moments.Values(second.Values);
        var slopes = moments.Jacobian(second.Values, second.Interior);
        var bread =
            slopes.TransposeThisAndMultiply(weight * slopes).ScaledInverse() * slopes.TransposeThisAndMultiply(weight);

        var pull = weight * rows.WeightedSums(moments.Weights);
        var shift = moments.VarianceAlong(people.Partners(atFirst), pull, bread).Jacobian(first.Values, first.Interior);
        var steps = rows.Transform(-bread) + first.Influence!.Columns(first.Interior).Transform(shift);
        return second.WithSandwich(people, second.Interior, steps, Matrix.Build.DenseIdentity(steps.ColumnCount));
    }

    /// <summary>
    /// One step with the identity weight. The test projects out what the parameters could still explain, so it holds
    /// for this weight too.
    /// </summary>
    public static Estimate Unweighted(
        Optimiser optimiser,
        string stage,
        Criterion moments,
        Vector start,
        string finding
    )
    {
        var first = Variance(optimiser.People, moments.Values(start));

        // A common factor changes no estimate, and puts the solver's tolerance in standard errors.
        var weight = Matrix.Build.DenseIdentity(first.RowCount) * first.RowCount / Math.Max(first.Trace(), 1e-300);
        var (estimate, jacobian) = optimiser.Match(stage, moments, start, weight);
        if (jacobian is null)
            return estimate;
        var rows = moments.Values(estimate.Values);
        return estimate.WithMoments(optimiser.People, rows, jacobian, weight) with
        {
            Test = Projected(optimiser.People, rows, jacobian, finding),
        };
    }

    /// <summary>
    /// m' (W - W G (G' W G)⁻¹ G' W) m with W the inverse variance: the overidentification test at any consistent
    /// estimate.
    /// </summary>
    public static TestResult? Projected(Person[] people, Matrix rows, Matrix jacobian, string finding)
    {
        var variance = Variance(people, rows);
        var kept = Algebra.IndependentColumns(variance);
        if (kept.Length <= jacobian.ColumnCount)
            return null;
        var weight = variance.Select(kept).ScaledInverse();
        var slopes = jacobian.Select(kept, Algebra.Range(jacobian.ColumnCount));
        var total = rows.WeightedSums([.. people.Select(person => person.Weight)]).Select(kept);
        var pull = slopes.TransposeThisAndMultiply(weight * total);
        return Overidentification(
            Math.Max(
                0,
                total * weight * total - pull * slopes.TransposeThisAndMultiply(weight * slopes).ScaledInverse() * pull
            ),
            kept.Length - jacobian.ColumnCount,
            finding,
            kept.Length,
            people
        );
    }

    private static TestResult Overidentification(
        double statistic,
        int degrees,
        string finding,
        int moments,
        Person[] people
    ) =>
        TestResult
            .ChiSquared("overidentification", statistic, degrees, finding)
            .Warn(
                10 * moments > people.Sum(person => person.Frequency)
                    ?
                    [
                        $"{moments} moments are many for this sample, so the weights are "
                            + "noisy and the test has little power.",
                    ]
                    : Array.Empty<string>()
            );

    private static Matrix Variance(Person[] people, Matrix rows)
    {
        Limits.Require(rows.ColumnCount, Limits.Moments, Place, "moments", "Use fewer.");
        return rows.IsFinite()
            ? people.VarianceOfSum(rows)
            : throw new UserFunctionException(
                Place,
                "they are NaN or infinite at the preliminary estimate",
                "Give other start values, or more draws."
            );
    }
}
