namespace ChoiceAD.Core;

/// <summary>Draws from a proposal, weighted to the posterior, from which a better proposal is fitted.</summary>
/// <param name="current">Where they came from.</param>
/// <param name="normals">[U, D, R].</param>
/// <param name="posterior">[U, R], weights that sum to 1.</param>
internal sealed class WeightedDraws(ProposalBlock current, Tensor normals, Tensor posterior)
{
    /// <summary>One round may narrow a variance to this share of the narrowest so far.</summary>
    private const double Narrowest = 0.05;

    /// <summary>[U, D, R], the draws in the current proposal's standard deviations.</summary>
    private readonly Tensor standard = current.Standardise(normals);

    /// <summary>[U, 1], one over the effective number of draws.</summary>
    private readonly Tensor concentration = posterior.square().SumOver(1, true);

    /// <summary>[U, 1], the relative variance of the weights.</summary>
    public Tensor WeightVariance => (normals.shape[2] * concentration - 1).clamp_min(0);

    private long Size => normals.shape[1];

    private Tensor Identity => TensorFactory.Beside(normals).Identity(Size);

    /// <summary>The proposal with the draws' mean and covariance. It serves any posterior.</summary>
    /// <param name="logVolumes">[U, R], the log of the volume that each draw stands for.</param>
    public ProposalBlock MatchMoments(Tensor logVolumes)
    {
        var (mean, covariance) = Moments(logVolumes);
        return Next(mean, covariance);
    }

    /// <summary>
    /// The same moments from the slopes [U, D, R] of a smooth log posterior. Its slope has mean zero, and its covariance
    /// with the point is -I (Stein 1981). So a regression of one on the other gives the precision, with no noise at all
    /// if the posterior is normal.
    /// </summary>
    public ProposalBlock MatchSlopes(Tensor inNormals, Tensor logVolumes)
    {
        var weights = posterior.unsqueeze(1);
        var slopes = current.Root.transpose(1, 2).bmm(inNormals).nan_to_num(0, 0, 0);
        var mean = (standard * weights).SumOver(2, true);
        var weighted = (standard - mean) * weights;

        // A few made-up draws from the current proposal keep the regression steady.
        var trust = Trust(0.25 * (Size + 2));
        var squares = Identity + trust * (weighted.bmm(standard.transpose(1, 2)) - Identity);
        var products = Identity - trust * (weighted.bmm(slopes.transpose(1, 2)) + Identity);
        var fitted = torch.linalg.solve(squares, products);
        var precision = 0.5 * (fitted + fitted.transpose(1, 2));

        // Where the slopes would double a width or go far, as a second mode makes them, the plain moments are safer.
        var isCurved = OrthantSimulator.Cholesky(precision - 0.25 * Identity).sum([1, 2], true).isfinite();
        var covariance = torch.linalg.inv(torch.where(isCurved, precision, Identity));
        var step = covariance.bmm((slopes * weights).SumOver(2, true));
        var isUsable = isCurved.logical_and(step.square().SumOver(1, true).lt(Size));
        var plain = Moments(logVolumes);
        return Next(
            torch.where(isUsable, mean + trust * step, plain.Mean),
            torch.where(isUsable, covariance, plain.Covariance)
        );
    }

    private (Tensor Mean, Tensor Covariance) Moments(Tensor logVolumes)
    {
        // The same draws, weighted to the current normal, should have mean 0 and covariance I. Taking off what they
        // miss by removes most of the noise.
        var control = (logVolumes - 0.5 * standard.square().SumOver(1)).softmax(1);
        var weighted = standard * (posterior - control).unsqueeze(1);
        var shift = weighted.SumOver(2, true);
        var change = weighted.bmm(standard.transpose(1, 2)) - shift.bmm(shift.transpose(1, 2));
        return (shift, Identity + Trust(Size + 2) * change);
    }

    /// <summary>[U, 1, 1], the weight of the draws beside so many made-up ones from the current proposal.</summary>
    private Tensor Trust(double madeUp) => (1 + madeUp * concentration).reciprocal().unsqueeze(2);

    /// <summary>From a mean and a covariance in the current proposal's standard deviations.</summary>
    private ProposalBlock Next(Tensor mean, Tensor covariance) =>
        ProposalBlock.Of(
            current.Mean + current.Root.bmm(mean),
            current.Root.bmm(covariance).bmm(current.Root.transpose(1, 2)),
            Narrowest * current.Variances.amin([1], true)
        );
}
