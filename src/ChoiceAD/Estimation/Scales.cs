namespace ChoiceAD.Estimation;

/// <summary>Zero is a stationary point of a scale, and with finite draws it can be a small local maximum.</summary>
internal static class Scales
{
    public static bool IsScale(ParameterDeclaration each) =>
        each is { Role: ParameterRole.Scale, IsFixed: false, Lower: 0 };

    /// <summary>
    /// The point with each scale that has fallen to this share of its usual start put back, the other way round; null
    /// if none has.
    /// </summary>
    public static Vector? Revived(ImmutableArray<ParameterDeclaration> parameters, Vector values, double share)
    {
        double Usual(int index) => parameters[index].Start > 0 ? parameters[index].Start : 0.5;
        var stranded = Algebra
            .Range(values.Count)
            .Where(index => IsScale(parameters[index]) && values[index] <= share * Usual(index))
            .ToList();
        if (stranded.Count == 0)
            return null;

        var revived = values.Clone();
        foreach (var scale in stranded)
        {
            revived[scale] = Usual(scale);
            foreach (
                var companion in Algebra
                    .Range(values.Count)
                    .Where(index => parameters[index].SignedBy == parameters[scale].Name)
            )
                revived[companion] = -values[companion];
        }
        return revived;
    }
}
