using ChoiceAD.Binding;

namespace ChoiceAD.Estimation;

/// <summary>
/// Refits the model to people, or clusters, drawn with replacement. Each person keeps their own draws.
/// </summary>
internal static class Resampling
{
    public static Estimate Bootstrap(EstimationJob job, Estimate estimate, int seed)
    {
        job.Require(job.Settings.Method != Method.Bayes, "no bootstrap, since its errors are the posterior's");
        var count = job.Settings.Replications;
        var results = job.Session.Replicate("bootstrap", count, (index, session) =>
            Attempt(() =>
                Estimators.Run(
                    job with
                    {
                        Sample = Resample(job.Sample, new(seed, index, 2)),
                        Start = estimate.Values,
                        Settings = job.Settings with { Starts = 1 },
                        Session = session,
                        Reached = null,
                    }
                )
            )
                is { } refit
                ? [.. LatentClasses.Matched(job, refit.Values, estimate)]
                : []
        );
        var rows = results.Where(row => row.Length > 0).ToList();
        if (rows.Count < count)
            estimate = estimate.Warn(
                $"{count - rows.Count} of {count} bootstrap replications had no maximum and "
                    + "are left out, so the errors may be too small."
            );
        if (rows.Count < 2)
            return estimate;
        var replicates = MixtureLabels.Matched(job, Matrix.Build.DenseOfRowArrays(rows), estimate.Values);
        return estimate with
        {
            Replicates = replicates,
            Covariances = estimate.Covariances.SetItem(Covariance.Bootstrap, SampleCovariance(replicates)),
        };
    }

    /// <summary>The estimate, or null where made-up data leave the model without a maximum.</summary>
    public static Estimate? Attempt(Func<Estimate> fit)
    {
        try
        {
            return fit() is { Converged: true } estimate ? estimate : null;
        }
        catch (ChoiceException error) when (error is IdentificationException or UserFunctionException or InputException)
        {
            return null;
        }
    }

    public static Matrix SampleCovariance(Matrix rows)
    {
        var means = rows.ColumnSums() / rows.RowCount;
        return Algebra.Gram([.. rows.EnumerateColumns().Select((column, index) => (column - means[index]).ToArray())])
            / (rows.RowCount - 1);
    }

    private static Sample Resample(Sample sample, RandomStream random)
    {
        double[] counts;
        if (sample.People[0].Cluster < 0)
        {
            counts = Multinomial([.. sample.People.Select(person => person.Frequency)], random);
        }
        else
        {
            var clusters = sample.People.Select(person => person.Cluster).Distinct().ToList();
            var times = clusters.Zip(Multinomial([.. clusters.Select(_ => 1.0)], random)).ToDictionary();
            counts = [.. sample.People.Select(person => person.Frequency * times[person.Cluster])];
        }

        return sample with
        {
            People =
            [
                .. sample
                    .People.Select((person, unit) => person with { Frequency = counts[unit] })
                    .Where(person => person.Frequency > 0),
            ],
        };
    }

    // As many draws as there are people, where a frequency stands for that many.
    private static double[] Multinomial(double[] frequencies, RandomStream random)
    {
        var ends = new double[frequencies.Length];
        var counts = new double[frequencies.Length];
        var total = 0.0;
        for (var index = 0; index < ends.Length; index++)
            ends[index] = total += frequencies[index];

        // Drawing people one by one keeps the numbers that a seed has always given, where that is quick.
        const int MostOneByOne = 1_000_000;
        if (total > MostOneByOne)
            return Counting.Multinomial(random, Math.Ceiling(total), frequencies);
        for (var draw = 0; draw < total; draw++)
            counts[Array.BinarySearch(ends, random.NextDouble() * total) is var found && found < 0 ? ~found : found]++;
        return counts;
    }
}
