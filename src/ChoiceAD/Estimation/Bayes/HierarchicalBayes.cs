using ChoiceAD.Binding;
using ChoiceAD.Runtime;

namespace ChoiceAD.Estimation;

/// <summary>Bayes for any model: runs chains, a stretch at a time, until they agree and have enough effective draws.</summary>
internal sealed class HierarchicalBayes
{
    private const int UsualWarmUp = 200;
    private const int FirstStretch = 300;

    /// <summary>A stretch is what a checkpoint can lose.</summary>
    private const int LongestStretch = 2000;

    private const int UsualBudget = 30_000;

    /// <summary>Past this many in a chain every second draw is dropped, so memory does not grow with its length.</summary>
    private const int MostKept = 2000;

    /// <summary>Each person's moments need fewer draws than the parameters' tails do.</summary>
    private const int StepsBetweenTastes = 8;

    /// <summary>Past this R-hat the draws are no posterior at all.</summary>
    private const double Disagreement = 1.2;

    private readonly EstimationJob job;
    private readonly PriorSet priors;
    private readonly (string Name, Expr Value)[] coefficients;
    private readonly List<Vector>[] kept;
    private readonly double[] tasteSums;
    private double[][][] states = [];
    private int stride = 1;
    private int steps;
    private int tasteCount;
    private int divergences;

    private HierarchicalBayes(EstimationJob given)
    {
        given.Require(
            given.Sample.People.All(person => Math.Abs(person.SamplingWeight - 1) < 1e-12 && person.Cluster < 0),
            "data without weights or clusters"
        );
        given.Require(given.Optimiser.Free.Length > 0, "a free parameter");
        job = WithCopiesApart(given with { Start = StartOf(given) });
        priors = new(job);
        if (Relabelling.Favoured(job, priors) is var favoured && !favoured.Equals(job.Start))
        {
            job = job with { Start = favoured };
            priors = new(job);
        }

        coefficients = job.Function.PersonalCoefficients;
        kept = Array.ConvertAll(Algebra.Range(job.Settings.Chains), _ => new List<Vector>());
        tasteSums = new double[job.Sample.People.Length * 2 * coefficients.Length];
    }

    /// <summary>All chains' draws, under whatever labels they had.</summary>
    private IEnumerable<Vector> Visited => kept.SelectMany(chain => chain);

    public static Estimate Run(EstimationJob job) => new HierarchicalBayes(job).Run();

    /// <summary>Classes and parts have several modes. The chains start at the best, if the likelihood has one.</summary>
    private static Vector StartOf(EstimationJob job) =>
        job.Function.Branches > 1 && Resampling.Attempt(() => Preliminary.Fit(job)) is { } rough
            ? Preliminary.AwayFromZero(job, rough.Values)
            : job.Start!;

    /// <summary>The copies of a person have tastes of their own.</summary>
    private static EstimationJob WithCopiesApart(EstimationJob job)
    {
        if (job.Function.Dimensions.IsEmpty || job.Sample.People.All(person => person.Frequency == 1))
            return job;

        Limits.Require(
            job.Sample.PersonCount,
            1e6,
            job.Place,
            "people, each with their own tastes in the chains,",
            "Use the method 'likelihood'."
        );
        var copies = job.Sample.People.SelectMany(person =>
            Enumerable.Repeat(person with { Frequency = 1 }, (int)person.Frequency)
        );
        return job with { Sample = job.Sample with { People = [.. copies] } };
    }

    private Estimate Run()
    {
        var settings = job.Settings;
        var isAutomatic = settings.ChainLength == EstimationSettings.UsualChainLength;
        var warmUp = isAutomatic ? UsualWarmUp : settings.ChainLength / 3;
        var budget =
            (
                settings.MaxChainLength > 0 ? settings.MaxChainLength
                : isAutomatic ? UsualBudget
                : settings.ChainLength
            ) - warmUp;
        var tunings = WarmUp(warmUp);

        // What the last summary showed, for the progress reports.
        var standing = "";
        for (var wanted = isAutomatic ? FirstStretch : settings.ChainLength - warmUp; ; )
        {
            while (steps < wanted)
                Continue(tunings, Math.Min(LongestStretch, wanted - steps), standing);

            var draws = Draws();
            var summaries = Summaries(draws);
            var shortfall = summaries.Max(each => each.Shortfall);
            if (shortfall <= 1 || steps >= budget)
                return Conclude(draws, summaries, warmUp + steps, isSettled: shortfall <= 1);

            var worst = summaries.MaxBy(each => each.Shortfall)!;
            standing =
                $" ('{worst.Name}' had R-hat {Text.Number(worst.SplitRHat, 3)} and {Text.Count(worst.EffectiveSize)} effective draws)";
            job.Reached?.Invoke(MeansOf(draws));

            // The shortfall is the worst of many noisy figures, and so overstates what is still needed.
            wanted = Math.Min(budget, (int)(steps * Math.Clamp(0.8 * shortfall, 1.25, 2.5)));
        }
    }

    private ChainTuning[] WarmUp(int length)
    {
        double[] Warm(int index, Session inner)
        {
            using var chain = new Chain(job with { Session = inner }, priors, new(job.Settings.Seed, index, 7));
            chain.WarmUp(length, step =>
                job.Session.Report(
                    new($"Warming up chain {index + 1}, of {Text.Count(length)} steps", step, double.NaN)
                )
            );
            return Packed.Of([
                [.. chain.State.Values],
                chain.State.Normals,
                .. chain.Tuning.Parts,
            ]);
        }

        states = Array.ConvertAll(job.Session.Replicate("Warm-ups", kept.Length, Warm), Packed.Parts);
        return Array.ConvertAll(states, parts => ChainTuning.Of(parts[2..]));
    }

