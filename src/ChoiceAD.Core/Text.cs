using System.Globalization;

namespace ChoiceAD.Core;

/// <summary>Wording for messages, the same in every locale.</summary>
internal static class Text
{
    public static string Number(double value, int digits = 6) =>
        value.ToString("G" + digits, CultureInfo.InvariantCulture);

    public static string Exact(double value) => (value + 0.0).ToString("R", CultureInfo.InvariantCulture);

    public static string Count(double value) => value.ToString("N0", CultureInfo.InvariantCulture);

    /// <summary>Quoted names, cut short after a dozen.</summary>
    public static string List(IEnumerable<string> names)
    {
        var all = names.Select(name => $"'{name}'").ToList();
        return all.Count > 12 ? $"{string.Join(", ", all.Take(12))} and {all.Count - 12} more" : string.Join(", ", all);
    }

    /// <summary>A sentence that offers the nearest known name, or lists them when none is near.</summary>
    public static string Suggest(string name, IEnumerable<string> known)
    {
        var candidates = known.Distinct().ToList();
        if (candidates.Count == 0)
            return "There are none to choose from.";
        var (nearest, distance) = candidates
            .Select(other => (other, EditDistance(name, other)))
            .MinBy(pair => pair.Item2);
        return distance <= Math.Max(1, (name.Length + 1) / 3)
            ? $"Did you mean '{nearest}'?"
            : $"Choose from {List(candidates)}.";
    }

    private static int EditDistance(string first, string second)
    {
        first = first[..Math.Min(first.Length, 80)].ToUpperInvariant();
        second = second[..Math.Min(second.Length, 80)].ToUpperInvariant();
        var cost = new int[first.Length + 1, second.Length + 1];
        for (var i = 0; i <= first.Length; i++)
        {
            for (var j = 0; j <= second.Length; j++)
            {
                cost[i, j] =
                    i == 0 || j == 0
                        ? i + j
                        : Math.Min(
                            Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1,
                            cost[i - 1, j - 1] + (first[i - 1] == second[j - 1] ? 0 : 1)
                        );
                if (i > 1 && j > 1 && first[i - 1] == second[j - 2] && first[i - 2] == second[j - 1])
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
            }
        }

        return cost[first.Length, second.Length];
    }
}
