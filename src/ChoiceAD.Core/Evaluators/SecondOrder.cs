namespace ChoiceAD.Core;

/// <summary>A block's contributions [U], scores [U, P], and Hessian [P, P] summed with the units' weights.</summary>
internal sealed record SecondOrder(Tensor Values, Tensor Scores, Func<Tensor> Hessian)
{
    /// <summary>In the listed parameters alone.</summary>
    public SecondOrder Only(Tensor columns) =>
        columns.shape[0] == Scores.shape[1] && columns.diff().gt(0).all().item<bool>()
            ? this
            : new(Values, Scores.index_select(1, columns), () =>
                Hessian().index_select(0, columns).index_select(1, columns)
            );
}
