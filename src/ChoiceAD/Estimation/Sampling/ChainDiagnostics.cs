using MathNet.Numerics.Distributions;
using MathNet.Numerics.Statistics;

namespace ChoiceAD.Estimation;

/// <summary>Whether chains of equal length agree, and how many independent draws they are worth.</summary>
internal static class ChainDiagnostics
{
    private const int LongestLag = 2000;

    /// <summary>Split R-hat, and the effective size by Geyer's (1992) initial monotone sequence on the variogram.</summary>
    public static (double RHat, double EffectiveSize) Of(double[][] chains)
    {
        var length = chains[0].Length / 2;
        var halves = chains.SelectMany(chain => new[] { chain[..length], chain[^length..] }).ToArray();
        var within = halves.Average(ArrayStatistics.Variance);
        var pooled = within * (length - 1) / length + halves.Select(ArrayStatistics.Mean).Variance();
        double Correlation(int lag) => 1 - halves.Average(half => MeanSquaredStep(half, lag)) / (2 * pooled);
        var time = -1.0;
        var last = double.PositiveInfinity;
        for (
            var lag = 0;
            lag + 1 < Math.Min(length, LongestLag) && Correlation(lag) + Correlation(lag + 1) is > 0 and var pair;
            lag += 2
        )
        {
            last = Math.Min(last, pair);
            time += 2 * last;
        }

        return (Math.Sqrt(pooled / within), halves.Length * length / Math.Max(time, 0.1));
    }

    /// <summary>The forms of Vehtari, Gelman, Simpson, Carpenter and Bürkner (2021). A quantity that never moves has no effective draws.</summary>
    public static (double RHat, double Bulk, double Tail) OnRanks(double[][] chains)
    {
        double[] all = [.. chains.SelectMany(chain => chain)];
        double[] sorted = [.. all];
        Array.Sort(sorted);
        if (sorted[0] == sorted[^1])
            return (double.PositiveInfinity, 1, 1);

        (double RHat, double EffectiveSize) OfAll(double[] values) => Of([.. values.Chunk(chains[0].Length)]);
        double[] Scores(double[] values) =>
            Array.ConvertAll(values.Ranks(), rank => Normal.InvCDF(0, 1, (rank - 0.375) / (values.Length + 0.25)));
        double InTail(double share) =>
            OfAll(
                Array.ConvertAll(all, value => value <= SortedArrayStatistics.Quantile(sorted, share) ? 1.0 : 0)
            ).EffectiveSize;
        var median = SortedArrayStatistics.Median(sorted);
        var bulk = OfAll(Scores(all));
        var folded = OfAll(Scores(Array.ConvertAll(all, value => Math.Abs(value - median))));
        return (double.MaxNumber(bulk.RHat, folded.RHat), bulk.EffectiveSize, Math.Min(InTail(0.05), InTail(0.95)));
    }

    private static double MeanSquaredStep(double[] chain, int lag)
    {
        var sum = 0.0;
        for (var step = lag; step < chain.Length; step++)
            sum += (chain[step] - chain[step - lag]) * (chain[step] - chain[step - lag]);

        return sum / (chain.Length - lag);
    }
}
