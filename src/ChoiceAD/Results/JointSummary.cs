namespace ChoiceAD.Results;

/// <summary>What a fit says of a joint distribution's dependence.</summary>
internal static class JointSummary
{
    public static IEnumerable<Quantity> Measures(
        ChoiceFunction function,
        Estimates fitted,
        JointGroup group,
        int classIndex
    )
    {
        var (names, leastValues, values) = function.MeasuresOf(group, classIndex);
        var measures = names.Length == 0 ? [] : new Uncertainty().Apply(names, fitted, values);

        // A measure of a parameter on its bound has no error.
        return measures.Zip(leastValues, (each, least) =>
            each.StandardError > 0 ? each.Between(least, 1) : Quantity.Symmetric(each.Name, each.Estimate, double.NaN)
        );
    }

    /// <summary>The Wald test. Where independence is a bound, half of all samples give an estimate on it, so the p-value is halved.</summary>
    public static IEnumerable<TestResult> Independence(ChoiceFunction function, Estimates fitted, JointGroup group)
    {
        var names = group.Dependence.Independence(group).ToHashSet();
        var own = Array.FindAll(Algebra.Range(function.Parameters.Length), index =>
            names.Contains(function.Parameters[index].Stem) && !function.Parameters[index].IsFixed
        );
        if (own.Length == 0 || fitted.Variance is not { } variance || fitted.Outcome.Posterior is not null)
            yield break;

        var (name, finding) = ($"independence, {group.Name}", $"the coefficients of '{group.Name}' go together");
        var gaps = Vector.Build.Dense([
            .. own.Select(index => fitted.Outcome.Values[index] - function.Parameters[index].NullValue),
        ]);
        var isBound = own is [var only] && function.Parameters[only].NullValue == function.Parameters[only].Lower;
        if (own.All(fitted.Outcome.Interior.Contains))
        {
            var statistic = gaps * variance.Select(own).ScaledInverse() * gaps;
            yield return TestResult.ChiSquared(
                name,
                statistic,
                own.Length,
                finding,
                TestResult.Tail(statistic, own.Length) / (isBound ? 2 : 1)
            );
        }
        else if (gaps.InfinityNorm() == 0)
        {
            yield return TestResult.ChiSquared(name, 0, own.Length, finding, 1);
        }
    }
}
