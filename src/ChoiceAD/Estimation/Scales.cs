namespace ChoiceAD.Estimation;

/// <summary>Zero is a stationary point of a scale, and with finite draws it can be a small local maximum.</summary>
internal static class Scales
{
    public static bool IsScale(ParameterDeclaration each) =>
        each is { Role: ParameterRole.Scale, IsFixed: false, Lower: 0 };

    public static bool IsDiagonal(ParameterDeclaration each) => each.InCholesky is var (row, column) && row == column;

    /// <summary>A value of a scale that would matter.</summary>
    public static double Usual(ParameterDeclaration scale) => scale.Start > 0 ? scale.Start : 0.5;

    /// <summary>
    /// The point with each scale restarted that has fallen to this share of its usual value; null if none has.
    /// </summary>
    public static Vector? Restarted(ImmutableArray<ParameterDeclaration> parameters, Vector values, double share)
    {
        bool HasFallen(int index) => IsScale(parameters[index]) && values[index] <= share * Usual(parameters[index]);
        var fallen = Array.FindAll(Algebra.Range(values.Count), HasFallen);
        return fallen.Length == 0 ? null : Restarted(parameters, values, fallen);
    }

    /// <summary>The point with these scales put back, and whatever shares their draws turned the other way.</summary>
    public static Vector Restarted(ImmutableArray<ParameterDeclaration> parameters, Vector values, int[] scales)
    {
        var restarted = values.Clone();
        foreach (var scale in scales)
        {
            restarted[scale] = Usual(parameters[scale]);
            var companions = Algebra
                .Range(values.Count)
                .Where(index => parameters[index].SignedBy == parameters[scale].Name);
            foreach (var companion in companions)
                restarted[companion] = -values[companion];
        }
        return restarted;
    }
}
