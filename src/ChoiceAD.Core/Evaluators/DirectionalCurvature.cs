namespace ChoiceAD.Core;

/// <summary>
/// The second derivatives from one backward pass along each of a few directions. Situations and nodes do not interact
/// inside the criterion, so a direction for each alternative gives them all. So does one for each coefficient, and the
/// set that takes less work is used.
/// </summary>
internal sealed class DirectionalCurvature : ContrastCurvature
{
    /// <summary>Directions times features, past which their square is too large to hold for each situation.</summary>
    private const int WidestSquare = 400;

    private readonly LinearPoint at;
    private readonly Tensor differentiable;
    private Tensor? nodeScores;

    public DirectionalCurvature(LinearPoint at, Func<Tensor, Tensor> criterion)
    {
        this.at = at;
        Conditional = criterion(at.Contrasts);
        differentiable = Autograd.PullSum(Conditional, at.Contrasts, differentiable: true);
        Gradients = differentiable.detach();
    }

    public override Tensor Conditional { get; }

    public override Tensor Gradients { get; }

    private ChoiceBlock Block => at.Block;

    /// <summary>Whether this way is the quicker, or the only one that can follow nodes that move.</summary>
    public static bool Suits(LinearPoint at)
    {
        var slots = at.Block.Slots;
        var hasFewSlots = slots - 1 <= 0.7 * at.Model.Parameters.Length && slots * at.Features.shape[1] <= WidestSquare;
        return at.Map is not null || (at.Model.IsMixed && at.Linear.Indexed.IsEmpty && hasFewSlots);
    }

    public override Tensor Times(Tensor direction) =>
        Autograd.Pull(differentiable, direction.expand_as(differentiable), at.Contrasts);

    public override Tensor ThroughLoadings(Tensor nodeWeights, Tensor? slopes)
    {
        var count = at.Copies.shape[1];
        var coefficients = at.Design.shape[2];
        var slots = Block.Slots - 1;
        var pairs = (at.Pairs * nodeWeights).transpose(1, 2);

        // [U, K, M · P] takes a derivative in each loading to the parameters.
        var fromLoadings = (slopes ?? Block.Tensors.From(at.Linear.Slopes).unsqueeze(0))
            .transpose(1, 2)
            .reshape(-1, coefficients, at.Features.shape[1] * count)
            .expand(Block.Count, -1, -1);
        var bySlot =
            Work(Block.Situations, slots)
            <= Work(1, coefficients) + coefficients * coefficients * at.Contrasts.numel() / Block.Count;
        var square = Square(bySlot ? BySlot(pairs) : ByCoefficient(pairs));
        var chain = (bySlot ? at.Design.bmm(fromLoadings) : fromLoadings).reshape(square.shape[0], -1, count);
        var sum = chain.flatten(0, 1).t().mm(square.bmm(chain).flatten(0, 1));
        if (bySlot && Block.Situations == 1)
            return sum;

        var scores = ByNode(Gradients, slopes);
        return sum + (scores * nodeWeights).bmm(scores.transpose(1, 2)).SumOver(0);
    }

    public override Tensor ByNode(Tensor inContrasts, Tensor? slopes) =>
        ReferenceEquals(inContrasts, Gradients) ? nodeScores ??= Pull(Gradients, slopes) : Pull(inContrasts, slopes);

    /// <summary>The products that one person's sums and chain take, for so many squares of so many directions.</summary>
    private double Work(long squares, long directions)
    {
        double side = directions * at.Features.shape[1];
        var count = at.Copies.shape[1];
        return squares * side * (side * at.Features.shape[2] / 2 + side * count + count * count);
    }

    private Tensor Pull(Tensor inContrasts, Tensor? slopes)
    {
        if (slopes is null)
            return new ContrastMap(at).ByNode(inContrasts);
        var inCoefficients = at.Design.transpose(1, 2).bmm(inContrasts.flatten(1, 2));
        return slopes.bmm((inCoefficients.unsqueeze(2) * at.Features.unsqueeze(1)).flatten(1, 2));
    }

    /// <summary>[U · T, J, J, pairs], the sum over nodes of the second derivatives times weighted pairs.</summary>
    private Tensor BySlot(Tensor pairs)
    {
        var slots = Block.Slots - 1;
        var axes = Block.Tensors.Identity(slots);
        Tensor Row(int slot)
        {
            using var work = new TensorWork();
            var second = Times(axes[slot].view(slots, 1));

            // With one situation s s' has the shape of the second derivatives, and joins them.
            if (Block.Situations == 1)
                second = second.addcmul(Gradients, Gradients.narrow(2, slot, 1), 1);
            var sums = second.flatten(1, 2).bmm(pairs);
            return sums.view(Block.Count * Block.Situations, slots, -1).MoveToOuterDisposeScope();
        }
        return torch.stack([.. Algebra.Range(slots).Select(Row)], 1);
    }

    /// <summary>[U, K, K, pairs], the same in the coefficients.</summary>
    private Tensor ByCoefficient(Tensor pairs)
    {
        Tensor Row(Tensor attribute)
        {
            using var work = new TensorWork();
            var second = Times(attribute.reshape(Block.Count, Block.Situations, -1, 1)).flatten(1, 2);
            return at.Design.transpose(1, 2).bmm(second).bmm(pairs).MoveToOuterDisposeScope();
        }
        return torch.stack([.. at.Design.unbind(2).Select(Row)], 1);
    }

    /// <summary>[any, directions · M, directions · M], from [any, directions, directions, pairs].</summary>
    private Tensor Square(Tensor byPair)
    {
        var directions = byPair.shape[1];
        var size = at.Features.shape[1];
        var cells = byPair.index_select(3, at.PairPlaces).view(-1, directions, directions, size, size);
        return cells.permute(0, 1, 3, 2, 4).reshape(-1, directions * size, directions * size);
    }
}
