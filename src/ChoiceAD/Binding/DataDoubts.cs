using System.Text.RegularExpressions;
using ChoiceAD.Data;

namespace ChoiceAD.Binding;

/// <summary>
/// Warnings about data that can be read, but probably do not mean what the model takes them to. Only the cells that it
/// uses count.
/// </summary>
internal sealed partial class DataDoubts(Model model, Scope scope, Sample sample)
{
    private readonly int[] used =
    [
        .. sample.Situations.Where(situation => situation.Stage == 0).SelectMany(situation => situation.Cells),
    ];

    private Table Table => sample.Cells.Table;

    public IEnumerable<string> Of(ChoiceFunction function)
    {
        var layout = model.Layout;
        var weights = new[] { layout.Weight, layout.Frequency }
            .OfType<Entry>()
            .Where(scope.CanResolve)
            .Select(scope.Number);
        Expr[] inputs =
        [
            .. function.Utilities.RequiredData().Select(each => each.Value),
            .. function.Covariates,
            .. weights,
        ];
        var rules = layout.Available.Select(rule => NotYesOrNo(rule.Expression, rule.Alternative, "available"));
        string?[] doubts =
        [
            .. Table.Warnings,
            TotalsRow(),
            .. rules,
            layout.Keep is null ? null : NotYesOrNo(layout.Keep, null, "keep"),
            .. OfNumbers(inputs),
            .. inputs.SelectMany(CodesAsNumbers),
            OutcomeCode(),
        ];
        return doubts.OfType<string>();
    }

    /// <summary>The declared category whose codes an expression is, or null.</summary>
    public static string? Category(Expr node) =>
        node switch
        {
            ColumnValue column => column.Category,
            AsText text => text.Name,
            ByAlternative { IsText: true } split => split
                .Children.Select(child => (child as ColumnValue)?.Category)
                .FirstOrDefault(each => each is not null),
            _ => null,
        };

    /// <summary>The same, if its codes are more than a 0 and a 1, which are an indicator as they stand.</summary>
    public static string? CodedCategory(Expr node, Sample sample)
    {
        var columns =
            node is AsText
                ? [sample.Numbers(node)]
                : node.Descendants().OfType<ColumnValue>().Select(each => each.Column.Numbers ?? []);
        return
            Category(node) is { } name
            && sample.AllRanks.Any(columns.Any(values => values.Any(value => value is not (0 or 1 or double.NaN))))
            ? name
            : null;
    }

    private IEnumerable<string> CodesAsNumbers(Expr input)
    {
        // Comparing codes, even by order, makes no arithmetic of them.
        IEnumerable<string> Names(Expr node) =>
            CodedCategory(node, sample) is { } name ? [name]
            : node is Call { IsComparison: true } or Call { Function.Name: "missing" } ? []
            : node.Children.SelectMany(Names);
        return Names(input)
            .Distinct()
            .Select(name =>
                $"'{name}' is declared a category, but an expression uses its code as a number. Compare it, "
                + $"as in {name} == 2, or list its product with a variable under generic."
            );
    }

    private IEnumerable<string?> OfNumbers(Expr[] inputs)
    {
        // A column that guards an if is one whose codes the user knows.
        var tested = inputs
            .SelectMany(each => each.Descendants())
            .OfType<Call>()
            .Where(call => call.Function == Functions.If)
            .SelectMany(call => call.Children[0].Descendants())
            .ToHashSet();
        var seen = new HashSet<(Expr, int[])>();
        IEnumerable<(Column Column, int[] Cells)> Reached(Expr node, int[] cells) =>
            node switch
            {
                _ when !seen.Add((node, cells)) => [],
                ColumnValue { IsText: false } value => [(value.Column, tested.Contains(value) ? [] : cells)],
                Call { Function.Name: "==" or "!=" or "missing" } or AsText => [],
                ByAlternative split when split.Descendants().OfType<ColumnValue>().Any() => cells
                    .GroupBy(cell =>
                        split.Branches.GetValueOrDefault(
                            sample.Alternatives.Templates[sample.AlternativeOf[cell]],
                            split.Otherwise
                        )
                    )
                    .SelectMany(same => Reached(same.Key, [.. same])),
                _ => node.Children.SelectMany(child => Reached(child, cells)),
            };
        foreach (
            var uses in inputs
                .SelectMany(input => Reached(input, used))
                .GroupBy(each => each.Column, each => each.Cells)
        )
        {
            var column = uses.Key;
            var rows = uses.SelectMany(cells => cells).Select(cell => sample.Cells.Rows[cell]);
            yield return column.Doubt;
            if (
                Array.Exists(column.Numbers!, MissingCodes.IsCode)
                && MissingCodes.Suspect(rows.Select(column.Number)) is { } code
            )
                yield return LikelyCode(
                    column.Name,
                    Text.Exact(code),
                    rows.Where(row => column.Number(row) == code).Min()
                );
        }
    }

