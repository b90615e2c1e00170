using ChoiceAD.Binding;

namespace ChoiceAD.Estimation;

/// <summary>
/// Fok and Paap's (2019) two-step GMM on pairs of alternatives. With all pairs, the sample variance of the moments is
/// noisy and correlated with them, and errors that rest on it are far too small. The logit's own variance has neither
/// fault.
/// </summary>
/// <param name="job">The logit and its pairs.</param>
/// <param name="columns">The variables whose differences are the instruments.</param>
/// <param name="likelihood">The maximum likelihood estimate, which is the first step.</param>
internal sealed class PairwiseGmm(EstimationJob job, Regressor[] columns, Estimate likelihood)
{
    // In Fok and Paap's study, a 95% interval covers 86% of the time at 90 people for each.
    private const int PeoplePerSpareMoment = 200;

    /// <summary>Below this p-value the logit's own variance is not believed.</summary>
    private const double Rejected = 0.001;

    /// <summary>The most numbers in the moments of every possible choice.</summary>
    private const double MostExpected = 1e8;

    private const string FewerPairs =
        "Use pairs = \"sorted\" or \"base\", or the method 'composite', which needs no weight matrix.";

    private Sample Sample => job.Sample;

    public Estimate Fit()
    {
        RequireFewPairs();
        var wanted = job.Settings.MomentVariance;
        job.Require(
            wanted != MomentVariance.Model || Sample.HasIndependentChoices,
            "independent choices for the model's own variance, and so no panel, ranking, weights or clusters"
        );
        if (wanted == MomentVariance.Model)
            return ByModel()
                ?? throw new LimitException(
                    "moment_variance",
                    "the moments of every possible choice are too many",
                    "Use fewer pairs, or moment_variance = \"windmeijer\"."
                );
        if (wanted != MomentVariance.Automatic || !Sample.HasIndependentChoices || job.Settings.Pairs != Pairs.All)
            return BySample(
                corrected: wanted == MomentVariance.Windmeijer
                    || (wanted == MomentVariance.Automatic && !Sample.HasIndependentChoices)
            );

        var implied = ByModel();
        if (implied?.Test is not { PValue: < Rejected } rejection)
            return implied ?? BySample(corrected: true);
        var sampled = BySample(corrected: true);
        return sampled.Warn(
            "The data reject the logit, so the variance that it implies is not used. These "
                + "are Fok and Paap's weights, from the sample, with Windmeijer's errors."
        ) with
        {
            Test = sampled.Test is { } test
                ? test with
                {
                    Forms = [rejection with { Name = "with the model's variance" }],
                }
                : null,
        };
    }

    /// <summary>Whether the sample variance of this many surplus moments is too noisy to rely on.</summary>
    public static bool HasNoisyWeights(Sample sample, int spareMoments) =>
        sample.PersonCount < PeoplePerSpareMoment * spareMoments;

    /// <summary>
    /// A pair in which some variable differs has a moment, and counting those takes no time beside forming them.
    /// </summary>
    private void RequireFewPairs()
    {
        var some = Array.ConvertAll(columns[..Math.Min(3, columns.Length)], column => Sample.Numbers(column.Value));
        var of = Sample.AlternativeOf;
        var pairs = PairwiseEstimators
            .OnPairs(job)
            .Sample.Situations.SelectMany(each =>
                each.Cells.Where(cell =>
                        Array.Exists(some, values => Observations.Difference(values[cell], values[each.Chosen]) != 0)
                    )
                    .Select(cell => (Math.Min(of[cell], of[each.Chosen]), Math.Max(of[cell], of[each.Chosen])))
            );
        if (pairs.Distinct().Skip(Limits.Moments).Any())
            throw new LimitException(
                "pairs",
                $"the moments are past the limit of {Text.Count(Limits.Moments)}",
                FewerPairs
            );
        Limits.RequireMemory(16.0 * Sample.Cells.Count * columns.Length, "the rows times the instruments", FewerPairs);
    }

    private PairMoments MomentsOf(Sample sample)
    {
        var moments = new PairMoments(sample, [.. columns.Select(column => sample.Cells.Numbers(column.Value))]);
        Limits.Require(moments.Count, Limits.Moments, "pairs", "moments", FewerPairs);
        Limits.RequireMemory(
            40.0 * moments.Count * Sample.People.Length,
            "the people times the moments",
            "Use fewer pairs."
        );
        return moments;
    }

