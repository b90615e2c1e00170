namespace ChoiceAD.Core;

/// <summary>The goods of an MDCEV model, by slot.</summary>
/// <param name="Names">Their names.</param>
/// <param name="Outside">The one that is always consumed, or -1.</param>
/// <param name="Price">The price of a unit in each cell.</param>
/// <param name="Budget">The budget of each cell's situation.</param>
/// <param name="Quantity">What was consumed; null in a forecast.</param>
internal sealed record Goods(ImmutableArray<string> Names, int Outside, Expr Price, Expr Budget, Expr? Quantity)
{
    /// <summary>A quantity of each that is typical of those who consume it, for start values.</summary>
    public required double[] Typical { get; init; }
}

/// <summary>
/// Bhat's (2008) multiple discrete-continuous extreme value model. Good k has the marginal utility exp(v_k + σ ε_k)
/// (x_k / γ_k + 1)^(α_k - 1), and the outside good exp(v + σ ε) x^(α - 1). Its "probabilities" are expected shares of
/// the budget.
/// </summary>
/// <param name="goods">What there is to buy.</param>
/// <param name="estimatesAlpha">Whether α is estimated with γ = 1, and not γ with α = 0.</param>
/// <param name="estimatesSigma">Whether σ is estimated, and not 1.</param>
/// <param name="place">Where the user asked for it.</param>
internal sealed class MdcevKernel(Goods goods, bool estimatesAlpha, bool estimatesSigma, string place) : Kernel
{
    public override bool NeedsLikelihood => true;

    public override bool IsLogConcave => true;

    public override Kernel StartKernel => this;

    /// <summary>The density is exact. Only a forecast has to draw the errors.</summary>
    public override int DrawDimensions => goods.Quantity is null ? goods.Names.Length : 0;

    public override IEnumerable<Regressor> Data => [new("the price", goods.Price), new("the budget", goods.Budget)];

    public override Expr WholeBudgetBuys { get; } = goods.Budget / goods.Price;

    public override void Declare(Tastes tastes)
    {
        Satiation(tastes);
        Sigma(tastes);
    }

    /// <summary>
    /// Bhat's equation 19, for quantities: with the M goods that are consumed, (M - 1)! / (p₁ σ^(M - 1)) · Π f_i · Σ
    /// p_i / f_i · Π P_i, where f_i = (1 - α_i) / (x_i + γ_i).
    /// </summary>
    public override Tensor LogChosen(Tensor utilities, PeopleAtNodes people)
    {
        var block = people.Block;
        var (gamma, alpha, shift) = Satiation(people.Tastes);
        var sigma = Sigma(people.Tastes);

        // A situation that only pads consumes a unit of its first good.
        var padding = block.Available.logical_and(block.Present.logical_not().unsqueeze(3));
        var quantity = block.Values(goods.Quantity!).Where(padding.logical_not(), 1);
        var isConsumed = quantity.gt(0);
        var consumed = isConsumed.to(torch.float64);
        var count = consumed.SumOver(2, true);
        var price = Price(people);

        var translated = (quantity + shift).Where(block.Available, 1);
        var values = utilities + (alpha - 1) * (translated / gamma).log() - price.log();
        var slopes = (1 - alpha) / translated;
        var logShares = LogitKernel.LogShares(values / sigma, block).Where(isConsumed, 0).SumOver(2, true);
        var logJacobian =
            (consumed * slopes.log()).SumOver(2, true) + (consumed * price / slopes).SumOver(2, true).log();
        var first = goods.Outside >= 0 ? price.narrow(2, goods.Outside, 1) : price.gather(2, consumed.argmax(2, true));
        return (logShares + logJacobian + count.lgamma() - (count - 1) * sigma.log() - first.log()).squeeze(2);
    }

    public override Tensor LogProbabilities(Tensor utilities, PeopleAtNodes people) =>
        Probabilities(utilities, people).clamp_min(1e-300).log();

