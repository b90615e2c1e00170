namespace ChoiceAD.Core;

/// <summary>One class's log posterior at a block's nodes, with its automatic slopes.</summary>
/// <param name="Normals">[U, D, R], the nodes.</param>
/// <param name="LogJoint">[U, R], the log of each one's weight times the density of the person's outcomes.</param>
/// <param name="InNormals">[U, D, R], the slope of the log posterior in the standard normals.</param>
/// <param name="InCoefficients">[U, K, R], that of the log-likelihood in the <see cref="SiteCoefficients"/>.</param>
internal sealed record NodeSlopes(Tensor Normals, Tensor LogJoint, Tensor InNormals, Tensor InCoefficients)
{
    /// <summary>A node with less of the posterior than this counts for nothing, however steep it is there.</summary>
    private const double Negligible = 1e-12;

    /// <summary>[U, R], each node's share of the posterior.</summary>
    public Tensor Posterior => field ??= LogJoint.softmax(1);

    /// <param name="model">The model.</param>
    /// <param name="classParameters">[U, P].</param>
    /// <param name="view">The people and their nodes.</param>
    /// <param name="normals">Those nodes, [U, D, R].</param>
    /// <param name="classIndex">The class.</param>
    public static NodeSlopes Of(
        LatentModel model,
        Tensor classParameters,
        BlockView view,
        Tensor normals,
        int classIndex
    )
    {
        var block = view.Block;
        var sites = model.Sites;
        var size = model.Dimensions.Length;

        // Each coefficient gets a shift of zero at every node, and the slope in that shift is the slope in it.
        var zeros = block.Tensors.Full(0, block.Count, sites.Count, normals.shape[2]);
        var inputs = torch.cat([normals, zeros], 1).requires_grad_();
        var rows = inputs.unbind(1);
        var shifts = sites.Shifts.Zip(rows.Skip(size)).ToDictionary();
        Tensor Draw(DrawKey key) =>
            key.Kind == DrawKind.Shift
                ? shifts.GetValueOrDefault(key) ?? zeros.select(1, 0)
                : key.FromNormal(rows[model.Dimensions.IndexOf(key.Dimension)]);
        var nodes = view.Nodes with { Draw = Draw, Stacked = null };

        var people = new PeopleAtNodes(model, classParameters, new(block, nodes) { HasShifts = true }, classIndex);
        var joint = people.GivenPersonLatents() + people.LogWeights();
        if (model.Mixing.Parts.Count > 1)
            joint = joint.view(block.Count, model.Mixing.Parts.Count, -1).logsumexp(1);

        var logJoint = joint.detach().nan_to_num(Kernel.Excluded, Kernel.Excluded, Kernel.Excluded);
        var counts = logJoint.softmax(1).gt(Negligible).unsqueeze(1);
        var slopes = Autograd.PullSum(joint, inputs).Where(counts, 0);
        var inCoefficients = slopes.narrow(1, size, sites.Count);
        if (!sites.Randoms.IsEmpty)
            inCoefficients
                .narrow(1, sites.OfLinearTerms.Length, sites.Randoms.Length)
                .mul_(sites.Steepness(classParameters, block, normals));
        return new(normals, logJoint, slopes.narrow(1, 0, size) - normals, inCoefficients);
    }
}
