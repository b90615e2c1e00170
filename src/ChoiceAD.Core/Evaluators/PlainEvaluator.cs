namespace ChoiceAD.Core;

/// <summary>
/// The evaluator that defines every derivative: autograd on the criterion as it is written, with no knowledge of its
/// structure.
/// </summary>
internal static class PlainEvaluator
{
    /// <summary>The contributions, from each unit's copy of the parameters [U, P].</summary>
    public static Tensor Values(CriterionBlock block, Tensor copies) =>
        block.LogParts is null ? block.Contributions(copies) : InParts(block, copies, [], order: 0);

    /// <summary>Each unit has its own copy of the parameters, so one backward pass gives every score.</summary>
    public static SecondOrder Differentiate(
        CriterionBlock block,
        Tensor parameters,
        Tensor unitWeights,
        int[] free,
        bool hessian
    )
    {
        var copies = Autograd.Variable(parameters);
        var values = block.LogParts is null
            ? block.Contributions(copies)
            : InParts(block, copies, free, hessian ? 2 : 1);
        var scores = Autograd.PullSum(values, copies, differentiable: hessian);
        var columns = TensorFactory.Beside(copies).Indices(free);
        return new(values.detach(), scores.detach().index_select(1, columns), () =>
            Hessian(scores, copies, free, unitWeights)
        );
    }

    /// <summary>
    /// [free, free], in one backward pass for each row. Units share no copy of the parameters, so their second
    /// derivatives add up.
    /// </summary>
    public static Tensor Hessian(Tensor scores, Tensor copies, int[] free, Tensor unitWeights)
    {
        var tensors = TensorFactory.Beside(copies);
        var axes = tensors.Identity(copies.shape[1]);
        var columns = tensors.Indices(free);
        double[] Row(int index) =>
            Autograd
                .Pull(scores, unitWeights.unsqueeze(1) * axes[index], copies)
                .SumOver(0)
                .index_select(0, columns)
                .ToValues();
        return tensors.From([.. free.SelectMany(index => TensorWork.Run(() => Row(index)))], free.Length, free.Length);
    }

    // Each part is differentiated alone and replaced by its Taylor polynomial, which has the same derivatives and next
    // to no graph. Only a block of one unit is split.
    private static Tensor InParts(CriterionBlock block, Tensor copies, int[] free, int order)
    {
        var tensors = TensorFactory.Beside(copies);
        var step = (copies - copies.detach()).index_select(1, tensors.Indices(free));
        Tensor Polynomial(Func<Tensor, Tensor> part)
        {
            using var work = new TensorWork();
            if (order == 0)
                return part(copies).detach().MoveToOuterDisposeScope();
            var here = Differentiate(
                new(block.Units, part),
                copies.detach(),
                tensors.Full(1, 1),
                free,
                hessian: order > 1
            );
            var slope = order > 1 ? here.Scores + 0.5 * step.mm(here.Hessian()) : here.Scores;
            return (here.Values + (slope * step).SumOver(1)).MoveToOuterDisposeScope();
        }
        return torch.stack([.. block.LogParts!.Select(Polynomial)]).logsumexp(0);
    }
}
