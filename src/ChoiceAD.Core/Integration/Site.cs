namespace ChoiceAD.Core;

/// <summary>
/// What each person's outcomes say about their K coefficients, in the form that <see cref="NodeMotion"/> needs. If the
/// log-likelihood were -b'Ab/2 + c'b, with b = m + Lz, the variance would be (I + L'AL)⁻¹ and the gain that times L'A.
/// </summary>
/// <param name="Gain">[U, D, K], the move in the standard normals that takes back a change in the coefficients.</param>
/// <param name="Variance">[U, D, D], that of the standard normals' posterior.</param>
/// <param name="MeanSlope">[U, K, 1], the posterior mean of the log-likelihood's slope in the coefficients.</param>
internal sealed record Site(Tensor Gain, Tensor Variance, Tensor MeanSlope)
{
    /// <summary>Keeps the regression defined where fewer draws carry the weight than there are dimensions.</summary>
    private const double Ridge = 1e-3;

    /// <summary>The numbers in one person's row.</summary>
    public static int Width(int dimensions, int coefficients) =>
        dimensions * (coefficients + dimensions) + coefficients;

    /// <summary>
    /// Regresses the coefficients' slopes and the normals on the slope of the log posterior. Moving the nodes adds a
    /// multiple of that slope to each score, so the regression finds the move that leaves the least noise.
    /// </summary>
    /// <param name="at">The slopes at weighted draws.</param>
    /// <param name="proposal">Where those came from.</param>
    /// <param name="moving">[D, 1], 1 for the dimensions in which nodes may move, and 0 for the rest.</param>
    public static Site Fit(NodeSlopes at, ProposalBlock proposal, Tensor moving)
    {
        var weights = at.Posterior.unsqueeze(1);
        var regressors = at.InNormals * moving;
        var centred = regressors - (regressors * weights).SumOver(2, true);
        var weighted = centred * weights;

        var precisions = proposal.Inverse.square().SumOver(1);
        var squares = weighted.bmm(centred.transpose(1, 2));
        var diagonal = Ridge * precisions + 1e-9 * squares.diagonal(0, 1, 2);
        var inverse = torch.linalg.inv(squares + diagonal.diag_embed());
        return new(
            inverse.bmm(weighted.bmm(at.InCoefficients.transpose(1, 2))),
            -inverse.bmm(weighted.bmm((at.Normals * moving).transpose(1, 2))),
            (at.InCoefficients * weights).SumOver(2, true)
        );
    }

    /// <summary>From rows that <see cref="Rows"/> wrote.</summary>
    public static Site Read(Tensor rows, int dimensions, int coefficients)
    {
        var parts = rows.split([dimensions * coefficients, dimensions * dimensions, coefficients], 1);
        return new(
            parts[0].reshape(-1, dimensions, coefficients),
            parts[1].reshape(-1, dimensions, dimensions),
            parts[2].unsqueeze(2)
        );
    }

    /// <summary>[U, width]. A person whose site is not finite gets zeros, which hold their nodes still.</summary>
    public Tensor Rows()
    {
        var rows = torch.cat([Gain.flatten(1), Variance.flatten(1), MeanSlope.flatten(1)], 1);
        return rows.Where(rows.SumOver(1, true).isfinite(), 0);
    }
}
