namespace ChoiceAD.Core;

/// <summary>
/// The uniforms of a kernel that is itself simulated, as GHK is. Their dimensions follow those of the latents.
/// </summary>
internal sealed class KernelDraws(LatentModel model, Observations sample, UniformSource source)
{
    private readonly int setsForEachPerson = model.DrawsByPath ? 1 : sample.MostSituations;

    /// <summary>
    /// In a mixed panel the r-th draws of a person's situations are multiplied, so they must not be in step, as
    /// Halton's and Sobol's are.
    /// </summary>
    public static bool NeedShuffling(LatentModel model, Observations sample) =>
        (!model.Dimensions.IsEmpty || model.PairsPartsWithOwnDraws) && sample.IsPanel && !model.DrawsByPath;

    /// <summary>[U, T, dimensions, R], or [U, 1, dimensions, R] for whole paths.</summary>
    public Tensor Uniforms(ChoiceBlock block, int dimensions) =>
        block.KeptIfRoom((this, dimensions), () => Make(block, dimensions, block.DrawCount));

    public Tensor Make(ChoiceBlock block, int dimensions, int count)
    {
        var sets = model.DrawsByPath ? 1 : block.Situations;

        var uniforms = new double[block.Count * sets * dimensions * count];
        var row = 0;
        foreach (var person in block.People)
        {
            for (var set = 0; set < sets; set++)
            {
                for (var dimension = 0; dimension < dimensions; dimension++)
                    source(
                        uniforms.AsSpan(row++ * count, count),
                        person.Index * setsForEachPerson + set,
                        model.AllDimensions.Length + dimension
                    );
            }
        }
        return block.Tensors.From(uniforms, block.Count, sets, dimensions, count);
    }
}
