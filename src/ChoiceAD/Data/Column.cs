namespace ChoiceAD.Data;

/// <summary>
/// A column's cells. Each is a number, a word, or missing; an amount such as $10 is both a word and a number.
/// </summary>
/// <param name="Name">The header.</param>
/// <param name="Numbers">NaN where a cell is a word or missing; null if no cell is a number.</param>
/// <param name="Words">Null where a cell is a number or missing; null itself if no cell is a word.</param>
internal sealed record Column(string Name, double[]? Numbers, string?[]? Words)
{
    /// <summary>
    /// Why the column cannot be used. It is raised on use, since a fault in a column that no one reads does not matter.
    /// </summary>
    public InputException? Fault { get; init; }

    /// <summary>The same, for a column that is sound as labels.</summary>
    public InputException? FaultAsNumbers { get; init; }

    /// <summary>A warning for any model that uses the column's numbers.</summary>
    public string? Doubt { get; init; }

    /// <summary>A warning for any model that takes it as categories without saying so.</summary>
    public string? DoubtAsLabels { get; init; }

    /// <summary>Each number's <see cref="Padding"/>; null if none has any.</summary>
    public byte[]? Paddings { get; init; }

    /// <summary>Whether its source says that it holds labels, even if they look like numbers.</summary>
    public bool IsCategory { get; init; }

    /// <summary>Its levels, if its source puts them in an order.</summary>
    public string[]? Order { get; init; }

    /// <summary>Whether one rank's rows hold amounts, whose meaning only the whole column can settle.</summary>
    public bool HasUnreadAmounts { get; init; }

    public bool IsText => Numbers is null && Words is not null;

    /// <summary>A column of a type that has no meaning here. It matters only to a model that uses it.</summary>
    public static Column Unreadable(string name, int rows, string source, string cause) =>
        new(name, [.. Enumerable.Repeat(double.NaN, rows)], null)
        {
            Fault = new($"{source}, column '{name}'", cause, "Save it as numbers or text."),
        };

    public double Number(int row) =>
        FaultAsNumbers is not null ? throw FaultAsNumbers
        : Numbers is { } numbers && !double.IsNaN(numbers[row]) ? numbers[row]
        : Words?[row] is { } word ? Truth(word)
        : double.NaN;

    public string? Label(int row) =>
        Words?[row] ?? (Numbers is { } numbers && !double.IsNaN(numbers[row]) ? Text.Exact(numbers[row]) : null);

    /// <summary>The cell as it was written. Ids are text, so 1.1 and 1.10 are two.</summary>
    public string? Id(int row) => Label(row) is { } label ? Padding.Restore(label, Paddings?[row] ?? 0) : null;

    /// <summary>These cells, in this order.</summary>
    public Column Pick(int[] rows)
    {
        T[]? Of<T>(T[]? cells) => cells is null ? null : Array.ConvertAll(rows, row => cells[row]);
        return this with { Numbers = Of(Numbers), Words = Of(Words), Paddings = Of(Paddings) };
    }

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
            is NumberForm.Unambiguous
                or NumberForm.PointDecimal
                or NumberForm.PointEither
            ? Text.Exact(value)
            : Composition.Of(label.Trim());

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

    /// <summary>The distinct labels in a given order. Any that it lacks come last.</summary>
    public static string[] InOrder(IEnumerable<string?> labels, string[]? order)
    {
        var places = (order ?? [])
            .Index()
            .DistinctBy(each => each.Item)
            .ToDictionary(each => each.Item, each => each.Index);
        return [.. Sorted(labels).OrderBy(label => places.GetValueOrDefault(label, int.MaxValue))];
    }

    /// <summary>
    /// Each number's place among the distinct ones, or -1 for NaN: the same as that of its label, without spelling it.
    /// </summary>
    public static int[] Ranks(double[] numbers, AllRanks allRanks)
    {
        var distinct = allRanks.Union(numbers.Where(number => !double.IsNaN(number)));
        Array.Sort(distinct);
        return Array.ConvertAll(numbers, number => double.IsNaN(number) ? -1 : distinct.AsSpan().BinarySearch(number));
    }

    /// <summary>Each label's place in the sorted labels, or -1 where it is missing.</summary>
    public static int[] Ranks(string?[] labels, AllRanks allRanks)
    {
        var places = Sorted(allRanks.Union(labels)).Index().ToDictionary(pair => pair.Item, pair => pair.Index);
        return Array.ConvertAll(labels, label => label is null ? -1 : places[label]);
    }
}
