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
                                        TextDecoding.Trim(TableFiles.Spell(reader.GetValue(column))).ToString()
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
        for (var line = 1; reader.Read(); line++)
        {
            var cells = Algebra.Range(builder.Columns.Length).Select(column => reader.GetValue(column)).ToArray();
            if (
                line <= builder.LastHeaderLine
                || cells.All(cell => cell is null || (cell is string text && string.IsNullOrWhiteSpace(text)))
            )
                continue;
            foreach (var (column, cell) in builder.Columns.Zip(cells))
                TableFiles.Add(column, cell);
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
}
