using ChoiceAD.Data;
using ChoiceAD.Specification;

namespace ChoiceAD.Binding;

/// <summary>Arranges a table's rows, in any order and either layout, into people and their situations.</summary>
internal sealed class SampleBuilder
{
    private readonly Model model;
    private readonly Scope scope;
    private readonly AlternativeSet alternatives;
    private readonly Cells cells;
    private readonly Func<int, string?>? personIds,
        situationIds;
    private readonly int[] personRanks,
        situationRanks;
    private readonly Dictionary<int, string?> unknownCodes = [];

    /// <param name="model">The layout.</param>
    /// <param name="table">The data.</param>
    /// <param name="alternatives">All that the data may hold.</param>
    /// <param name="scope">The data as they are, which decide who is in the sample.</param>
    public SampleBuilder(Model model, Table table, AlternativeSet alternatives, Scope scope)
    {
        this.model = model;
        this.scope = scope;
        this.alternatives = alternatives;
        if (table.RowCount == 0)
            throw new InputException(table.Source, "it has no rows", "Give some data.");
        var rows = new Cells(table, Algebra.Range(table.RowCount), new int[table.RowCount], alternatives);

        // Numeric ids are spelled only when one is shown.
        (Func<int, string?>?, int[]) Ids(Entry? column, int[] otherwise, AllRanks allRanks)
        {
            if (
                column is not null
                && scope.Name(column)
                    is ColumnValue { Column: { Words: null, Paddings: null, Numbers: { } numbers } numeric }
            )
                return (numeric.Label, Labels.Ranks(numbers, allRanks));
            var labels = column is null ? null : rows.Ids(scope.Name(column));
            return labels is null ? (null, otherwise) : (row => labels[row], Labels.Ranks(labels, allRanks));
        }

        // People are put in order across all ranks. Within a person, a rank's own order of situations serves.
        var rowsInWhole = table.Part?.Rows ?? rows.Rows;
        (situationIds, situationRanks) = Ids(
            Layout.Situation,
            rowsInWhole,
            Layout.Person is null ? table.AllRanks : AllRanks.Alone
        );
        (personIds, personRanks) = Ids(Layout.Person, situationRanks, table.AllRanks);
        cells = Lay(table, Layout.Alternative is null ? null : rows.Labels(scope.Name(Layout.Alternative)));
        Problems = new(cells, Layout.DropMissing, Describe, cell =>
            model.Kernel.HasOneIndex ? "" : $" for the alternative '{AlternativeLabel(cell)}'"
        );
    }

    public DataProblems Problems { get; }

    /// <summary>Situations left out for a missing value.</summary>
    public int Dropped { get; set; }

    /// <summary>The rows that keep has left out.</summary>
    public int RowsNotKept { get; private set; }

    /// <summary>The kept cells of each situation, offered or not.</summary>
    public List<int[]> Groups { get; private set; } = [];

    private DataLayout Layout => model.Layout;

    public string PersonId(int cell) => personIds?.Invoke(cells.Rows[cell]) ?? SituationId(cell);

    public string SituationId(int cell) => situationIds?.Invoke(cells.Rows[cell]) ?? Text.Exact(cells.Rows[cell] + 1);

    public string AlternativeLabel(int cell) =>
        unknownCodes.TryGetValue(cells.Rows[cell], out var code)
            ? code ?? ""
            : alternatives.Names[cells.Alternatives[cell]];

    /// <summary>The place of a cell's person in the sorted ids of all ranks, or -1 if the id is missing.</summary>
    public int PersonRank(int cell) => personRanks[cells.Rows[cell]];

    /// <summary>The same for all cells of a situation, offered or not.</summary>
    public long SituationKey(int cell) =>
        ((long)personRanks[cells.Rows[cell]] << 32) | (uint)situationRanks[cells.Rows[cell]];

