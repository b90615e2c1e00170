namespace ChoiceAD.Core;

/// <summary>The multinomial logit (McFadden and Train 2000, equation 1).</summary>
internal sealed class LogitKernel : Kernel
{
    // Past exp(300) the second derivative of log(sum) underflows.
    private const double SafeLogSum = 300;

    public override bool ObeysIia => true;

    public override bool HasLogSums => true;

    public override bool IsLogConcave => true;

    public override Func<Tensor, Tensor> OfContrasts => LogLikelihoodOfContrasts;

    public override Kernel StartKernel => this;

    public override Tensor LogProbabilities(Tensor utilities, Respondents people) => LogShares(utilities, people.Block);

    public override Tensor Probabilities(Tensor utilities, Respondents people) =>
        Offered(utilities, people.Block).softmax(2);

    public override Tensor LogSums(Tensor utilities, Respondents people) =>
        Offered(utilities, people.Block).logsumexp(2);

    public override Tensor LogDensity(Respondents people) => LogLikelihoodOfContrasts(people.Contrasts());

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
        var chosen = TensorFactory
            .Beside(contrasts)
            .Full(0, contrasts.shape[0], contrasts.shape[1], 1, contrasts.shape[3]);
        return -torch.cat([chosen, contrasts], 2).logsumexp(2).SumOver(1);
    }

    // Adding is vectorised and selecting is not. An empty slot's utility is finite, and its probability of 0 stops any
    // derivative.
    private static Tensor Offered(Tensor utilities, ChoiceBlock block) => utilities + LogIndicator(block.Available);
}
