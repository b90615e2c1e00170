using ChoiceAD.Data;
using ParquetSharp;

namespace ChoiceAD;

/// <summary>
/// Reads a Parquet file's flat columns, with Apache's own library. Lists and structures are left out.
/// </summary>
internal static class ParquetTable
{
    public static Table Read(Stream stream, string source, ReadOptions options)
    {
        using var reader = new ParquetFileReader(stream, leaveOpen: true);
        var file = reader.FileMetaData;
        Limits.RequireMemory(
            24.0 * file.NumRows * file.NumColumns,
            $"reading {source}",
            "Remove the columns or rows that the model does not use."
        );
        var columns = new List<ColumnBuilder>();
        foreach (var index in Algebra.Range(file.NumColumns))
        {
            var field = file.Schema.Column(index);
            if (field.MaxRepetitionLevel == 0 && field.Path.ToDotVector().Length == 1)
                columns.Add(ReadColumn(reader, index, TextDecoding.Normalise(field.Name.Trim())));
        }
        return TableFiles.FromColumns(source, options, columns, checked((int)file.NumRows));
    }

    private static ColumnBuilder ReadColumn(ParquetFileReader reader, int index, string name)
    {
        var column = new ColumnBuilder(name);
        try
        {
            foreach (var number in Algebra.Range(reader.FileMetaData.NumRowGroups))
            {
                using var group = reader.RowGroup(number);
                using var cells = group.Column(index).LogicalReader();
                cells.Apply(new Copier(column));
            }
            return column;
        }
        catch (Exception error)
            when (error is NotSupportedException or ArgumentOutOfRangeException or OverflowException)
        {
            // A type that .NET cannot hold matters only to a model that uses the column.
            return new(name)
            {
                Unreadable =
                    $"its Parquet type, {reader.FileMetaData.Schema.Column(index).LogicalType}, cannot be read",
            };
        }
    }

    private sealed class Copier(ColumnBuilder column) : ILogicalColumnReaderVisitor<bool>
    {
        public bool OnLogicalColumnReader<T>(LogicalColumnReader<T> cells)
        {
            foreach (var cell in cells)
                TableFiles.Add(column, cell);
            return true;
        }
    }
}
