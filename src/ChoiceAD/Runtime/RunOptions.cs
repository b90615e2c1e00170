namespace ChoiceAD;

/// <summary>Where tensors live.</summary>
public enum Device
{
    /// <summary>The processor.</summary>
    Cpu,

    /// <summary>An NVIDIA GPU: the first or, for ranks that share a machine, one for each in turn.</summary>
    Cuda,
}

/// <summary>How far a job has come.</summary>
/// <param name="Stage">What it is doing, in words.</param>
/// <param name="Step">The iteration or replication.</param>
/// <param name="Value">The criterion so far, or NaN for replications.</param>
public sealed record ProgressReport(string Stage, int Step, double Value)
{
    /// <summary>The simulation error of the worst estimate so far, in its standard errors; NaN if not known.</summary>
    public double SimulationError { get; init; } = double.NaN;

    /// <summary>A rough forecast of the time that the fit still needs; NaN if not known.</summary>
    public double SecondsLeft { get; init; } = double.NaN;
}

/// <summary>
/// How a job runs. None of this changes its answer beyond rounding, and the thread count changes no bit of it.
/// </summary>
public sealed record RunOptions
{
    /// <summary>The number of threads; by default, one for each processor.</summary>
    public int Threads { get; init; } = Environment.ProcessorCount;

    /// <summary>Where tensors live.</summary>
    public Device Device { get; init; }

    /// <summary>
    /// The bytes that tensors may take, from which blocks and workers are sized. 0 means 3 GB on a GPU, and no bound on
    /// the processor.
    /// </summary>
    public long MemoryBytes { get; init; }

    /// <summary>
    /// Stops the job. A fit returns its best point so far, marked as not converged; other jobs throw.
    /// </summary>
    public CancellationToken Cancellation { get; init; }

    /// <summary>Called after each iteration or replication, and about once a second during a long one.</summary>
    public Action<ProgressReport> Progress { get; init; } = _ => { };

    /// <summary>A file in which finished work is recorded; empty for none.</summary>
    public string Checkpoint { get; init; } = "";

    /// <summary>Whether to take up the work recorded in <see cref="Checkpoint"/>.</summary>
    public bool Resume { get; init; }

    /// <summary>The MPI ranks that share the work; by default, this process alone.</summary>
    public Ranks Ranks { get; init; } = Ranks.Alone;

    /// <summary>Whether the tool chose the checkpoint's place, and not the user.</summary>
    internal bool CheckpointIsAutomatic { get; init; }

    /// <summary>Utilities in a block, or 0 for what suits the device.</summary>
    internal int BlockElements { get; init; }

    /// <summary>Draws past this many bytes are made again for each block rather than kept.</summary>
    internal long DrawBytes { get; init; } = 200L << 20;
}
