namespace ChoiceAD.Core;

/// <summary>The distribution of a single index model's error, as the logs of its two tails.</summary>
internal sealed record ErrorLaw(Func<Tensor, Tensor> LogCdf, Func<Tensor, Tensor> LogSurvival)
{
    public static ErrorLaw Logistic => new(x => torch.nn.functional.logsigmoid(x), x => torch.nn.functional.logsigmoid(-x));

    public static ErrorLaw Normal => new(StandardNormal.LogCdf, x => StandardNormal.LogCdf(-x));

    /// <summary>Any distribution function. Values outside [0, 1] are cut to it, as a distribution function's are.</summary>
    public static ErrorLaw Of(Func<Tensor, Tensor> cdf) =>
        new(x => cdf(x).clamp(0, 1).clamp_min(1e-150).log(), x => (1 - cdf(x).clamp(0, 1)).clamp_min(1e-150).log());
}

/// <summary>Binary response, P(1) = F(v) (McFadden's chapter, section 1). Both positions hold the same index.</summary>
internal class BinaryKernel(ErrorLaw law) : Kernel
{
    public ErrorLaw Law => law;

    public override Tensor LogProbabilities(Tensor utilities, IKernelInputs inputs)
    {
        var index = utilities.select(2, 0);
        return torch.stack([law.LogSurvival(index), law.LogCdf(index)], 2);
    }
}

/// <summary>Ordered response, P(j) = F(c_j - v) - F(c_(j-1) - v), for a symmetric F and cut points [U, J - 1].</summary>
internal sealed class OrderedKernel(ErrorLaw law, Tensor cuts) : Kernel
{
    public override Tensor LogProbabilities(Tensor utilities, IKernelInputs inputs)
    {
        var gaps = cuts.unsqueeze(1).unsqueeze(3) - utilities.narrow(2, 0, 1);
        var inner = gaps.shape[2] - 1;
        var (lower, upper) = (gaps.narrow(2, 0, inner), gaps.narrow(2, 1, inner));
        // An interval far to the right is mirrored, so that no two numbers near 1 are subtracted.
        var mirrored = lower > 0;
        var (high, low) = (law.LogCdf(torch.where(mirrored, -lower, upper)), law.LogCdf(torch.where(mirrored, -upper, lower)));
        var between = high + (-(low - high).expm1()).log();
        return torch.cat([law.LogCdf(gaps.narrow(2, 0, 1)), between, law.LogSurvival(gaps.narrow(2, inner, 1))], 2);
    }
}