    /// <param name="offered">Where an alternative is on offer.</param>
    /// <param name="withChoices">Whether to read the choices.</param>
    /// <param name="isAfterFit">Whether a fitted model is being used on these data.</param>
    public Sample Build(Expr offered, bool withChoices, bool isAfterFit)
    {
        var keep = Filter(withChoices);
        var kept = cells.Numbers(keep);
        if (isAfterFit && Array.TrueForAll(kept, value => value == 0))
        {
            // These are the rows that were held out of the fit, and the user has asked for them.
            scope.Warnings.Add(
                $"keep = \"{Layout.Keep!.Text}\" would leave out all of these data, so it is not applied."
            );
            kept = cells.Numbers(keep = Expr.One);
        }
        RowsNotKept = Algebra
            .Range(cells.Count)
            .Where(cell => kept[cell] == 0)
            .DistinctBy(cell => cells.Rows[cell])
            .Count();
        var open = cells.Numbers(offered);
        var groups = Groups = Group([.. Algebra.Range(cells.Count).Where(cell => kept[cell] != 0 && HasIds(cell))]);
        IResponseReader? choices =
            !withChoices ? null
            : Layout.Response == ResponseKind.Choice
                ? new ChoiceReader(model, scope, cells, alternatives, Problems, groups)
            : new AmountReader(model, scope, cells, Problems);
        var people = new List<(int Rank, List<Situation> Situations)>();
        foreach (var group in groups)
        {
            var lacking = Array.FindAll(group, cell => double.IsNaN(kept[cell]) || double.IsNaN(open[cell]));
            foreach (var cell in lacking)
                Problems.Lacking(
                    double.IsNaN(kept[cell]) ? keep : offered,
                    double.IsNaN(kept[cell]) ? "keep" : "available",
                    cell
                );
            var available = Array.FindAll(group, cell => open[cell] != 0);
            var situations =
                lacking.Length > 0 || HasRepeats(group)
                    ? []
                    : choices?.Read(group, available) ?? Unchosen(group, available);
            Dropped += situations.Length == 0 ? 1 : 0;
            var rank = personRanks[cells.Rows[group[0]]];
            if (situations.Length > 0 && (people.Count == 0 || people[^1].Rank != rank))
                people.Add((rank, []));
            if (situations.Length > 0)
                people[^1].Situations.AddRange(situations);
        }

        var weighed = Weigh(
            [.. people.Select((person, index) => new Person(index, [.. person.Situations]))],
            withChoices
        );
        return new(cells, alternatives, choices?.Ungroup(weighed) ?? weighed) { AllRanks = cells.Table.AllRanks };
    }

    /// <summary>A value that must be the same on all of a person's rows, or NaN if it is not or is missing.</summary>
    public double PersonValue(Person person, Expr expression, double[] values, string name)
    {
        foreach (var situation in person.Situations)
        {
            foreach (var cell in situation.Cells)
            {
                if (double.IsFinite(values[cell]) && values[cell] == values[person.FirstCell])
                    continue;
                if (double.IsFinite(values[cell]))
                {
                    Problems.Add(
                        cell,
                        (expression as ColumnValue)?.Column.Name,
                        $"{name} varies within "
                            + $"{(personIds is null ? "the situation" : $"{Layout.Person!.Text} {PersonId(cell)}")}"
                            + ": "
                            + $"it differs from {cells.Table.Place(cells.Rows[person.FirstCell])}",
                        "Give it one value for each person."
                    );
                }
                else
                {
                    Problems.Lacking(expression, name, cell);
                }

                return double.NaN;
            }
        }

        return values[person.FirstCell];
    }

    /// <summary>
    /// In each cell, the sum of the positive values over its situation as the data have it, without what a scenario
    /// adds.
    /// </summary>
    public Computed TotalOf(Expr amounts)
    {
        var values = cells.Numbers(amounts);
        var totals = new double[cells.Count];
        foreach (var group in Groups)
        {
            var total = group
                .Where(cell => cells.Alternatives[cell] < alternatives.InData && values[cell] > 0)
                .Sum(cell => values[cell]);
            Array.ForEach(group, cell => totals[cell] = total);
        }

        return new(totals);
    }

