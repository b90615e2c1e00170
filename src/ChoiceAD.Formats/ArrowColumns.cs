using System.Collections;
using System.Globalization;
using Apache.Arrow;
using Apache.Arrow.Arrays;
using Apache.Arrow.Types;
using ChoiceAD.Binding;
using ChoiceAD.Data;
using Column = ChoiceAD.Data.Column;

namespace ChoiceAD;

/// <summary>Arrow's arrays as columns. A column of categories keeps the order of its levels.</summary>
internal static class ArrowColumns
{
    /// <param name="field">The column's name and type.</param>
    /// <param name="parts">Its cells, in runs of rows.</param>
    /// <param name="source">The file, for messages.</param>
    /// <param name="options">How to read.</param>
    public static Column Of(Field field, List<IArrowArray> parts, string source, ReadOptions options)
    {
        var name = TextDecoding.Normalise(field.Name.Trim());
        var rows = parts.Sum(part => part.Length);
        var values = parts.ConvertAll(part => part is DictionaryArray coded ? coded.Dictionary : part);
        if (values.Find(part => Cells(part) is null) is { } unknown)
            return Column.Unreadable(
                name,
                rows,
                source,
                $"its Arrow type, {unknown.Data.DataType.Name}, cannot be read"
            );

        if (field.DataType is DictionaryType)
            return OfCategories(name, [.. parts.Cast<DictionaryArray>()]);

        var column = new ColumnBuilder(name);
        foreach (var cell in parts.SelectMany(part => Cells(part)!))
            TypedCells.Add(column, cell);
        return TableFiles.Build(column, source, options, rows);
    }

    public static TimeSpan Duration(long count, TimeUnit unit) =>
        TimeSpan.FromTicks(
            unit switch
            {
                TimeUnit.Second => checked(count * TimeSpan.TicksPerSecond),
                TimeUnit.Millisecond => checked(count * TimeSpan.TicksPerMillisecond),
                TimeUnit.Microsecond => checked(count * TimeSpan.TicksPerMicrosecond),
                _ => count / TimeSpan.NanosecondsPerTick,
            }
        );

    private static Column OfCategories(string name, List<DictionaryArray> parts)
    {
        var order = new List<string>();
        var labels = new List<string?>();
        foreach (var part in parts)
        {
            var levels = Cells(part.Dictionary)!.Select(TypedCells.Spell).ToList();
            string? Label(object? code) =>
                code is null ? null : levels[Convert.ToInt32(code, CultureInfo.InvariantCulture)];
            order.AddRange(levels);
            labels.AddRange(Cells(part.Indices)!.Select(Label));
        }

        return Categories.Of(name, [.. labels], order.Distinct());
    }

    /// <summary>Null for lists, structures and the like.</summary>
    private static IEnumerable<object?>? Cells(IArrowArray array)
    {
        IEnumerable<object?> Each(Func<int, object?> cell) =>
            Enumerable.Range(0, array.Length).Select(row => array.IsNull(row) ? null : cell(row));
        return array switch
        {
            StringArray texts => Each(row => texts.GetString(row)),
            LargeStringArray texts => Each(row => texts.GetString(row)),
            StringViewArray texts => Each(row => texts.GetString(row)),
            BooleanArray flags => Each(row => flags.GetValue(row)),
            Date32Array dates => Each(row => dates.GetDateTime(row)),
            Date64Array dates => Each(row => dates.GetDateTime(row)),
            TimestampArray { Data.DataType: TimestampType { Unit: TimeUnit.Nanosecond } } times => Each(
                row => new ParquetSharp.DateTimeNanos(times.Values[row])
            ),
            TimestampArray times => Each(row => times.GetTimestamp(row)?.UtcDateTime),
            Time32Array { Data.DataType: TimeType type } times => Each(row => Duration(times.Values[row], type.Unit)),
            Time64Array { Data.DataType: TimeType type } times => Each(row => Duration(times.Values[row], type.Unit)),
            DurationArray spans => Each(row => Duration(spans.Values[row], spans.DataType.Unit)),
            Decimal128Array amounts => Each(row => amounts.GetValue(row)),
            FixedSizeBinaryArray ids when ids.GetType() == typeof(FixedSizeBinaryArray) => Each(row =>
                ids.GetBytes(row).ToArray()
            ),
            BinaryArray ids => Each(row => ids.GetBytes(row).ToArray()),
            LargeBinaryArray ids => Each(row => ids.GetBytes(row).ToArray()),
            BinaryViewArray ids => Each(row => ids.GetBytes(row).ToArray()),
            NullArray => Enumerable.Repeat<object?>(null, array.Length),
            IEnumerable numbers when array.Data.DataType is NumberType => numbers.Cast<object?>(),
            _ => null,
        };
    }
}
