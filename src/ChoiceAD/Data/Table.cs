using System.Text;
using ChoiceAD.Data;
using ChoiceAD.Runtime;

namespace ChoiceAD;

/// <summary>
/// Named columns of numbers or text. It never changes: <see cref="WithNumbers"/> and <see cref="WithText"/> give a new
/// table.
/// </summary>
public sealed class Table
{
    private readonly int[]? lines;
    private string? fingerprint;

    internal Table(ImmutableArray<Column> columns, int rowCount, string source, int[]? lines = null)
    {
        Columns = columns;
        RowCount = rowCount;
        Source = source;
        this.lines = lines;
    }

    /// <summary>The table with no columns, from which to build one in memory.</summary>
    public static Table Empty { get; } = new([], 0, "the data");

    /// <summary>The number of rows.</summary>
    public int RowCount { get; }

    /// <summary>The columns' names, in order.</summary>
    public IReadOnlyList<string> ColumnNames => [.. Columns.Select(column => column.Name)];

    internal ImmutableArray<Column> Columns { get; }

    /// <summary>The file as the user named it, for messages.</summary>
    internal string Source { get; }

    /// <summary>The full path, or empty if the table is not a file's.</summary>
    internal string Path { get; set; } = "";

    /// <summary>Null unless ranks divide the table, and this is one rank's part.</summary>
    internal TablePart? Part { get; init; }

    internal AllRanks AllRanks => Part?.AllRanks ?? AllRanks.Alone;

    internal int WholeRowCount => Part?.WholeCount ?? RowCount;

    /// <summary>What was found about the file's form.</summary>
    internal IReadOnlyList<string> Notes { get; init; } = [];

    /// <summary>What reading the file left out, which every fit on it repeats.</summary>
    internal IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>Reads delimited text, packed with gzip or not. The path "-" is standard input.</summary>
    public static Table Read(string path, ReadOptions? options = null) =>
        Read(path, options, (open, source) => DelimitedText.Read(open, source, options ?? new()));

    /// <summary>Reads delimited text from a string.</summary>
    public static Table Parse(string text, ReadOptions? options = null) =>
        DelimitedText.Read(
            TextDecoding.Rereadable(new MemoryStream(Encoding.UTF8.GetBytes(text))),
            "the data",
            options ?? new()
        );

    /// <summary>Adds or replaces a column of numbers. NaN is a missing value.</summary>
    public Table WithNumbers(string name, IEnumerable<double> values) => With(new(name, [.. values], null));

    /// <summary>
    /// Adds or replaces a column of text, read as a file's cells are: "" and "NA" are missing, and "2" is a number.
    /// </summary>
    public Table WithText(string name, IEnumerable<string> values)
    {
        var builder = new ColumnBuilder(name);
        foreach (var value in values)
            builder.Add(TextDecoding.Trim(value));
        return With(builder.Build(DecimalMark.Automatic, DecimalMark.Point, row => $"{Source}, row {row + 1}"));
    }

    /// <summary>
    /// Adds or replaces a column of categories, whose labels are kept as they are. The first level is the base; "" is
    /// missing.
    /// </summary>
    public Table WithCategories(string name, IEnumerable<string> labels, IEnumerable<string> levels) =>
        With(Categories.Of(name, [.. labels], levels));

    /// <summary>A column as numbers, with NaN for missing values and words.</summary>
    public double[] Numbers(string name) => [.. Enumerable.Range(0, RowCount).Select(Get(name).Number)];

    /// <summary>A column as text, with "" for missing values.</summary>
    public string[] Text(string name) =>
        [.. Enumerable.Range(0, RowCount).Select(Get(name).Id).Select(label => label ?? "")];

    /// <summary>
    /// Writes CSV, atomically. Text that a spreadsheet would run as a formula gets an apostrophe in front. A path that
    /// ends in .table.json gets JSON instead, which keeps every cell as it is.
    /// </summary>
    public void Write(string path) => Files.Write(path, stream =>
        {
            using var writer = new StreamWriter(stream, leaveOpen: true);
            if (path.EndsWith(JsonTable.Ending, StringComparison.OrdinalIgnoreCase))
                JsonTable.Write(stream, this);
            else
                Write(writer);
        });

    /// <summary>The text that <see cref="Write(string)"/> would write.</summary>
    public string ToCsv()
    {
        using var writer = new StringWriter();
        Write(writer);
        return writer.ToString();
    }

    private void Write(TextWriter writer)
    {
        writer.Write(string.Join(',', Columns.Select(column => CsvText.Write(column.Name))) + "\n");
        for (var row = 0; row < RowCount; row++)
            writer.Write(
                string.Join(
                    ',',
                    Columns.Select(column => column.Words?[row] is { } word ? CsvText.Write(word) : column.Id(row))
                ) + "\n"
            );
    }

