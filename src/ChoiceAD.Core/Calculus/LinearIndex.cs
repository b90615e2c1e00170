namespace ChoiceAD.Core;

/// <summary>
/// <see cref="LinearMixture"/> without mixing: the Hessian of Σ_t f(v_t) for utilities v = offset + A θ, in one backward pass for each
/// alternative. Units take the last dimension, where the draws would be, so that every operation runs along a long row.
/// </summary>
/// <param name="Slopes">A [T, J, P, U].</param>
/// <param name="Offset">[T, J, U].</param>
internal sealed record LinearIndex(Tensor Slopes, Tensor Offset)
{
    /// <param name="contributions">From utilities [1, T, J, U] to Σ_t f, [1, U].</param>
    /// <param name="parameters">[P].</param>
    /// <param name="unitWeights">[U].</param>
    public SecondOrder Differentiate(Func<Tensor, Tensor> contributions, Tensor parameters, Tensor unitWeights)
    {
        var utilities = ((Slopes * parameters.unsqueeze(1)).SumOver(2) + Offset).unsqueeze(0).requires_grad_();
        var values = contributions(utilities);
        var gradients = Autograd.PullSum(values, utilities, differentiable: true);
        Tensor Chain(Tensor byUtility) => byUtility.squeeze(0).unsqueeze(2) * Slopes;
        var axes = TensorFactory.Beside(Slopes).Identity(Slopes.shape[1]);
        var rows = axes.unbind()
            .Select(
                (axis, slot) =>
                    Slopes
                        .select(1, slot)
                        .bmm(
                            Chain(Autograd.Pull(gradients, (axis.unsqueeze(1) * unitWeights).expand_as(gradients), utilities))
                                .SumOver(1)
                                .transpose(1, 2)
                        )
            );
        return new(values.detach().squeeze(0), Chain(gradients.detach()).sum([0, 1]).t(), () => torch.cat([.. rows]).SumOver(0));
    }
}
