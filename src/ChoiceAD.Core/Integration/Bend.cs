namespace ChoiceAD.Core;

/// <summary>
/// The curve that a skewed, bounded or folded coefficient gives a posterior. The choices tie coefficients together
/// along straight lines, which such a transform bends in the standard normals. So the k directions in which the
/// transforms curve are drawn first, and the other directions are then pushed by how far each coefficient lies from a
/// straight line. The push leaves those k directions alone, and so changes no volume.
/// </summary>
/// <param name="Centre">[U, D, 1], the point around which the coefficients are evaluated.</param>
/// <param name="Directions">[U, D, k], orthonormal.</param>
/// <param name="Line">[U, k, 1 + k], each coefficient's straight line in those directions.</param>
/// <param name="Push">[U, D, k], the move for each unit of a coefficient's distance from its line.</param>
internal sealed record Bend(Tensor Centre, Tensor Directions, Tensor Line, Tensor Push)
{
    /// <summary>Made-up draws, as a share of the real ones, that say there is no push. They steady the regression.</summary>
    private const double Ridge = 0.02;

    /// <summary>The numbers in one person's row.</summary>
    public static int Width(int dimensions, int count) => dimensions * (1 + 2 * count) + count * (1 + count);

    /// <summary>From rows that <see cref="Rows"/> wrote. A row of zeros is no bend.</summary>
    public static Bend Read(Tensor rows, int dimensions, int count)
    {
        var parts = rows.split([dimensions, dimensions * count, count * (1 + count), dimensions * count], 1);
        return new(
            parts[0].unsqueeze(2),
            parts[1].reshape(-1, dimensions, count),
            parts[2].reshape(-1, count, 1 + count),
            parts[3].reshape(-1, dimensions, count)
        );
    }

    /// <summary>The bend that best explains the slopes of the log posterior at some weighted draws.</summary>
    /// <param name="at">Those slopes.</param>
    /// <param name="current">Where the draws came from.</param>
    /// <param name="coefficients">From standard normals [U, D, R] to the k coefficients [U, k, R].</param>
    public static Bend Fit(NodeSlopes at, ProposalBlock current, Func<Tensor, Tensor> coefficients)
    {
        var weights = at.Posterior.unsqueeze(1);
        var centre = (at.Normals * weights).SumOver(2, true);
        var directions = Curving(at.Normals, weights, coefficients);
        var along = directions.transpose(1, 2).bmm(at.Normals - centre);
        var values = coefficients(centre + directions.bmm(along)).nan_to_num(0, 0, 0);
        var line = Regression(values, WithOnes(along), weights, 1e-9);
        var distances = values - line.bmm(WithOnes(along));

        // The slope of the log posterior is about -P z + B d, for distances d. Across the k directions, it is zero at
        // P⁻¹ B d.
        var size = at.Normals.shape[1];
        var regressors = torch.cat([current.Standardise(at.Normals), distances], 1);
        var fitted = Regression(at.InNormals.nan_to_num(0, 0, 0), WithOnes(regressors), weights, Ridge);
        var precision = -fitted.narrow(2, 1, size).bmm(current.Inverse);
        var within = directions.bmm(directions.transpose(1, 2));
        var across = TensorFactory.Beside(centre).Identity(size) - within;
        var curvature = across.bmm(0.5 * (precision + precision.transpose(1, 2))).bmm(across) + within;

        // The population alone curves by 1, so draws that show much less than that are too few to trust.
        var identity = TensorFactory.Beside(centre).Identity(size);
        var isUsable = OrthantSimulator.Cholesky(curvature - 0.3 * identity).sum([1, 2], true).isfinite();
        var pull = across.bmm(fitted.narrow(2, 1 + size, distances.shape[1]));
        var push = across.bmm(torch.linalg.solve(torch.where(isUsable, curvature, identity), pull));
        return new(centre, directions, line, push.Where(isUsable, 0).nan_to_num(0, 0, 0));
    }

    public Tensor Rows() => torch.cat([Centre.flatten(1), Directions.flatten(1), Line.flatten(1), Push.flatten(1)], 1);

    /// <summary>[U, D, R], the push on some points. It is the same for a point before and after it.</summary>
    public Tensor Offset(Tensor normals, Func<Tensor, Tensor> coefficients)
    {
        var along = Directions.transpose(1, 2).bmm(normals - Centre);
        var distances = coefficients(Centre + Directions.bmm(along)) - Line.bmm(WithOnes(along));
        return Push.bmm(distances.nan_to_num(0, 0, 0));
    }

    /// <summary>[U, D, k], for each coefficient the direction in which its gradient changes most.</summary>
    private static Tensor Curving(Tensor normals, Tensor weights, Func<Tensor, Tensor> coefficients)
    {
        var at = Autograd.Variable(normals.detach());
        Tensor Direction(Tensor coefficient)
        {
            var gradients = Autograd.PullSum(coefficient, at).nan_to_num(0, 0, 0);
            var changes = gradients - (gradients * weights).SumOver(2, true);
            var largest = (changes.square().SumOver(1, true) * weights).argmax(2, true);
            return changes.gather(2, largest.expand(-1, normals.shape[1], 1));
        }
        return torch.linalg.qr(torch.cat([.. coefficients(at).unbind(1).Select(Direction)], 2)).Q;
    }

    private static Tensor WithOnes(Tensor rows) =>
        torch.cat([TensorFactory.Beside(rows).Full(1, rows.shape[0], 1, rows.shape[2]), rows], 1);

    /// <summary>[U, outcomes, regressors], by weighted least squares with a ridge that is free of units.</summary>
    private static Tensor Regression(Tensor outcomes, Tensor regressors, Tensor weights, double ridge)
    {
        var weighted = regressors * weights;
        var squares = weighted.bmm(regressors.transpose(1, 2));
        var sizes = squares.diagonal(0, 1, 2);
        var solved = torch.linalg.solve(
            squares + (ridge * sizes + 1e-200).diag_embed(),
            weighted.bmm(outcomes.transpose(1, 2))
        );
        return solved.transpose(1, 2);
    }
}
