namespace ChoiceAD.Core;

/// <summary>
/// Numbered normals that a model reads only through abs, as a skew-normal does. Such a draw gives every posterior two
/// equal modes with a kink between them. Drawn from the half normal in the first place, it gives the same distribution
/// with one mode and no kink.
/// </summary>
internal static class FoldedDraws
{
    /// <summary>The dimensions of which the expressions' trees prove that.</summary>
    public static ImmutableArray<string> In(LatentModel model)
    {
        var formulas = model
            .Mixing.Randoms.SelectMany(random => random.WithParts)
            .Select(random => random.Formula)
            .OfType<Expr>()
            .ToList();
        var calls = formulas
            .SelectMany(formula => formula.Descendants())
            .OfType<Call>()
            .ToLookup(call => call.Function.Name == "abs");
        static IEnumerable<DrawKey> Draws(IEnumerable<Expr> nodes) =>
            nodes.OfType<DrawValue>().Select(draw => draw.Key);

        var inAbs = Draws(calls[true].SelectMany(call => call.Children)).ToList();
        var bare = Draws(calls[false].SelectMany(call => call.Children).Concat(formulas));
        var otherwise = bare.Concat(inAbs.Where(key => key is not { Kind: DrawKind.Normal, Level: Level.Person }));
        var folded = inAbs.Select(key => key.Dimension).Except(otherwise.Select(key => key.Dimension)).ToList();

        // Code may read a numbered draw in any way.
        return
            model.Mixing.Randoms.Any(random => random.Distribution.IsCoded)
            || !model.Sites.DimensionsReadDirectly.IsEmpty
            ? []
            : [.. folded];
    }

    /// <summary>The half normal with the same rank as a standard normal.</summary>
    public static Tensor Fold(Tensor normal) =>
        -StandardNormal.Quantile(0.5 * StandardNormal.Cdf(-normal.clamp(-7, 30)));
}