    private Estimate BySample(bool corrected)
    {
        var onPairs = PairwiseEstimators.OnPairs(job);
        using var problem = onPairs.Problem();
        var moments = MomentsOf(onPairs.Sample).Criterion(problem);
        var estimate = Gmm.Efficient(job.Optimiser, "GMM", moments, likelihood.Values, PairwiseEstimators.Finding);
        if (corrected && estimate.Converged)
            return Gmm.Corrected(job.Optimiser, moments, likelihood, estimate);
        return estimate.Test is { DegreesOfFreedom: var spare } && HasNoisyWeights(Sample, spare)
            ? estimate.Warn(
                $"With {spare} more moments than parameters the weights are noisy in a sample of "
                    + "this size, and the errors are likely too small. Use moment_variance = "
                    + "\"windmeijer\", fewer pairs, or the method 'composite'."
            )
            : estimate;
    }

    /// <summary>Null if it would take too much memory.</summary>
    private Estimate? ByModel()
    {
        // Each possible choice has a moment at least for each other alternative.
        if (Sample.Situations.Sum(each => Math.Pow(each.Cells.Length, 2)) > MostExpected / 4)
            return null;

        // An expectation over the choices is a sum over a sample that holds each possible choice, as often as it is
        // likely.
        Person[] possible =
        [
            .. Sample.People.SelectMany(person =>
                person
                    .Situations[0]
                    .Cells.Select(cell => person with { Situations = [person.Situations[0] with { Chosen = cell }] })
            ),
        ];
        var everyChoice = Paired(possible);
        var moments = MomentsOf(everyChoice);
        if ((double)possible.Length * moments.Count > MostExpected)
            return null;

        using var whole = job.Problem();
        (Matrix Variance, Matrix Jacobian) Expected(Vector values, int[] free)
        {
            var probabilities = whole.Probabilities(values);
            var likely = everyChoice with
            {
                People =
                [
                    .. everyChoice.People.Select(each =>
                        each with
                        {
                            Frequency = each.Frequency * probabilities[each.Situations[0].Chosen],
                        }
                    ),
                ],
            };
            using var expanded = (job with { Sample = likely }).Problem();
            var criterion = moments.Criterion(expanded);
            return (likely.People.VarianceOfSum(criterion.Values(values)), criterion.Jacobian(values, free));
        }

        using var problem = (job with { Sample = Paired(Sample.People) }).Problem();
        var (first, firstJacobian) = Expected(likelihood.Values, job.Optimiser.Free);
        var kept = Algebra.IndependentColumns(first);
        var observed =
            kept.Length < first.RowCount ? moments.Criterion(problem).Columns(kept) : moments.Criterion(problem);

        // The sample's Jacobian is correlated with the moments too, so the expected one says how they are combined.
        var firstSlopes = firstJacobian.Select(kept, Algebra.Range(firstJacobian.ColumnCount));
        var mix = firstSlopes.TransposeThisAndMultiply(first.Select(kept).ScaledInverse());
        var (estimate, found) = job.Optimiser.Match(
            "GMM",
            observed.Combined(mix),
            likelihood.Values,
            (mix * firstSlopes).ScaledInverse()
        );
        if (found is null)
            return estimate;

        var (variance, jacobian) = Expected(estimate.Values, estimate.Interior);
        var slopes = jacobian.Select(kept, Algebra.Range(estimate.Interior.Length));
        var weight = variance.Select(kept).ScaledInverse();
        var rows = observed.Values(estimate.Values);
        var total = rows.WeightedSums(Sample.Weights);
        var spare = kept.Length - job.Optimiser.Free.Length;
        return estimate
            .WithMoments(Sample.People, rows, slopes, weight)
            .With(Covariance.Robust, slopes.TransposeThisAndMultiply(weight * slopes).ScaledInverse()) with
        {
            Test =
                spare == 0
                    ? null
                    : TestResult.ChiSquared(
                        "overidentification",
                        total * weight * total,
                        spare,
                        PairwiseEstimators.Finding
                    ),
        };
    }

    private Sample Paired(Person[] people) =>
        PairwiseEstimators.OnPairs(job with { Sample = Sample with { People = people } }, Sample).Sample;
}
