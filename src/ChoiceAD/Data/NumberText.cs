using System.Text.RegularExpressions;

namespace ChoiceAD.Data;

/// <summary>What a cell is, and what it shows about the file's decimal mark.</summary>
internal enum NumberForm : byte
{
    Word,
    Missing,
    Unambiguous,
    PointDecimal,
    CommaDecimal,

    /// <summary>Like 1.234, where the point may group thousands. The value takes it as the decimal mark.</summary>
    PointEither,

    /// <summary>Like 1,234.</summary>
    CommaEither,
}

/// <summary>Reads numbers as people write them.</summary>
internal static partial class NumberText
{
    // Longer whole numbers are ids: a double would merge neighbours.
    private const int ExactDigits = 15;
    private static readonly double[] Powers =
    [
        .. Enumerable.Range(0, ExactDigits + 1).Select(power => Math.Pow(10, power)),
    ];

    public static NumberForm Read(ReadOnlySpan<char> text, out double value)
    {
        value = double.NaN;
        var start = text is ['-' or '+' or '\u2212', ..] ? 1 : 0;
        var mark = -1;
        var digits = 0;
        var mantissa = 0L;
        for (var at = start; at < text.Length; at++)
        {
            if (char.IsAsciiDigit(text[at]) && digits++ < ExactDigits)
                mantissa = 10 * mantissa + (text[at] - '0');
            else if (text[at] is '.' or ',' && mark < 0)
                mark = at;
            else
                return ReadUnusual(text, ref value);
        }

        if (digits == 0)
            return text is "" or "." ? NumberForm.Missing : NumberForm.Word;
        var decimals = mark < 0 ? 0 : text.Length - mark - 1;
        value = (start == 1 && text[0] != '+' ? -mantissa : mantissa) / Powers[decimals];
        if (mark < 0)
            return NumberForm.Unambiguous;
        var either = decimals == 3 && digits is >= 4 and <= 6 && text[start] != '0';
        return text[mark] == '.'
            ? either
                ? NumberForm.PointEither
                : NumberForm.PointDecimal
            : either
                ? NumberForm.CommaEither
                : NumberForm.CommaDecimal;
    }

    private static NumberForm ReadUnusual(ReadOnlySpan<char> text, ref double value)
    {
        if (
            text
            is "NA"
                or "N/A"
                or "n/a"
                or "#N/A"
                or "<NA>"
                or "NaN"
                or "nan"
                or "NULL"
                or "null"
                or ['.', >= 'a' and <= 'z']
        )
            return NumberForm.Missing;
        if (
            text.Equals("true", StringComparison.OrdinalIgnoreCase)
            || text.Equals("false", StringComparison.OrdinalIgnoreCase)
        )
        {
            value = text.Length == 4 ? 1 : 0;
            return NumberForm.Unambiguous;
        }

        if (text.Length > 400 || !(char.IsAsciiDigit(text[^1]) || text[^1] == '.') || char.IsLetter(text[0]))
            return NumberForm.Word;
        var unsigned = text[0] is '-' or '+' or '\u2212' ? text[1..] : text;
        if (!unsigned.ContainsAnyExceptInRange('0', '9'))
        {
            if (!long.TryParse(unsigned, CultureInfo.InvariantCulture, out var whole) || whole > 1L << 53)
                return NumberForm.Word;

            value = text[0] is '-' or '\u2212' ? -whole : whole;
            return NumberForm.Unambiguous;
        }

        if (Parse(text, ref value))
            return text.Contains('.') ? NumberForm.PointDecimal : NumberForm.Unambiguous;
        var spelled = text.ToString().Replace('\u2212', '-');
        if (Parse(spelled.Replace(',', '.'), ref value))
            return spelled.Contains(',') ? NumberForm.CommaDecimal : NumberForm.Unambiguous;
        if (
            Grouped().Match(spelled) is not { Success: true } match
            || match.Groups["group"].Value == match.Groups["mark"].Value
        )
            return NumberForm.Word;
        var group = match.Groups["group"].Value;
        var mark = match.Groups["mark"].Value;
        return !Parse(spelled.Replace(group, "").Replace(',', '.'), ref value) ? NumberForm.Word
            : mark == "," || group == "." ? NumberForm.CommaDecimal
            : mark == "." || group == "," ? NumberForm.PointDecimal
            : NumberForm.Unambiguous;
    }

    private static bool Parse(ReadOnlySpan<char> text, ref double value)
    {
        var read =
            double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out var parsed)
            && double.IsFinite(parsed);
        value = read ? parsed : double.NaN;
        return read;
    }

    [GeneratedRegex(
        @"^[-+]?[1-9][0-9]{0,2}(?<group>[.,' \u00A0\u202F\u2019])[0-9]{3}(\k<group>[0-9]{3})*((?<mark>[.,])[0-9]+)?$"
    )]
    private static partial Regex Grouped();
}
