using ChoiceAD.Binding;
using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>What was chosen, beside its probability in the population.</summary>
internal static class ObservedRows
{
    /// <summary>A row for each alternative on offer, in the order of the data's rows. The people behind counts give their share.</summary>
    public static Table Of(EstimationJob job)
    {
        var (cells, chosen, offered, probabilities) = ByCell(job);
        var ids = job.Bound.Ids;
        return Table
            .Empty.WithNumbers("row", cells.Select(cell => job.Sample.Cells.Rows[cell] + 1.0))
            .WithLabels("person", cells.Select(ids.PersonId))
            .WithLabels("situation", cells.Select(ids.SituationId))
            .WithLabels("alternative", cells.Select(ids.AlternativeLabel))
            .WithNumbers("chosen", cells.Select(cell => chosen[cell] / offered[cell]))
            .WithNumbers("probability", cells.Select(cell => probabilities[cell]))
            .WithNumbers("residual", cells.Select(cell => chosen[cell] / offered[cell] - probabilities[cell]));
    }

    public static (string Name, double Observed, double Predicted)[] Shares(EstimationJob job)
    {
        var (cells, chosen, offered, probabilities) = ByCell(job);
        var total = chosen.Sum();
        var byAlternative = cells.GroupBy(cell => job.Sample.AlternativeOf[cell]).OrderBy(own => own.Key);
        return
        [
            .. byAlternative.Select(own =>
                (
                    job.Sample.Alternatives.Names[own.Key],
                    own.Sum(cell => chosen[cell]) / total,
                    own.Sum(cell => offered[cell] * probabilities[cell]) / total
                )
            ),
        ];
    }

    /// <summary>The cells on offer, and in every cell the weight of those who chose it and who were offered it.</summary>
    private static (int[] Cells, double[] Chosen, double[] Offered, double[] Probabilities) ByCell(EstimationJob job)
    {
        var chosen = new double[job.Sample.Cells.Count];
        var offered = new double[chosen.Length];
        foreach (
            var (person, situation) in job.Sample.People.SelectMany(person =>
                person.Situations.Select(situation => (person, situation))
            )
        )
        {
            chosen[situation.Chosen] += person.Weight;
            Array.ForEach(situation.Cells, cell => offered[cell] += person.Weight);
        }

        using var sums = new ForecastSums(job.Problem(), null, null);
        int[] cells =
        [
            .. Algebra
                .Range(chosen.Length)
                .Where(cell => offered[cell] > 0)
                .OrderBy(cell => job.Sample.Cells.Rows[cell]),
        ];
        return (cells, chosen, offered, sums.ByCell(job.Start!).Probabilities);
    }
}