    private string? OutcomeCode()
    {
        var levels = sample
            .Alternatives.Names.Select(name =>
                NumberText.Read(name, out var value) > NumberForm.Missing ? value : double.NaN
            )
            .ToArray();
        if (
            !model.Kernel.IsOrdered
            || !model.Layout.Alternatives.IsEmpty
            || MissingCodes.Suspect(levels) is not { } code
        )
            return null;
        var chosen = sample.Situations.FirstOrDefault(situation =>
            situation.Chosen >= 0 && levels[sample.AlternativeOf[situation.Chosen]] == code
        );
        return chosen is null
            ? null
            : LikelyCode(model.Layout.Choice.Text, Text.Exact(code), sample.Cells.Rows[chosen.Chosen]);
    }

    private string LikelyCode(string column, string code, int row) =>
        $"'{column}' holds {code}, first at {Table.Place(row)}, far from its other values. It is used as it "
        + $"stands; if it means missing, add missing_codes = [{code}] under [data].";

    private string? NotYesOrNo(Entry rule, Entry? alternative, string key)
    {
        if (!scope.CanResolve(rule))
            return null;
        var cells = alternative is null
            ? used
            : Array.FindAll(used, cell => sample.AlternativeOf[cell] == sample.Alternatives.Find(alternative));
        var values = sample.Cells.Subset(cells).Numbers(scope.Number(rule));
        var odd = Array.FindIndex(values, value => value is not (0 or 1 or double.NaN));
        return odd < 0
            ? null
            : $"{key} = \"{rule.Text}\" is {Text.Number(values[odd])} at "
                + $"{Table.Place(sample.Cells.Rows[cells[odd]])}, and all but 0 is taken as yes. Say "
                + $"what you mean, as in \"{rule.Text} == 1\" or \"{rule.Text} > 0\".";
    }

    private string? TotalsRow()
    {
        var last = Enumerable.Range(0, Table.RowCount).TakeLast(3).ToList();
        bool IsLabelled(Column column, int row) =>
            column.Words?[row] is { } word
            && Total().IsMatch(word)
            && (column.Numbers is not null || column.Words.Count(other => other == word) == 1);
        bool IsSum(Column column, int row)
        {
            // A sum is far above the rows just before it, which spares a pass over most columns.
            if (
                row < 10
                || column.Numbers is not { } numbers
                || numbers[(row - 10)..row].Any(value => 3 * value >= numbers[row])
            )
                return false;
            var above = numbers.Take(row).Where(value => double.IsFinite(value) && value != 0).ToList();
            return above.Count > 5 && Math.Abs(above.Sum() / numbers[row] - 1) < 1e-3;
        }

        // Subtotals stand anywhere, as a word in a column of numbers.
        var subtotals = Table
            .Columns.Where(column => column is { Numbers: not null, Words: not null })
            .Select(column => Array.FindIndex(column.Words!, word => word is not null && Total().IsMatch(word)));
        var suspects = last.Where(row => Table.Columns.Any(column => IsLabelled(column, row) || IsSum(column, row)))
            .Concat(subtotals);
        return suspects
            .Where(row => used.Any(cell => sample.Cells.Rows[cell] == row))
            .Select(row =>
                $"{Table.Place(row)} looks like a row of totals, and is used as an "
                + "observation. Delete it, or leave it out with keep."
            )
            .FirstOrDefault();
    }

    [GeneratedRegex(
        @"^(grand |sub)?(totals?|totale?|totaal|sum|summe|suma|somme|gesamt\w*|mean|average|mittelwert):?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Total();
}
