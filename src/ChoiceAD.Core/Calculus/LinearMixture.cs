namespace ChoiceAD.Core;

/// <summary>A block's contributions [U], scores [U, P], and Hessian [P, P] summed with the units' weights.</summary>
internal sealed record SecondOrder(Tensor Values, Tensor Scores, Func<Tensor> Hessian);

/// <summary>
/// The Hessian of log Σ_r w_r exp Σ_t f(v_tr), for any f, when the utilities are linear in the parameters and in the draws. Situations
/// and draws do not interact inside f, so one backward pass for each alternative gives all of its second derivatives, where the plain way
/// takes one for each parameter. The rest is the chain rule through linear maps and a log-sum-exp.
/// </summary>
/// <param name="Design">X [U, T, J, K].</param>
/// <param name="Loadings">B [K, M] at the parameters, so that the utilities are X B z.</param>
/// <param name="Slopes">[P, K · M], the constant derivative of B.</param>
/// <param name="Draws">z [U, M, R].</param>
internal sealed record LinearMixture(Tensor Design, Tensor Loadings, Matrix Slopes, Tensor Draws)
{
    /// <param name="logLikelihoods">From utilities [U, T, J, R] to Σ_t f, [U, R].</param>
    /// <param name="logWeights">log w, which may not depend on the parameters.</param>
    /// <param name="unitWeights">[U].</param>
    public SecondOrder Differentiate(Func<Tensor, Tensor> logLikelihoods, Tensor logWeights, Tensor unitWeights)
    {
        var (units, situations, slots, size, count) = (
            Design.shape[0],
            Design.shape[1],
            Design.shape[2],
            (int)Draws.shape[1],
            Draws.shape[2]
        );
        var tensors = TensorFactory.Beside(Design);
        var utilities = Design
            .flatten(0, 2)
            .mm(Loadings)
            .view(units, -1, size)
            .bmm(Draws)
            .view(units, situations, slots, count)
            .requires_grad_();
        var conditional = logLikelihoods(utilities);
        var gradients = Autograd.PullSum(conditional, utilities, differentiable: true);
        var mixed = Autograd.Variable(conditional.detach());
        var values = ChoiceCriteria.SimulatedLogLikelihood(mixed, logWeights);
        var posterior = Autograd.PullSum(values, mixed).unsqueeze(1);

        // Each pair of draws once, with the posterior weight: [U, R, pairs]. The first draw is the constant 1.
        var weighted = Draws * posterior;
        var products = torch
            .cat(
                [
                    weighted,
                    .. Enumerable.Range(1, size - 1).Select(first => weighted.narrow(1, first, size - first) * Draws.narrow(1, first, 1)),
                ],
                1
            )
            .transpose(1, 2);
        int Pair(int low, int high) => low * size - low * (low - 1) / 2 + high - low;
        var pairs = tensors.Indices(
            Algebra.Range(size * size).Select(cell => Pair(Math.Min(cell / size, cell % size), Math.Max(cell / size, cell % size)))
        );

        // With one situation the gradients' outer product has the shape of the second derivatives, and joins them.
        var (plain, joins, axes) = (gradients.detach(), situations == 1, tensors.Identity(slots));
        var rows = Algebra
            .Range((int)slots)
            .Select(slot =>
            {
                using var scope = torch.NewDisposeScope();
                var second = Autograd.Pull(gradients, axes[slot].view(slots, 1).expand_as(gradients), utilities);
                return (joins ? second.addcmul(plain, plain.narrow(2, slot, 1), 1) : second)
                    .flatten(1, 2)
                    .bmm(products)
                    .view(units * situations, slots, -1)
                    .MoveToOuterDisposeScope();
            });
        var curvature = torch
            .stack([.. rows], 1)
            .index_select(3, pairs)
            .view(-1, slots, slots, size, size)
            .permute(0, 1, 3, 2, 4)
            .reshape(-1, slots * size, slots * size);

        var chain = Design
            .flatten(0, 2)
            .mm(tensors.From(Slopes.Transpose()).view(Design.shape[3], -1))
            .view(units * situations, slots * size, Slopes.RowCount);
        var scores = plain
            .flatten(1, 2)
            .bmm(weighted.transpose(1, 2))
            .view(units, 1, -1)
            .bmm(chain.view(units, -1, Slopes.RowCount))
            .squeeze(1);
        var hessian =
            chain.flatten(0, 1).t().mm((curvature.bmm(chain).view(units, -1) * unitWeights.unsqueeze(1)).view(-1, Slopes.RowCount))
            - scores.t().mm(scores * unitWeights.unsqueeze(1));
        return new(values.detach(), scores, () => joins ? hessian : hessian + OuterProduct(plain, weighted, unitWeights));
    }

    /// <summary>The posterior mean of the outer product of each draw's own score, formed in the few loadings that move.</summary>
    private Tensor OuterProduct(Tensor gradients, Tensor weighted, Tensor unitWeights)
    {
        var (tensors, size) = (TensorFactory.Beside(Design), (int)Draws.shape[1]);
        var moving = Algebra.Range(Slopes.ColumnCount).Where(cell => Slopes.Column(cell).Any(slope => slope != 0)).ToArray();
        var byCoefficient = Design
            .index_select(3, tensors.Indices(moving.Select(cell => cell / size)))
            .flatten(1, 2)
            .transpose(1, 2)
            .bmm(gradients.flatten(1, 2));
        var ofDraw = tensors.Indices(moving.Select(cell => cell % size));
        var squares = (byCoefficient * weighted.index_select(1, ofDraw)).bmm(
            (byCoefficient * Draws.index_select(1, ofDraw)).transpose(1, 2)
        );
        var slopes = tensors.From(Slopes.Columns(moving));
        return slopes.mm(unitWeights.unsqueeze(0).mm(squares.flatten(1)).view(moving.Length, -1)).mm(slopes.t());
    }
}
