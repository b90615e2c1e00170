namespace ChoiceAD.Core;

/// <summary>The multinomial logit (McFadden and Train 2000, equation 1).</summary>
internal sealed class LogitKernel : Kernel
{
    // Past exp(300) the second derivative of log(sum) underflows.
    private const double SafeLogSum = 300;

    public override bool ObeysIia => true;

    public override bool HasLogSums => true;

    public override bool IsLogConcave => true;

    public override ContrastCriterion OfContrasts => new(LogLikelihoodOfContrasts, InTerms);

    public override Func<Tensor, ChoiceBlock, Tensor> ShareTerms => Exponentials;

    public override Kernel StartKernel => this;

    public override Tensor LogProbabilities(Tensor utilities, PeopleAtNodes people) =>
        LogShares(utilities, people.Block);

    public override Tensor Probabilities(Tensor utilities, PeopleAtNodes people) =>
        Offered(utilities, people.Block).softmax(2);

    public override Tensor LogSums(Tensor utilities, PeopleAtNodes people) =>
        Offered(utilities, people.Block).logsumexp(2);

    public override Tensor LogDensity(PeopleAtNodes people) => LogLikelihoodOfContrasts(people.Contrasts());

    /// <summary>[U, T, J, R], the log probabilities of any utilities.</summary>
    public static Tensor LogShares(Tensor utilities, ChoiceBlock block) =>
        utilities.Where(block.Available, Excluded).log_softmax(2);

    /// <summary>
    /// [U, R] log probabilities of each unit's choices, -Σ_t log(1 + Σ_j exp(v_j - v_chosen)), from the contrasts
    /// [U, T, J - 1, R].
    /// </summary>
    public static Tensor LogLikelihoodOfContrasts(Tensor contrasts)
    {
        var logSums = contrasts.exp().SumOver(2).add_(1.0).log();
        var total = logSums.shape[1] == 1 ? logSums.squeeze(1) : logSums.SumOver(1);
        if (total.Largest() < SafeLogSum || logSums.Largest() < SafeLogSum)
            return -total;
        return InTerms(contrasts).Total;
    }

    // The same with the largest contrast taken out, so that nothing overflows.
    private static SummedTerms InTerms(Tensor contrasts)
    {
        var top = contrasts.detach().amax([2], true).clamp_min(0);
        return new((contrasts - top).exp(), sum => -((sum + (-top).exp()).log() + top));
    }

    private static Tensor Exponentials(Tensor utilities, ChoiceBlock block)
    {
        var offered = Offered(utilities, block);
        return (offered - offered.detach().amax([2], true)).exp();
    }

    // Adding is vectorised and selecting is not. An empty slot's utility is finite, and its probability of 0 stops any
    // derivative.
    private static Tensor Offered(Tensor utilities, ChoiceBlock block) => utilities + LogIndicator(block.Available);
}
