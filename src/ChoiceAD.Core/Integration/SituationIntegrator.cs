namespace ChoiceAD.Core;

/// <summary>
/// The nodes for the latents that are drawn afresh in each situation. One choice says little about them, so they come
/// from the population and are not adapted. Each situation has its own shift, which makes their errors independent.
/// </summary>
internal sealed class SituationIntegrator(ImmutableArray<string> dimensions, int count, long seed) : Integrator
{
    private readonly UniformSource source = SourceFor(dimensions.Length, seed);

    /// <summary>The most even points that so many dimensions allow.</summary>
    public static UniformSource SourceFor(int size, long seed) =>
        size <= Lattice.MostDimensions ? Lattice.Source(seed)
        : size <= Sobol.MostDimensions ? Sobol.Source(size, seed)
        : UniformDraws.LatinHypercube(seed);

    /// <summary>
    /// Their number grows as the root of the number of each person's own, so that more effort shrinks both errors.
    /// </summary>
    public static int CountBeside(double personDraws, int dimensions) =>
        (dimensions == 1 ? 16 : 32) << (int)Math.Max(0, Math.Round(Math.Log2(personDraws / 100) / 2));

    public override int CountFor(int unit) => count;

    public override Nodes NodesOf(ChoiceBlock block)
    {
        var table = block.KeptIfRoom(this, () => Table(block, source, dimensions.Length, count));
        return new(
            count,
            key => key.FromNormal(table.select(1, dimensions.IndexOf(key.Dimension))),
            table.select(1, -1)
        );
    }

    /// <summary>[U, size + 1, count]: nodes that stand for the population, and their log weights.</summary>
    public static Tensor Table(ChoiceBlock block, UniformSource source, int size, int count)
    {
        var uniforms = source.Of(block, size, count);
        if (size > Lattice.MostDimensions)
            return torch.cat(
                [StandardNormal.Quantile(uniforms), block.Tensors.Full(-Math.Log(count), block.Count, 1, count)],
                1
            );

        // A proposal with heavier tails makes the integrand vanish at the lattice's edges, where it is then very
        // accurate.
        var (points, logDensity) = ProposalBlock.Standard(block.Tensors, block.Count, size).Draw(uniforms);
        var logWeights = (StandardNormal.LogDensity(points).SumOver(1) - logDensity).log_softmax(1);
        return torch.cat([points.clamp(-8, 8), logWeights.unsqueeze(1)], 1);
    }
}