    internal static Table Read(string path, ReadOptions? options, Func<Func<Stream>, string, Table> read) =>
        Files.Guard(path, "read", () =>
        {
            using var stream = path == "-" ? Console.OpenStandardInput() : Files.OpenToRead(path);
            if (stream.CanSeek)
                Limits.RequireMemory(
                    1.5 * stream.Length / (options?.Division?.AllRanks.Count ?? 1),
                    $"reading {path}",
                    "Remove the columns or rows that the model does not use."
                );
            var table = read(TextDecoding.Rereadable(stream), path == "-" ? "standard input" : path);
            table.Path = path == "-" ? "" : System.IO.Path.GetFullPath(path);
            return table;
        });

    /// <summary>Whether the places that it keeps are rows of a table, and not lines of a text.</summary>
    private bool CountsRows { get; init; }

    private ILookup<string, Column> ByName =>
        field ??= Columns.ToLookup(column => column.Name, StringComparer.OrdinalIgnoreCase);

    internal string Place(int row) =>
        $"{Source}, {(lines is null || CountsRows ? "row" : "line")} {lines?[row] ?? RowInWhole(row) + 1}"
        + $"{Joined?.Invoke(row)}";

    /// <summary>For a row that was joined with another file's, the words that name that one.</summary>
    private Func<int, string>? Joined { get; init; }

    /// <summary>The column of this name, or null. Unless <paramref name="exact"/>, letter case is ignored.</summary>
    internal Column? Find(string name, bool exact)
    {
        var found = ByName[name].Where(column => !exact || column.Name == name).ToList();
        if (found.Count > 1)
            throw new InputException(
                Source,
                $"{found.Count} columns are named '{name}'",
                "Give each column its own name."
            );
        return found is [{ Fault: { } fault }] ? throw fault : found.FirstOrDefault();
    }

    internal Column Get(string name) =>
        Find(name, exact: true)
        ?? Find(name, exact: false)
        ?? throw new InputException(Source, $"it has no column '{name}'", Core.Text.Suggest(name, ColumnNames));

    internal Table With(Column column)
    {
        var length = column.Numbers?.Length ?? column.Words!.Length;
        if (Columns.Length > 0 && length != RowCount)
            throw new InputException(
                $"column '{column.Name}'",
                $"it has {length} values, and the table has {RowCount} rows",
                "Give every column one value for each row."
            );
        var old = Columns.FirstOrDefault(other => other.Name == column.Name);
        return new(old is null ? Columns.Add(column) : Columns.Replace(old, column), length, Source, lines);
    }

    /// <summary>Adds ids or names for a reader. One such as "NA", which a file's cell would lose, is kept.</summary>
    internal Table WithLabels(string name, IEnumerable<string> labels)
    {
        string[] all = [.. labels];
        var read = WithText(name, all);
        return read.Text(name).SequenceEqual(all) ? read : With(Categories.Of(name, all, null));
    }

    /// <summary>The same file, with each column changed.</summary>
    internal Table Map(Func<Column, Column> change) => WithColumns(Columns.Select(change));

    /// <summary>These rows, in this order. Messages still name their lines in the file.</summary>
    internal Table Pick(int[] rows) =>
        new(
            [.. Columns.Select(column => column.Pick(rows))],
            rows.Length,
            Source,
            Array.ConvertAll(rows, row => lines?[row] ?? row + 1)
        )
        {
            Path = Path,
            Notes = Notes,
            Warnings = Warnings,
            CountsRows = lines is null || CountsRows,
            Joined = Joined is null ? null : row => Joined(rows[row]),
        };

    /// <summary>With some columns of another table, from one of its rows for each of these.</summary>
    internal Table Beside(Table other, IEnumerable<Column> columns, int[] rows) =>
        new([.. Columns, .. columns.Select(column => column.Pick(rows))], RowCount, Source, lines)
        {
            Path = Path,
            Notes = Notes,
            Warnings = [.. Warnings, .. other.Warnings],
            CountsRows = CountsRows,
            Joined = row => $" with {other.Place(rows[row])}",
        };

    /// <summary>The same file, with one more column.</summary>
    internal Table Extended(Column column) => WithColumns(Columns.Add(column));

    /// <summary>The same rows of the same file, with other columns.</summary>
    internal Table WithColumns(IEnumerable<Column> columns) => Copy(columns, Part);

    private Table Copy(IEnumerable<Column> columns, TablePart? part) =>
        new([.. columns], RowCount, Source, lines)
        {
            Path = Path,
            Notes = Notes,
            Warnings = Warnings,
            CountsRows = CountsRows,
            Joined = Joined,
            Part = part,
        };

    /// <summary>The same rows, as one rank's part of a larger table.</summary>
    internal Table AsPart(TablePart part) => Copy(Columns, part);

    /// <summary>A row's place in the whole table.</summary>
    internal int RowInWhole(int row) => Part?.Rows[row] ?? row;

    /// <summary>A hash of the whole table's contents.</summary>
    internal string Fingerprint() => fingerprint ??= Data.Fingerprint.Of(this);
}
