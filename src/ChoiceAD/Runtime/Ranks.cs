using System.Security.Cryptography;
using System.Text;
using ChoiceAD.Runtime;

namespace ChoiceAD;

/// <summary>
/// The processes that an MPI launcher (Open MPI or MPICH) started. Each runs the same program on the same input, does
/// its share of every batch of blocks or replications, and receives the rest, so each gets the single-process answer.
/// In <c>Model.FitDivided</c> each keeps only its own people.
/// </summary>
public sealed class Ranks : IDisposable
{
    private readonly MpiLibrary? library;
    private readonly Func<double[], double[][]> exchange;

    /// <param name="rank">This process, from 0.</param>
    /// <param name="count">How many there are.</param>
    /// <param name="exchange">Gives every rank's numbers, in order of rank.</param>
    internal Ranks(int rank, int count, Func<double[], double[][]> exchange)
    {
        Rank = rank;
        Count = count;
        this.exchange = exchange;
    }

    private Ranks(MpiLibrary library)
        : this(library.Rank, library.Count, library.Gather)
    {
        this.library = library;

        // Launchers bind ranks to processors in ways that differ by version, so the ranks compare what they were given.
        var mine = (double)(
            RandomStream.Hash([.. $"{Environment.MachineName} {AllowedProcessors()}".Select(letter => (long)letter)])
            >> 12
        );
        CountSharingProcessors = library.Gather([mine]).Count(other => other[0] == mine);
    }

    /// <summary>This process by itself.</summary>
    public static Ranks Alone { get; } = new(0, 1, mine => [mine]);

    /// <summary>How many processes there are.</summary>
    public int Count { get; }

    /// <summary>Whether this is the process that should print and write files.</summary>
    public bool IsFirst => Rank == 0;

    internal int Rank { get; }

    /// <summary>The ranks that may run on the same processors as this one, itself included.</summary>
    internal int CountSharingProcessors { get; } = 1;

    /// <summary>
    /// Joins the other ranks, or gives <see cref="Alone"/> outside a launcher. Call it once, and dispose of the result
    /// at the end.
    /// </summary>
    public static Ranks Join()
    {
        if (Launcher.Find(Environment.GetEnvironmentVariable) is not { } launcher)
            return Alone;

        var library = MpiLibrary.Start(launcher.Libraries)
            ?? throw launcher.Refusal($"no MPI library was found as {Text.List(launcher.Libraries)}");
        if (library.Count == launcher.Count)
            return new(library);

        library.Finish();
        throw launcher.Refusal($"the MPI library sees {library.Count} of them");
    }

    /// <summary>
    /// Ends every rank with this exit code. Call it on an error, since the others may be waiting for this one.
    /// </summary>
    public void Abort(int exitCode) => library?.Abort(exitCode);

    /// <summary>Leaves MPI, once every rank has finished.</summary>
    public void Dispose() => library?.Finish();

    /// <summary>Stops every rank unless all hold the same thing, whatever they call it.</summary>
    /// <param name="what">What is compared, for the message.</param>
    /// <param name="name">This rank's name for it, such as a file's path.</param>
    /// <param name="contents">A text that is the same exactly when the things are.</param>
    internal void RequireSame(string what, string name, Func<string> contents)
    {
        if (Count == 1)
            return;

        var hash = Convert.ToHexString(SHA256.HashData(Encoding.UTF8.GetBytes(contents())));
        var all = Together().Gather([hash, name, Environment.MachineName]);
        var other = Array.FindIndex(all, theirs => theirs[0] != all[0][0]);
        if (other < 0)
            return;

        string Of(int rank) => $"rank {rank} ({all[rank][1]}{(all[rank][1].Length > 0 ? " " : "")}on {all[rank][2]})";
        throw new InputException(
            name.Length > 0 ? name : "mpirun",
            $"the ranks differ in {what}: {Of(other)} does not match {Of(0)}",
            "Give every rank the same files, arguments and version of ChoiceAD. One copy may be stale."
        );
    }

    /// <summary>These ranks as the holders of a divided sample, for use on the calling thread.</summary>
    internal AllRanks Together() => new(Rank, Count, exchange);

    internal double[][] Share(int count, Func<int, double[]> work, Func<int, Func<int, double[]>, double[][]> locally)
    {
        if (Count == 1)
            return locally(count, work);

        var mine = locally((count - Rank + Count - 1) / Count, item => work(item * Count + Rank));
        var all = exchange([count, .. mine.SelectMany(result => result.Prepend(result.Length))]);
        if (all.Any(theirs => theirs[0] != count))
            throw AllRanks.Disagreement();

        // Each result follows its length.
        var results = new double[count][];
        foreach (var (rank, theirs) in all.Index())
        {
            var at = 1;
            for (var index = rank; index < count; index += Count)
            {
                results[index] = theirs[(at + 1)..(at + 1 + (int)theirs[at])];
                at += 1 + results[index].Length;
            }
        }

        return results;
    }

    private static string AllowedProcessors() =>
        File.Exists("/proc/self/status")
            ? File.ReadLines("/proc/self/status")
                .FirstOrDefault(line => line.StartsWith("Cpus_allowed_list", StringComparison.Ordinal))
                ?? ""
            : "";
}
