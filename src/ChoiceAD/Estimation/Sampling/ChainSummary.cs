using ChoiceAD.Tables;
using MathNet.Numerics.Statistics;

namespace ChoiceAD;

/// <summary>What several Markov chains say about one quantity's mean.</summary>
/// <param name="Name">The quantity.</param>
/// <param name="Mean">The mean over all chains.</param>
/// <param name="StandardDeviation">The spread of the draws.</param>
/// <param name="MonteCarloError">
/// The error of the mean, from the spread of the chains' own means (McFadden's lecture 5).
/// </param>
/// <param name="Accelerated">That lecture's regression estimate, which removes a bias of order 1 / length.</param>
/// <param name="SplitRHat">Near 1 when the chains, and their halves, agree (Gelman and others 2013).</param>
/// <param name="EffectiveSize">How many independent draws would be as precise.</param>
public sealed record ChainSummary(
    string Name,
    double Mean,
    double StandardDeviation,
    double MonteCarloError,
    double Accelerated,
    double SplitRHat,
    double EffectiveSize
) : IJsonObject
{
    internal const double Agreement = 1.05;

    /// <summary>
    /// How many times too short the chains are for an R-hat under 1.01 and 400 effective draws (Vehtari and others
    /// 2021).
    /// </summary>
    internal double Shortfall =>
        double.MaxNumber(Math.Max(400 / EffectiveSize, (SplitRHat * SplitRHat - 1) / (1.01 * 1.01 - 1)), 0);

    internal static string Unsettled(IEnumerable<ChainSummary> summaries, int length)
    {
        var worst = summaries.Where(each => each.Shortfall > 1).ToList();
        return $"After {Text.Count(length)} steps the chains disagree on "
            + $"{Text.List(worst.Select(each => each.Name))}, or have too few effective draws: split R-hat "
            + $"reaches {Text.Number(worst.Max(each => each.SplitRHat), 3)}, and the effective size falls to "
            + $"{Text.Count(Math.Round(worst.Min(each => each.EffectiveSize)))}. Raise max_chain_length.";
    }

    internal static ChainSummary Of(string name, double[][] chains)
    {
        var means = Array.ConvertAll(chains, chain => chain.Mean());
        var length = chains[0].Length / 2;
        var halves = chains.SelectMany(chain => new[] { chain[..length], chain[^length..] }).ToArray();
        var within = halves.Average(half => half.Variance());
        var pooled = within * (length - 1) / length + halves.Select(half => half.Mean()).Variance();

        // Geyer's (1992) initial monotone sequence, on the variogram.
        double Correlation(int lag) =>
            1
            - halves.Average(half =>
                Enumerable.Range(lag, length - lag).Average(step => Math.Pow(half[step] - half[step - lag], 2))
            ) / (2 * pooled);
        var time = -1.0;
        var last = double.PositiveInfinity;
        for (
            var lag = 0;
            lag + 1 < Math.Min(length, 2000) && Correlation(lag) + Correlation(lag + 1) is > 0 and var pair;
            lag += 2
        )
            time += 2 * (last = Math.Min(last, pair));
        return new(
            name,
            means.Mean(),
            chains.SelectMany(chain => chain).StandardDeviation(),
            Math.Sqrt(means.Variance() / chains.Length),
            Accelerate(chains),
            Math.Sqrt(pooled / within),
            halves.Length * length / Math.Max(time, 0.1)
        );
    }

    internal static string[] Disagreement(IEnumerable<ChainSummary> summaries) =>
        summaries.Where(each => !(each.SplitRHat <= Agreement)).ToList() is [_, ..] worst
            ?
            [
                $"The chains disagree on {Text.List(worst.Select(each => each.Name))}: split R-hat reaches "
                    + $"{Text.Number(worst.Max(each => each.SplitRHat), 3)}. Make them longer.",
            ]
            : [];

    internal static Section Table(IEnumerable<ChainSummary> summaries) =>
        new(
            "Chains",
            ["Quantity", "Mean", "Std. dev.", "Monte Carlo error", "Accelerated", "Split R-hat", "Effective size"],
            [
                .. summaries.Select(each =>
                    new object[]
                    {
                        each.Name,
                        each.Mean,
                        each.StandardDeviation,
                        each.MonteCarloError,
                        each.Accelerated,
                        Figure.Fixed(each.SplitRHat, 3),
                        Figure.Fixed(each.EffectiveSize, 0),
                    }
                ),
            ]
        );

    IEnumerable<(string Key, object? Value)> IJsonObject.Fields() =>
        [
            ("name", Name),
            ("mean", Mean),
            ("standardDeviation", StandardDeviation),
            ("monteCarloError", MonteCarloError),
            ("accelerated", Accelerated),
            ("splitRHat", SplitRHat),
            ("effectiveSize", EffectiveSize),
        ];

    // mean · √r on √r and 1 / √r, with chain k of K stopped at the share k / K of its length.
    private static double Accelerate(double[][] chains)
    {
        var stops = chains.Select((chain, index) => Math.Max(1, chain.Length * (index + 1) / chains.Length)).ToArray();
        var design = Matrix.Build.Dense(chains.Length, 2, (chain, column) => Math.Pow(stops[chain], 0.5 - column));
        return design
            .QR()
            .Solve(
                Vector.Build.Dense(chains.Length, chain =>
                    chains[chain][..stops[chain]].Mean() * Math.Sqrt(stops[chain])
                )
            )[0];
    }
}
