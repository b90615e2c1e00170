namespace ChoiceAD.Estimation;

/// <summary>The Metropolis-Hastings rule, with a step length that tunes itself during the warm-up only.</summary>
internal sealed class Metropolis(int dimensions)
{
    // The most efficient acceptance rates (Gelman, Roberts and Gilks 1996).
    private readonly double target =
        dimensions == 1 ? 0.44
        : dimensions < 5 ? 0.32
        : 0.25;
    private int tuned;

    public double StepLength { get; private set; } = 1.7 / Math.Sqrt(dimensions);

    public static double Chance(double logRatio) => double.IsNaN(logRatio) ? 0 : Math.Exp(Math.Min(0, logRatio));

    /// <summary>
    /// Whether to move, given the log of the ratio of target and proposal densities. NaN is a refusal.
    /// </summary>
    public bool Accepts(double logRatio, RandomStream random, bool warmingUp)
    {
        var chance = Chance(logRatio);
        if (warmingUp)
            StepLength *= Math.Exp((chance - target) / Math.Sqrt(1 + 0.2 * ++tuned));
        return random.NextDouble() < chance;
    }
}
