using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>How well a posterior foresees each person from the others, without a refit (Vehtari, Gelman and Gabry 2017).</summary>
/// <param name="ByPerson">Each person's log predictive density, by Pareto smoothed importance sampling.</param>
/// <param name="Waic">The same by Watanabe's criterion.</param>
/// <param name="Unreliable">How many people have so heavy a tail of weights that their figure is unreliable.</param>
internal sealed record LeaveOneOut(Vector ByPerson, Vector Waic, int Unreliable)
{
    private const int Draws = 400;

    /// <summary>Each person's tastes are integrated out, on about so many of their own nodes.</summary>
    private const int Nodes = 256;

    private const double HeaviestTail = 0.7;

    /// <summary>Null for a fit without posterior draws.</summary>
    public static LeaveOneOut? Of(Contender model)
    {
        if (model.Result.Outcome is not { Posterior: not null, Replicates: { } all })
            return null;

        var job = model.Job;
        using var problem = job.IsAdaptive
            ? job.Adaptive.Problem(job.Adaptive.Adapt(job.Start!), Nodes, AdaptiveProblems.ReportedStream)
            : job.Problem();
        var logs = Matrix.Build.DenseOfColumnVectors(
            all.EvenRows(Draws).EnumerateRows().Select(draw => problem.Likelihood.Values(draw).Column(0))
        );
        var smoothed = logs.ToRowArrays().Select(Smoothed).ToList();
        var waic = logs.ToRowArrays()
            .Select(own =>
                LogSum(own) - Math.Log(own.Length) - MathNet.Numerics.Statistics.ArrayStatistics.Variance(own)
            );
        return new(
            Vector.Build.Dense([.. smoothed.Select(each => each.Value)]),
            Vector.Build.Dense([.. waic]),
            smoothed.Count(each => each.Shape > HeaviestTail)
        );
    }

    /// <summary>One person's figure, with the largest weights replaced by the quantiles of a Pareto distribution fitted to them.</summary>
    public static (double Value, double Shape) Smoothed(double[] logLikelihoods)
    {
        var logs = logLikelihoods.OrderDescending().ToArray();
        var weights = Array.ConvertAll(logs, log => Math.Exp(logs[^1] - log));
        var count = (int)Math.Min(0.2 * logs.Length, 3 * Math.Sqrt(logs.Length));
        var cut = weights[^(count + 1)];
        var excesses = Array.ConvertAll(weights[^count..], weight => weight - cut);
        var (shape, scale) = count >= 5 && excesses[count / 4] > 0 ? Pareto(excesses) : (0, double.NaN);
        for (var rank = 0; rank < count && !double.IsNaN(scale); rank++)
            weights[^(count - rank)] = Math.Min(
                1,
                cut + scale / shape * (Math.Pow(1 - (rank + 0.5) / count, -shape) - 1)
            );

        return (
            LogSum([.. logs.Zip(weights, (log, weight) => log + Math.Log(weight))]) - Math.Log(weights.Sum()),
            shape
        );
    }

    /// <summary>The estimator of Zhang and Stephens (2009), on sorted excesses, with its shape drawn a little toward a half.</summary>
    private static (double Shape, double Scale) Pareto(double[] excesses)
    {
        var count = excesses.Length;
        var points = 30 + (int)Math.Sqrt(count);
        var rates = Array.ConvertAll(Algebra.Range(points), index =>
            1 / excesses[^1] + (1 - Math.Sqrt(points / (index + 0.5))) / (3 * excesses[count / 4])
        );
        double ShapeAt(double rate) => excesses.Average(excess => Math.Log(1 - rate * excess));
        var profile = Array.ConvertAll(rates, rate => count * (Math.Log(-rate / ShapeAt(rate)) - ShapeAt(rate) - 1));
        var best = rates.Zip(profile, (rate, height) => rate * Math.Exp(height - LogSum(profile))).Sum();
        return ((count * ShapeAt(best) + 5) / (count + 10), -ShapeAt(best) / best);
    }

    private static double LogSum(double[] logs)
    {
        var top = logs.Max();
        return top + Math.Log(logs.Sum(log => Math.Exp(log - top)));
    }
}
