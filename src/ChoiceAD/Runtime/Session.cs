namespace ChoiceAD.Runtime;

/// <summary>A job's device, workers and checkpoint.</summary>
internal sealed class Session : IWorkers
{
    private static readonly Lock ThreadSetting = new();

    /// <summary>Differs between any two versions of the code, even those with one number.</summary>
    private static readonly string Build =
        $"{typeof(Session).Module.ModuleVersionId} {typeof(Machine).Module.ModuleVersionId}";

    private readonly Checkpoint? checkpoint;
    private readonly ProgressClock progress;
    private int stages;

    /// <param name="options">What the user asked for, or null for the defaults.</param>
    /// <param name="identity">
    /// Describes the job, so that another job's checkpoint is refused. Null if the job keeps none.
    /// </param>
    public Session(RunOptions? options, Func<string>? identity = null)
    {
        Options = options ?? new();
        Limits.Between(Options.Threads, 1, 4096, "threads");
        progress = new(Options.Progress);
        Heartbeat = progress.RepeatIfSilent;
        if (identity is not null)
            Options.Ranks.RequireSame("the model, the data or the settings", "", () => $"{Build}\n{identity()}");
        if (identity is not null && Options.Checkpoint.Length > 0)
            checkpoint = new(Options, identity);
        var plan = MemoryPlan.For(Options);
        Options = Options with { Threads = plan.Workers };
        Machine = new(
            TorchRuntime.Tensors(Options.Device),
            this,
            plan.BlockElements,
            Options.DrawBytes,
            Allocator.ReleaseFreedBlocks
        )
        {
            Budget = plan.Budget,
        };

        // Without that repair, only another thread's collection can free a scalar in use.
        if (!TorchRuntime.KeepsScalarsAlive)
            Options = Options with { Threads = 1 };
        UseOneLibtorchThread();
    }

    public RunOptions Options { get; }

    public Machine Machine { get; }

    /// <summary>Whether evaluations may come from a checkpoint, and so leave no trace in their objective.</summary>
    public bool Replays => checkpoint is { HasRecords: true };

    /// <summary>Whether each rank has its own people. It then works on all of their blocks, and on no others.</summary>
    public bool HasOwnPeople { get; init; }

    /// <summary>Keeps the reports of the whole job coming, of which this may be a part.</summary>
    private Action Heartbeat { get; init; }

    private Ranks Sharers => HasOwnPeople ? Ranks.Alone : Options.Ranks;

    /// <summary>For work that is itself one of many pieces: one thread, no progress and no checkpoint.</summary>
    public Session Inner(int threads = 1) =>
        new(Options with { Threads = threads, Ranks = Ranks.Alone, Progress = _ => { }, Checkpoint = "" })
        {
            Heartbeat = Heartbeat,
        };

    /// <summary>Reports that a stage has begun which has no steps to count.</summary>
    public void Announce(string stage) => progress.Report(new(stage, 0, double.NaN));

    public void Report(ProgressReport report) => progress.Report(report);

    /// <summary>Sets what later reports say of the error reached and of the time left; NaN for nothing.</summary>
    public void Expect(double error, double secondsLeft) => progress.Expect(error, secondsLeft);

    public int Batch => 2 * (Sharers.Count > 1 ? 4 * Sharers.Count : Options.Threads);

    public double[][] Map(int count, Func<int, double[]> work) => Sharers.Share(count, work, OnThreads);

    /// <summary>Independent replications, in parallel and recorded in the checkpoint.</summary>
    public double[][] Replicate(string stage, int count, Func<int, Session, double[]> work)
    {
        var id = stages++;
        var results = Enumerable.Range(0, count).Select(index => checkpoint?.Find([id, index])).ToArray();
        var open = Enumerable.Range(0, count).Where(index => results[index] is null).ToArray();
        var done = count - open.Length;

        // Ranks with their own people all take part in each replication, so those run one by one.
        var atOnce = HasOwnPeople ? 1 : 16 * (Sharers.Count > 1 ? Sharers.Count : Options.Threads);
        var threadsForEach = HasOwnPeople ? Options.Threads : 1;
        foreach (var batch in open.Chunk(atOnce))
        {
            foreach (
                var (index, result) in batch.Zip(Map(batch.Length, item => work(batch[item], Inner(threadsForEach))))
            )
            {
                results[index] = result;
                checkpoint?.Add([id, index], result);
            }

            progress.Report(new($"{stage}, of {count}", done += batch.Length, double.NaN));
        }

        return results!;
    }

    /// <summary>
    /// Runs the solver. It is deterministic, so replaying recorded evaluations brings a resumed job to the same answer.
    /// </summary>
    public SolverState Maximise(
        string stage,
        IObjective objective,
        Vector start,
        SolverSettings settings,
        Matrix? information = null
    ) =>
        Maximiser.Maximise(
            checkpoint?.Recording(objective, stages++) ?? objective,
            start,
            settings,
            information,
            state => progress.Report(new(stage, state.Iterations, state.Value))
        );

    private double[][] OnThreads(int count, Func<int, double[]> work)
    {
        var results = new double[count][];
        var errors = new Exception?[count];
        var next = -1;
        void Work()
        {
            UseOneLibtorchThread();
            for (int index; (index = Interlocked.Increment(ref next)) < count; )
            {
                try
                {
                    Options.Cancellation.ThrowIfCancellationRequested();
                    results[index] = work(index);
                    Allocator.ReleaseIfGrown();
                    Heartbeat();
                }
                catch (Exception error)
                {
                    errors[index] = error;
                    Interlocked.Add(ref next, count);
                }
            }
        }

        var helpers = Enumerable
            .Range(0, Math.Max(0, Math.Min(Options.Threads, count) - 1))
            .Select(_ => Task.Run(Work))
            .ToArray();
        Work();
        while (!Task.WaitAll(helpers, ProgressClock.Beat))
            Heartbeat();
        if (errors.FirstOrDefault(error => error is not null) is { } first)
            System.Runtime.ExceptionServices.ExceptionDispatchInfo.Throw(first);
        return results;
    }

    // Blocks run on our threads. libtorch's own would only compete with them, and would change the order of sums.
    private static void UseOneLibtorchThread()
    {
        if (torch.get_num_threads() == 1 || !TorchRuntime.Allowed.HasFlag(HostChanges.Threads))
            return;
        lock (ThreadSetting)
            torch.set_num_threads(1);
    }
}
