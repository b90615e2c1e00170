using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>The share of an alternative among the situations in one band of a variable.</summary>
/// <param name="At">The variable's mean in the band.</param>
/// <param name="Observed">The share that chose it.</param>
/// <param name="Fitted">The model's mean probability.</param>
/// <param name="Error">The standard error of the gap between them, by person or cluster.</param>
internal sealed record Band(double At, double Observed, double Fitted, double Error);

/// <summary>
/// The regression of choices on one variable with no model imposed (McFadden's lecture 6), beside the model's own. The
/// variable is cut into bands of equal size, so each share has a plain error.
/// </summary>
internal sealed record UnrestrictedShares(string Variable, string Alternative, Band[] Bands)
{
    private const int FewestInBand = 30;
    private const int MostAlternatives = 12;

    /// <summary>The mean squared gap in its errors, which is about 1 or less where the model is right.</summary>
    public double Misfit =>
        Bands
            .Where(band => band.Error > 0)
            .Select(band => Math.Pow((band.Observed - band.Fitted) / band.Error, 2))
            .DefaultIfEmpty()
            .Average();

    /// <summary>
    /// For each numeric column that the model uses and each of the most chosen alternatives, the worst fit first.
    /// </summary>
    public static List<UnrestrictedShares> Of(EstimationJob job)
    {
        var sample = job.Sample.FirstChoices();
        using var problem = (job with { Sample = sample }).Problem();
        var probabilities = problem.Probabilities(job.Start!);
        var offers = sample.People.SelectMany(
            (person, unit) =>
                person.Situations.SelectMany(situation =>
                    situation.Cells.Select(cell => new Offer(
                        person.Cluster < 0 ? unit : person.Cluster,
                        cell,
                        person,
                        cell == situation.Chosen ? 1 : 0,
                        probabilities[cell]
                    ))
                )
        );
        var byAlternative = offers
            .GroupBy(offer => sample.AlternativeOf[offer.Cell])
            .Where(group => !job.Bound.Model.Kernel.IsBinary || group.Key == 1)
            .OrderByDescending(group => group.Sum(offer => offer.Chosen))
            .Take(MostAlternatives)
            .ToList();

        var curves = new List<UnrestrictedShares>();
        foreach (var name in Marginals.Columns(job, job.Function.Utilities.RequiredData().Select(each => each.Value)))
        {
            foreach (var own in byAlternative)
            {
                var source = job.Bound.Scope.Column(name)!;
                if (source is ByAlternative stem && !stem.Branches.ContainsKey(own.Key))
                    continue;
                var values = sample.Cells.Subset([.. own.Select(offer => offer.Cell)]).Numbers(source);
                curves.Add(
                    new(
                        name,
                        sample.Alternatives.Names[own.Key],
                        InBands([
                            .. own.Zip(values)
                                .Where(each => double.IsFinite(each.Second) && each.First.Person.Weight > 0)
                                .OrderBy(each => each.Second),
                        ])
                    )
                );
            }
        }
        return [.. curves.Where(curve => curve.Bands.Length > 2).OrderByDescending(curve => curve.Misfit)];
    }

    private static Band[] InBands(List<(Offer Offer, double Value)> sorted)
    {
        var count = Math.Min(Math.Min(12, sorted.Count / FewestInBand), (int)Math.Cbrt(sorted.Count));

        // Equal values stay in one band.
        double[] cuts =
        [
            .. Enumerable
                .Range(1, Math.Max(0, count - 1))
                .Select(band => sorted[band * sorted.Count / count].Value)
                .Distinct(),
        ];
        return [.. sorted.GroupBy(each => cuts.Count(cut => each.Value >= cut)).Select(band => Summarise([.. band]))];
    }

    private static Band Summarise(List<(Offer Offer, double Value)> band)
    {
        var total = band.Sum(each => each.Offer.Person.Weight);
        double Mean(Func<(Offer Offer, double Value), double> of) =>
            band.Sum(each => each.Offer.Person.Weight * of(each)) / total;
        var gap = Mean(each => each.Offer.Chosen - each.Offer.Probability);
        double Variance(IGrouping<int, Offer> unit) =>
            Math.Pow(unit.Sum(offer => offer.Person.Weight * (offer.Chosen - offer.Probability - gap)), 2)
            / (unit.First().Person.Cluster < 0 ? unit.First().Person.Frequency : 1);

        // Where nobody chose it the residuals hardly vary, and the model's own variance is the better guide.
        var observed = band.Select(each => each.Offer).GroupBy(offer => offer.Unit).Sum(Variance);
        var implied = total * Mean(each => each.Offer.Probability * (1 - each.Offer.Probability));
        return new(
            Mean(each => each.Value),
            Mean(each => each.Offer.Chosen),
            Mean(each => each.Offer.Probability),
            Math.Sqrt(Math.Max(observed, implied)) / total
        );
    }

    private sealed record Offer(int Unit, int Cell, Person Person, double Chosen, double Probability);
}
