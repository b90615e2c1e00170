using ChoiceAD.Data;
using ChoiceAD.Specification;

namespace ChoiceAD.Binding;

/// <summary>Finds the alternatives in the model, the data and the scenario.</summary>
internal sealed class AlternativeSet : IAlternatives
{
    private readonly Dictionary<string, int> byCode = [];

    /// <summary>
    /// Listed names such as "01", which a file's reader turns into the code 1, and a data frame keeps.
    /// </summary>
    private readonly Dictionary<string, int> listed = [];
    private readonly List<string> names = [];
    private readonly List<int> templates = [];

    public AlternativeSet(Model model, Table table, Vocabulary? fitted, Scenario scenario)
    {
        var layout = model.Layout;
        var kernel = model.Kernel;
        if (layout.Alternative is null && layout.Alternatives.Length < 2 && !kernel.HasOneIndex)
            throw new ModelException(
                layout.Choice.Place,
                "the layout is not given",
                "For one row for each alternative give situation and alternative; for one row "
                    + "for each situation list two or more alternatives."
            );
        if (layout.Alternative is not null && (layout.Situation is null || kernel.HasOneIndex))
            throw !kernel.HasOneIndex
                ? new ModelException(
                    layout.Alternative.Place,
                    "the long layout needs situation ids",
                    "Add situation = \"column\"."
                )
                : new ModelException(
                    layout.Alternative.Place,
                    "binary and ordered models have one row for each situation",
                    "Remove the key 'alternative'."
                );
        foreach (var (name, code) in layout.Alternatives)
            if (names.Contains(name.Text) || !Add(name.Text, code))
                throw new ModelException(
                    name.Place,
                    $"the alternative '{name.Text}' or its code is listed twice",
                    "List each once."
                );
        foreach (
            var (position, each) in layout
                .Alternatives.Index()
                .Where(each => Labels.Canonical(each.Item.Name.Text) == each.Item.Code)
        )
            listed[each.Name.Text] = position;
        if (layout.Alternatives.IsEmpty)
            foreach (
                var name in fitted?.Alternatives
                    ?? (
                        kernel.IsBinary
                            ? ["0", "1"]
                            : Observed(model, table, layout.Alternative ?? layout.Choice, kept: true)
                    )
            )
                Add(name, name);
        if ((kernel.IsOrdered && Count < 2) || (kernel.IsBinary && Count != 2))
            throw new ModelException(
                kernel.Place,
                $"the outcome has {Count} levels",
                "A binary model needs two, and an ordered one two or more."
            );
        Known = Count;
        if (layout.Alternative is not null && layout.Alternatives.IsEmpty)
            foreach (var name in Observed(model, table, layout.Alternative, kept: false))
                Add(name, name);
        InData = Count;
        foreach (var (name, like) in scenario.Added)
        {
            var template = Find(new(like, "the added alternative"));
            if (names.Contains(name) || !Add(name, name))
                throw new ModelException(
                    "the added alternative",
                    $"'{name}' is already an alternative",
                    "Give it a new name."
                );
            templates[^1] = template;
        }

        Base = model.BaseAlternative is { } chosen ? Find(chosen) : 0;
    }

    public IReadOnlyList<string> Names => names;

    public IReadOnlyList<int> Templates => templates;

    public int Count => names.Count;

    public int Known { get; }

    /// <summary>How many were not added by a scenario.</summary>
    public int InData { get; }

    public bool HasAdded => Count > InData;

    public int Base { get; }

    public int[] Structured =>
        [.. Enumerable.Range(0, Count).Where(position => position < Known || position >= InData)];

    public int StructuredSlot(int position) => position < Known ? position : Known + position - InData;

    /// <summary>The position of the alternative that the data call this, or -1.</summary>
    public int OfCode(string? code) =>
        code is not null && byCode.TryGetValue(code, out var position) ? position
        : code is not null && listed.TryGetValue(code, out position) ? position
        : -1;

    public IEnumerable<string> Codes => byCode.Keys;

    public int Find(Entry name) =>
        names.IndexOf(name.Text) is >= 0 and var found ? found
        : OfCode(Labels.Canonical(name.Text)) is >= 0 and var coded ? coded
        : throw new ModelException(name.Place, $"'{name.Text}' is not an alternative", Text.Suggest(name.Text, names));

    private bool Add(string name, string code)
    {
        if (!byCode.TryAdd(code, Count))
            return false;
        templates.Add(Count);
        names.Add(name);
        return true;
    }

    // An alternative that only filtered-out rows hold must get no parameters.
    private static string[] Observed(Model model, Table table, Entry column, bool kept)
    {
        var rows = Algebra.Range(table.RowCount);
        var scope = new Scope(model, table, null, Scenario.Unchanged);
        var cells = new Cells(table, rows, new int[rows.Length], null);
        var labels = cells.Labels(scope.Name(column));
        var order = ColumnValue.OrderOf(scope.Name(column));
        if (!kept || model.Layout.Keep is not { } rule)
            return Checked(Labels.InOrder(table.AllRanks.Union(labels), order));
        var all = new AlternativeSet(
            model with
            {
                Layout = model.Layout with { Keep = null },
            },
            table,
            null,
            Scenario.Unchanged
        );
        var keep = new Cells(
            table,
            rows,
            Array.ConvertAll(labels, label => Math.Max(0, all.OfCode(label))),
            all
        ).Numbers(new Scope(model, table, all, Scenario.Unchanged).Number(rule));
        return Checked(Labels.InOrder(table.AllRanks.Union(labels.Where((_, row) => keep[row] != 0)), order));

        string[] Checked(string[] levels)
        {
            if (!model.Kernel.IsOrdered)
                return levels;
            Limits.Require(levels.Length, Limits.Levels, column.Place, "outcome levels", "Group them.");
            return
                order is null
                && levels.FirstOrDefault(level => NumberText.Read(level, out _) == NumberForm.Word) is { } word
                ? throw new ModelException(
                    column.Place,
                    $"the outcome holds words, such as '{word}', whose order is unknown",
                    "List the levels from low to high as alternatives = [...]."
                )
                : levels;
        }
    }
}
