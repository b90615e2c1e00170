using Apache.Arrow.Ipc;
using Apache.Arrow.Types;
using ChoiceAD.Data;
using ParquetSharp;
using Column = ChoiceAD.Data.Column;
using Field = Apache.Arrow.Field;

namespace ChoiceAD;

/// <summary>
/// Reads a Parquet file's flat columns, with Apache's own library, and verifies the checksums of pages that have them. Lists
/// and structures are left out.
/// </summary>
internal sealed class ParquetTable
{
    private readonly ParquetFileReader reader;
    private readonly string source;
    private readonly ReadOptions options;
    private readonly Func<ParquetSharp.Arrow.FileReader> openAsArrow;

    /// <summary>Parquet has no type for a category or a duration. pandas, polars and R's arrow record those beside it.</summary>
    private readonly IReadOnlyList<Field> arrowFields;

    private ParquetTable(
        ParquetFileReader reader,
        string source,
        ReadOptions options,
        Func<ParquetSharp.Arrow.FileReader> openAsArrow
    )
    {
        this.reader = reader;
        this.source = source;
        this.options = options;
        this.openAsArrow = openAsArrow;
        arrowFields = reader.FileMetaData.KeyValueMetadata.TryGetValue("ARROW:schema", out var schema)
            ? FieldsOf(schema)
            : [];
    }

    public static Table Read(Stream stream, string source, ReadOptions options)
    {
        using var properties = ReaderProperties.GetDefaultReaderProperties();
        properties.EnablePageChecksumVerification();
        using var reader = new ParquetFileReader(stream, properties, leaveOpen: true);
        return new ParquetTable(reader, source, options, () => new(stream, properties, leaveOpen: true)).ReadAll();
    }

    private static IReadOnlyList<Field> FieldsOf(string schema)
    {
        using var message = new ArrowStreamReader(Convert.FromBase64String(schema));
        return message.Schema.FieldsList;
    }

    private Table ReadAll()
    {
        var file = reader.FileMetaData;
        Limits.RequireMemory(
            24.0 * file.NumRows * file.NumColumns / (options.Division?.AllRanks.Count ?? 1),
            $"reading {source}",
            "Remove the columns or rows that the model does not use."
        );
        var flat = Array.FindAll(Algebra.Range(file.NumColumns), index =>
            file.Schema.Column(index) is { MaxRepetitionLevel: 0 } field && field.Path.ToDotVector().Length == 1
        );
        var names = Array.ConvertAll(flat, index => TextDecoding.Normalise(file.Schema.Column(index).Name.Trim()));
        var rowCount = checked((int)file.NumRows);

        // Ranks that divide the rows read the ids first.
        var id = options.Division?.IdAmong(names) ?? -1;
        var own = options.Division?.RowsOf(id < 0 ? null : ReadColumn(flat[id], names[id], null, null), rowCount);
        var part = own?.Part();
        var columns = flat.Zip(names, (index, name) => ReadColumn(index, name, own, part?.Rows));
        var table = new Table([.. columns], part?.Rows.Length ?? rowCount, source);
        return part is null ? table : table.AsPart(part);
    }

    private Column ReadColumn(int index, string name, OwnRows? own, int[]? ownRows)
    {
        var described = reader.FileMetaData.Schema.Column(index);
        var rows = ownRows?.Length ?? (int)reader.FileMetaData.NumRows;
        var type = arrowFields.FirstOrDefault(each => each.Name == described.Name)?.DataType;
        try
        {
            if (type is DictionaryType)
                return ownRows is null ? ReadCategories(index) : ReadCategories(index).Pick(ownRows);

            var column = new ColumnBuilder(name, own);
            foreach (var number in Algebra.Range(reader.FileMetaData.NumRowGroups))
            {
                using var group = reader.RowGroup(number);
                using var cells = group.Column(index).LogicalReader();
                cells.Apply(new Copier(column, (type as DurationType)?.Unit));
            }

            return TableFiles.Build(column, source, options, rows);
        }
        catch (Exception error)
            when (error is NotSupportedException or ArgumentOutOfRangeException or OverflowException)
        {
            return Column.Unreadable(name, rows, source, $"its Parquet type, {described.LogicalType}, cannot be read");
        }
    }

    /// <summary>Arrow's reader keeps the order of levels that are text. Those that are numbers come back in their own order.</summary>
    private Column ReadCategories(int index)
    {
        using var arrow = openAsArrow();
        using var stream = arrow.GetRecordBatchReader(columns: [index]);
        var batches = new List<Apache.Arrow.RecordBatch>();
        try
        {
            while (stream.ReadNextRecordBatchAsync().AsTask().GetAwaiter().GetResult() is { } batch)
                batches.Add(batch);

            var parts = batches.ConvertAll(batch => batch.Column(0));
            return ArrowColumns.Of(stream.Schema.FieldsList[0], parts, source, options) with { IsCategory = true };
        }
        finally
        {
            batches.ForEach(batch => batch.Dispose());
        }
    }

    private sealed class Copier(ColumnBuilder column, Apache.Arrow.Types.TimeUnit? durationUnit)
        : ILogicalColumnReaderVisitor<bool>
    {
        public bool OnLogicalColumnReader<T>(LogicalColumnReader<T> cells)
        {
            foreach (var cell in cells)
                TypedCells.Add(
                    column,
                    cell is long count && durationUnit is { } unit ? ArrowColumns.Duration(count, unit) : cell
                );
            return true;
        }
    }
}
