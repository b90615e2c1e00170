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
        if (!AreInterchangeable(job) || job.Settings.MaxIterations == 0)
            return null;
        var shares = Population.ClassShares(function, job.Sample).Value(values);
        var order = Algebra.Range(shares.Count).OrderByDescending(index => shares[index]).ToArray();
        return order.SequenceEqual(order.Order()) ? null : Reordered(function, values, order);
    }

    /// <summary>A refit with each class under the label of the one that it is nearest to in an earlier fit.</summary>
    public static Vector Matched(EstimationJob job, Vector values, Estimate earlier) =>
        AreInterchangeable(job)
            ? Matched(job, values, earlier.Values, earlier.Covariances[earlier.Covariances.Keys.Min()].Diagonal())
            : values;

    /// <summary>The same for any reference point, with distances in the units of some variances.</summary>
    public static Vector Matched(EstimationJob job, Vector values, Vector reference, Vector variances)
    {
        if (!AreInterchangeable(job))
            return values;

        var function = job.Function;
        var tastes = function
            .Parameters.Index()
            .Where(each =>
                each.Item is { Class: >= 0, Role: not ParameterRole.Membership } && variances[each.Index] > 0
            )
            .ToList();
        double Distance(int label, int own) =>
            tastes
                .Where(each => each.Item.Class == label)
                .Sum(each =>
                    Math.Pow(values[function.IndexOf(each.Item.Stem, own)] - reference[each.Index], 2)
                    / variances[each.Index]
                );

        return Reordered(function, values, Relabelling.NearestOrder(function.Classes.Count, Distance));
    }

    /// <summary>These values with any two classes swapped, if nothing but priors tells the classes apart.</summary>
    public static IEnumerable<Vector> SwapsForPriors(EstimationJob job, Vector values) =>
        AreInterchangeable(job.Function, Relabelling.Set(job)) && !AreInterchangeable(job)
            ? Relabelling.Swaps(job.Function.Classes.Count).Select(order => Reordered(job.Function, values, order))
            : [];

    private static bool AreInterchangeable(EstimationJob job) =>
        AreInterchangeable(job.Function, Relabelling.Told(job));

    private static bool AreInterchangeable(ChoiceFunction function, HashSet<string> told)
    {
        bool IsTold(ParameterDeclaration each) =>
            told.Contains(each.Name) || (each.Role == ParameterRole.Membership && told.Contains(each.Stem));
        return function.Classes.Count > 1
            && !function.Kernel.DiffersByClass
            && !function.Parameters.Any(each => each.Class >= 0 && IsTold(each));
    }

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
