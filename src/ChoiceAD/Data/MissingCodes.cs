using System.Text.RegularExpressions;

namespace ChoiceAD.Data;

/// <summary>Values that stand for "no answer": those that the user declares, and those that look it.</summary>
internal static partial class MissingCodes
{
    public static bool LooksMissing(string word) => Blank().IsMatch(word);

    /// <summary>A value such as -999 or 99999 that lies far from all the others, or null.</summary>
    public static double? Suspect(IEnumerable<double> values)
    {
        var codes = new SortedSet<double>();
        var least = double.PositiveInfinity;
        var most = double.NegativeInfinity;
        foreach (var value in values.Where(double.IsFinite))
        {
            if (IsCode(value))
            {
                codes.Add(value);
                continue;
            }
            least = Math.Min(least, value);
            most = Math.Max(most, value);
        }
        var reach = 3 * (most - least);
        bool StandsOut(double code) => code > most + reach || code < least - reach || (code < 0 && least >= 0);
        return most > least ? codes.Where(StandsOut).Cast<double?>().FirstOrDefault() : null;
    }

    /// <summary>The column with these codes blank.</summary>
    public static Column Remove(Column column, HashSet<string> codes, int rows, AllRanks allRanks)
    {
        double[] numeric =
        [
            .. codes
                .Select(code => NumberText.Read(code, out var value) > NumberForm.Missing ? value : double.NaN)
                .Where(double.IsFinite),
        ];
        bool IsCoded(int row) =>
            (column.Words?[row] is { } word && codes.Contains(word))
            || (column.Numbers is { } all && numeric.Contains(all[row]));
        var coded = Array.ConvertAll(Algebra.Range(rows), IsCoded);
        if (!allRanks.Any(coded.Contains(true)))
            return column;

        var numbers = column.Numbers?.Select((value, row) => coded[row] ? double.NaN : value).ToArray();
        var words = column.Words?.Select((word, row) => coded[row] ? null : word).ToArray();
        if (!allRanks.Any(words?.Any(word => word is not null) == true))
            return column with { Numbers = numbers ?? [.. coded.Select(_ => double.NaN)], Words = null };
        return column with
        {
            Numbers = allRanks.Any(numbers?.All(double.IsNaN) == false) ? numbers : null,
            Words = words,
        };
    }

    /// <summary>-9, or nines of which the last may be a 7 or an 8, or a run of eights or sevens.</summary>
    public static bool IsCode(double value)
    {
        var size = Math.Abs(value);
        if (size < 77 || !double.IsInteger(size))
            return value == -9;
        var nines = Math.Pow(10, Math.Ceiling(Math.Log10(size + 1))) - 1;
        return size >= nines - 2 || size == nines / 9 * 8 || size == nines / 9 * 7;
    }

    [GeneratedRegex(
        @"^([-\u2013\u2014?*_.]{1,3}|n\.a\.?|n/a|missing|#[A-Z/0]+[!?]|-9+|9{3,})$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex Blank();
}