    public override Tensor Probabilities(Tensor utilities, PeopleAtNodes people)
    {
        if (goods.Quantity is not null)
            throw new ModelException(
                place,
                "quantities have no choice probabilities",
                "Use predict for their forecast, and compare or restrictions to test the model."
            );

        var gumbel = -(-people.Uniforms(DrawDimensions).log()).log();
        var (gamma, alpha, shift) = Satiation(people.Tastes);
        var budget = people
            .View.Values(goods.Budget)
            .gather(2, people.Block.Mask.argmax(2, true).unsqueeze(3))
            .Where(people.Block.Present.unsqueeze(3), 1);
        var shares = new BudgetAllocation(
            utilities + Sigma(people.Tastes) * gumbel,
            Price(people),
            budget,
            people.Block.Available
        )
        {
            Gamma = gamma,
            Alpha = alpha,
            Shift = shift,
        }.Shares();

        // Without mixing each situation has its own average; with it, a draw of tastes and a draw of errors go
        // together.
        return utilities.shape[3] == 1 ? shares.mean([3], true) : shares;
    }

    public override Tensor Attractions(Tensor utilities, PeopleAtNodes people) => Probabilities(utilities, people);

    /// <summary>The errors are already in the shares.</summary>
    public override ErrorSampler Errors(Func<Tastes> tastes, Observations sample) => (_, _, _) => { };

    public override void CheckIdentification(ChoiceFunction function, Observations sample)
    {
        var alphas = goods.Names.Select(name => $"alpha:{name}").ToList();
        var pairs = goods.Names.Length * goods.Names.Length;
        var priceGaps = function.Variation(sample, goods.Price).Distinct().Take(pairs + 1);
        var pricesVary = sample.AllRanks.Union(priceGaps).Length > pairs;
        var isPinned =
            function.Utilities.Offset != Expr.Zero
            || function.Parameters.Any(each => each is { IsFixed: true, Start: not 0 });
        if (
            estimatesAlpha
            && function.IsFree("sigma")
            && alphas.TrueForAll(function.IsFree)
            && !pricesVary
            && !isPinned
        )
            throw new IdentificationException(
                ["sigma", .. alphas],
                place,
                "'sigma' and the alphas cannot be told apart unless prices vary",
                "Remove sigma = true, fix one alpha, or use the gamma profile."
            );
        if (sample.InAllSituations(situation => situation.AlsoChosen.Length == 0))
            throw new IdentificationException(
                [],
                place,
                "no one consumes more than one good, so the data show no satiation",
                "Fit a model of choices, with choice in place of quantity."
            );
    }

    private Tensor Price(PeopleAtNodes people) =>
        people.View.Values(goods.Price).Where(people.Block.Mask.unsqueeze(3).gt(0), 1);

    /// <summary>[U, 1, 1, 1].</summary>
    private Tensor Sigma(Tastes tastes) =>
        (
            estimatesSigma ? tastes.Parameter(new("sigma", 1, ParameterRole.Kernel, 1e-3)) : tastes.Tensors.Full(1)
        ).reshape(-1, 1, 1, 1);

    /// <summary>
    /// γ, α, and what is added to the quantity, which is γ but for the outside good. Each is [U, 1, J, 1].
    /// </summary>
    private (Tensor Gamma, Tensor Alpha, Tensor Shift) Satiation(Tastes tastes)
    {
        Tensor Constant(double value) => tastes.Tensors.Full(value, tastes.Units, 1);
        Tensor ByGood(Func<string, int, Tensor> value) => torch.stack([.. goods.Names.Select(value)], 2).unsqueeze(3);

        var gamma = ByGood(
            (name, slot) =>
                estimatesAlpha || slot == goods.Outside
                    ? Constant(1)
                    : tastes.Parameter(new($"gamma:{name}", goods.Typical[slot], ParameterRole.Kernel, 1e-9))
        );
        var alpha = ByGood(
            (name, _) =>
                estimatesAlpha
                    ? tastes.Parameter(new($"alpha:{name}", 0.3, ParameterRole.Kernel, double.NegativeInfinity, 0.9999))
                    : Constant(0)
        );
        return (gamma, alpha, gamma * ByGood((_, slot) => Constant(slot == goods.Outside ? 0 : 1)));
    }
}
