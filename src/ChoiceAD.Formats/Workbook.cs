using ChoiceAD.Data;
using ExcelDataReader;

namespace ChoiceAD;

/// <summary>Reads one sheet of an Excel workbook. Lines in messages are the sheet's row numbers.</summary>
internal static class Workbook
{
    public static Table Read(Stream stream, string source, ReadOptions options)
    {
        using var reader = ExcelReaderFactory.CreateReader(
            stream,
            new() { FallbackEncoding = TextDecoding.Legacy, LeaveOpen = true }
        );
        var previews = new List<(string Name, List<PreviewRow> Rows)>();
        do
        {
            previews.Add((reader.Name, []));
            while (
                previews[^1].Rows.Count < Math.Max(TableBuilder.PreviewRows, options.HeaderLine + 20) && reader.Read()
            )
                previews[^1]
                    .Rows.Add(
                        new(
                            previews[^1].Rows.Count + 1,
                            [
                                .. Algebra
                                    .Range(reader.FieldCount)
                                    .Select(column =>
                                        TextDecoding.Trim(TypedCells.Spell(reader.GetValue(column))).ToString()
                                    ),
                            ]
                        )
                    );
        } while (reader.NextResult());

        var sheet = Choose(previews, options.Sheet, source);
        var builder = new TableBuilder(source, previews[sheet].Rows, options);
        reader.Reset();
        for (var skipped = 0; skipped < sheet; skipped++)
            reader.NextResult();
        var merged = new MergedCells(reader.MergeCells ?? [], builder.LastHeaderLine);
        for (var line = 1; reader.Read(); line++)
        {
            var cells = Algebra.Range(builder.Columns.Length).Select(column => reader.GetValue(column)).ToArray();
            merged.Fill(line, cells);
            if (
                line <= builder.LastHeaderLine
                || cells.All(cell => cell is null || (cell is string text && string.IsNullOrWhiteSpace(text)))
            )
                continue;
            foreach (var (column, cell) in builder.Columns.Zip(cells))
                TypedCells.AddFromSheet(column, cell);
            builder.EndRow(line, cells.Length);
        }

        return builder.Build(DecimalMark.Point, [$"sheet '{previews[sheet].Name}'"]);
    }

    private static int Choose(List<(string Name, List<PreviewRow> Rows)> sheets, string wanted, string source)
    {
        if (wanted.Length > 0)
        {
            return sheets.FindIndex(sheet =>
                    sheet.Name.Trim().Equals(wanted.Trim(), StringComparison.OrdinalIgnoreCase)
                )
                    is >= 0
                        and var named
                    ? named
                : int.TryParse(wanted, out var number) && number >= 1 && number <= sheets.Count ? number - 1
                : throw new InputException(
                    source,
                    $"it has no sheet '{wanted}'",
                    Text.Suggest(wanted, sheets.Select(sheet => sheet.Name))
                );
        }

        var tables = Algebra
            .Range(sheets.Count)
            .Where(index => sheets[index].Rows.Count(row => row.Filled > 1 && row.Numeric > 0) > 1)
            .ToList();
        return tables.Count <= 1
            ? tables.FirstOrDefault()
            : throw new InputException(
                source,
                $"several sheets hold data: {Text.List(tables.Select(index => sheets[index].Name))}",
                "Choose one with sheet = \"name\" under [data]."
            );
    }

    /// <summary>A merged cell shows one value over all its rows, as an id beside a person's tasks does. The file holds it once.</summary>
    private sealed class MergedCells(CellRange[] ranges, int lastHeaderLine)
    {
        private readonly ILookup<int, CellRange> byFirstLine = ranges
            .Where(range => range.FromRow >= lastHeaderLine)
            .ToLookup(range => range.FromRow + 1);
        private readonly List<(CellRange Range, object? Value)> open = [];

        public void Fill(int line, object?[] cells)
        {
            open.RemoveAll(each => each.Range.ToRow + 1 < line);
            open.AddRange(byFirstLine[line].Select(range => (range, cells.ElementAtOrDefault(range.FromColumn))));
            foreach (var (range, value) in open)
            {
                for (var column = range.FromColumn; column <= Math.Min(range.ToColumn, cells.Length - 1); column++)
                    cells[column] = value;
            }
        }
    }
}
