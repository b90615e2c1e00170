namespace ChoiceAD.Data;

/// <summary>A row near the top of a file, as text.</summary>
internal sealed record PreviewRow(int Line, string[] Cells)
{
    public int Filled => Cells.Count(cell => cell.Length > 0);

    public int Numeric => Cells.Count(cell => NumberText.Read(cell, out _) > NumberForm.Missing);
}

/// <summary>
/// Turns rows of cells into a table, for text files and workbooks alike: finds the header, and checks each row's width.
/// </summary>
internal sealed class TableBuilder
{
    public const int PreviewRows = 200;
    private readonly string source;
    private readonly ReadOptions options;
    private readonly OwnRows? own;

    /// <summary>The rows that are not on the line after the row before. They give every row's line.</summary>
    private readonly SortedList<int, int> lineOfRow = [];
    private readonly int needed;
    private readonly List<PreviewRow> captions;
    private int rowCount;
    private int lastLine = -1;

    public TableBuilder(
        string source,
        IReadOnlyList<PreviewRow> preview,
        ReadOptions options,
        Division? division = null
    )
    {
        this.source = source;
        this.options = options;
        var header =
            options.HeaderLine > 0
                ? preview.FirstOrDefault(row => row.Line == options.HeaderLine)
                : FindHeader(preview);
        if (header is null || header.Filled == 0)
            throw new InputException(
                source,
                "it has no header row",
                "Put the column names above the data, or give their line as header = N under [data]."
            );
        if (options.HeaderLine == 0 && 2 * header.Numeric > header.Filled)
            throw new InputException(
                $"{source}, line {header.Line}",
                "this row holds numbers where the column names should be",
                "Add a header row, or give its line as header = N under [data]."
            );
        var below = preview.Where(row => row.Line > header.Line && row.Filled > 0).ToList();
        captions = Captions(below);
        below = below[captions.Count..];
        // R's write.table leaves the row names without a header.
        var rowNames =
            below.Count > 0
            && below.All(row => row.Cells.Length == header.Cells.Length + 1)
            && below.Any(row => row.Cells[^1].Length > 0)
            && below.DistinctBy(row => row.Cells[0]).Count() == below.Count;
        string[] names = [.. rowNames ? [""] : Array.Empty<string>(), .. header.Cells];
        needed = Array.FindLastIndex(names, name => name.Length > 0) + 1;
        names =
        [
            .. names.Select((name, index) => name.Length > 0 ? TextDecoding.Normalise(name) : $"(column {index + 1})"),
        ];
        own = division is null ? null : new(division.AllRanks);
        IdColumn = division?.IdAmong(names) ?? -1;
        Columns = Array.ConvertAll(names, name => new ColumnBuilder(name, own));
        HeaderLine = header.Line;
    }

    public int HeaderLine { get; }

    public int LastHeaderLine => captions.Count > 0 ? captions[^1].Line : HeaderLine;

    public ColumnBuilder[] Columns { get; }

    /// <summary>The column by which ranks divide the rows, or -1.</summary>
    public int IdColumn { get; }

    /// <summary>Opens a row, given its cell in <see cref="IdColumn"/>. Only a divided table needs this.</summary>
    public void StartRow(ReadOnlySpan<char> id)
    {
        if (IdColumn < 0)
            own?.AddInTurn();
        else
            own?.Add(id);
    }

    /// <summary>Closes a row after its cells were added to the first columns.</summary>
    /// <param name="line">Its line in the file.</param>
    /// <param name="cells">How many cells it has, not counting empty ones past the header.</param>
    public void EndRow(int line, int cells)
    {
        if (cells < needed || cells > Columns.Length)
            throw new InputException(
                $"{source}, line {line}",
                $"it has {cells} cell{(cells == 1 ? "" : "s")} where the header has {needed}",
                "Mend or delete the row, quote cells that hold the separator, or give separator or header under [data]."
            );
        for (var column = cells; column < Columns.Length; column++)
            Columns[column].Add(double.NaN);
        if (line != lastLine + 1)
            lineOfRow[rowCount] = line;
        lastLine = line;
        rowCount++;
    }

