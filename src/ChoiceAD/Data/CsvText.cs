using System.Text.RegularExpressions;

namespace ChoiceAD.Data;

/// <summary>
/// Text in the CSV that we write, made harmless to a spreadsheet and a terminal, and read back as it was.
/// </summary>
internal static partial class CsvText
{
    public static string Write(string text)
    {
        var guarded = StartsAFormula(text) ? "'" + text : text;
        var inert = string.Concat(guarded.Select(letter => IsUnsafe(letter) ? $"\\u{(int)letter:X4}" : $"{letter}"));
        return inert.Any(",;\"\t\r\n".Contains) ? $"\"{inert.Replace("\"", "\"\"")}\"" : inert;
    }

    /// <summary>An unquoted cell without the guards that <see cref="Write"/> adds.</summary>
    public static ReadOnlySpan<char> Read(ReadOnlySpan<char> cell)
    {
        if (cell is ['\'', ..] && StartsAFormula(cell))
            cell = cell[1..];
        if (!cell.Contains('\\'))
            return cell;

        static string Unescape(Match escape) =>
            (char)Convert.ToInt32(escape.Value[2..], 16) is var letter && IsUnsafe(letter) ? $"{letter}" : escape.Value;
        return Escape().Replace(cell.ToString(), Unescape);
    }

    /// <summary>
    /// Whether a character could move a terminal's cursor, change its colours or reverse its direction.
    /// </summary>
    public static bool IsUnsafe(char letter) =>
        (char.IsControl(letter) && letter is not ('\n' or '\r' or '\t'))
        || letter is (>= '\u202A' and <= '\u202E') or (>= '\u2066' and <= '\u2069');

    private static bool StartsAFormula(ReadOnlySpan<char> text) =>
        text.TrimStart('\'').TrimStart() is ['=' or '+' or '-' or '@', ..];

    [GeneratedRegex(@"\\u[0-9A-F]{4}")]
    private static partial Regex Escape();
}
