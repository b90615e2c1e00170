namespace ChoiceAD.Core;

/// <summary>
/// Chains the slopes of the coefficients' change through the linear equation that moves the nodes, S Z = [pull | I] - T
/// in <see cref="NodeMotion"/>'s terms, and through the products that Z enters. Nothing here knows the model. All P
/// parameters go through each product together, where autograd would take P passes over very small matrices.
/// </summary>
internal sealed class MapSlopes
{
    private readonly LinearPoint at;
    private readonly NodeShift shift;

    /// <summary>[U, D, P, D], S⁻¹ times the slopes of S.</summary>
    private readonly Tensor ofStretch;

    /// <summary>[K, P, 1 + D], the slopes of the linear coefficients' loadings on a one and the standard normals.</summary>
    private readonly Tensor ofLoadings;

    /// <param name="at">The block at its parameters.</param>
    /// <param name="ofRandoms">[U, randoms, P, M], the slopes of the other coefficients' change; null for none.</param>
    public MapSlopes(LinearPoint at, Tensor? ofRandoms)
    {
        this.at = at;
        shift = at.Map!.Shift;
        ofLoadings = LoadingSlopes(at);
        var ofLinear = ofLoadings.expand(at.Block.Count, -1, -1, -1);
        var ofChange = ofRandoms is null ? ofLinear : torch.cat([ofLinear, ofRandoms], 1);

        var inverse = shift.Matrix.detach().narrow(2, 1, Size);
        var takenBack = OnLeft(inverse.bmm(shift.Site.Gain), ofChange);
        var pushes = OnLeft(shift.Site.MeanSlope.transpose(1, 2), ofChange).squeeze(1).narrow(2, 1, Size);
        ofStretch = takenBack.narrow(3, 1, Size);
        OfMatrix = -OnRight(takenBack, WithOne);
        OfMatrix.select(3, 0).add_(inverse.bmm(shift.Site.Variance).bmm(pushes.transpose(1, 2)));
    }

    /// <summary>[U, D, P, M], the slopes of Z.</summary>
    public Tensor OfMatrix { get; }

    private long Size => shift.Matrix.shape[1];

    /// <summary>[U, M, M], Z under a row that keeps the constant.</summary>
    private Tensor WithOne => at.Map!.WithOne.detach();

    /// <summary>[U, K, M], the linear coefficients' loadings on a one and the moved normals.</summary>
    private Tensor Loadings => at.Map!.OnNormals(at.Linear.Loadings(at.Copies.detach(), at.Block), at.Linear.Draws);

    /// <summary>[U, P, K · M], the slopes of the loadings on the points where the nodes were drawn.</summary>
    public Tensor OfLoadingsOnPoints()
    {
        var direct = OnRight(ofLoadings.expand(at.Block.Count, -1, -1, -1), WithOne);
        return (direct + OnLeft(Loadings.narrow(2, 1, Size), OfMatrix)).transpose(1, 2).flatten(2);
    }

    /// <summary>[U, P, M · M], slopes of a matrix with the same quadratic form as the weights'.</summary>
    public Tensor OfWeightForm()
    {
        var slopes = -OnLeft(shift.Matrix.detach().transpose(1, 2), OfMatrix).transpose(1, 2).flatten(2);
        slopes.select(2, 0).sub_(ofStretch.diagonal(0, 1, 3).SumOver(2));
        return slopes;
    }

    /// <summary>
    /// [P, P], which with its transpose gives the second derivatives that arise where two slopes meet in a product.
    /// Each argument is the weighted criterion's slope in something.
    /// </summary>
    /// <param name="inMatrix">[U, D, M], in Z.</param>
    /// <param name="inLoadings">[U, K, M], in the loadings on the points.</param>
    /// <param name="inWeightForm">[U, M, M], in the weights' form. Its corner is the slope in the log Jacobian.</param>
    public Tensor HalfOfBends(Tensor inMatrix, Tensor inLoadings, Tensor inWeightForm)
    {
        var ofProduct = torch.einsum("kpd,ukm->udpm", ofLoadings.narrow(2, 1, Size), inLoadings);
        var ofSquare = 0.5 * OnRight(OfMatrix, inWeightForm);
        var ofSolution = torch.einsum("udpe,udm->uepm", ofStretch, inMatrix);
        var withMatrix = Inner(ofProduct - ofSquare - ofSolution, OfMatrix);
        var inLogJacobian = inWeightForm.select(1, 0).select(1, 0).view(-1, 1, 1, 1);
        return withMatrix + 0.5 * Inner(ofStretch * inLogJacobian, ofStretch.transpose(1, 3));
    }

    private static Tensor LoadingSlopes(LinearPoint at)
    {
        var slopes = at.Block.Tensors.From(at.Linear.Slopes).view(at.Copies.shape[1], at.Linear.Attributes.Length, -1);
        return at.Map!.OnNormals(slopes, at.Linear.Draws).transpose(0, 1).contiguous();
    }

    /// <summary>Each person's matrix [U, a, b] times each of their slopes [U, b, P, c].</summary>
    private static Tensor OnLeft(Tensor matrix, Tensor slopes) =>
        matrix.bmm(slopes.flatten(2)).view(matrix.shape[0], matrix.shape[1], slopes.shape[2], -1);

    /// <summary>Each of their slopes [U, a, P, b] times their matrix [U, b, c].</summary>
    private static Tensor OnRight(Tensor slopes, Tensor matrix) =>
        slopes.flatten(1, 2).bmm(matrix).view(matrix.shape[0], slopes.shape[1], slopes.shape[2], -1);

    /// <summary>[P, P], the inner product over all else of each pair of slopes [U, a, P, b].</summary>
    private static Tensor Inner(Tensor first, Tensor second) =>
        first.transpose(0, 2).flatten(1).mm(second.transpose(0, 2).flatten(1).t());
}
