namespace ChoiceAD.Core;

/// <summary>
/// Where a block's people get their nodes, in the space of the standard normals: z = mean + root · x, with independent
/// logistic x. Its tails are heavier than any posterior's, which keeps the weights bounded.
/// </summary>
/// <param name="Mean">[U, D, 1].</param>
/// <param name="Root">[U, D, D], a root of the posterior's covariance. Its columns are the axes of the draws.</param>
internal sealed record ProposalBlock(Tensor Mean, Tensor Root)
{
    /// <summary>An axis that carries a skewed coefficient is this much wider, for the sake of its long tail.</summary>
    private const double WiderIfSkewed = 1.15;

    /// <summary>
    /// The logistic's scale, at which 0.55 has the posterior's spread. Extra width is a safeguard that costs a factor in
    /// each dimension, so there is 15% in a few dimensions and 5% in many.
    /// </summary>
    private double Scale => Root.shape[1] <= 4 ? 0.63 : 0.58;

    /// <summary>The population's own distribution.</summary>
    public static ProposalBlock Standard(TensorFactory tensors, int units, int size) =>
        new(tensors.Full(0, units, size, 1), tensors.Identity(size).expand(units, size, size));

    /// <summary>From a mean and a covariance, whose variances are kept above a floor [U, 1].</summary>
    public static ProposalBlock Of(Tensor mean, Tensor covariance, Tensor floor)
    {
        // The narrowest axis comes first, and takes the best dimension of the points. A trace of a slope settles ties
        // the same way on every machine.
        var size = (int)covariance.shape[1];
        var slope = TensorFactory
            .Beside(mean)
            .From([.. Algebra.Range(size).Select(axis => 1 + 1e-5 * axis)], size)
            .diag();
        var (variances, axes) = torch.linalg.eigh(
            slope.expand_as(covariance).bmm(covariance).bmm(slope.expand_as(covariance))
        );
        return new(mean, axes * variances.maximum(floor).sqrt().unsqueeze(1));
    }

    /// <summary>From rows [U, D + D²] that <see cref="Rows"/> wrote.</summary>
    public static ProposalBlock Read(Tensor rows, int size) =>
        new(rows.narrow(1, 0, size).unsqueeze(2), rows.narrow(1, size, size * size).reshape(-1, size, size));

    /// <summary>[U, D], the variance along each axis.</summary>
    public Tensor Variances => Root.square().SumOver(1);

    /// <summary>[U, D, D], the inverse of the root.</summary>
    public Tensor Inverse => field ??= torch.linalg.inv(Root);

    /// <summary>
    /// The same mean and covariance, with axes turned so that only the first k move along some directions [U, D, k].
    /// Each of those then has a logistic's whole tail, which a sum of many axes would lack.
    /// </summary>
    public ProposalBlock Leading(Tensor directions)
    {
        var turn = torch.linalg.qr(Root.transpose(1, 2).bmm(directions), torch.linalg.QRMode.Complete).Q;
        var widen = TensorFactory
            .Beside(Root)
            .From(
                [.. Algebra.Range((int)Root.shape[1]).Select(axis => axis < directions.shape[2] ? WiderIfSkewed : 1)],
                Root.shape[1]
            );
        return new(Mean, Root.bmm(turn) * widen);
    }

    /// <summary>The proposal of Z [1; z], for a map Z [U, D, 1 + D].</summary>
    public ProposalBlock Through(Tensor map)
    {
        var slopes = map.narrow(2, 1, Root.shape[1]);
        return new(map.narrow(2, 0, 1) + slopes.bmm(Mean), slopes.bmm(Root));
    }

    public Tensor Rows() => torch.cat([Mean.flatten(1), Root.flatten(1)], 1);

    /// <summary>The points z [U, D, R] that some uniforms give, and the log density [U, R] there.</summary>
    public (Tensor Points, Tensor LogDensity) Draw(Tensor uniforms)
    {
        var rest = 1 - uniforms;
        var points = (Scale * Root).bmm((uniforms / rest).log_()).add_(Mean);

        // One log serves all the dimensions, unless their product could underflow.
        var densities = rest.mul_(uniforms);
        var logDensity = uniforms.shape[1] <= 24 ? densities.prod(1).log_() : densities.log_().SumOver(1);
        return (points, logDensity.sub_(LogVolume));
    }

    /// <summary>[U, D, R], points in standard deviations along each axis.</summary>
    public Tensor Standardise(Tensor points) => Inverse.bmm(points - Mean);

    /// <summary>[U, R], at any points.</summary>
    public Tensor LogDensity(Tensor points)
    {
        var below = Standardise(points).abs_().mul_(-1 / Scale);
        return (below - below.exp().log1p_().mul_(2)).SumOver(1) - LogVolume;
    }

    private Tensor LogVolume =>
        field ??= (torch.linalg.slogdet(Root).Item2 + Root.shape[1] * Math.Log(Scale)).unsqueeze(1);
}
