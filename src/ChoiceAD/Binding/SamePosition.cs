namespace ChoiceAD.Binding;

/// <summary>People who pick the same position in every task, which is a sign that they did not read it.</summary>
internal static class SamePosition
{
    /// <summary>With fewer tasks, many do so by chance.</summary>
    private const int FewestTasks = 5;

    /// <summary>The alternative that a person always chose; -1 if there is none, or their tasks are too few to tell.</summary>
    public static int Of(Person person, Observations sample)
    {
        var chosen = person
            .Situations.Where(each => each is { Stage: 0, Chosen: >= 0, Cells.Length: > 1 })
            .Select(each => sample.AlternativeOf[each.Chosen])
            .ToList();
        return chosen.Count >= FewestTasks && chosen.TrueForAll(each => each == chosen[0]) ? chosen[0] : -1;
    }

    /// <summary>
    /// Which alternatives are mere positions: they are named by a number or a letter, and what they offer changes. Always taking
    /// the car, or always buying nothing, is a taste.
    /// </summary>
    public static bool[] Positions(ChoiceFunction function, Sample sample)
    {
        var columns = function
            .Utilities.Terms.Where(term => term.Attribute.Indexed is null)
            .Select(term => sample.Numbers(term.Attribute))
            .ToList();
        var changes = new double[sample.AlternativeCount];
        var first = new int?[changes.Length];
        foreach (var cell in sample.Situations.SelectMany(situation => situation.Cells))
        {
            var alternative = sample.AlternativeOf[cell];
            var earlier = first[alternative] ??= cell;
            changes[alternative] =
                changes[alternative] > 0 || columns.Exists(column => column[cell] != column[earlier]) ? 1 : 0;
        }

        static bool IsBare(string name) => name.Length == 1 || char.IsDigit(name[^1]) || name[^2] is ' ' or '_' or '.';
        var areBare = !function.Kernel.HasOneIndex && function.Kernel.WholeBudgetBuys is null;
        return
        [
            .. sample
                .AllRanks.Sum(changes)
                .Select((count, alternative) => areBare && count > 0 && IsBare(sample.Alternatives.Names[alternative])),
        ];
    }

    /// <summary>A warning, if far more people always take one position than its share of the choices explains.</summary>
    public static IEnumerable<string> Warnings(ChoiceFunction function, Sample sample)
    {
        if (sample.MostSituations < FewestTasks || sample.AlternativeCount > 30)
            yield break;

        var counts = new double[sample.AlternativeCount];
        foreach (var person in sample.People.Where(person => Of(person, sample) >= 0))
            counts[Of(person, sample)] += person.Frequency;

        counts = sample.AllRanks.Sum(counts);
        var shares = sample.ChoiceCounts(person => person.Frequency);
        var (people, tasks) = (sample.PersonCount, sample.SituationCount / sample.PersonCount);
        bool IsExcess(int alternative) =>
            counts[alternative]
            >= Math.Max(5, 0.03 * people) + 3 * people * Math.Pow(shares[alternative] / shares.Sum(), tasks);
        var suspects = Array.FindAll(Algebra.Range(counts.Length), IsExcess);
        var arePositions = suspects.Length > 0 ? Positions(function, sample) : [];
        foreach (var alternative in suspects.Where(each => arePositions[each]))
            yield return $"{Text.Count(counts[alternative])} of the {Text.Count(people)} people chose '{sample.Alternatives.Names[alternative]}' in every task. "
                + "If that is only a position, they may not have read the tasks. The command people lists them.";
    }
}
