using System.Collections.Frozen;
using System.Text;

namespace ChoiceAD.Data;

/// <summary>
/// Writes a letter and its accent as one character. .NET leaves that to the ICU library, which the tool's archive does without,
/// since many cluster nodes lack it.
/// </summary>
internal static class Composition
{
    private static readonly bool HasIcu = "e\u0301".Normalize().Length == 1;
    private static readonly Lazy<FrozenDictionary<(char, char), char>> Pairs = new(ReadPairs);

    public static string Of(string text) =>
        Ascii.IsValid(text) ? text
        : HasIcu ? text.Normalize()
        : FromTable(text);

    /// <summary>Unicode's form C, for text whose marks stand in their canonical order.</summary>
    public static string FromTable(string text)
    {
        var composed = new StringBuilder(text.Length);
        foreach (var given in text)
        {
            var letter = Pairs.Value.GetValueOrDefault(('\0', given), given);
            if (composed.Length > 0 && Joined(composed[^1], letter) is { } both)
                composed[^1] = both;
            else
                composed.Append(letter);
        }

        return composed.ToString();
    }

    // Korean syllables follow a rule: 19 leading consonants, 21 vowels, and 27 trailing consonants or none.
    private static char? Joined(char first, char second) =>
        (first, second) switch
        {
            (>= '\u1100' and <= '\u1112', >= '\u1161' and <= '\u1175') => (char)(
                0xAC00 + 28 * (21 * (first - 0x1100) + second - 0x1161)
            ),
            (>= '\uAC00' and <= '\uD7A3', >= '\u11A8' and <= '\u11C2') when (first - 0xAC00) % 28 == 0 => (char)(
                first + second - 0x11A7
            ),
            _ => Pairs.Value.TryGetValue((first, second), out var both) ? both : null,
        };

    private static FrozenDictionary<(char, char), char> ReadPairs()
    {
        using var table = new StreamReader(typeof(Composition).Assembly.GetManifestResourceStream("Compositions.txt")!);
        _ = table.ReadLine();
        return table
            .ReadToEnd()
            .Split([' ', ',', '\r', '\n'], StringSplitOptions.RemoveEmptyEntries)
            .Select(code => (char)Convert.ToInt32(code, 16))
            .Chunk(3)
            .ToFrozenDictionary(three => (three[0], three[1]), three => three[2]);
    }
}
