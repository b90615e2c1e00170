using ChoiceAD.Data;
using ChoiceAD.Specification;

namespace ChoiceAD.Binding;

/// <summary>Reads what was chosen: a flag or a label, a ranking, a best and a worst, or a count of successes.</summary>
internal sealed class ChoiceReader : IResponseReader
{
    private readonly DataLayout layout;
    private readonly Cells cells;
    private readonly AlternativeSet alternatives;
    private readonly DataProblems problems;
    private readonly Answer best;
    private readonly Answer? worst;
    private readonly Expr? trials;

    public ChoiceReader(
        Model model,
        Scope scope,
        Cells cells,
        AlternativeSet alternatives,
        DataProblems problems,
        List<int[]> groups
    )
    {
        layout = model.Layout;
        this.cells = cells;
        this.alternatives = alternatives;
        this.problems = problems;
        if ((layout.Ranked || layout.Worst is not null) && !model.Kernel.ObeysIia)
            throw new ModelException(
                model.Kernel.Place,
                "rankings and best-worst choices factor into successive choices only under the logit kernel",
                "Use error components or factors to correlate alternatives."
            );
        if (layout.Trials is not null && (!model.Kernel.IsBinary || layout.Person is not null))
            throw new ModelException(
                layout.Trials.Place,
                "trials are for a binary model without persons",
                "Remove the key, or add [binary] and remove person."
            );
        if (layout.Ranked && layout.Worst is not null)
            throw new ModelException(
                layout.Worst.Place,
                "a ranking already says which is worst",
                "Keep rank, or choice and worst."
            );
        Answer Read(Entry column)
        {
            var value = scope.Data(column);
            var labels = cells.Labels(value);
            var binary = model.Kernel.IsBinary && layout.Alternatives.IsEmpty;
            // The column holds labels if it repeats one alternative's down a situation's rows; flags differ between
            // them.
            var several = groups.Where(group => group.Length > 1).ToList();
            var repeats = several.Count(group =>
                group.All(cell => labels[cell] == labels[group[0]]) && alternatives.OfCode(labels[group[0]]) >= 0
            );
            var variesByAlternative =
                layout.Alternative is not null
                || value.Descendants().Any(node => node is ByAlternative or AlternativeName);
            var byLabel =
                !variesByAlternative
                || (value is not ByAlternative && cells.Table.AllRanks.Sum(2 * repeats - several.Count) > 0);
            return new(
                column.Text,
                value,
                !byLabel ? null
                    : binary
                        ? Array.ConvertAll(labels, label =>
                            label is not null && Column.Truth(label) is >= 0 and var truth ? Text.Exact(truth) : label
                        )
                    : labels
            );
        }

        best = Read(layout.Choice);
        worst = layout.Worst is null ? null : Read(layout.Worst);
        trials = layout.Trials is null ? null : scope.Number(layout.Trials);
    }

    /// <summary>The situation as successive choices, or none if it cannot be used.</summary>
    public Situation[] Read(int[] group, int[] available)
    {
        if (layout.Ranked)
            return Ranking(group, available);
        if (trials is not null)
            return CountsAreSound(group[0]) ? [new(available, available[0])] : [];
        if (Pick(best, group, available) is not (>= 0 and var chosen))
            return [];
        if (worst is null)
            return [new(available, chosen)];
        var last = Pick(worst, group, available);
        if (last == chosen)
            problems.Add(chosen, worst.Name, "the same alternative is both best and worst", "Correct one of them.");
        return last < 0 || last == chosen
            ? []
            :
            [
                new(available, chosen),
                new(Array.FindAll(available, cell => cell != chosen), last) { Sign = -1, Stage = 1 },
            ];
    }

    /// <summary>Each group as its failures and its successes, with their counts as frequencies.</summary>
    public Person[] Ungroup(Person[] groups) =>
        trials is null
            ? groups
            :
            [
                .. groups
                    .SelectMany(group =>
                    {
                        var situation = group.Situations[0];
                        var successes = cells.Numbers(best.Value)[group.FirstCell];
                        double[] counts = [cells.Numbers(trials)[group.FirstCell] - successes, successes];
                        return counts.Select(
                            (count, outcome) =>
                                group with
                                {
                                    Situations = [situation with { Chosen = situation.Cells[outcome] }],
                                    Frequency = group.Frequency * count,
                                }
                        );
                    })
                    .Where(person => person.Frequency > 0),
            ];

    private bool CountsAreSound(int cell)
    {
        var successes = cells.Numbers(best.Value)[cell];
        var total = cells.Numbers(trials!)[cell];
        if (!double.IsFinite(successes + total))
            problems.Lacking(double.IsFinite(total) ? best.Value : trials!, "the count", cell);
        else if (successes < 0 || successes > total || !double.IsInteger(successes) || !double.IsInteger(total))
            problems.Add(
                cell,
                best.Name,
                $"there are {Text.Number(successes)} successes in {Text.Number(total)} trials",
                "Give whole counts, successes no more than trials."
            );
        return successes >= 0 && successes <= total;
    }

    private int Pick(Answer answer, int[] group, int[] available)
    {
        var picked = answer.Labels is null ? ByFlag(answer, group, available) : ByLabel(answer, group);
        if (picked < 0 || available.Contains(picked))
            return picked;
        problems.Add(
            picked,
            answer.Name,
            $"the chosen alternative '{Name(picked)}' is not available",
            "Correct the choice or the availability, or leave the situation out with keep."
        );
        return -1;
    }

