using ChoiceAD.Data;
using ChoiceAD.Specification;

namespace ChoiceAD.Binding;

/// <summary>One question's answers, with NaN where a person gave none.</summary>
/// <param name="Column">Its column.</param>
/// <param name="Group">Its kind and its latents.</param>
/// <param name="ByPerson">Each person's number, or the position of their level.</param>
/// <param name="Levels">An ordered question's levels.</param>
internal sealed record Answers(Entry Column, IndicatorDefinition Group, double[] ByPerson, IReadOnlyList<string> Levels)
{
    public bool IsOrdered => Group.Kind != IndicatorKind.Normal;

    public IEnumerable<double> Given => ByPerson.Where(double.IsFinite);
}

/// <summary>
/// Reads each person's answers to the indicators. An answer may stand on all of a person's rows, or on one.
/// </summary>
/// <param name="scope">The data.</param>
/// <param name="sample">The people.</param>
/// <param name="ids">Collects what is wrong.</param>
/// <param name="levels">Where the levels of ordered questions are kept for a saved result.</param>
/// <param name="fitted">Those of an earlier fit.</param>
/// <param name="withAnswers">False for a forecast, which needs no indicator.</param>
internal sealed class AnswerReader(
    Scope scope,
    Sample sample,
    SampleBuilder ids,
    Dictionary<string, IReadOnlyList<string>> levels,
    Vocabulary? fitted,
    bool withAnswers
)
{
    public Answers Read(Entry column, IndicatorDefinition group)
    {
        var key = $"the answers to {column.Text}";
        var listed = fitted?.Levels.GetValueOrDefault(key) ?? (group.Levels.IsEmpty ? null : group.Levels);
        var isOrdered = group.Kind != IndicatorKind.Normal;
        var labels =
            withAnswers || (isOrdered && listed is null) ? LabelsOf(column, group) : new string?[sample.People.Length];
        var order = !isOrdered
            ? []
            : levels[key] = listed ?? Labels.InOrder(sample.AllRanks.Union(labels), OrderOf(column));
        var isYesOrNo = order.All(level => !double.IsNaN(Column.Truth(level)));
        if (
            isOrdered
            && listed is null
            && !isYesOrNo
            && OrderOf(column) is null
            && order.FirstOrDefault(level => double.IsNaN(NumberOf(level))) is { } word
        )
            throw new ModelException(
                column.Place,
                $"the indicator '{column.Text}' holds words, such as '{word}', whose order is unknown",
                "List them from low to high as levels = [...], or under skip."
            );
        Limits.Require(order.Count, 50, column.Place, $"levels of '{column.Text}'", "Use kind = \"normal\".");

        var positions = order.Index().ToDictionary(each => each.Item, each => (double)each.Index);
        double Value(string? label, int unit)
        {
            var value =
                label is null ? double.NaN
                : isOrdered ? positions.GetValueOrDefault(label, double.NaN)
                : NumberOf(label);
            if (label is not null && double.IsNaN(value))
                ids.Problems.Add(
                    sample.People[unit].FirstCell,
                    column.Text,
                    $"the answer '{label}' is not {(isOrdered ? $"one of {Text.List(order)}" : "a number")}",
                    "Correct it, or list it under skip."
                );
            return value;
        }

        return new(column, group, [.. labels.Select(Value)], order);
    }

    private string[]? OrderOf(Entry column) => ColumnValue.OrderOf(scope.Data(column));

    private static double NumberOf(string label) =>
        double.TryParse(label, NumberStyles.Float, CultureInfo.InvariantCulture, out var value)
        && double.IsFinite(value)
            ? value
            : Column.Truth(label);

    private string?[] LabelsOf(Entry column, IndicatorDefinition group)
    {
        var labels = sample.Cells.Labels(scope.Data(column));
        string? Of(Person person)
        {
            var cells = person
                .Situations.SelectMany(situation => situation.Cells)
                .Where(cell => labels[cell] is { } label && !group.Skip.Contains(label))
                .DistinctBy(cell => labels[cell])
                .ToList();
            if (cells.Count > 1)
                ids.Problems.Add(
                    cells[1],
                    column.Text,
                    $"one person answers both '{labels[cells[0]]}' and '{labels[cells[1]]}'",
                    "Give an indicator one value for each person."
                );
            return cells.Count == 0 ? null : labels[cells[0]];
        }

        return Array.ConvertAll(sample.People, Of);
    }
}
