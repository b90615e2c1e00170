using System.Reflection;
using ChoiceAD.Data;
using Parquet;
using Parquet.Schema;

namespace ChoiceAD;

/// <summary>Reads a Parquet file's flat columns. Lists and structures are left out.</summary>
internal static class ParquetTable
{
    public static async Task<Table> ReadAsync(Stream stream, string source, ReadOptions options)
    {
        await using var reader = await ParquetReader.CreateAsync(stream).ConfigureAwait(false);
        var fields = reader.Schema.Fields.OfType<DataField>().Where(field => !field.IsArray).ToList();
        var columns = fields.ConvertAll(field => new ColumnBuilder(TextDecoding.Normalise(field.Name.Trim())));
        var rows = 0;
        for (var index = 0; index < reader.RowGroupCount; index++)
        {
            using var group = reader.OpenRowGroupReader(index);
            Limits.RequireMemory(
                24.0 * (rows + (double)group.RowCount) * fields.Count,
                $"reading {source}",
                "Remove the columns or rows that the model does not use."
            );
            foreach (var (field, column) in fields.Zip(columns))
            {
                foreach (var cell in await CellsAsync(group, field).ConfigureAwait(false))
                    TableFiles.Add(column, cell);
            }
            rows += (int)group.RowCount;
        }

        return TableFiles.FromColumns(source, options, columns, rows);
    }

    private static async Task<Array> CellsAsync(ParquetRowGroupReader group, DataField field)
    {
        if (field.ClrType == typeof(string) || field.ClrType == typeof(ReadOnlyMemory<char>))
        {
            var texts = new string?[group.RowCount];
            await group.ReadAsync(field, texts.AsMemory()).ConfigureAwait(false);
            return texts;
        }

        if (field.ClrType == typeof(byte[]) || field.ClrType == typeof(ReadOnlyMemory<byte>))
        {
            var bytes = new byte[]?[group.RowCount];
            await group.ReadAsync(field, bytes.AsMemory()).ConfigureAwait(false);
            return bytes;
        }

        var typed = typeof(ParquetTable)
            .GetMethod(nameof(ValuesAsync), BindingFlags.NonPublic | BindingFlags.Static)!
            .MakeGenericMethod(field.ClrType);
        return await ((Task<Array>)typed.Invoke(null, [group, field])!).ConfigureAwait(false);
    }

    private static async Task<Array> ValuesAsync<T>(ParquetRowGroupReader group, DataField field)
        where T : struct
    {
        if (field.IsNullable)
        {
            var optional = new T?[group.RowCount];
            await group.ReadAsync(field, optional.AsMemory()).ConfigureAwait(false);
            return optional;
        }

        var values = new T[group.RowCount];
        await group.ReadAsync(field, values.AsMemory()).ConfigureAwait(false);
        return values;
    }
}
