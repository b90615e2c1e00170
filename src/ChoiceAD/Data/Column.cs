namespace ChoiceAD.Data;

/// <summary>A column's cells. Each is a number, a word, or missing.</summary>
/// <param name="Name">The header.</param>
/// <param name="Numbers">NaN where a cell is a word or missing; null if no cell is a number.</param>
/// <param name="Words">Null where a cell is a number or missing; null itself if no cell is a word.</param>
internal sealed record Column(string Name, double[]? Numbers, string?[]? Words)
{
    /// <summary>
    /// Why the column cannot be used. It is raised on use, since a fault in a column that no one reads does not matter.
    /// </summary>
    public InputException? Fault { get; init; }

    public bool IsText => Numbers is null && Words is not null;

    public double Number(int row) =>
        Numbers is { } numbers && !double.IsNaN(numbers[row]) ? numbers[row]
        : Words?[row] is { } word ? Truth(word)
        : double.NaN;

    public string? Label(int row) =>
        Words?[row] ?? (Numbers is { } numbers && !double.IsNaN(numbers[row]) ? Text.Exact(numbers[row]) : null);

    /// <summary>1 or 0 for the words that mean yes or no, and NaN for the rest.</summary>
    public static double Truth(string word) =>
        word.Length > 5
            ? double.NaN
            : word.ToUpperInvariant() switch
            {
                "YES" or "TRUE" or "T" or "Y" => 1,
                "NO" or "FALSE" or "F" or "N" => 0,
                _ => double.NaN,
            };
}

/// <summary>How labels of alternatives, levels and ids compare.</summary>
internal static class Labels
{
    /// <summary>The form in which a label is compared, so that "1.0", "01" and 1 are the same.</summary>
    public static string Canonical(string label) =>
        NumberText.Read(label.Trim(), out var value)
            is NumberForm.Plain
                or NumberForm.PointDecimal
                or NumberForm.PointEither
            ? Text.Exact(value)
            : label.Trim().Normalize();

    /// <summary>The distinct labels in order: numerically if all are numbers, and otherwise by code point.</summary>
    public static string[] Sorted(IEnumerable<string?> labels)
    {
        var distinct = labels.OfType<string>().Distinct().ToArray();
        var numbers = Array.ConvertAll(distinct, label =>
            double.TryParse(label, NumberStyles.Float, CultureInfo.InvariantCulture, out var value) ? value : double.NaN
        );
        return numbers.All(double.IsFinite)
            ?
            [
                .. Algebra
                    .Range(distinct.Length)
                    .OrderBy(index => numbers[index])
                    .ThenBy(index => distinct[index], StringComparer.Ordinal)
                    .Select(index => distinct[index]),
            ]
            : [.. distinct.Order(StringComparer.Ordinal)];
    }

    /// <summary>
    /// Each number's place among the distinct ones, or -1 for NaN: the same as that of its label, without spelling it.
    /// </summary>
    public static int[] Ranks(double[] numbers)
    {
        var distinct = numbers.Where(number => !double.IsNaN(number)).Distinct().Order().ToArray();
        return Array.ConvertAll(numbers, number => double.IsNaN(number) ? -1 : distinct.AsSpan().BinarySearch(number));
    }

    /// <summary>Each label's place in the sorted labels, or -1 where it is missing.</summary>
    public static int[] Ranks(string?[] labels)
    {
        var places = Sorted(labels).Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        return Array.ConvertAll(labels, label => label is null ? -1 : places[label]);
    }
}
