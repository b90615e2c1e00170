namespace ChoiceAD.Data;

/// <summary>Collects a column cell by cell, and settles its decimal mark once the whole file has been seen.</summary>
/// <param name="name">The header.</param>
/// <param name="own">The rows to keep, if not all. The others still count in what kind of column this is.</param>
internal sealed class ColumnBuilder(string name, OwnRows? own = null)
{
    private readonly ChunkedList<double> numbers = new();
    private readonly ChunkedList<NumberForm> forms = new();
    private readonly Dictionary<string, string> spellings = [];
    private readonly (int Row, string? Text)[] firstOfForm = new (int, string?)[(int)NumberForm.CommaEither + 1];
    private ChunkedList<string?>? words;
    private ChunkedList<byte>? paddings;
    private int rowsSeen;
    private bool anyNumber;
    private string? doubt;
    private double largestWhole;

    public string Name => name;

    /// <summary>Why the file's cells could not be collected, if they could not.</summary>
    public string? Unreadable { get; init; }

    private bool KeepsNext => own?.Keeps(rowsSeen) ?? true;

    public bool Has(NumberForm form) => firstOfForm[(int)form].Text is not null;

    public void Add(double value) =>
        Add(value, double.IsNaN(value) ? NumberForm.Missing : NumberForm.Unambiguous, null);

    public void Add(ReadOnlySpan<char> text)
    {
        var form = NumberText.Read(text, out var value);
        if (!Has(form))
            firstOfForm[(int)form] = (rowsSeen, text.ToString());
        string? word = null;
        if (form == NumberForm.Word && !KeepsNext)
            word = "";
        else if (
            form == NumberForm.Word
            && !spellings.GetAlternateLookup<ReadOnlySpan<char>>().TryGetValue(text, out word)
        )
            word = spellings[text.ToString()] = TextDecoding.Normalise(text.ToString());

        // An id such as 12E3 reads as a number, and keeps its spelling beside it.
        if (
            form == NumberForm.Unambiguous
            && text is [>= '0' and <= '9', .., >= '0' and <= '9']
            && text.ContainsAny('E', 'e')
            && !text.ContainsAny('+', '-')
        )
            word = text.ToString();
        if (form == NumberForm.Unambiguous)
            largestWhole = Math.Max(largestWhole, Math.Abs(value));
        Add(value, form, word, form > NumberForm.Missing ? Padding.Of(text) : (byte)0);
    }

    /// <summary>Adds text that is known not to be missing, unless it is empty.</summary>
    public void AddPresent(ReadOnlySpan<char> text)
    {
        if (text.Length > 0 && NumberText.Read(text, out _) == NumberForm.Missing)
            Add(double.NaN, NumberForm.Word, text.ToString());
        else
            Add(text);
    }

    /// <summary>Adds a spreadsheet's duration as its minutes. Its text stays its label.</summary>
    public void Add(TimeSpan duration, string text)
    {
        doubt ??= $"'{name}' holds durations such as '{text}', which are read as minutes.";
        Add(duration.TotalMinutes, NumberForm.Unambiguous, text);
    }

    /// <param name="stated">The decimal mark that the user gave.</param>
    /// <param name="likely">The decimal mark that the rest of the file shows.</param>
    /// <param name="place">Names the line of a row.</param>
    public Column Build(DecimalMark stated, DecimalMark likely, Func<int, string> place)
    {
        var column = Settle(stated, likely, place);
        if (column.Fault is not null || doubt is not null)
            return column;

        return own is not null && Amounts.AreIn(column)
            ? column with
            {
                HasUnreadAmounts = true,
            }
            : Amounts.Read(column, bare => bare.Settle(stated, likely, place));
    }

    private Column Settle(DecimalMark stated, DecimalMark likely, Func<int, string> place)
    {
        var values = anyNumber || words is null ? numbers.Drain() : null;
        InputException Fault(NumberForm form, string cause, string remedy) =>
            new(
                $"{place(firstOfForm[(int)form].Row)}, column '{name}'",
                $"'{firstOfForm[(int)form].Text}' {cause}",
                remedy
            );
        var column = new Column(name, values, words?.Drain()) { Paddings = paddings?.Drain(), Doubt = doubt };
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
        {
            foreach (var (row, _) in forms.Drain().Index().Where(cell => cell.Item == grouping))
                values![row] = Math.Round(values[row] * 1000);
            return column with { Paddings = null };
        }

        // Every cell with a mark has three digits after it, and those without are too small to need one.
        var either = mark == DecimalMark.Comma ? NumberForm.CommaEither : NumberForm.PointEither;
        if (stated != DecimalMark.Automatic || point || comma || !Has(either) || largestWhole is < 20 or >= 1000)
            return column;
        var question = Fault(
            either,
            $"is read with a decimal mark, but beside {Text.Exact(largestWhole)} it may have a thousands mark",
            "Settle it with decimal = \".\" or decimal = \",\" under [data]."
        );
        return column with { Doubt = question.Message };
    }

    private void Add(double value, NumberForm form, string? word, byte padding = 0)
    {
        if (padding != 0 && paddings is null)
        {
            paddings = new();
            while (paddings.Count < numbers.Count)
                paddings.Add(0);
        }

        if (word is not null && words is null)
        {
            words = new();
            while (words.Count < numbers.Count)
                words.Add(null);
        }

        anyNumber |= form > NumberForm.Missing;
        var isKept = KeepsNext;
        rowsSeen++;
        if (!isKept)
            return;

        paddings?.Add(padding);
        numbers.Add(value);
        forms.Add(form);
        words?.Add(word);
    }
}