    // New data for a forecast have no choices for the filter to look at, and keep the rows that only those could have
    // removed.
    private Expr Filter(bool withChoices)
    {
        if (
            Layout.Keep is not { } rule
            || withChoices
            || scope.CanResolve(rule)
            || scope.Lookup(Layout.Choice.Text) is not null
        )
            return Layout.Keep is null ? Expr.One : scope.Number(Layout.Keep);
        var keep = scope.Resolve(rule, Uses.Data, name =>
            name.Equals(Layout.Choice.Text, StringComparison.OrdinalIgnoreCase) ? new Constant(double.NaN) : null
        );
        scope.Warnings.Add($"These data have no '{Layout.Choice.Text}', so rows for which keep is undecided are kept.");
        return Expr.If(new Call(Functions.ByName["missing"], keep), Expr.One, keep);
    }

    private Cells Lay(Table table, string?[]? codes)
    {
        if (codes is null)
        {
            Limits.RequireMemory(
                60.0 * table.RowCount * alternatives.Count,
                "the rows times the alternatives",
                "Use fewer of either."
            );
            var all = Algebra.Range(checked(table.RowCount * alternatives.Count));
            return new(
                table,
                Array.ConvertAll(all, cell => cell / alternatives.Count),
                Array.ConvertAll(all, cell => cell % alternatives.Count),
                alternatives
            );
        }

        // A code that is missing or not listed is reported later, unless the filter removes its row.
        foreach (var row in Algebra.Range(codes.Length).Where(row => alternatives.OfCode(codes[row]) < 0))
            unknownCodes[row] = codes[row];
        var positions = Array.ConvertAll(codes, code => Math.Max(0, alternatives.OfCode(code)));
        var added = Enumerable
            .Range(alternatives.InData, alternatives.Count - alternatives.InData)
            .SelectMany(copy =>
                Algebra
                    .Range(codes.Length)
                    .Where(row => positions[row] == alternatives.Templates[copy])
                    .Select(row => (Row: row, Position: copy))
            )
            .ToList();
        return new(
            table,
            [.. Algebra.Range(codes.Length), .. added.Select(cell => cell.Row)],
            [.. positions, .. added.Select(cell => cell.Position)],
            alternatives
        );
    }

    private bool HasIds(int cell)
    {
        var row = cells.Rows[cell];
        var unlisted = unknownCodes.TryGetValue(row, out var code);
        if (code is not null)
            Problems.Add(
                cell,
                Layout.Alternative!.Text,
                $"'{code}' is not a listed alternative",
                Text.Suggest(code, alternatives.Codes)
            );
        else if (
            (
                situationRanks[row] < 0 ? Layout.Situation
                : personRanks[row] < 0 ? Layout.Person
                : unlisted ? Layout.Alternative
                : null
            ) is
            { } blank
        )
            Problems.Add(cell, blank.Text, "the id is missing", "Fill it in on every row, or delete the row.");
        return !unlisted && personRanks[row] >= 0 && situationRanks[row] >= 0;
    }

    private List<int[]> Group(int[] members)
    {
        var keys = Array.ConvertAll(members, SituationKey);
        Array.Sort(keys, members);
        var groups = new List<int[]>();
        for (int start = 0, end = 0; start < members.Length; start = end)
        {
            while (end < members.Length && keys[end] == keys[start])
                end++;
            groups.Add(members[start..end]);
            Array.Sort(groups[^1], (x, y) => (cells.Alternatives[x], x).CompareTo((cells.Alternatives[y], y)));
        }

        return groups;
    }

    private bool HasRepeats(int[] group)
    {
        for (var slot = 1; slot < group.Length; slot++)
        {
            if (cells.Alternatives[group[slot]] != cells.Alternatives[group[slot - 1]])
                continue;
            var what = Layout.Alternative is null
                ? "this situation"
                : $"the alternative '{alternatives.Names[cells.Alternatives[group[slot]]]}'";
            Problems.Add(
                group[slot],
                (Layout.Alternative ?? Layout.Situation)?.Text,
                $"{what} appears twice, also at {cells.Table.Place(cells.Rows[group[slot - 1]])}",
                Layout.Person is null
                    ? "Delete the repeat or, if situation ids restart for each person, "
                        + "add person = \"column\" under [data]."
                    : "Delete the repeat."
            );
            return true;
        }

        return false;
    }