    private int ByFlag(Answer answer, int[] group, int[] available)
    {
        var flags = cells.Numbers(answer.Value);
        var picked = -1;
        var count = 0;
        foreach (var cell in group)
        {
            if (flags[cell] == 1)
            {
                picked = cell;
                count = count + 1;
            }
            else if (flags[cell] != 0 && cells.Only(cell).Labels(answer.Value)[0] is { } label)
                return Fail(
                    cell,
                    answer,
                    $"'{label}' does not say whether the row was chosen",
                    "Use 0 and 1, yes and no, or true and false, or repeat the chosen label on every row."
                );
            else if (flags[cell] != 0 && available.Contains(cell))
                return Missing(answer, cell);
        }

        return count == 1 ? picked
            : count == 0
                ? Fail(
                    group[0],
                    answer,
                    "no alternative is chosen",
                    "Mark one, or leave the whole situation out; keep may have removed its chosen row."
                )
            : Fail(
                picked,
                answer,
                $"{count} alternatives are chosen ({Text.List(group.Where(cell => flags[cell] == 1).Select(Name))})",
                "Mark exactly one."
            );
    }

    private int ByLabel(Answer answer, int[] group)
    {
        var labels = answer.Labels!;
        foreach (var cell in group.Where(cell => labels[cell] is null || labels[cell] != labels[group[0]]))
            return labels[cell] is null
                ? Missing(answer, cell)
                : Fail(
                    cell,
                    answer,
                    $"both '{labels[group[0]]}' and '{labels[cell]}' are chosen",
                    "Repeat one label on all the situation's rows."
                );
        var label = labels[group[0]]!;
        var position = alternatives.OfCode(labels[group[0]]);
        if (position < 0)
            return Fail(
                group[0],
                answer,
                $"'{label}' is not one of the alternatives",
                $"{Text.Suggest(label, alternatives.Codes)} List the alternatives under "
                    + "[data], or leave such rows out with keep."
            );
        return Array.FindIndex(group, cell => cells.Alternatives[cell] == position) is >= 0 and var slot
            ? group[slot]
            : Fail(
                group[0],
                answer,
                $"the chosen alternative '{label}' has no row, so it is not available",
                "Add its row, or leave the situation out."
            );
    }

    // Exploded into successive choices (Beggs, Cardell and Hausman 1981). Those tied for last are only known to come
    // after the rest.
    private Situation[] Ranking(int[] group, int[] available)
    {
        var ranks = cells.Numbers(best.Value);
        Situation[] Refuse(int cell, string cause, string remedy)
        {
            problems.Add(cell, best.Name, cause, remedy);
            return [];
        }

        foreach (var cell in group)
        {
            if (
                (double.IsNaN(ranks[cell]) || ranks[cell] < 0 || !double.IsInteger(ranks[cell]))
                && cells.Only(cell).Labels(best.Value)[0] is { } label
            )
                return Refuse(
                    cell,
                    $"'{label}' is not a rank",
                    "Use 1 for the best, and blank or 0 for those not ranked."
                );
            if (ranks[cell] > 0 && !available.Contains(cell))
                return Refuse(
                    cell,
                    $"the ranked alternative '{Name(cell)}' is not available",
                    "Correct the rank or the availability."
                );
        }

        var ordered = available.Where(cell => ranks[cell] > 0).OrderBy(cell => ranks[cell]).ToList();
        if (
            ordered.Count == available.Length
            && ordered.Count > 1
            && ranks[ordered[^1]] == ranks[ordered[^2]]
            && ranks[ordered[^1]] is var last and > 1
        )
            ordered.RemoveAll(cell => ranks[cell] == last);
        if (ordered.Count == 0)
            return layout.DropMissing
                ? []
                : Refuse(
                    group[0],
                    "no alternative is ranked",
                    "Rank one, or leave such situations out with missing = \"drop\" under [data]."
                );

        // After a tie for second place the next rank may be written 3 or 4.
        var stages = new List<Situation>();
        var left = available;
        foreach (var (stage, tied) in ordered.GroupBy(cell => ranks[cell]).Index())
        {
            var next = available.Length - left.Length + 1;
            if (tied.Key != next && tied.Key != stage + 1)
                return Refuse(
                    tied.First(),
                    $"'{Name(tied.First())}' has rank {Text.Number(tied.Key)} where {next} is next",
                    "Number the ranks 1, 2, 3 with no gap. Tied alternatives share a rank."
                );
            if (tied.Count() > TiedRankKernel.LargestTie || (tied.Count() > 1 && tied.Count() == available.Length))
                return Refuse(
                    tied.First(),
                    $"{tied.Count()} alternatives tie for rank {Text.Number(tied.Key)}",
                    $"A tie may hold up to {TiedRankKernel.LargestTie}, and not all of them. Leave "
                        + "the situation out with keep."
                );
            if (left.Length > 1 || stage == 0)
                stages.Add(new(left, tied.First()) { Stage = stage, AlsoChosen = [.. tied.Skip(1)] });
            left = [.. left.Except(tied)];
        }

        return [.. stages];
    }

    private string Name(int cell) => alternatives.Names[cells.Alternatives[cell]];

    private int Missing(Answer answer, int cell)
    {
        problems.Lacking(answer.Value, answer.Name, cell);
        return -1;
    }

    private int Fail(int cell, Answer answer, string cause, string remedy)
    {
        problems.Add(cell, answer.Name, cause, remedy);
        return -1;
    }

    /// <summary>A column of choices; <c>Labels</c> is null if it holds flags.</summary>
    private sealed record Answer(string Name, Expr Value, string?[]? Labels);
}
