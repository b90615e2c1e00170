using ChoiceAD.Estimation;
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

    /// <summary>The same for the 5% and 95% points, whichever has fewer; NaN where that was not found.</summary>
    public double TailEffectiveSize { get; init; } = double.NaN;

    internal double[] Figures =>
        [Mean, StandardDeviation, MonteCarloError, Accelerated, SplitRHat, EffectiveSize, TailEffectiveSize];

    /// <summary>
    /// How many times too short the chains are for an R-hat under 1.01 and 400 effective draws (Vehtari and others
    /// 2021).
    /// </summary>
    internal double Shortfall =>
        double.MaxNumber(
            Math.Max(
                400 / double.MinNumber(EffectiveSize, TailEffectiveSize),
                (SplitRHat * SplitRHat - 1) / (1.01 * 1.01 - 1)
            ),
            0
        );

    internal static string Unsettled(IEnumerable<ChainSummary> summaries, int length)
    {
        var worst = summaries.Where(each => each.Shortfall > 1).ToList();
        return $"After {Text.Count(length)} steps the chains disagree on "
            + $"{Text.List(worst.Select(each => each.Name))}, or have too few effective draws: split R-hat "
            + $"reaches {Text.Number(worst.Max(each => each.SplitRHat), 3)}, and the effective size falls to "
            + $"{Text.Count(Math.Round(worst.Min(each => double.MinNumber(each.EffectiveSize, each.TailEffectiveSize))))}. Raise max_chain_length.";
    }

    internal static ChainSummary Of(string name, double[][] chains)
    {
        var means = Array.ConvertAll(chains, chain => chain.Mean());
        var (agreement, size) = ChainDiagnostics.Of(chains);
        return new(
            name,
            means.Mean(),
            chains.SelectMany(chain => chain).StandardDeviation(),
            Math.Sqrt(means.Variance() / chains.Length),
            Accelerate(chains),
            agreement,
            size
        );
    }

    /// <summary>With R-hat and the effective sizes on ranks, which heavy tails do not mislead.</summary>
    internal static ChainSummary OfPosterior(string name, double[][] chains)
    {
        var (agreement, bulk, tail) = ChainDiagnostics.OnRanks(chains);
        return Of(name, chains) with { SplitRHat = agreement, EffectiveSize = bulk, TailEffectiveSize = tail };
    }

    internal static ChainSummary OfFigures(string name, double[] figures) =>
        new(name, figures[0], figures[1], figures[2], figures[3], figures[4], figures[5])
        {
            TailEffectiveSize = figures[6],
        };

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
            [
                "Quantity",
                "Mean",
                "Std. dev.",
                "Monte Carlo error",
                "Accelerated",
                "Split R-hat",
                "Effective size",
                "In the tails",
            ],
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
                        Figure.Fixed(each.TailEffectiveSize, 0),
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
            ("tailEffectiveSize", TailEffectiveSize),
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
