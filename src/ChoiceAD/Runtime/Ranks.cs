using System.Runtime.InteropServices;

namespace ChoiceAD;

/// <summary>
/// The processes that <c>mpirun</c> (Open MPI) started. Each runs the same program on the same input, does its share of
/// every batch of blocks or replications, and receives the rest, so each gets the single-process answer.
/// </summary>
public sealed unsafe class Ranks : IDisposable
{
    private readonly nint library;
    private readonly int rank;

    private Ranks(nint library, int rank, int count)
    {
        this.library = library;
        this.rank = rank;
        Count = count;
    }

    /// <summary>This process by itself.</summary>
    public static Ranks Alone { get; } = new(0, 0, 1);

    /// <summary>How many processes there are.</summary>
    public int Count { get; }

    /// <summary>Whether this is the process that should print and write files.</summary>
    public bool IsFirst => rank == 0;

    /// <summary>The ranks on this machine, unless each is bound to processors of its own.</summary>
    internal int CountSharingProcessors =>
        Count > 1
        && Environment.GetEnvironmentVariable("OMPI_MCA_orte_bound_at_launch") is null
        && int.TryParse(Environment.GetEnvironmentVariable("OMPI_COMM_WORLD_LOCAL_SIZE"), out var local)
            ? local
            : 1;

    private nint World => Symbol("ompi_mpi_comm_world");

    /// <summary>
    /// Joins the other ranks, or gives <see cref="Alone"/> outside <c>mpirun</c>. Call it once, and dispose of the
    /// result at the end.
    /// </summary>
    public static Ranks Join()
    {
        if (Environment.GetEnvironmentVariable("OMPI_COMM_WORLD_SIZE") is null or "1")
            return Alone;
        if (
            !NativeLibrary.TryLoad("libmpi.so.40", out var library)
            && !NativeLibrary.TryLoad("libmpi", typeof(Ranks).Assembly, null, out library)
        )
            throw new PlatformException(
                "mpirun",
                "Open MPI's library libmpi.so.40 was not found",
                "Put its folder on LD_LIBRARY_PATH, or load the cluster's Open MPI module."
            );
        const int Serialized = 2;
        int provided,
            rank,
            count;
        var world = NativeLibrary.GetExport(library, "ompi_mpi_comm_world");
        Check(
            ((delegate* unmanaged<nint, nint, int, int*, int>)NativeLibrary.GetExport(library, "MPI_Init_thread"))(
                0,
                0,
                Serialized,
                &provided
            )
        );
        Check(((delegate* unmanaged<nint, int*, int>)NativeLibrary.GetExport(library, "MPI_Comm_rank"))(world, &rank));
        Check(((delegate* unmanaged<nint, int*, int>)NativeLibrary.GetExport(library, "MPI_Comm_size"))(world, &count));
        return new(library, rank, count);
    }

    /// <summary>
    /// Ends every rank with this exit code. Call it on an error, since the others may be waiting for this one.
    /// </summary>
    public void Abort(int exitCode)
    {
        if (Count > 1)
            Check(((delegate* unmanaged<nint, int, int>)Symbol("MPI_Abort"))(World, exitCode));
    }

    /// <summary>Leaves MPI, once every rank has finished.</summary>
    public void Dispose()
    {
        if (Count > 1)
            Check(((delegate* unmanaged<int>)Symbol("MPI_Finalize"))());
    }

    internal double[][] Share(int count, Func<int, double[]> work, Func<int, Func<int, double[]>, double[][]> locally)
    {
        if (Count == 1)
            return locally(count, work);
        var mine = locally((count - rank + Count - 1) / Count, item => work(item * Count + rank));
        var (all, starts) = Gather([count, .. mine.SelectMany(result => result.Prepend(result.Length))]);
        if (starts.Any(start => all[start] != count))
            throw new PlatformException(
                "mpirun",
                "the ranks disagree about the work",
                "Give every rank the same files, arguments and kind of processor."
            );
        var results = new double[count][];
        for (var index = 0; index < count; index++)
        {
            ref var at = ref starts[index % Count];
            results[index] = all[(at + 2)..(at + 2 + (int)all[at + 1])];
            at += 1 + results[index].Length;
        }

        return results;
    }

    private (double[] All, int[] Starts) Gather(double[] mine)
    {
        var length = mine.Length;
        var lengths = new int[Count];
        var starts = new int[Count];
        var integer = Symbol("ompi_mpi_int");
        var real = Symbol("ompi_mpi_double");
        fixed (
            int* counts = lengths,
                offsets = starts
        )
        {
            Check(
                ((delegate* unmanaged<int*, int, nint, int*, int, nint, nint, int>)Symbol("MPI_Allgather"))(
                    &length,
                    1,
                    integer,
                    counts,
                    1,
                    integer,
                    World
                )
            );
            for (var other = 1; other < Count; other++)
                starts[other] = starts[other - 1] + lengths[other - 1];
            var all = new double[lengths.Sum()];
            fixed (
                double* sent = mine,
                    received = all
            )
                Check(
                    (
                        (delegate* unmanaged<double*, int, nint, double*, int*, int*, nint, nint, int>)Symbol(
                            "MPI_Allgatherv"
                        )
                    )(sent, length, real, received, counts, offsets, real, World)
                );
            return (all, starts);
        }
    }

    private nint Symbol(string name) => NativeLibrary.GetExport(library, name);

    private static void Check(int status)
    {
        if (status != 0)
            throw new PlatformException(
                "mpirun",
                $"an MPI call failed with code {status}",
                "See Open MPI's own message."
            );
    }
}
