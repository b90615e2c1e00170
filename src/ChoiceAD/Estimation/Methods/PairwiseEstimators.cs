using ChoiceAD.Binding;

namespace ChoiceAD.Estimation;

/// <summary>
/// Fok and Paap's (2019) estimators of a logit from pairs of alternatives. Only the pairs that hold the chosen
/// alternative are ever formed.
/// </summary>
internal static class PairwiseEstimators
{
    public const string Finding = "the logit is misspecified, as when IIA fails";

    /// <summary>
    /// The sandwich is the Godambe covariance. The Hessian and the outer product alone are not variances here.
    /// </summary>
    public static Estimate Composite(EstimationJob job)
    {
        job = OnPairs(job);
        using var problem = job.Problem();
        var estimate = job.Optimiser.Maximise("composite likelihood", problem.PairwiseLikelihood(), job.Start!);
        return (
            job.Settings.Covariance == Covariance.Pairwise && estimate.Converged
                ? WithPairwise(job, estimate)
                : estimate
        ).RobustOnly();
    }

    public static Estimate Gmm(EstimationJob job)
    {
        Require(job);
        var likelihood = MaximumLikelihood.Run(job);
        return likelihood.Converged
            ? new PairwiseGmm(job, LinearLogit.At(job, likelihood).Columns, likelihood).Fit()
            : likelihood;
    }

    /// <summary>
    /// Adds the covariance of Fok and Paap's equations 6 to 8. Each pair, taken as a person, gives its own score.
    /// </summary>
    private static Estimate WithPairwise(EstimationJob job, Estimate estimate)
    {
        IEnumerable<Person> PairsOf(Person person) =>
            person.Situations.SelectMany(situation =>
                situation
                    .Cells.Where(cell => cell != situation.Chosen)
                    .Select(cell =>
                        person with
                        {
                            Situations =
                            [
                                situation with
                                {
                                    Cells = [Math.Min(cell, situation.Chosen), Math.Max(cell, situation.Chosen)],
                                },
                            ],
                        }
                    )
            );
        Matrix Scores(Sample sample)
        {
            using var problem = (job with { Sample = sample }).Problem();
            return problem
                .PairwiseLikelihood()
                .Differentiate(estimate.Values, estimate.Interior, hessian: false)
                .Scores;
        }
        var pairs = job.Sample with { People = [.. job.Sample.People.SelectMany(PairsOf)] };
        var bread = Scores(pairs).WeightedGram(pairs.Weights).ScaledInverse();
        return estimate.With(Covariance.Pairwise, bread * job.Sample.People.VarianceOfSum(Scores(job.Sample)) * bread);
    }

    private static void Require(EstimationJob job) =>
        job.Require(job.Function.ObeysIia, "a logit without mixing, classes or nests, whose pairs are binary logits");

    /// <summary>The job with each choice set cut down to the chosen alternative and its partners.</summary>
    /// <param name="job">The job.</param>
    /// <param name="observed">The choices by which pairs are sorted, if they are not the job's own.</param>
    public static EstimationJob OnPairs(EstimationJob job, Sample? observed = null)
    {
        Require(job);
        var sample = job.Sample;
        var pairs = job.Settings.Pairs;
        if (pairs == Pairs.All)
            return job;
        var alternatives = sample.Alternatives;
        var counts = (observed ?? sample).ChoiceCounts(person => person.Weight);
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
