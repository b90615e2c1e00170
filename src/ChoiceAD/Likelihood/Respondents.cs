namespace ChoiceAD;

/// <summary>A block as one evaluation sees it: all its draws or a range of them, and its data as they are or nudged.</summary>
internal sealed record BlockView(ChoiceBlock Block, int FirstDraw, int DrawCount)
{
    /// <summary>What to add to an expression of the data, [U, T, J, 1], or null for nothing. Elasticities differentiate through it.</summary>
    public Func<Expr, Tensor?>? Nudge { get; init; }

    /// <summary>Draws to use in place of the block's.</summary>
    public Func<DrawKey, Tensor>? OtherDraws { get; init; }

    public static implicit operator BlockView(ChoiceBlock block) => new(block, 0, block.Draws.MixingCount);

    public Tensor Narrow(Tensor byDraw) => byDraw.shape[^1] == DrawCount ? byDraw : byDraw.narrow(-1, FirstDraw, DrawCount);

    public Tensor Draw(DrawKey key) => OtherDraws?.Invoke(key) ?? Narrow(Block.Draw(key));

    public Tensor Values(Expr data) => Nudge?.Invoke(data) is { } nudge ? Block.Values(data) + nudge : Block.Values(data);

    public Tensor Covariate(Expr data) =>
        Nudge?.Invoke(data) is { } nudge ? Block.Covariate(data) + nudge.select(1, 0).select(1, 0) : Block.Covariate(data);
}

/// <summary>A block's people as members of one class: their tastes, utilities and choice probabilities on each draw.</summary>
internal sealed class Respondents(ChoiceFunction function, Tensor parameters, BlockView view)
{
    public Tastes Tastes { get; } = function.Tastes(parameters, view.DrawCount, view.Draw, view.Covariate);

    public Kernel Kernel => field ??= function.Kernel.Build(Tastes);

    private ChoiceBlock Block => view.Block;

    /// <summary>[U, R], the log probability of each person's choices.</summary>
    public Tensor LogLikelihood() =>
        function.Kernel.IsLogit ? LogitKernel.LogLikelihoodOfContrasts(Contrasts()) : Kernel.LogLikelihood(Utilities(), Block);

    /// <summary>[U, T, J, R].</summary>
    public Tensor LogProbabilities() => Kernel.LogProbabilities(Utilities(), Block);

    /// <summary>[U, T, J, R].</summary>
    public Tensor Utilities() => Compute(contrasts: false);

    /// <summary>[U, T, J - 1, R], the other alternatives' utilities less the chosen one's. Only a logit's blocks put that one first.</summary>
    public Tensor Contrasts() => Compute(contrasts: true);

    /// <summary>[U, R] normalised over all the block's draws, or null if they weigh the same.</summary>
    public Tensor? LogWeights()
    {
        var rule = Block.QuadratureWeights;
        if (function.Mixing.Randoms.All(random => random.Distribution.LogWeight is null))
            return rule is null ? null : view.Narrow(rule);
        var tastes =
            view.DrawCount == Block.Draws.MixingCount
                ? Tastes
                : function.Tastes(parameters, Block.Draws.MixingCount, Block.Draw, view.Covariate);
        return view.Narrow((rule is null ? tastes.LogWeights()! : tastes.LogWeights()! + rule).log_softmax(1));
    }

    /// <summary>[U, T, J, R], the sum over terms of a coefficient times whatever stands in for its attribute.</summary>
    public Tensor? Combine(Func<Expr, Tensor?> standIn)
    {
        var terms = function
            .Utilities.Terms.Append(new("", Expr.One, function.Utilities.Offset))
            .Select(term => (term.Coefficient, Values: standIn(term.Attribute)))
            .Where(term => term.Values is not null)
            .ToList();
        return terms.Count == 0
            ? null
            : torch
                .cat([.. terms.Select(term => term.Values!)], 3)
                .flatten(1, 2)
                .bmm(Coefficients(terms.Select(term => term.Coefficient)))
                .reshape(Block.Count, Block.Situations, Block.Slots, -1);
    }

    private Tensor Coefficients(IEnumerable<Expr> coefficients) =>
        torch.stack([.. coefficients.Select(each => Tastes.Evaluate(each).expand(Block.Count, view.DrawCount))], 1);

    private Tensor Compute(bool contrasts)
    {
        var linear = function.Linear;
        var left = linear.Apply(parameters, Block, contrasts);
        var right =
            linear.Draws.IsEmpty && linear.Others.Length == 0 && view.DrawCount == 1 ? null
            : view.OtherDraws is null ? view.Narrow(Block.OnesAndDraws(linear))
            : torch.stack([Block.Tensors.Full(1, Block.Count, view.DrawCount), .. linear.Draws.Select(view.Draw)], 1);
        if (linear.Others.Length > 0)
        {
            left = torch.cat([left, Block.Design(linear.Others, term => term.Attribute, contrasts, lastIsOffset: false)], 2);
            right = torch.cat([right!, Coefficients(linear.Others.Select(term => term.Coefficient))], 1);
        }

        var utilities = (right is null ? left : left.bmm(right)).view(Block.Count, Block.Situations, -1, view.DrawCount);
        foreach (var rest in new[] { Remainder(), view.Nudge is null ? null : Combine(view.Nudge) }.OfType<Tensor>())
            utilities += contrasts ? Block.Contrast(rest) : rest * Block.Signs;
        return utilities;
    }

    private Tensor? Remainder()
    {
        if (function.Utilities.Remainder == Expr.Zero)
            return null;
        var evaluator = new TensorExpression(Block.Tensors, node => node.IsData ? view.Values(node)
            : node.IsCoefficient ? Tastes.Evaluate(node).reshape(Block.Count, 1, 1, -1)
            : null);
        return evaluator.Evaluate(function.Utilities.Remainder, Block.Available).Where(Block.Available, 0);
    }
}
