using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace ChoiceAD.Core;

/// <summary>
/// The processes among which a sample's people are divided. A figure that speaks of all people passes through it, and
/// comes back the same to the last bit in each process, so that all take the same decisions. Every process must ask the
/// same questions in the same order; each question carries the line that asked it, by which that is checked.
/// </summary>
/// <param name="rank">This process, from 0.</param>
/// <param name="count">How many there are.</param>
/// <param name="exchange">Gives every process's numbers, in order of rank.</param>
internal sealed class AllRanks(int rank, int count, Func<double[], double[][]> exchange)
{
    /// <summary>A long sum goes in pieces, since each process receives every other's terms.</summary>
    private const int LongestPiece = 1 << 16;

    private readonly int thread = Environment.CurrentManagedThreadId;

    /// <summary>One process that holds everyone. Each figure comes back as it went in.</summary>
    public static AllRanks Alone { get; } = new(0, 1, mine => [mine]);

    public int Rank => rank;

    public int Count => count;

    public bool IsDivided => count > 1;

    public static PlatformException Disagreement() =>
        new(
            "mpirun",
            "the ranks disagree about the work",
            "Give every rank the same files, arguments and kind of processor."
        );

    /// <summary>Every process's numbers, in order of rank.</summary>
    public double[][] Gather(double[] mine, [CallerLineNumber] int line = 0)
    {
        if (!IsDivided)
            return [mine];
        if (Environment.CurrentManagedThreadId != thread)
            throw new InvalidOperationException("A worker asked for a figure of all people.");

        var all = exchange([line, .. mine]);
        return all.All(theirs => theirs[0] == line)
            ? Array.ConvertAll(all, theirs => theirs[1..])
            : throw Disagreement();
    }

    /// <summary>Every process's texts, in order of rank.</summary>
    public string[][] Gather(string[] mine, [CallerLineNumber] int line = 0) =>
        IsDivided ? Array.ConvertAll(Gather(Packed(mine), line), Unpacked) : [mine];

    public double[] Sum(double[] mine, [CallerLineNumber] int line = 0)
    {
        if (!IsDivided)
            return mine;

        RequireSame([mine.Length], line);
        var sum = new double[mine.Length];
        for (var start = 0; start < mine.Length; start += LongestPiece)
        {
            foreach (var theirs in Gather(mine[start..Math.Min(mine.Length, start + LongestPiece)], line))
            {
                for (var index = 0; index < theirs.Length; index++)
                    sum[start + index] += theirs[index];
            }
        }

        return sum;
    }

    public double Sum(double mine, [CallerLineNumber] int line = 0) => Gather([mine], line).Sum(theirs => theirs[0]);

    public Vector Sum(Vector mine, [CallerLineNumber] int line = 0) =>
        IsDivided ? Vector.Build.Dense(Sum(mine.ToArray(), line)) : mine;

    public Matrix Sum(Matrix mine, [CallerLineNumber] int line = 0) =>
        IsDivided ? Matrix.Build.Dense(mine.RowCount, mine.ColumnCount, Sum(mine.ToColumnMajorArray(), line)) : mine;

    /// <summary>The mean of all processes' values together; NaN if there are none.</summary>
    public double Mean(IEnumerable<double> mine, [CallerLineNumber] int line = 0)
    {
        var sumAndCount = new double[2];
        foreach (var value in mine)
        {
            sumAndCount[0] += value;
            sumAndCount[1]++;
        }

        sumAndCount = Sum(sumAndCount, line);
        return sumAndCount[0] / sumAndCount[1];
    }

    public int Max(int mine, [CallerLineNumber] int line = 0) => (int)Gather([mine], line).Max(theirs => theirs[0]);

    public bool Any(bool mine, [CallerLineNumber] int line = 0) => Sum(mine ? 1 : 0, line) > 0;

    public bool All(bool mine, [CallerLineNumber] int line = 0) => !Any(!mine, line);

    /// <summary>The distinct values of all processes.</summary>
    public double[] Union(IEnumerable<double> mine, [CallerLineNumber] int line = 0) =>
        Merged(Gather([.. mine.Distinct()], line));

    /// <summary>The distinct labels of all processes, without the missing ones.</summary>
    public string[] Union(IEnumerable<string?> mine, [CallerLineNumber] int line = 0) =>
        Merged(Gather([.. mine.OfType<string>().Distinct()], line));

    /// <summary>Stops the job unless all processes hold these very numbers.</summary>
    public void RequireSame(double[] mine, [CallerLineNumber] int line = 0)
    {
        if (!Gather(mine, line).All(theirs => theirs.SequenceEqual(mine)))
            throw Disagreement();
    }

    /// <summary>Lists of distinct values as one. A lone list, which may hold every id, needs no second pass.</summary>
    private static T[] Merged<T>(T[][] lists) =>
        lists is [var only] ? only : [.. lists.SelectMany(list => list).Distinct()];

    /// <summary>The count, each text's length, and then their letters, four to a number.</summary>
    private static double[] Packed(string[] texts)
    {
        var letters = string.Concat(texts);
        var packed = new double[1 + texts.Length + (letters.Length + 3) / 4];
        packed[0] = texts.Length;
        for (var index = 0; index < texts.Length; index++)
            packed[1 + index] = texts[index].Length;
        letters.CopyTo(MemoryMarshal.Cast<double, char>(packed.AsSpan(1 + texts.Length)));
        return packed;
    }

    private static string[] Unpacked(double[] packed)
    {
        var texts = new string[(int)packed[0]];
        var letters = MemoryMarshal.Cast<double, char>(packed.AsSpan(1 + texts.Length));
        for (var index = 0; index < texts.Length; index++)
        {
            texts[index] = new(letters[..(int)packed[1 + index]]);
            letters = letters[texts[index].Length..];
        }

        return texts;
    }
}
