using ChoiceAD.Specification;

namespace ChoiceAD.Binding;

/// <summary>Reads a situation's response.</summary>
internal interface IResponseReader
{
    /// <summary>The situation as successive choices, or none if it cannot be used.</summary>
    Situation[] Read(int[] group, int[] available);

    /// <summary>Splits each unit that stands for several people's different choices.</summary>
    Person[] Ungroup(Person[] groups);
}

/// <summary>Reads an amount for each alternative: how many chose it, their share, or the quantity consumed.</summary>
internal sealed class AmountReader : IResponseReader
{
    private readonly ResponseKind kind;
    private readonly string name;
    private readonly Expr amounts;
    private readonly double[] values;
    private readonly DataProblems problems;

    public AmountReader(Model model, Scope scope, Cells cells, DataProblems problems)
    {
        var layout = model.Layout;
        kind = layout.Response;
        name = Spelling.Of(kind);
        this.problems = problems;
        if (layout.Ranked || (layout.Worst ?? layout.Trials) is not null || model.Kernel.HasOneIndex)
            throw new ModelException(
                layout.Choice.Place,
                $"a {name} for each alternative cannot go with ranks, worst choices, trials, or "
                    + "a binary or ordered model",
                "Keep one kind of response."
            );
        if (
            kind != ResponseKind.Quantity
            && (layout.Person is not null || !model.IndicatorGroups.IsEmpty || !model.OwnOutcomes.IsEmpty)
        )
            throw new ModelException(
                layout.Choice.Place,
                $"a {name} stands for many people, so it has no person or indicators",
                "Remove them. For errors that allow for repeated situations, use cluster."
            );
        amounts = Of(layout, scope);
        values = cells.Numbers(amounts);
    }

    /// <summary>The amount in each cell.</summary>
    public static Expr Of(DataLayout layout, Scope scope) =>
        layout.Amounts.IsEmpty
            ? scope.Number(layout.Choice)
            : scope.Combine(layout.Amounts, Expr.Zero, scope.Number, (_, later) => later);

    public static bool AreIn(DataLayout layout, Scope scope) =>
        layout.Amounts.Select(each => each.Expression).DefaultIfEmpty(layout.Choice).All(scope.CanResolve);

    public Situation[] Read(int[] group, int[] available)
    {
        foreach (var cell in group)
        {
            var isOffered = available.Contains(cell);
            if (isOffered && !double.IsFinite(values[cell]))
            {
                problems.Lacking(amounts, $"the {name}", cell);
                return [];
            }

            if (values[cell] < 0 || (kind == ResponseKind.Count && isOffered && !double.IsInteger(values[cell])))
                return Refuse(
                    cell,
                    $"the {name} is {Text.Number(values[cell])}",
                    kind == ResponseKind.Count
                        ? "A count is a whole number, 0 or more; for fractions use the key 'share'."
                        : "Give 0 or more."
                );
            if (values[cell] > 0 && !isOffered)
                return Refuse(
                    cell,
                    $"the {name} is {Text.Number(values[cell])} for an alternative that is not available",
                    "Correct it or the availability."
                );
        }

        var total = available.Sum(cell => values[cell]);
        if (kind == ResponseKind.Share && Math.Abs(total - 1) > 0.02 && Math.Abs(total - 100) > 2)
            return Refuse(
                group[0],
                $"the shares sum to {Text.Number(total)}",
                "They must sum to 1 or 100. Add a row for those who chose none of these."
            );
        if (available.Length == 0 || (kind == ResponseKind.Quantity && total == 0))
            return Refuse(
                group[0],
                "nothing is available or consumed",
                "Leave the situation out with keep, or add an outside good."
            );

        var largest = available.MaxBy(cell => values[cell]);
        return
        [
            new(available, largest)
            {
                AlsoChosen =
                    kind == ResponseKind.Quantity
                        ? Array.FindAll(available, cell => cell != largest && values[cell] > 0)
                        : [],
            },
        ];
    }

    // The pieces of one situation's shares are one observation, so they form a cluster.
    public Person[] Ungroup(Person[] groups)
    {
        IEnumerable<Person> Choosers(Person group, int index)
        {
            var situation = group.Situations[0];
            var isShare = kind == ResponseKind.Share;
            var total = isShare ? situation.Cells.Sum(cell => values[cell]) : 1;
            return situation
                .Cells.Where(cell => values[cell] > 0)
                .Select(cell =>
                    group with
                    {
                        Situations = [situation with { Chosen = cell }],
                        Frequency = group.Frequency * values[cell] / total,
                        Cluster = isShare && group.Cluster < 0 ? index : group.Cluster,
                    }
                );
        }

        return kind == ResponseKind.Quantity ? groups : [.. groups.SelectMany(Choosers)];
    }

    private Situation[] Refuse(int cell, string cause, string remedy)
    {
        problems.Add(cell, (amounts as ColumnValue)?.Column.Name, cause, remedy);
        return [];
    }
}