    private void Continue(ChainTuning[] tunings, int length, string standing)
    {
        var tasteSteps = Array
            .FindAll(Algebra.Range(length), step => (steps + step) % (StepsBetweenTastes * stride) == 0)
            .ToHashSet();
        double[] Stretch(int index, Session inner)
        {
            using var chain = new Chain(job with { Session = inner }, priors, new(job.Settings.Seed, index, steps, 8));
            chain.Resume(Vector.Build.Dense(states[index][0]), states[index][1], tunings[index]);
            var draws = new List<double>();
            var sums = new double[tasteSums.Length];
            for (var step = 0; step < length; step++)
            {
                chain.Iterate();
                draws.AddRange((steps + step) % stride == 0 ? chain.State.Values : []);
                if (tasteSteps.Contains(step) && sums.Length > 0)
                    Algebra.AddMultiple(1, chain.Coefficients([.. coefficients.Select(each => each.Value)]), sums);

                job.Session.Report(
                    new(
                        $"Chain {index + 1}, on its way to {Text.Count(steps + length)} draws{standing}",
                        steps + step,
                        double.NaN
                    )
                );
            }

            return Packed.Of([.. chain.State.Values], chain.State.Normals, [.. draws], sums, [chain.Divergences]);
        }

        states = Array.ConvertAll(job.Session.Replicate("Chains", kept.Length, Stretch), Packed.Parts);
        foreach (var (chain, parts) in kept.Zip(states))
        {
            chain.AddRange(parts[2].Chunk(priors.Start.Count).Select(Vector.Build.Dense));
            Algebra.AddMultiple(1, parts[3], tasteSums);
            divergences += (int)parts[4][0];
        }

        tasteCount += tasteSteps.Count * kept.Length;
        steps += length;
        for (; kept[0].Count > MostKept; stride *= 2)
        {
            for (var chain = 0; chain < kept.Length; chain++)
                kept[chain] = [.. kept[chain].Where((_, draw) => draw % 2 == 0)];
        }
    }

    /// <summary>All chains' draws, each with its classes and parts under the labels that they had at the start.</summary>
    private Matrix Draws()
    {
        var variances = Matrix
            .Build.DenseOfRowVectors(kept[0])
            .EnumerateColumns()
            .Select(column => MathNet.Numerics.Statistics.Statistics.Variance(column));
        var scales = Vector.Build.Dense([.. variances]);
        var draws = Visited.Select(draw => LatentClasses.Matched(job, draw, priors.Start, scales));
        return MixtureLabels.Matched(job, Matrix.Build.DenseOfRowVectors(draws), priors.Start);
    }

    private ChainSummary[] Summaries(Matrix draws)
    {
        var reported = PosteriorChecks.Reported(job, draws);
        var figures = job.Session.Map(reported.Count, index =>
            ChainSummary.OfPosterior("", [.. reported[index].Draws.Chunk(kept[0].Count)]).Figures
        );
        return [.. reported.Zip(figures, (each, own) => ChainSummary.OfFigures(each.Name, own))];
    }

    /// <summary>A fixed parameter keeps its exact value.</summary>
    private Vector MeansOf(Matrix draws)
    {
        var free = job.Optimiser.Free;
        return new Restriction(priors.Start, free).Expand(draws.ColumnSums().Select(free) / draws.RowCount);
    }

    private Estimate Conclude(Matrix draws, ChainSummary[] summaries, int length, bool isSettled)
    {
        var free = job.Optimiser.Free;
        var agreed = summaries.All(each => each.SplitRHat < Disagreement);
        var visited = Matrix.Build.DenseOfRowVectors(Visited);
        var estimate = new Estimate(
            MeansOf(draws),
            agreed ? Convergence.Converged : Convergence.IterationLimit,
            length,
            double.NaN
        )
        {
            Posterior = new(summaries, Individuals()) { Priors = priors.Stated, Divergences = divergences },
            SimulationError = SimulationError.Unknown with
            {
                Estimates = summaries.Max(each => 1 / Math.Sqrt(each.EffectiveSize)),
            },
            Warnings =
            [
                .. isSettled ? [] : new[] { ChainSummary.Unsettled(summaries, length) },
                .. PosteriorChecks.Warnings(job, priors, draws, visited, divergences, steps * kept.Length),
            ],
        };
        return !agreed
            ? estimate
            : (estimate with { Interior = free, Replicates = draws }).With(
                Covariance.Posterior,
                Resampling.SampleCovariance(draws.Columns(free))
            );
    }

    private Table Individuals()
    {
        if (coefficients.Length == 0)
            return Table.Empty;

        var people = job
            .Sample.People.Zip(tasteSums.Chunk(2 * coefficients.Length))
            .GroupBy(each => each.First.FirstCell, each => each.Second)
            .ToList();
        double[] Means(int column) => [.. people.Select(copies => copies.Average(sums => sums[column]) / tasteCount)];
        var table = Table.Empty.WithText("person", people.Select(copies => job.Bound.Ids.PersonId(copies.Key)));
        foreach (var (column, (name, _)) in coefficients.Index())
        {
            var spreads = Means(coefficients.Length + column)
                .Zip(Means(column), (square, mean) => Math.Sqrt(Math.Max(0, square - mean * mean)));
            table = table.WithNumbers($"mean:{name}", Means(column)).WithNumbers($"sd:{name}", spreads);
        }

        return table;
    }
}
