using ChoiceAD.Binding;
using ChoiceAD.Data;
using ChoiceAD.Estimation;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>How a table of several models looks.</summary>
public sealed record TableOptions
{
    /// <summary>What to call each parameter. Those that have a label come first, in this order.</summary>
    public IReadOnlyList<Tuple<string, string>> Labels { get; init; } = [];

    /// <summary>The digits after the decimal point.</summary>
    public int Digits { get; init; } = 3;

    /// <summary>Whether to mark p-values below 0.05, 0.01 and 0.001.</summary>
    public bool Stars { get; init; } = true;
}

/// <summary>Fits side by side as a paper prints them, with a column for each latent class. It needs no data.</summary>
public sealed class ModelTable : Printable
{
    private readonly TableColumn[] columns;
    private readonly TableOptions options;

    /// <summary>The table of some named fits.</summary>
    public ModelTable(IEnumerable<Tuple<string, FitResult>> fits, TableOptions? options = null)
    {
        this.options = options ?? new();
        Limits.Between(this.options.Digits, 0, 15, "digits");
        columns = [.. fits.SelectMany(fit => ColumnsOf(fit.Item1, fit.Item2))];
        foreach (var (name, _) in this.options.Labels.Where(label => !Names.Contains(label.Item1)))
            throw new ModelException(
                "the labels",
                $"'{name}' is no parameter of these fits",
                Text.Suggest(name, Names)
            );

        Warnings =
        [
            .. columns
                .Where(each => each is { IsFirst: true, Fit.Converged: false })
                .Select(each => $"'{each.Title}' did not converge, and its values are not estimates."),
        ];
    }

    private IEnumerable<string> Names => columns.SelectMany(each => each.Entries.Keys).Distinct();

    private IEnumerable<(string Name, string Label)> Rows =>
        options
            .Labels.Select(each => (Name: each.Item1, Label: each.Item2))
            .UnionBy(Names.Select(name => (Name: name, Label: name)), each => each.Name);

    internal override IEnumerable<Section> Sections()
    {
        object[] Fact(string label, Func<FitResult, double> value, int digits) =>
            [label, .. columns.Select(each => Figure.Fixed(each.IsFirst ? value(each.Fit) : double.NaN, digits))];
        object[] Line(string label, string name, Func<Cell, Figure> cell) =>
            [
                label,
                .. columns.Select(each =>
                    each.Entries.TryGetValue(name, out var entry) ? cell(entry) : Figure.Fixed(double.NaN, 0)
                ),
            ];
        Figure Error(Cell entry) =>
            new(
                entry.Value.StandardError,
                double.IsNaN(entry.Value.StandardError)
                    ? ""
                    : $"({Figure.Fixed(entry.Value.StandardError, options.Digits).Text})"
            );
        Figure Estimate(Cell entry) =>
            new(
                entry.Value.Estimate,
                Figure.Fixed(entry.Value.Estimate, options.Digits).Text + entry.Stars(options.Stars)
            );
        yield return new(
            "Estimates",
            ["", .. columns.Select(each => each.Title)],
            [
                .. Rows.SelectMany(row => new[] { Line(row.Label, row.Name, Estimate), Line("", row.Name, Error) }),
                Fact("People", fit => fit.Persons, 0),
                Fact("Situations", fit => fit.Situations, 0),
                Fact("Parameters", fit => fit.FreeCount, 0),
                Fact("Log-likelihood", fit => fit.LogLikelihood, 2),
                Fact("AIC", fit => fit.Aic, 1),
                Fact("BIC", fit => fit.Bic, 1),
            ],
            "Standard errors are in brackets."
                + (
                    options.Stars
                        ? " One, two and three stars mark p-values below 0.05, 0.01 and 0.001, against the value at which a parameter has no effect."
                        : ""
                )
        );
    }

    internal override IEnumerable<Section> WholeSections() =>
        [
            new(
                "Estimates",
                ["Model", "Parameter", "Label", "Estimate", "Std. error", "p", "Stars"],
                [
                    .. Cells()
                        .Select(each =>
                            new object[]
                            {
                                each.Title,
                                each.Name,
                                each.Label,
                                each.Cell.Value.Estimate,
                                each.Cell.Value.StandardError,
                                each.Cell.PValue,
                                each.Cell.Stars(options.Stars),
                            }
                        ),
                ]
            ),
        ];

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            (
                "cells",
                Cells()
                    .Select(each =>
                        Json.Object([
                            ("model", each.Title),
                            ("name", each.Name),
                            ("label", each.Label),
                            .. each.Cell.Value.Fields()[1..],
                            ("pValue", each.Cell.PValue),
                        ])
                    )
            ),
        ];

    private static IEnumerable<TableColumn> ColumnsOf(string title, FitResult fit)
    {
        var entries = fit
            .Parameters.Select(
                (each, index) =>
                    new Cell(each, (each with { Estimate = each.Estimate - fit.Declared[index].NullValue }).PValue)
            )
            .Concat(fit.OmittedLevels.Select(each => new Cell(each, each.PValue)))
            .ToList();
        var count = fit.Model.ClassSettings?.Count ?? 1;
        if (count == 1)
            return [new(title, fit, true, entries.ToDictionary(each => each.Value.Name))];

        // A saved result knows a parameter's class by the end of its name alone.
        string[] suffixes = [.. Algebra.Range(count).Select(index => $"@{index + 1}")];
        string? SuffixOf(Cell entry) =>
            suffixes.FirstOrDefault(suffix => entry.Value.Name.EndsWith(suffix, StringComparison.Ordinal));
        TableColumn Of(string suffix, int index)
        {
            var own = entries
                .Where(each => (SuffixOf(each) ?? suffix) == suffix)
                .ToDictionary(each => each.Value.Name[..^(SuffixOf(each)?.Length ?? 0)]);
            if (fit.ClassShares.ElementAtOrDefault(index) is { } share)
                own["class share"] = new(share, double.NaN);

            return new($"{title}, class {index + 1}", fit, index == 0, own);
        }

        return suffixes.Select(Of);
    }

    private IEnumerable<(string Title, string Name, string Label, Cell Cell)> Cells() =>
        columns.SelectMany(column =>
            Rows.Where(row => column.Entries.ContainsKey(row.Name))
                .Select(row => (column.Title, row.Name, row.Label, column.Entries[row.Name]))
        );

    private sealed record TableColumn(string Title, FitResult Fit, bool IsFirst, Dictionary<string, Cell> Entries);

    private sealed record Cell(Quantity Value, double PValue)
    {
        private static readonly double[] Levels = [0.05, 0.01, 0.001];

        public string Stars(bool areWanted) => new('*', areWanted ? Levels.Count(level => PValue < level) : 0);
    }
}
