using System.Text.RegularExpressions;
using ChoiceAD.Data;

namespace ChoiceAD.Binding;

/// <summary>Fits each rank's people into the whole, where ranks divide them.</summary>
internal static partial class DividedPeople
{
    /// <summary>An id that is spelled in two ways could send one person's rows to two ranks.</summary>
    public static void RequireWholePeople(SampleBuilder ids, Cells cells)
    {
        var allRanks = cells.Table.AllRanks;
        if (!allRanks.IsDivided)
            return;

        var own = Enumerable.Range(0, cells.Count).Select(ids.PersonRank).Where(rank => rank >= 0).ToHashSet();
        if (allRanks.Sum(own.Count) != 1 + allRanks.Max(own.DefaultIfEmpty(-1).Max()))
            throw new NotDivisibleException("an id is spelled in more than one way");
    }

    /// <summary>Each person's place among the people of all ranks, which fixes their draws.</summary>
    public static int[] Indices(Sample sample, SampleBuilder ids)
    {
        if (!sample.AllRanks.IsDivided)
            return Algebra.Range(sample.People.Length);

        var own = Array.ConvertAll(sample.People, person => (double)ids.PersonRank(person.FirstCell));
        double[] all = [.. sample.AllRanks.Gather(own).SelectMany(theirs => theirs)];
        Array.Sort(all);

        // Both lists are in order. A count of choosers makes several people of one id, and those follow one another.
        var indices = new int[own.Length];
        for (int unit = 0, index = 0; unit < own.Length; unit++)
        {
            while (all[index] < own[unit])
                index++;
            indices[unit] = index++;
        }

        return indices;
    }

    /// <summary>The warnings of all ranks. Of those that differ only in their line, the earliest is kept.</summary>
    public static IEnumerable<string> Warnings(IEnumerable<string> own, AllRanks allRanks)
    {
        if (!allRanks.IsDivided)
            return own.Distinct();

        static string Line(string warning) => LineNumber().Match(warning).Value.PadLeft(12);
        return allRanks
            .Union(own)
            .GroupBy(warning => LineNumber().Replace(warning, ""))
            .Select(same => same.MinBy(Line, StringComparer.Ordinal)!);
    }

    [GeneratedRegex(@"(?<= at .*, (line|row) )[0-9]+")]
    private static partial Regex LineNumber();
}
