using System.Globalization;
using ChoiceAD.Data;
using Microsoft.Data.Analysis;

namespace ChoiceAD;

/// <summary>Tables from workbooks, Parquet files and data frames.</summary>
public static class TableFiles
{
    /// <summary>
    /// Reads an Excel workbook, a Parquet or Feather file, delimited text, or a zip archive that holds one of them,
    /// told apart by their contents. The path "-" is standard input.
    /// </summary>
    public static Table Read(string path, ReadOptions? options = null) =>
        Table.Read(path, options, (open, source) => Read(open, source, options ?? new(), mayUnzip: true));

    /// <summary>Copies a data frame. Its nulls are missing values.</summary>
    public static Table FromDataFrame(DataFrame frame) =>
        FromColumns(
            "the data frame",
            new(),
            frame.Columns.Select(column =>
            {
                var builder = new ColumnBuilder(TextDecoding.Normalise(column.Name.Trim()));
                foreach (var cell in column)
                    TypedCells.Add(builder, cell);
                return builder;
            }),
            checked((int)frame.Rows.Count)
        );

    internal static Table FromColumns(
        string source,
        ReadOptions options,
        IEnumerable<ColumnBuilder> columns,
        int rows
    ) => new([.. columns.Select(column => Build(column, source, options, rows))], rows, source);

    internal static Column Build(ColumnBuilder column, string source, ReadOptions options, int rows) =>
        column.Unreadable is { } cause
            ? Column.Unreadable(column.Name, rows, source, cause)
            : column.Build(options.DecimalMark, DecimalMark.Point, row => $"{source}, row {row + 1}");

    private static Table Read(Func<Stream> open, string source, ReadOptions options, bool mayUnzip)
    {
        Table AsWorkbook() =>
            Parse(open(), source, "an Excel workbook", stream => Workbook.Read(stream, source, options));
        Table Unzipped(Stream stream) =>
            ZipTable.Open(stream, source) is var (contents, name)
                ? Read(TextDecoding.Rereadable(contents), $"{source} ({name})", options, mayUnzip: false)
                : AsWorkbook();
        return TextDecoding.Head(open(), 6) switch
        {
            [0x50, 0x4B, 3, 4, ..] when mayUnzip => Parse(
                open(),
                source,
                "an Excel workbook or a zip archive",
                Unzipped
            ),
            [0x50, 0x4B, 3, 4, ..] or [0xD0, 0xCF, 0x11, 0xE0, ..] => AsWorkbook(),
            [0x50, 0x41, 0x52, 0x31, ..] => Parse(open(), source, "a Parquet file", stream =>
                ParquetTable.Read(stream, source, options)
            ),
            [0x41, 0x52, 0x52, 0x4F, 0x57, 0x31] => Parse(open(), source, "a Feather file", stream =>
                FeatherTable.Read(stream, source, options)
            ),
            _ => DelimitedText.Read(open, source, options),
        };
    }

    // The libraries seek, and throw whatever a damaged file leads them to.
    private static Table Parse(Stream stream, string source, string kind, Func<Stream, Table> read)
    {
        try
        {
            using var copy = new MemoryStream();
            if (!stream.CanSeek)
                stream.CopyTo(copy);
            copy.Position = 0;
            return read(stream.CanSeek ? stream : copy);
        }
        catch (Exception error) when (error is not ChoiceException)
        {
            throw new InputException(
                source,
                $"it starts like {kind} but cannot be read as one ({error.Message.Split('\n')[0].TrimEnd('.')})",
                "Save it again, or as CSV.",
                error
            );
        }
    }
}
