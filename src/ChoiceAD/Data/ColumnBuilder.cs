namespace ChoiceAD.Data;

/// <summary>Collects a column cell by cell, and settles its decimal mark once the whole file has been seen.</summary>
internal sealed class ColumnBuilder(string name)
{
    private readonly ChunkedList<double> numbers = new();
    private readonly ChunkedList<NumberForm> forms = new();
    private readonly Dictionary<string, string> spellings = [];
    private readonly (int Row, string? Text)[] firstOfForm = new (int, string?)[(int)NumberForm.CommaEither + 1];
    private ChunkedList<string?>? words;
    private bool anyNumber;

    public bool Has(NumberForm form) => firstOfForm[(int)form].Text is not null;

    public void Add(double value) => Add(value, double.IsNaN(value) ? NumberForm.Missing : NumberForm.Plain, null);

    public void Add(ReadOnlySpan<char> text)
    {
        var form = NumberText.Read(text, out var value);
        if (!Has(form))
            firstOfForm[(int)form] = (numbers.Count, text.ToString());
        string? word = null;
        if (form == NumberForm.Word && !spellings.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out word))
            word = spellings[text.ToString()] = TextDecoding.Normalise(text.ToString());
        Add(value, form, word);
    }

    /// <param name="stated">The decimal mark that the user gave.</param>
    /// <param name="likely">The decimal mark that the rest of the file shows.</param>
    /// <param name="place">Names the line of a row.</param>
    public Column Build(DecimalMark stated, DecimalMark likely, Func<int, string> place)
    {
        var values = anyNumber || words is null ? numbers.Drain() : null;
        InputException Fault(NumberForm form, string cause, string remedy) =>
            new(
                $"{place(firstOfForm[(int)form].Row)}, column '{name}'",
                $"'{firstOfForm[(int)form].Text}' {cause}",
                remedy
            );
        var column = new Column(name, values, words?.Drain());
        var point = Has(NumberForm.PointDecimal);
        var comma = Has(NumberForm.CommaDecimal);
        var mark =
            stated != DecimalMark.Automatic ? stated
            : point ? DecimalMark.Point
            : comma ? DecimalMark.Comma
            : likely;
        if (mark == DecimalMark.Point ? comma : mark == DecimalMark.Comma && point)
            return column with
            {
                Fault = Fault(
                    comma && mark == DecimalMark.Point ? NumberForm.CommaDecimal : NumberForm.PointDecimal,
                    "has another decimal mark than the rest",
                    "Use one decimal mark throughout."
                ),
            };
        var grouping = mark == DecimalMark.Point ? NumberForm.CommaEither : NumberForm.PointEither;
        var doubtful =
            mark == DecimalMark.Automatic
                ? Has(NumberForm.CommaEither)
                    ? NumberForm.CommaEither
                    : NumberForm.PointEither
                : grouping;
        // A lone point is a decimal mark nearly everywhere, so other columns' commas are not enough to overrule it.
        if (Has(doubtful) && stated == DecimalMark.Automatic && mark != DecimalMark.Point && !comma)
            return column with
            {
                Fault = Fault(
                    doubtful,
                    "may have a decimal mark or a thousands mark",
                    "Settle it with decimal = \".\" or decimal = \",\" under [data]."
                ),
            };
        if (Has(grouping))
            foreach (var (row, _) in forms.Drain().Index().Where(cell => cell.Item == grouping))
                values![row] = Math.Round(values[row] * 1000);
        return column;
    }

    private void Add(double value, NumberForm form, string? word)
    {
        if (word is not null && words is null)
        {
            words = new();
            while (words.Count < numbers.Count)
                words.Add(null);
        }

        anyNumber |= form > NumberForm.Missing;
        numbers.Add(value);
        forms.Add(form);
        words?.Add(word);
    }
}

/// <summary>
/// A list that grows without copying, so reading a file needs little more than its numbers' own memory.
/// </summary>
internal sealed class ChunkedList<T>
{
    private readonly List<T[]> chunks = [];
    private T[] last = [];
    private int used;

    public int Count { get; private set; }

    public void Add(T item)
    {
        if (used == last.Length)
        {
            chunks.Add(last = new T[Math.Clamp(Count, 16, 1 << 17)]);
            used = 0;
        }

        last[used++] = item;
        Count++;
    }

    /// <summary>Hands over the items and lets go of the chunks.</summary>
    public T[] Drain()
    {
        var all = new T[Count];
        var at = 0;
        foreach (var chunk in chunks)
        {
            Array.Copy(chunk, 0, all, at, Math.Min(chunk.Length, Count - at));
            at += chunk.Length;
        }

        chunks.Clear();
        return all;
    }
}
