namespace ChoiceAD;

/// <summary>
/// The standard normal distribution on tensors, with values and derivatives that stay right in the far tails.
/// </summary>
public static class StandardNormal
{
    private const double LogRootTwoPi = 0.91893853320467274;

    // Below this the asymptotic series is exact to rounding, and erfc's second derivative would underflow.
    private const double FarTail = -20;

    /// <summary>The distribution function.</summary>
    public static Tensor Cdf(Tensor x) => 0.5 * (x * -Math.Sqrt(0.5)).erfc();

    /// <summary>The log of the density.</summary>
    public static Tensor LogDensity(Tensor x) => -0.5 * x.square() - LogRootTwoPi;

    /// <summary>The log of the distribution function, to full relative precision in both tails.</summary>
    public static Tensor LogCdf(Tensor x)
    {
        var positive = x > 0;
        return torch.where(positive, (-Cdf(-x.Where(positive, 0))).log1p(), LogProbability(x));
    }

    /// <summary>The inverse of the distribution function.</summary>
    public static Tensor Quantile(Tensor probability) => torch.special.ndtri(probability);

    /// <summary>The inverse of <see cref="LogCdf"/>, for probabilities too small to hold in a double.</summary>
    public static Tensor QuantileOfLog(Tensor logProbability)
    {
        const double Small = -200;
        if (logProbability.Smallest() > Small)
            return Quantile(logProbability.exp());
        var tail = logProbability <= Small;
        var target = logProbability.Where(tail, Small);
        var x = -(-2 * target - (-2 * target).log() - 2 * LogRootTwoPi).sqrt();
        // Secant steps on the log scale; the slope there is within 1e-5 of -x - 1/x.
        for (var step = 0; step < 3; step++)
            x += (LogProbability(x) - target) / (x + 1 / x);
        return torch.where(tail, x, Quantile(logProbability.Where(tail.logical_not(), -1).exp()));
    }

    /// <summary>
    /// The log of the distribution function to full absolute precision, which is all that a likelihood needs.
    /// </summary>
    internal static Tensor LogProbability(Tensor x)
    {
        if (x.numel() == 0 || x.Smallest() > FarTail)
            return Cdf(x).log();
        var tail = x <= FarTail;
        var far = x.Where(tail, FarTail);
        var inverseSquare = far.square().reciprocal();
        var series = 1 - 19 * inverseSquare;
        for (var odd = 17; odd >= 1; odd -= 2)
            series = 1 - odd * inverseSquare * series;
        return torch.where(
            tail,
            LogDensity(far) - (-far).log() + series.log(),
            Cdf(x.Where(tail.logical_not(), 0)).log()
        );
    }

    /// <summary>A standard normal truncated above, by inversion, given the log of the mass that is kept.</summary>
    internal static Tensor TruncatedAbove(Tensor logMass, Tensor uniform) => QuantileOfLog(logMass + uniform.log());
}
