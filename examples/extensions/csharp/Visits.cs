using static TorchSharp.torch;

namespace ChoiceAD.Extensions;

/// <summary>How often a person visits a health-food shop: a Poisson count that rises with their taste for organic coffee.</summary>
public sealed class Visits : IOutcomeWithSimulator
{
    /// <summary>No count in these data comes near it.</summary>
    private const int MostVisits = 60;

    public string Column => "visits";

    public Tensor LogDensity(OutcomeInputs seen) => LogPoisson(seen[Column], LogMean(seen));

    // The count is the number of values whose cumulative probability lies below the uniform.
    public Tensor Simulate(OutcomeInputs seen, Tensor uniform)
    {
        var counts = arange(MostVisits, dtype: float64, device: uniform.device);
        var cumulative = LogPoisson(counts, LogMean(seen).unsqueeze(3)).exp().cumsum(3);
        return cumulative.lt(uniform.unsqueeze(3)).to(float64).sum(dim: 3);
    }

    private static Tensor LogMean(OutcomeInputs seen) =>
        seen.Parameter("intercept:visits") + seen.Parameter("load:visits", start: 0.1) * seen.Random("organic");

    private static Tensor LogPoisson(Tensor count, Tensor logMean) =>
        count * logMean - logMean.exp() - (count + 1).lgamma();
}
