namespace ChoiceAD.Results;

/// <summary>Under effects coding a category's first level has no parameter, but it has a coefficient like the rest.</summary>
internal static class OmittedLevels
{
    public static Quantity[] Of(FitResult result) =>
        !result.Converged
            ? []
            : [.. result.Vocabulary.OmittedLevels.SelectMany(each => Of(result, each.Key, each.Value))];

    /// <summary>One for each class and alternative that has coefficients of its own for all the other levels.</summary>
    private static IEnumerable<Quantity> Of(FitResult result, string omitted, IReadOnlyList<string> others)
    {
        // Only a normal coefficient's own parameter is known to be its mean.
        var distributions = result
            .Model.Randoms.Where(each => others.Contains(each.Name.Text))
            .Select(each => each.Distribution);
        if (!distributions.All(each => each is { Form: Form.LinearInNormals, IsNegated: false }))
            yield break;

        var suffixes = result
            .Names.Where(name => name.StartsWith(others[0], StringComparison.Ordinal))
            .Select(name => name[others[0].Length..]);
        foreach (var suffix in suffixes.Where(suffix => suffix is "" or ['@' or ':', ..]))
        {
            var weights = Matrix.Build.Dense(1, result.Names.Count, (_, index) =>
                others.Any(other => other + suffix == result.Names[index]) ? -1 : 0
            );
            if (weights.RowSums()[0] != -others.Count)
                continue;
            var values = weights * result.Outcome.Values;
            yield return new Uncertainty().Apply(
                [omitted + suffix],
                result,
                _ => values,
                inside => weights.Columns(inside)
            )[0];
        }
    }
}
