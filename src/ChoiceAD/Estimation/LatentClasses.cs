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
        if (
            function.Classes.Count == 1
            || job.Settings.MaxIterations == 0
            || function.Settings.Any(setting =>
                setting.Name.Text.Contains('@') || setting.Name.Text.StartsWith("class", StringComparison.Ordinal)
            )
        )
            return null;
        var shares = Population.ClassShares(function, job.Sample).Value(values);
        var order = Algebra.Range(shares.Count).OrderByDescending(index => shares[index]).ToArray();
        double Old(ParameterDeclaration each, int place) =>
            function.IndexOf(each.Stem, order[place]) is >= 0 and var index ? values[index] : 0;
        return order.SequenceEqual(order.Order())
            ? null
            : Vector.Build.Dense([
                .. function.Parameters.Select(
                    (each, index) =>
                        each.Class < 0
                            ? values[index]
                            : Old(each, each.Class) - (each.Role == ParameterRole.Membership ? Old(each, 0) : 0)
                ),
            ]);
    }

    public static Vector ByEm(EstimationJob job, Problem problem, Vector values)
    {
        job.Require(job.Function.Classes.Count > 1, "latent classes");
        return ExpectationMaximisation.Approach(job.Optimiser, values, problem.LogJoint with { Workers = job.Session });
    }
}
