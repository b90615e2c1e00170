using ChoiceAD.Data;
using ChoiceAD.Specification;

namespace ChoiceAD.Binding;

/// <summary>The periods of a panel's situations, from a column or as their ids suggest.</summary>
internal sealed class PanelPeriods(Model model, Scope scope, Sample sample, SampleBuilder ids) : IPeriods
{
    private const int LongestLag = 2000;

    public Expr Since(Entry column)
    {
        var source = scope.Number(column);
        var periods = sample.Numbers(source);
        var since = new double[periods.Length];
        foreach (var person in sample.People)
        {
            var first = person.Situations.Min(situation =>
                double.MinNumber(periods[situation.Cells[0]], double.MaxValue)
            );
            var seen = new HashSet<double>();
            foreach (var situation in person.Situations)
            {
                var cell = situation.Cells[0];
                var lag = periods[cell] - first;
                if (!double.IsInteger(lag) || lag > LongestLag || !seen.Add(lag))
                    ids.Problems.Add(
                        cell,
                        column.Text,
                        "this period is missing, repeated for the person, or not a whole "
                            + "number of periods after their first",
                        $"Number the periods with whole numbers, at most {Text.Count(LongestLag)} apart."
                    );
                Array.ForEach(situation.Cells, each => since[each] = lag);
            }
        }
        return new Computed(since);
    }

    public void WarnOfGaps(bool hasLags)
    {
        // Without ids the rows' own numbers show only those that were left out.
        if (model.Layout is { Situation: null, Keep: null, DropMissing: false })
            return;

        double Id(Situation situation) =>
            NumberText.Read(ids.SituationId(situation.Cells[0]), out var value) > NumberForm.Missing
                ? value
                : NumberIn(ids.SituationId(situation.Cells[0]));
        var steps = sample
            .People.SelectMany(person =>
                person.Situations.Zip(person.Situations.Skip(1), (from, to) =>
                    (From: from.Cells[0], To: to.Cells[0], Size: Id(to) - Id(from))
                )
            )
            .Where(step => double.IsFinite(step.Size))
            .ToList();
        var usual = steps.Where(step => step.Size > 0).Select(step => step.Size).DefaultIfEmpty().Min();
        if (steps.FindIndex(step => Math.Abs(step.Size - usual) > 1e-6 * usual) is not (>= 0 and var found))
            return;

        var (before, after, _) = steps[found];
        var remedy = hasLags
            ? "Give the true lags with period = \"column\" under [binary]."
            : "The loadings go by a person's first, second and later situations, so use people with the same waves.";
        scope.Warnings.Add(
            $"There is a gap between the situations {ids.SituationId(before)} and {ids.SituationId(after)} "
                + $"of person {ids.PersonId(before)}, which the errors take as neighbours. {remedy}"
        );
    }

    // Such as wave3.
    private static double NumberIn(string id) =>
        int.TryParse(id.AsSpan(id.AsSpan().LastIndexOfAnyExceptInRange('0', '9') + 1), out var number)
            ? number
            : double.NaN;
}