    private Situation[] Unchosen(int[] group, int[] available)
    {
        if (available.Length == 0)
            Problems.Add(
                group[0],
                null,
                "no alternative is available",
                "Leave the situation out with keep, or offer an alternative."
            );
        return available.Length == 0 ? [] : [new(available, -1)];
    }

    private Person[] Weigh(Person[] people, bool withChoices)
    {
        // New data for a forecast need not carry the estimation's weights.
        Expr? Optional(Entry? source)
        {
            if (source is null || withChoices || scope.CanResolve(source))
                return source is null ? null : scope.Number(source);
            scope.Warnings.Add(
                $"These data lack '{source.Text}', which weighted the fit, so shares and other means give "
                    + "their people equal weight. Add it if they are not a simple sample."
            );
            return null;
        }

        var frequency = Optional(Layout.Frequency);
        var weight = Optional(Layout.Weight);

        // Without their outcomes, groups of binary trials still count by their size.
        frequency =
            !withChoices && Optional(Layout.Trials) is { } trials ? (frequency ?? Expr.One) * trials : frequency;
        if (!withChoices && Layout.Response == ResponseKind.Count && AmountReader.AreIn(Layout, scope))
            frequency = (frequency ?? Expr.One) * TotalOf(AmountReader.Of(Layout, scope));
        else if (!withChoices && Layout.Response == ResponseKind.Count)
            scope.Warnings.Add(
                "These data lack the counts, whose totals weighted the fit, so shares and other means give their "
                    + "situations equal weight. Add counts with the right totals, split in any way."
            );
        var cluster = Layout.Cluster is null || !withChoices ? null : scope.Data(Layout.Cluster);
        var clusters = cluster is null
            ? null
            : Array.ConvertAll(Labels.Ranks(cells.Ids(cluster), cells.Table.AllRanks), rank =>
                rank < 0 ? double.NaN : rank
            );
        double Weight(Person person, Expr? expression, string name, bool whole)
        {
            var value = expression is null ? 1 : PersonValue(person, expression, cells.Numbers(expression), name);
            if (value < 0 || (whole && value >= 0 && !double.IsInteger(value)))
                Problems.Add(
                    person.FirstCell,
                    (expression as ColumnValue)?.Column.Name,
                    $"{name} is {Text.Number(value)}",
                    whole
                        ? "A frequency is a whole number, 0 or more; for other weights use the key 'weight'."
                        : "A weight is 0 or more."
                );
            return value;
        }

        if (frequency is null && weight is null && cluster is null)
            return people;
        var read = people
            .Select(person =>
                (
                    Person: person with
                    {
                        Frequency = Weight(person, frequency, "the frequency", true),
                        SamplingWeight = Weight(person, weight, "the weight", false),
                    },
                    Cluster: cluster is null ? -1 : PersonValue(person, cluster, clusters!, "the cluster")
                )
            )
            .ToList();
        Dropped += read.Where(each => double.IsNaN(each.Person.Weight + each.Cluster))
            .Sum(each => each.Person.Situations.Count(situation => situation.Stage == 0));
        return
        [
            .. read.Where(each =>
                    !double.IsNaN(each.Person.Weight + each.Cluster) && (each.Person.Frequency > 0 || !withChoices)
                )
                .Select(each => each.Person with { Cluster = (int)each.Cluster }),
        ];
    }

    private string Describe(int cell)
    {
        var row = cells.Rows[cell];
        return string.Join(
            ", ",
            new[] { (Layout.Person, personIds?.Invoke(row)), (Layout.Situation, situationIds?.Invoke(row)) }
                .Where(id => id.Item2 is not null)
                .Select(id => $"{id.Item1!.Text} {id.Item2}")
                .Distinct()
        );
    }
}
