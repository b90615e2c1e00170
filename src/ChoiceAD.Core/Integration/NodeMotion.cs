namespace ChoiceAD.Core;

/// <summary>
/// How a block's nodes follow the parameters. Where a person's choices fix a coefficient, a change in the parameters
/// should move their standard normals and leave the coefficient as it was; where they say nothing, the normals should
/// stay. With a change of δm + δJ z in the K coefficients, the nodes solve
/// <code>
/// z + G (δm + δJ z) = x + V δJ' g
/// </code>
/// in which x is where they were drawn, and G, V and g are the person's <see cref="Site"/>. This is part of the
/// differentiated expression, and takes most of the noise out of the scores and the Hessian.
/// </summary>
internal sealed class NodeMotion(LatentModel model, ChoiceBlock block, Proposals proposals)
{
    /// <summary>A coefficient's steepness counts as at least this share of its largest, where it levels off.</summary>
    private const double Flattest = 0.02;

    private int Size => proposals.Size;

    private SiteCoefficients Coefficients => model.Sites;

    /// <summary>[U, D, 2 D], one standard deviation to each side of the person's mean, along each axis.</summary>
    private Tensor Probes => block.KeptIfRoom((proposals, "probes"), () =>
        {
            var proposal = proposals.Of(block);
            return proposal.Mean + torch.cat([proposal.Root, -proposal.Root], 2);
        });

    /// <summary>[U, 2 D, 1 + D]. It takes values at the probes to the intercept and slopes that fit them best.</summary>
    private Tensor LeastSquares => block.KeptIfRoom((proposals, "least squares"), () =>
        {
            var proposal = proposals.Of(block);
            var slopes = 0.5 * torch.cat([proposal.Inverse, -proposal.Inverse], 1);
            return torch.cat([0.5 / Size - slopes.bmm(proposal.Mean), slopes], 2);
        });

    /// <summary>The nodes of one class, at its parameters [U, P].</summary>
    public Nodes Apply(Nodes held, Tensor classParameters, int classIndex) =>
        new NodeMap(model.Dimensions, held, ShiftAt(classParameters, classIndex)).Nodes();

    /// <summary>The map that solves the equation, with T = G [δm, δJ] and S = I + G δJ.</summary>
    public NodeShift ShiftAt(Tensor classParameters, int classIndex)
    {
        var rows = block.KeptIfRoom((proposals, "site", classIndex), () => proposals.SiteRows(block, classIndex));
        var site = Site.Read(rows, Size, Coefficients.Count);
        var anchor = block.KeptIfRoom((proposals, "anchor", classIndex), () =>
            model.ClassParameters(block.Tensors.From(proposals.Anchor!).expand(block.Count, -1), classIndex)
        );
        var ofLinear = ChangeOfLinear(classParameters - anchor);
        var ofRandoms = Coefficients.Randoms.IsEmpty ? null : ChangeOfRandoms(classParameters, anchor, classIndex);
        var change = ofRandoms is null ? ofLinear : torch.cat([ofLinear, ofRandoms], 1);

        var takenBack = site.Gain.bmm(change);
        var pull = site.Variance.bmm(change.narrow(2, 1, Size).transpose(1, 2).bmm(site.MeanSlope));
        var stretch = block.Tensors.Identity(Size) + takenBack.narrow(2, 1, Size);
        var inverse = torch.linalg.inv(stretch);
        var shift = inverse.bmm(pull - takenBack.narrow(2, 0, 1));
        return new(torch.cat([shift, inverse], 2), -torch.linalg.slogdet(stretch).Item2, site, ofRandoms);
    }

    /// <summary>[U, K, 1 + D], δm and δJ of the linear terms, from the change [U, P] in the parameters.</summary>
    private Tensor ChangeOfLinear(Tensor step)
    {
        var linear = model.Linear;
        var loadings = linear.LoadingChanges(step, block);
        if (NodeMap.IsLinearIn(linear.Draws))
            return NodeMap.OnNormals(loadings, linear.Draws, model.Dimensions);
        var draws = block.KeptIfRoom((proposals, "draws"), () =>
            Coefficients.NodesAt(block, Probes).OnesAnd(linear.Draws).bmm(LeastSquares)
        );
        return loadings.bmm(draws);
    }

    /// <summary>[U, randoms, 1 + D], the same for the other coefficients.</summary>
    private Tensor ChangeOfRandoms(Tensor classParameters, Tensor anchor, int classIndex)
    {
        // Divided by its steepness, the change in a transform of a normal index is the change in that index, which is
        // linear in the normals again.
        var before = block.KeptIfRoom((proposals, "before", classIndex), () =>
            Coefficients.RandomsAt(anchor, block, Probes)
        );
        var flatness = block.KeptIfRoom((proposals, "flatness", classIndex), () =>
        {
            var steepness = Coefficients.Steepness(anchor, block, Probes);
            return steepness.maximum(Flattest * steepness.amax([2], true)).reciprocal().Where(steepness.gt(0), 0);
        });
        return ((Coefficients.RandomsAt(classParameters, block, Probes) - before) * flatness).bmm(LeastSquares);
    }
}