    /// <param name="usual">The decimal mark to take when no cell shows one.</param>
    /// <param name="notes">What was found about the file's form.</param>
    public Table Build(DecimalMark usual, IEnumerable<string> notes)
    {
        if (rowCount == 0)
            throw new InputException(
                source,
                "it has a header but no data",
                "Check that this is the right file, and that it is whole."
            );
        var point = Columns.Any(column => column.Has(NumberForm.PointDecimal));
        var comma = Columns.Any(column => column.Has(NumberForm.CommaDecimal));
        var onlyPoints = !Columns.Any(column => column.Has(NumberForm.CommaEither));
        var likely =
            point != comma
                ? point
                    ? DecimalMark.Point
                    : DecimalMark.Comma
                : point || !onlyPoints
                    ? DecimalMark.Automatic
                    : usual;
        var part = own?.Part();
        int[] jumps = [.. lineOfRow.Keys];
        int LineOf(int row)
        {
            var found = Array.BinarySearch(jumps, row);
            var jump = found >= 0 ? found : ~found - 1;
            return lineOfRow.GetValueAtIndex(jump) + row - jumps[jump];
        }

        var lines = Array.ConvertAll(part?.Rows ?? Algebra.Range(rowCount), LineOf);
        return new(
            [
                .. Columns.Select(column =>
                    column.Build(options.DecimalMark, likely, row => $"{source}, line {LineOf(row)}")
                ),
            ],
            lines.Length,
            source,
            lines
        )
        {
            Part = part,
            Warnings =
            [
                .. captions.Select(row =>
                    $"{source}, line {row.Line}, is taken as a further header row, such as "
                    + "a survey's questions, and is left out."
                ),
            ],
            Notes =
            [
                .. notes,
                .. likely == DecimalMark.Comma ? ["decimal commas"] : Array.Empty<string>(),
                $"header on line {HeaderLine}",
            ],
        };
    }

    // The first row about as full as the fullest; the rows above it are titles.
    public static PreviewRow? FindHeader(IReadOnlyList<PreviewRow> preview)
    {
        var rows = preview.Where(row => row.Filled > 0).ToList();
        var usual = rows.CountBy(row => row.Filled)
            .OrderByDescending(pair => pair.Value)
            .ThenByDescending(pair => pair.Key)
            .FirstOrDefault()
            .Key;
        var full = rows.SkipWhile(row => row.Filled < Math.Min(usual, Math.Max(2, usual - 1))).ToList();
        var top = full.TakeWhile(row => row.Numeric == 0 || row == full[0]).Take(10).ToList();
        var header = top.Where(row => !row.Cells[0].StartsWith('#')).MaxBy(row => row.Filled) ?? top.LastOrDefault();

        // A header with several unnamed columns is less full than the data, whose first row was then found instead.
        var isData =
            full is [var first, var second, ..]
            && header == first
            && first.Numeric > 0
            && first.Numeric >= second.Numeric - 1;
        return
            isData
            && rows.ElementAtOrDefault(rows.Count - full.Count - 1) is { Numeric: 0, Filled: > 1 } above
            && 3 * above.Filled >= usual
            && !above.Cells[0].StartsWith('#')
            ? above
            : header;
    }

    /// <summary>
    /// Rows of questions, units or codes under the names: text that never recurs, above rows that hold numbers.
    /// </summary>
    private static List<PreviewRow> Captions(List<PreviewRow> below)
    {
        var top = below.TakeWhile(row => row.Numeric == 0).ToList();
        var data = below[top.Count..];
        bool IsNew(string cell, int column) =>
            NumberText.Read(cell, out _) == NumberForm.Word
            && !data.Exists(row => row.Cells.ElementAtOrDefault(column) == cell);
        bool IsCaption(PreviewRow row) =>
            row.Filled > 1 && row.Cells.Where(IsNew).Count() == row.Filled && !row.Cells.All(MissingCodes.LooksMissing);
        return top.Count <= 3 && data.Count > 1 && data.TrueForAll(row => row.Numeric > 0) && top.TrueForAll(IsCaption)
            ? top
            : [];
    }
}
