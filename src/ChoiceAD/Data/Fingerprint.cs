using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;

namespace ChoiceAD.Data;

/// <summary>A hash of a table's contents, whatever form its file had, and however ranks divide its rows.</summary>
internal static class Fingerprint
{
    private const int RowsAtOnce = 1 << 16;

    public static string Of(Table table)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        void AddText(string text) => hash.AppendData(Encoding.UTF8.GetBytes(text));
        foreach (var column in table.Columns)
        {
            AddText(column.Words is null || table.WholeRowCount == 0 ? $"{column.Name}\0\0" : $"{column.Name}\0");
            if (column.Words is { } words)
                foreach (var run in InOrder(table, row => words[row] ?? "", mine => table.AllRanks.Gather(mine)))
                    AddText($"{string.Join('\0', run)}\0");
            AddText(string.Join('\0', column.Order ?? []));
            if (column.Numbers is not { } numbers)
                continue;

            // An amount counts by its text alone.
            double Number(int row) => column.Words?[row] is null ? numbers[row] : double.NaN;
            var rows = Enumerable.Range(0, table.RowCount);
            if (column.Words is null || table.AllRanks.Any(rows.Any(row => !double.IsNaN(Number(row)))))
                foreach (var run in InOrder(table, Number, mine => table.AllRanks.Gather(mine)))
                    hash.AppendData(MemoryMarshal.AsBytes<double>(run));
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    /// <summary>The whole column, in runs of rows, so that no rank holds much of the others' at once.</summary>
    private static IEnumerable<T[]> InOrder<T>(Table table, Func<int, T> cell, Func<T[], T[][]> gather)
    {
        var next = 0;
        for (var start = 0; start < table.WholeRowCount; start += RowsAtOnce)
        {
            var run = new T[Math.Min(RowsAtOnce, table.WholeRowCount - start)];
            if (!table.AllRanks.IsDivided)
            {
                for (var index = 0; index < run.Length; index++)
                    run[index] = cell(start + index);
                yield return run;
                continue;
            }

            var first = next;
            while (next < table.RowCount && table.RowInWhole(next) < start + run.Length)
                next++;

            int[] own = [.. Enumerable.Range(first, next - first)];
            var places = table.AllRanks.Gather(Array.ConvertAll(own, row => (double)(table.RowInWhole(row) - start)));
            foreach (var (theirPlaces, theirCells) in places.Zip(gather(Array.ConvertAll(own, row => cell(row)))))
            {
                for (var index = 0; index < theirPlaces.Length; index++)
                    run[(int)theirPlaces[index]] = theirCells[index];
            }

            yield return run;
        }
    }
}
