using System.Globalization;
using System.Text;
using System.Text.Unicode;
using ChoiceAD.Data;
using ParquetSharp;

namespace ChoiceAD;

/// <summary>Cells that come with a type, as the number or the label that their writer saw. Distinct cells stay distinct.</summary>
internal static class TypedCells
{
    /// <summary>Adds a cell of a file in which a missing value has its own mark, so that the text "NA" is a label.</summary>
    public static void Add(ColumnBuilder column, object? cell)
    {
        if (cell is string or byte[])
            column.AddPresent(TextDecoding.Trim(Spell(cell)));
        else
            AddFromSheet(column, cell);
    }

    /// <summary>Adds a cell of a workbook, where people type "NA" for a missing value.</summary>
    public static void AddFromSheet(ColumnBuilder column, object? cell)
    {
        if (cell is double number && !double.IsInfinity(number))
            column.Add(number);
        // The writer of a float32 saw 0.1, and not 0.100000001490116.
        else if (cell is float single && !float.IsInfinity(single))
            column.Add(double.Parse(Spell(cell), CultureInfo.InvariantCulture));
        else if (cell is Half half && !Half.IsInfinity(half))
            column.Add((double)half);
        else if (cell is TimeSpan duration)
            column.Add(duration, Spell(cell));
        else if (cell is TimeSpanNanos fine)
            column.Add(fine.TimeSpan, Spell(cell));
        // Excel gives a cell of the form h:mm as a time on the day before its calendar starts.
        else if (cell is DateTime { Year: 1899, Month: 12 } time)
            column.Add(time.TimeOfDay, Spell(cell));
        else if (cell is decimal exact && exact != decimal.Truncate(exact))
            column.Add((double)exact);
        else if (cell is decimal whole)
            column.Add(whole.ToString("F0", CultureInfo.InvariantCulture));
        else
            column.Add(TextDecoding.Trim(Spell(cell)));
    }

    public static string Spell(object? cell) =>
        cell switch
        {
            double number => Text.Exact(number),
            DateTime time => Instant(time, 0),
            Date date => Instant(date.DateTime, 0),
            DateTimeNanos instant => Instant(instant.Ticks),
            TimeSpanNanos fine => Spell(fine.TimeSpan),
            byte[] bytes => OfBytes(bytes),
            _ => Convert.ToString(cell, CultureInfo.InvariantCulture) ?? "",
        };

    private static string Instant(long nanoseconds)
    {
        var (ticks, rest) = Math.DivRem(nanoseconds, 100);
        return rest < 0
            ? Instant(DateTime.UnixEpoch.AddTicks(ticks - 1), rest + 100)
            : Instant(DateTime.UnixEpoch.AddTicks(ticks), rest);
    }

    private static string Instant(DateTime time, long nanoseconds)
    {
        var form =
            nanoseconds != 0 ? $"yyyy-MM-ddTHH:mm:ss.fffffff'{nanoseconds:D2}'"
            : time.TimeOfDay == TimeSpan.Zero ? "yyyy-MM-dd"
            : "yyyy-MM-ddTHH:mm:ss.FFFFFFF";
        return time.ToString(form, CultureInfo.InvariantCulture);
    }

    /// <summary>Some writers keep text as bytes. Any other bytes, such as a hash, are spelt in hexadecimal.</summary>
    private static string OfBytes(byte[] bytes)
    {
        var text = Utf8.IsValid(bytes) ? System.Text.Encoding.UTF8.GetString(bytes) : null;
        return text is not null && !text.Any(char.IsControl) && text.Trim() == text
            ? text
            : "0x" + Convert.ToHexStringLower(bytes);
    }
}
