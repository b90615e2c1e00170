namespace ChoiceAD.Estimation;

/// <summary>What is particular to latent classes: their order, and the EM algorithm.</summary>
internal static class LatentClasses
{
    /// <summary>Whether two classes have the same parameters, which is a saddle point.</summary>
    public static bool Coincide(ChoiceFunction function, Vector values) =>
        function.Classes.Count
        > Algebra
            .Range(function.Classes.Count)
            .Select(index =>
                string.Join(
                    ' ',
                    function
                        .Parameters.Index()
                        .Where(each => each.Item.Class == index && each.Item.Role != ParameterRole.Membership)
                        .Select(each => Text.Exact(values[each.Index]))
                )
            )
            .Distinct()
            .Count();

    /// <summary>
    /// The same model with its classes from largest to smallest, or null if they are so already or the user has told
    /// them apart.
    /// </summary>
    public static Vector? InStableOrder(EstimationJob job, Vector values)
    {
        var function = job.Function;
        if (!AreInterchangeable(function) || job.Settings.MaxIterations == 0)
            return null;
        var shares = Population.ClassShares(function, job.Sample).Value(values);
        var order = Algebra.Range(shares.Count).OrderByDescending(index => shares[index]).ToArray();
        return order.SequenceEqual(order.Order()) ? null : Reordered(function, values, order);
    }

    /// <summary>A refit with each class under the label of the one that it is nearest to in an earlier fit.</summary>
    public static Vector Matched(ChoiceFunction function, Vector values, Estimate earlier) =>
        AreInterchangeable(function)
            ? Matched(function, values, earlier.Values, earlier.Covariances[earlier.Covariances.Keys.Min()].Diagonal())
            : values;

    /// <summary>The same for any reference point, with distances in the units of some variances.</summary>
    public static Vector Matched(ChoiceFunction function, Vector values, Vector reference, Vector variances)
    {
        if (!AreInterchangeable(function))
            return values;

        var tastes = function
            .Parameters.Index()
            .Where(each =>
                each.Item is { Class: >= 0, Role: not ParameterRole.Membership } && variances[each.Index] > 0
            )
            .ToList();
        double Distance((int Label, int Own) pair) =>
            tastes
                .Where(each => each.Item.Class == pair.Label)
                .Sum(each =>
                    Math.Pow(values[function.IndexOf(each.Item.Stem, pair.Own)] - reference[each.Index], 2)
                    / variances[each.Index]
                );

        // The nearest pairs are matched first.
        var classes = Algebra.Range(function.Classes.Count);
        var order = Array.ConvertAll(classes, _ => -1);
        foreach (var (label, own) in classes.SelectMany(label => classes.Select(own => (label, own))).OrderBy(Distance))
            order[label] = order[label] < 0 && !order.Contains(own) ? own : order[label];
        return Reordered(function, values, order);
    }

    private static bool AreInterchangeable(ChoiceFunction function) =>
        function.Classes.Count > 1
        && !function.Kernel.DiffersByClass
        && !function.Parameters.Any(each =>
            each.Class >= 0
            && function.Settings.Any(setting =>
                setting.Name.Text == each.Name
                || (each.Role == ParameterRole.Membership && setting.Name.Text == each.Stem)
            )
        );

    /// <summary>
    /// The same model with the class order[k] in place k. Membership is measured from the new first class.
    /// </summary>
    private static Vector Reordered(ChoiceFunction function, Vector values, int[] order)
    {
        double Old(ParameterDeclaration each, int place) =>
            function.IndexOf(each.Stem, order[place]) is >= 0 and var index ? values[index] : 0;
        double New(ParameterDeclaration each, int index) =>
            each.Class < 0
                ? values[index]
                : Old(each, each.Class) - (each.Role == ParameterRole.Membership ? Old(each, 0) : 0);
        return Vector.Build.Dense([.. function.Parameters.Select(New)]);
    }

    public static Vector ByEm(EstimationJob job, Problem problem, Vector values)
    {
        job.Require(job.Function.Classes.Count > 1, "latent classes");
        return ExpectationMaximisation.Approach(job.Optimiser, values, problem.LogJoint with { Workers = job.Session });
    }
}
