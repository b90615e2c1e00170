namespace ChoiceAD.Core;

/// <summary>What a built-in distribution declares about itself. A function written in code declares nothing.</summary>
internal enum Form
{
    Unknown,

    /// <summary>Its location plus parameters times standard normals.</summary>
    LinearInNormals,

    /// <summary>Its location plus a parameter times its own uniform or triangular draw.</summary>
    LinearInOwnDraw,

    /// <summary>A fixed function of something that is linear in normals.</summary>
    OfNormalIndex,
}

/// <summary>
/// Proves what fast paths rely on, from an expression's tree and the built-ins' declarations. It never tries values.
/// </summary>
internal static class Structure
{
    /// <summary>
    /// Whether a coefficient is a polynomial of degree one in the parameters and of degree one in the draws.
    /// </summary>
    public static bool IsBilinear(Expr coefficient, MixingPlan mixing) =>
        DegreesOf(coefficient, mixing, []) is not null;

    /// <summary>Null unless both degrees are at most one.</summary>
    private static Degrees? DegreesOf(Expr node, MixingPlan mixing, Dictionary<Expr, Degrees?> known)
    {
        if (known.TryGetValue(node, out var degrees))
            return degrees;
        Degrees? Of(Expr part) => DegreesOf(part, mixing, known);
        return known[node] = node switch
        {
            { Uses: Uses.Nothing } => new(0, 0),
            ParameterValue => new(1, 0),
            DrawValue draw => mixing.JointOf(draw.Key.Dimension) is null ? new(0, 1) : null,
            RandomValue named => mixing.Find(named.Name)
                is { Formula: { } formula, Distribution: { Density: null, VariesWithin: false } }
                ? Of(formula)
                : Declared(mixing.Find(named.Name), mixing),
            Call call when call.Function == Functions.Negate => Of(call.Children[0]),
            Call call when call.Function == Functions.Add || call.Function == Functions.Subtract => Join(
                Of(call.Children[0]),
                Of(call.Children[1]),
                Math.Max
            ),
            Call call when call.Function == Functions.Multiply => Join(
                Of(call.Children[0]),
                Of(call.Children[1]),
                (left, right) => left + right
            ),
            Call call when call.Function == Functions.Divide && call.Children[1].Uses == Uses.Nothing => Of(
                call.Children[0]
            ),
            _ => null,
        };
    }

    private static Degrees? Declared(RandomCoefficient random, MixingPlan mixing)
    {
        var distribution = random.Distribution;
        var hasCovariates = !distribution.MeanCovariates.IsEmpty || !distribution.VarianceCovariates.IsEmpty;

        // A copula bends the own draw, and a factor in a tied distribution's location multiplies it.
        var isAlone =
            !mixing.Correlated.Contains(random.Name)
            && mixing.Factors.All(factor => !factor.Members.Contains(random.Name));
        var isLinear =
            distribution.Form == Form.LinearInNormals || (distribution.Form == Form.LinearInOwnDraw && isAlone);
        return isLinear && !hasCovariates ? new(1, 1) : null;
    }

    private static Degrees? Join(Degrees? left, Degrees? right, Func<int, int, int> combine)
    {
        if (left is null || right is null)
            return null;
        var joined = new Degrees(combine(left.InParameters, right.InParameters), combine(left.InDraws, right.InDraws));
        return joined is { InParameters: <= 1, InDraws: <= 1 } ? joined : null;
    }

    private sealed record Degrees(int InParameters, int InDraws);
}
