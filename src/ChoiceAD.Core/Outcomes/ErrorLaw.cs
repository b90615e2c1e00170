namespace ChoiceAD.Core;

/// <summary>
/// The distribution of a single index model's error, as the logs of its two tails. It may have parameters.
/// </summary>
internal sealed record ErrorLaw(Func<Tensor, Tastes, Tensor> LogCdf, Func<Tensor, Tastes, Tensor> LogSurvival)
{
    public static ErrorLaw Logistic { get; } = Symmetric(x => torch.nn.functional.logsigmoid(x));

    public static ErrorLaw Normal { get; } = Symmetric(StandardNormal.LogCdf);

    /// <summary>F(v) = v, which is flat or certain at 0, so its constant starts at the share of successes.</summary>
    public static ErrorLaw Linear { get; } = Of((x, _) => x) with { ConstantFor = share => share };

    public static ErrorLaw LogLinear { get; } = Of((x, _) => x.clamp_max(0).exp()) with { ConstantFor = Math.Log };

    /// <summary>From the share of successes to a start for the constant, where 0 will not do.</summary>
    public Func<double, double>? ConstantFor { get; private init; }

    public bool IsLogConcave { get; private init; }

    /// <summary>What to call it, if the user wrote it.</summary>
    public string? UserCode { get; private init; }

    /// <summary>The user's own distribution function.</summary>
    public static ErrorLaw Own(Func<Tensor, Tastes, Tensor> cdf)
    {
        const string Name = "the link";
        Tensor Checked(Tensor x, Tastes tastes) =>
            UserFunction.Evaluate(
                Name,
                tastes.Describe,
                () => cdf(x, tastes),
                value => value.shape.SequenceEqual(x.shape),
                "one value for each element of its argument"
            );
        return Of(Checked) with { UserCode = Name };
    }

    private static ErrorLaw Symmetric(Func<Tensor, Tensor> logCdf) =>
        new((x, _) => logCdf(x), (x, _) => logCdf(-x)) { IsLogConcave = true };

    // Values outside [0, 1] are cut to it, as a distribution function's are.
    private static ErrorLaw Of(Func<Tensor, Tastes, Tensor> cdf) =>
        new(
            (x, tastes) => cdf(x, tastes).clamp(0, 1).clamp_min(1e-150).log(),
            (x, tastes) => (1 - cdf(x, tastes).clamp(0, 1)).clamp_min(1e-150).log()
        );
}
