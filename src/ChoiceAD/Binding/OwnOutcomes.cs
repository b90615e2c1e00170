using System.Collections.Concurrent;

namespace ChoiceAD.Binding;

/// <summary>Joins the user's own outcomes and criteria to the data.</summary>
internal static class OwnOutcomes
{
    public static CodedOutcome[] Of(Model model, Scope scope, Sample sample) =>
        [
            .. model.OwnOutcomes.Select(each => new CodedOutcome(
                $"the outcome {each.Name.Text}",
                each.Code,
                Reader(scope, sample, each.Name.Place)
            )),
        ];

    /// <summary>From an expression to its value in each cell. Any thread may ask.</summary>
    public static Func<string, double[]> Reader(Scope scope, Sample sample, string place)
    {
        var known = new ConcurrentDictionary<string, double[]>();
        double[] Read(string expression)
        {
            lock (scope)
                return sample.Numbers(scope.Number(new(expression, place)));
        }

        return expression => known.GetOrAdd(expression, Read);
    }

    /// <summary>Refuses a person's outcome that differs between their rows, and warns of what is missing.</summary>
    public static void Check(CodedOutcome outcome, Scope scope, Sample sample, SampleBuilder ids)
    {
        var columns = outcome.Data.Select(Reader(scope, sample, outcome.UserCode)).ToList();
        foreach (var (expression, values) in outcome.Level == Level.Person ? outcome.Data.Zip(columns) : [])
        {
            var cells = sample.People.SelectMany(person =>
                person
                    .Situations.SelectMany(situation => situation.Cells)
                    .Where(cell => !values[cell].Equals(values[person.FirstCell]))
                    .Take(1)
            );
            foreach (var cell in cells)
                ids.Problems.Add(
                    cell,
                    expression,
                    $"it differs within a person, and {outcome.UserCode} is seen once for each",
                    "Give it one value, or use IOutcomeOfSituation."
                );
        }

        var missing = sample.AllRanks.Sum(
            sample
                .People.SelectMany(outcome.CellsOf)
                .Count(cell => columns.Exists(values => !double.IsFinite(values[cell])))
        );
        if (missing > 0)
            scope.Warnings.Add(
                $"A value is missing in {Text.Count(missing)} cases of {outcome.UserCode}, which are left out. Their choices still count."
            );
    }
}
