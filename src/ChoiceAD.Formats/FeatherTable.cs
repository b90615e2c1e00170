using Apache.Arrow;
using Apache.Arrow.Compression;
using Apache.Arrow.Ipc;
using Column = ChoiceAD.Data.Column;

namespace ChoiceAD;

/// <summary>Reads a Feather file, which is Arrow's own format.</summary>
internal static class FeatherTable
{
    public static Table Read(Stream stream, string source, ReadOptions options)
    {
        using var reader = new ArrowFileReader(stream, null, new CompressionCodecFactory(), leaveOpen: true);
        var batches = new List<RecordBatch>();
        try
        {
            while (reader.ReadNextRecordBatch() is { } batch)
                batches.Add(batch);

            Column Of(Field field, int index) =>
                ArrowColumns.Of(field, batches.ConvertAll(batch => batch.Column(index)), source, options);
            return new([.. reader.Schema.FieldsList.Select(Of)], batches.Sum(batch => batch.Length), source);
        }
        finally
        {
            batches.ForEach(batch => batch.Dispose());
        }
    }
}
