using ChoiceAD.Binding;

namespace ChoiceAD.Estimation;

/// <summary>
/// Fok and Paap's (2019) estimators of a logit from pairs of alternatives. Only the pairs that hold the chosen
/// alternative are ever formed.
/// </summary>
internal static class PairwiseEstimators
{
    public const string Finding = "the logit is misspecified, as when IIA fails";

    // In Fok and Paap's study, a 95% interval covers 86% of the time at 90 people for each.
    private const int PeoplePerSpareMoment = 200;

    /// <summary>
    /// The sandwich is the Godambe covariance. The Hessian and the outer product alone are not variances here.
    /// </summary>
    public static Estimate Composite(EstimationJob job)
    {
        job = OnPairs(job);
        using var problem = job.Problem();
        return job.Optimiser.Maximise("composite likelihood", problem.PairwiseLikelihood(), job.Start!).RobustOnly();
    }

    public static Estimate Gmm(EstimationJob job)
    {
        Require(job);
        var likelihood = MaximumLikelihood.Run(job);
        if (!likelihood.Converged)
            return likelihood;
        var estimate = Gmm(job, LinearLogit.At(job, likelihood).Columns, likelihood.Values);
        return estimate.Test is { DegreesOfFreedom: var spare } && HasNoisyWeights(job.Sample, spare)
            ? estimate.Warn(
                $"With {spare} more moments than parameters the weights are noisy in a sample of this size, "
                    + "and the errors are likely too small. Use fewer pairs, or the method 'composite'."
            )
            : estimate;
    }

    /// <param name="job">The logit and its pairs.</param>
    /// <param name="columns">The variables whose differences are the instruments.</param>
    /// <param name="likelihood">The maximum likelihood estimate.</param>
    public static Estimate Gmm(EstimationJob job, Regressor[] columns, Vector likelihood)
    {
        job = OnPairs(job);
        var moments = new PairMoments(
            job.Sample,
            [.. columns.Select(column => job.Sample.Cells.Numbers(column.Value))]
        );
        Limits.Require(
            moments.Count,
            Limits.Moments,
            "pairs",
            "moments",
            "Use pairs = \"sorted\" or \"base\", or the method 'composite', which needs no weight matrix."
        );
        Limits.RequireMemory(
            40.0 * moments.Count * job.Sample.People.Length,
            "the people times the moments",
            "Use fewer pairs."
        );
        using var problem = job.Problem();
        return Estimation.Gmm.Efficient(job.Optimiser, "GMM", moments.Criterion(problem), likelihood, Finding);
    }

    public static bool HasNoisyWeights(Sample sample, int spareMoments) =>
        sample.PersonCount < PeoplePerSpareMoment * spareMoments;

    private static void Require(EstimationJob job) =>
        job.Require(
            job.Function.IsPlainLogit,
            "a logit without mixing, classes or nests, whose pairs are binary logits"
        );

    /// <summary>The job with each choice set cut down to the chosen alternative and its partners.</summary>
    private static EstimationJob OnPairs(EstimationJob job)
    {
        Require(job);
        var sample = job.Sample;
        var pairs = job.Settings.Pairs;
        if (pairs == Pairs.All)
            return job;
        var alternatives = sample.Alternatives;
        var counts = sample.ChoiceCounts(person => person.Weight);
        var sorted = Algebra.Range(alternatives.Known).OrderBy(position => counts[position]).ToList();
        var listed =
            pairs == Pairs.Base ? sorted.Select(position => (position, alternatives.Base))
            : pairs == Pairs.Sorted ? sorted.Zip(sorted.Skip(1))
            : pairs.Listed.Select(pair =>
                pair.First != pair.Second
                    ? (alternatives.Find(new(pair.First, "pairs")), alternatives.Find(new(pair.Second, "pairs")))
                    : throw new ModelException(
                        "pairs",
                        $"'{pair.First}' is paired with itself",
                        "Name two alternatives."
                    )
            );
        var partners = listed.SelectMany(pair => new[] { pair, (pair.Item2, pair.Item1) }).ToHashSet();
        var of = sample.Cells.Alternatives;
        return job with
        {
            Sample = sample.Map(situation =>
                situation with
                {
                    Cells = Array.FindAll(situation.Cells, cell =>
                        cell == situation.Chosen || partners.Contains((of[cell], of[situation.Chosen]))
                    ),
                }
            ),
        };
    }
}
