using System.Text.Json;

namespace ChoiceAD.Data;

/// <summary>
/// A table as JSON, in which nothing is guessed and nothing is lost: numbers keep every digit, text stays text, and
/// categories keep their order. The R and Python packages exchange data frames in it.
/// </summary>
internal static class JsonTable
{
    public const string Ending = ".table.json";

    public static bool Begins(ReadOnlySpan<byte> head) =>
        head.TrimStart(" \r\n\t"u8) is [(byte)'{', .. var rest]
        && rest.TrimStart(" \r\n\t"u8).StartsWith("\"columns\""u8);

    public static Table Read(Stream stream, string source)
    {
        try
        {
            using var document = JsonDocument.Parse(stream);
            var root = document.RootElement;
            source = root.TryGetProperty("source", out var named) ? named.GetString() ?? source : source;
            ImmutableArray<Column> columns =
            [
                .. root.GetProperty("columns").EnumerateArray().Select(column => ColumnOf(column, source)),
            ];
            var lengths = columns.Select(column => column.Numbers?.Length ?? column.Words!.Length).Distinct().ToList();
            return lengths is [var rows]
                ? new(columns, rows, source)
                : throw new InputException(
                    source,
                    "it has no columns, or they differ in length",
                    "Give every column one value for each row."
                );
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or FormatException
                        or IndexOutOfRangeException
            )
        {
            throw new InputException(
                source,
                "it is not a whole table in JSON",
                "Give each column a name, and numbers, text, or levels with codes from 0.",
                error
            );
        }
    }

    public static void Write(Stream stream, Table table)
    {
        using var writer = new Utf8JsonWriter(stream);
        writer.WriteStartObject();
        writer.WriteStartArray("columns");
        foreach (var column in table.Columns)
        {
            writer.WriteStartObject();
            writer.WriteString("name", column.Name);
            if (column.Order is null)
                WriteCells(writer, column, table.RowCount);
            else
                WriteLevels(writer, column, table.RowCount);
            writer.WriteEndObject();
            writer.Flush();
        }

        writer.WriteEndArray();
        writer.WriteEndObject();
    }

    private static void WriteCells(Utf8JsonWriter writer, Column column, int rows)
    {
        var isText = column.Words is not null || column.Paddings is not null || column.IsCategory;
        writer.WriteStartArray(isText ? "text" : "numbers");
        for (var row = 0; row < rows; row++)
        {
            if (isText)
                writer.WriteStringValue(column.Id(row));
            else if (double.IsFinite(column.Numbers![row]))
                writer.WriteNumberValue(column.Numbers[row]);
            else
                writer.WriteStringValue(
                    column.Numbers[row] switch
                    {
                        > 0 => "Inf",
                        < 0 => "-Inf",
                        _ => null,
                    }
                );
        }

        writer.WriteEndArray();
    }

    private static void WriteLevels(Utf8JsonWriter writer, Column column, int rows)
    {
        var labels = Array.ConvertAll(Algebra.Range(rows), column.Id);
        var levels = column.Order!.Union(Labels.Sorted(labels)).ToList();
        var codes = levels.Index().ToDictionary(each => each.Item, each => each.Index);
        writer.WriteStartArray("levels");
        levels.ForEach(writer.WriteStringValue);
        writer.WriteEndArray();
        writer.WriteStartArray("codes");
        foreach (var label in labels)
        {
            if (label is null)
                writer.WriteNullValue();
            else
                writer.WriteNumberValue(codes[label]);
        }

        writer.WriteEndArray();
    }

    private static Column ColumnOf(JsonElement column, string source)
    {
        var name = TextDecoding.Normalise(column.GetProperty("name").GetString() ?? throw new FormatException());
        T[] List<T>(string key, Func<JsonElement, T> read, T missing) =>
            [
                .. column
                    .GetProperty(key)
                    .EnumerateArray()
                    .Select(cell => cell.ValueKind == JsonValueKind.Null ? missing : read(cell)),
            ];

        // JSON has no infinite number, so those come as text.
        static double Number(JsonElement cell) =>
            cell.ValueKind != JsonValueKind.String
                ? cell.GetDouble()
                : cell.GetString() switch
                {
                    "Inf" => double.PositiveInfinity,
                    "-Inf" => double.NegativeInfinity,
                    _ => throw new FormatException(),
                };

        if (column.TryGetProperty("unreadable", out var type))
            return Column.Unreadable(
                name,
                column.GetProperty("rows").GetInt32(),
                source,
                $"its type, {type.GetString()}, cannot be read"
            );
        if (column.TryGetProperty("minutes", out _))
            return new(name, List("minutes", Number, double.NaN), null)
            {
                Doubt = $"'{name}' holds durations, which are read as minutes.",
            };
        if (column.TryGetProperty("numbers", out _))
            return new(name, List("numbers", Number, double.NaN), null);
        if (column.TryGetProperty("text", out _))
            return Categories.Of(name, List("text", cell => cell.GetString(), null), null);

        var levels = List("levels", cell => cell.GetString() ?? "", "");
        return Categories.Of(name, List<string?>("codes", cell => levels[cell.GetInt32()], null), levels);
    }
}
