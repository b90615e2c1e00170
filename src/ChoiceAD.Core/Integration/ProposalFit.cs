namespace ChoiceAD.Core;

/// <summary>One round of <see cref="Adaptation"/>: draws from the current proposals, and the next ones from those.</summary>
/// <param name="model">The model.</param>
/// <param name="integrator">Makes the draws.</param>
/// <param name="proposals">The current proposals.</param>
/// <param name="moving">The dimensions in which nodes may move.</param>
internal sealed class ProposalFit(LatentModel model, AdaptiveIntegrator integrator, Proposals proposals, int[] moving)
{
    /// <summary>Slopes do not see steps, and in few dimensions a lattice gives the moments better than they do.</summary>
    private bool UsesSlopes =>
        moving.Length == proposals.Size && proposals.Size > Lattice.MostDimensions && model.Branches == 1;

    /// <summary>Each person's next row of <see cref="Proposals"/>.</summary>
    public Tensor Rows(Tensor parameters, ChoiceBlock block)
    {
        BlockView view = block;
        var current = proposals.Of(block);
        var normals = integrator.Normals(view.Nodes);
        var classes = Algebra.Range(moving.Length > 0 ? model.Classes.Count : 0);
        var slopes = Array.ConvertAll(classes, index =>
            NodeSlopes.Of(model, model.ClassParameters(parameters, index), view, normals, index)
        );
        var mayMove = block.Tensors.From(
            [.. Algebra.Range(proposals.Size).Select(at => moving.Contains(at) ? 1.0 : 0)],
            proposals.Size,
            1
        );
        var sites = slopes.Select(each => Site.Fit(each, current, mayMove).Rows());

        var posterior = slopes is [var only] ? only.Posterior : OverAllClasses(parameters, view);
        var logVolumes = view.Nodes.LogWeights + 0.5 * normals.square().SumOver(1);
        if (proposals.BendCount == 0)
        {
            var draws = new WeightedDraws(current, normals, posterior);
            var next = UsesSlopes ? draws.MatchSlopes(slopes[0].InNormals, logVolumes) : draws.MatchMoments(logVolumes);
            return torch.cat([next.Rows(), draws.WeightVariance, .. sites], 1);
        }

        // With the bend taken out of the draws, what is left is fitted in the same way.
        var coefficients = model.Sites.CurvedAt(parameters, block);
        var bend = Bend.Fit(slopes[0], current, coefficients);
        var points = Autograd.Variable(normals);
        var offsets = bend.Offset(points, coefficients);
        var straight = new WeightedDraws(current, normals - offsets.detach(), posterior);
        var fitted = UsesSlopes
            ? straight.MatchSlopes(
                slopes[0].InNormals + Autograd.Pull(offsets, slopes[0].InNormals, points),
                logVolumes
            )
            : straight.MatchMoments(logVolumes);
        return torch.cat([fitted.Leading(bend.Directions).Rows(), straight.WeightVariance, .. sites, bend.Rows()], 1);
    }

    private Tensor OverAllClasses(Tensor parameters, BlockView view) =>
        PosteriorMode
            .LogJointByNode(model, parameters, view)
            .nan_to_num(Kernel.Excluded, Kernel.Excluded, Kernel.Excluded)
            .softmax(1);
}
