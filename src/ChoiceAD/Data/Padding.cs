namespace ChoiceAD.Data;

/// <summary>
/// The zeros around a number that do not change its value but do tell ids apart, as in 007 and 1.10. One byte holds
/// both counts, so a column of prices pays little for them.
/// </summary>
internal static class Padding
{
    private const int Most = 15;

    public static byte Of(ReadOnlySpan<char> number)
    {
        if (number is not (['0', _, ..] or [_, .., '0']))
            return 0;

        var mark = number.IndexOfAny('.', ',');
        var whole = mark < 0 ? number : number[..mark];
        var decimals = mark < 0 ? [] : number[(mark + 1)..];
        if (decimals.ContainsAnyExceptInRange('0', '9'))
            return 0;

        // A whole number is often written 1.0 by one program and 1 by the next.
        var significant = decimals.TrimEnd('0').Length;
        var trailing = significant == 0 ? 0 : decimals.Length - significant;
        var leading = whole.IsEmpty ? 0 : whole.Length - Math.Max(1, whole.TrimStart('0').Length);
        return (byte)((Math.Min(Most, leading) << 4) | Math.Min(Most, trailing));
    }

    public static string Restore(string number, byte padding) =>
        padding == 0 || number.Contains('E')
            ? number
            : new string('0', padding >> 4) + number + new string('0', padding & Most);
}
