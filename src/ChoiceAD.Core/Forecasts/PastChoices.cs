using System.Collections.Concurrent;

namespace ChoiceAD.Core;

/// <summary>
/// People's past choices, which turn the weights of their nodes into posterior ones (Train 2009, chapter 11).
/// </summary>
/// <param name="function">The model, bound to the past.</param>
/// <param name="past">The past choices.</param>
/// <param name="matches">For each person who is forecast, their place in the past, or -1.</param>
internal sealed class PastChoices(ChoiceFunction function, Observations past, int[] matches) : IDisposable
{
    private readonly ConcurrentDictionary<ChoiceBlock, ChoiceBlock> blocks = new();

    /// <summary>[U, classes · R], the log posterior weights, or the prior ones for a person with no past.</summary>
    public Tensor Posterior(Tensor parameters, BlockView view, Tensor prior)
    {
        var block = view.Block;
        var earlier = blocks.GetOrAdd(block, _ =>
            new(
                past,
                [.. block.Units.Select(unit => Math.Max(0, matches[unit]))],
                function.HasCompactBlocks,
                block.Integrator,
                block.Tensors,
                keepsDraws: false
            )
        );

        // The latents are those of the forecast; a simulated kernel needs uniforms of its own for the earlier
        // situations.
        var nodes = view.Nodes with
        {
            KernelUniforms = dimensions => PastUniforms(earlier, dimensions, view.Nodes.Count),
        };
        var known = block.Tensors.From([.. block.Units.Select(unit => (double)matches[unit])], block.Count, 1).ge(0);
        return torch.where(known, function.LogJoint(parameters, new(earlier, nodes)), prior).log_softmax(1);
    }

    public void Dispose()
    {
        foreach (var block in blocks.Values)
            block.Dispose();
    }

    private Tensor PastUniforms(ChoiceBlock earlier, int dimensions, int count) =>
        new KernelDraws(function, past, UniformDraws.LatinHypercube(0)).Make(earlier, dimensions, count);
}
