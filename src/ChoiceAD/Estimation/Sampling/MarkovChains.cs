using ChoiceAD.Estimation;
using ChoiceAD.Tables;
using MathNet.Numerics.Distributions;

namespace ChoiceAD;

/// <summary>How Markov chains are run.</summary>
public sealed record ChainSettings
{
    /// <summary>The number of independent chains.</summary>
    public int Chains { get; init; } = 4;

    /// <summary>The steps in each; the first third is a warm-up and is discarded.</summary>
    public int Length { get; init; } = 6000;

    /// <summary>Fixes the draws.</summary>
    public int Seed { get; init; } = 1;
}

/// <summary>Your own Metropolis-Hastings proposal.</summary>
/// <param name="Draw">A candidate, from the current point and a source of random numbers.</param>
/// <param name="LogDensity">log q(second | first), up to a constant.</param>
public sealed record Proposal(Func<double[], Random, double[]> Draw, Func<double[], double[], double> LogDensity);

/// <summary>The draws of several chains, after their warm-up.</summary>
public sealed class ChainDraws : Printable
{
    private readonly double[][][] chains;

    internal ChainDraws(double[][][] chains)
    {
        this.chains = chains;
        Coordinates =
        [
            .. Algebra.Range(chains[0][0].Length).Select(index => Summarise($"x{index + 1}", point => point[index])),
        ];
        Warnings = ChainSummary.Disagreement(Coordinates);
    }

    /// <summary>Each coordinate's summary.</summary>
    public IReadOnlyList<ChainSummary> Coordinates { get; }

    /// <summary>All the points, chain after chain.</summary>
    public IEnumerable<double[]> Points => chains.SelectMany(chain => chain).Select(point => point.ToArray());

    /// <summary>The summary of any function of a point.</summary>
    public ChainSummary Summarise(string name, Func<double[], double> function) =>
        ChainSummary.Of(name, [.. chains.Select(chain => chain.Select(point => function([.. point])).ToArray())]);

    internal override IEnumerable<Section> Sections() => [ChainSummary.Table(Coordinates)];

    internal override IEnumerable<(string Key, object? Value)> Fields() => [("chains", Coordinates)];
}

/// <summary>The Markov chain samplers of McFadden's lectures 4 and 5.</summary>
public static class MarkovChains
{
    /// <summary>
    /// Metropolis-Hastings on a log density known up to a constant. The default proposal is a random walk in each
    /// coordinate in turn, which tunes itself.
    /// </summary>
    public static ChainDraws MetropolisHastings(
        Func<double[], double> logDensity,
        IEnumerable<double> start,
        ChainSettings? settings = null,
        Proposal? proposal = null
    )
    {
        double[] first = [.. start];
        double Height(double[] point) =>
            UserFunction.Run(
                "the log density",
                () => $"[{string.Join(", ", point.Select(value => Text.Number(value)))}]",
                () => logDensity([.. point])
            );
        if (first.Length == 0 || !double.IsFinite(Height(first)))
            throw new ModelException(
                "start",
                "the density there is zero or undefined",
                "Start at a point of positive density."
            );
        return Run(settings, first.Length, random =>
        {
            var point = first;
            var height = Height(first);
            var rules = Array.ConvertAll(first, _ => new Metropolis(1));
            return warmingUp =>
            {
                for (var index = 0; index < (proposal is null ? point.Length : 1); index++)
                {
                    var candidate = proposal is null
                        ? [.. point]
                        : UserFunction.Run(
                            "the proposal",
                            () => "a step",
                            () => proposal.Draw([.. point], random.AsRandom)
                        );
                    if (candidate.Length != point.Length)
                        throw new UserFunctionException(
                            "the proposal",
                            $"it gave {candidate.Length} coordinates",
                            $"Give {point.Length}."
                        );
                    candidate[index] += proposal is null ? rules[index].StepLength * random.NextNormal() : 0;
                    var next = Height(candidate);
                    if (
                        rules[index]
                            .Accepts(
                                next
                                    - height
                                    + (
                                        proposal is null
                                            ? 0
                                            : proposal.LogDensity(candidate, point)
                                                - proposal.LogDensity(point, candidate)
                                    ),
                                random,
                                warmingUp
                            )
                    )
                    {
                        point = candidate;
                        height = next;
                    }
                }

                return point;
            };
        });
    }

    /// <summary>The Gibbs sampler for a normal vector truncated to a rectangle, whose sides may be infinite.</summary>
    public static ChainDraws TruncatedNormal(
        double[] mean,
        double[][] covariance,
        double[] lower,
        double[] upper,
        ChainSettings? settings = null
    )
    {
        var precision = NormalRectangle.Checked(mean, covariance, lower, upper).ScaledInverse();
        return Run(settings, mean.Length, random =>
        {
            var gaps = Vector.Build.Dense(mean.Length, index =>
                Between(
                    lower[index] - mean[index],
                    upper[index] - mean[index],
                    0,
                    Math.Sqrt(covariance[index][index]),
                    random
                )
            );
            return _ =>
            {
                for (var index = 0; index < mean.Length; index++)
                    gaps[index] = Between(
                        lower[index] - mean[index],
                        upper[index] - mean[index],
                        gaps[index] - precision.Row(index).DotProduct(gaps) / precision[index, index],
                        1 / Math.Sqrt(precision[index, index]),
                        random
                    );
                return [.. gaps.Select((gap, index) => gap + mean[index])];
            };
        });
    }

    private static double Between(double lower, double upper, double centre, double spread, RandomStream random)
    {
        var low = (lower - centre) / spread;
        var high = (upper - centre) / spread;
        if (low > 0)
            return -Between(-upper, -lower, -centre, spread, random);
        if (high > -8)
            return centre
                + spread
                    * Math.Clamp(
                        Normal.InvCDF(
                            0,
                            1,
                            double.Lerp(Normal.CDF(0, 1, low), Normal.CDF(0, 1, high), random.NextDouble())
                        ),
                        low,
                        high
                    );

        // Far in the tail, an exponential proposal is nearly always accepted (Robert 1995).
        while (true)
        {
            var depth = Math.Log(1 + random.NextDouble() * Functions.Expm1(high * (high - low))) / high;
            if (random.NextDouble() < Math.Exp(-0.5 * depth * depth))
                return centre + spread * (high - depth);
        }
    }

    private static ChainDraws Run(ChainSettings? settings, int size, Func<RandomStream, Func<bool, double[]>> begin)
    {
        settings ??= new();
        var count = Limits.Between(settings.Chains, 2, 1000, "chains");
        var length = Limits.Between(settings.Length, 30, 100_000_000, "length");
        Limits.RequireMemory((8.0 * size + 40) * count * length, "the draws", "Use shorter or fewer chains.");
        return new([
            .. Algebra
                .Range(count)
                .Select(chain => begin(new(settings.Seed, chain, 6)))
                .Select(step =>
                    Algebra.Range(length).Select(index => step(index < length / 3)).ToArray()[(length / 3)..]
                ),
        ]);
    }
}
