namespace ChoiceAD.Binding;

/// <summary>Reads a weight for each situation.</summary>
internal static class TaskWeights
{
    public static Sample Apply(Entry source, Sample sample, Scope scope, SampleBuilder ids)
    {
        var expression = scope.Number(source);
        var values = sample.Numbers(expression);
        Situation? Weighted(Situation situation)
        {
            var cell = situation.Cells[0];
            if (situation.Cells.Any(other => !double.IsFinite(values[other])))
            {
                ids.Problems.Lacking(
                    expression,
                    "the task weight",
                    situation.Cells.First(other => !double.IsFinite(values[other]))
                );
                ids.Dropped += situation.Stage == 0 ? 1 : 0;
                return null;
            }

            if (values[cell] < 0 || situation.Cells.Any(other => values[other] != values[cell]))
                ids.Problems.Add(
                    cell,
                    (expression as ColumnValue)?.Column.Name,
                    "the task weight is negative, or differs between the alternatives",
                    "Give each situation one weight, 0 or more."
                );
            return values[cell] > 0 ? situation with { Weight = values[cell] } : null;
        }

        return sample.Map(Weighted);
    }

    public static Sample WithMeanOne(Sample sample)
    {
        var mean =
            sample.AllRanks.Sum(
                sample.People.Sum(person =>
                    person.Frequency * person.Situations.Sum(each => each.Stage == 0 ? each.Weight : 0)
                )
            ) / sample.SituationCount;
        return sample.Map(situation => situation with { Weight = situation.Weight / mean });
    }
}
