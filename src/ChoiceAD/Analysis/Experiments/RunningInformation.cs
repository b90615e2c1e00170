namespace ChoiceAD.Analysis;

/// <summary>One person's information at one draw from the priors, kept up to date as a design's tasks are replaced one by one.</summary>
internal abstract class RunningInformation
{
    /// <summary>Gives the lower triangle [K, K] of the information with each candidate in place of a task.</summary>
    public abstract void WithEach(int task, TaskScores candidates, long seed, InformationReader read);

    /// <summary>Puts one of the candidates that were last tried in the task's place.</summary>
    public abstract void Replace(int task, TaskScores candidates, int chosen);
}

internal delegate void InformationReader(int candidate, Span<double> information);

/// <summary>Without mixing the tasks' information adds up, so a change takes one term out and puts another in.</summary>
internal sealed class SummedInformation : RunningInformation
{
    private readonly double share;
    private readonly double[] total;
    private readonly TaskScores[] tasks;

    public SummedInformation(TaskScores design, int blocks)
    {
        share = 1.0 / blocks;
        total = (share * design.OuterProducts()).ToRowMajorArray();
        tasks = Array.ConvertAll(Algebra.Range(design.Tasks), task => design.Slice(task, 1));
    }

    public override void WithEach(int task, TaskScores candidates, long seed, InformationReader read)
    {
        double[] others = [.. total];
        tasks[task].AddOuterProducts(0, -share, others);
        var tried = new double[others.Length];
        for (var candidate = 0; candidate < candidates.Tasks; candidate++)
        {
            others.CopyTo(tried, 0);
            candidates.AddOuterProducts(candidate, share, tried);
            read(candidate, tried);
        }
    }

    public override void Replace(int task, TaskScores candidates, int chosen)
    {
        tasks[task].AddOuterProducts(0, -share, total);
        tasks[task] = TaskScores.Joined([candidates.Slice(chosen, 1)]);
        tasks[task].AddOuterProducts(0, share, total);
    }
}

/// <summary>With mixing a change moves the information of its own block alone, and keeps the other tasks' scores.</summary>
internal sealed class BlockedInformation : RunningInformation
{
    private readonly TaskScores[] tasks;
    private readonly double[][] ofBlocks;
    private readonly int sequences;
    private double[] lastTried = [];

    public BlockedInformation(TaskScores design, int blocks, int sequences)
    {
        this.sequences = sequences;
        tasks = Array.ConvertAll(Algebra.Range(design.Tasks), task => design.Slice(task, 1));
        ofBlocks = new double[blocks][];
        for (var block = 0; block < blocks; block++)
            ofBlocks[block] = Tried(block * TasksInBlock, tasks[block * TasksInBlock], block);
    }

    private int TasksInBlock => tasks.Length / ofBlocks.Length;

    public override void WithEach(int task, TaskScores candidates, long seed, InformationReader read)
    {
        lastTried = Tried(task, candidates, seed);
        var size = ofBlocks[0].Length;
        var others = Array.ConvertAll(Algebra.Range(size), entry =>
            ofBlocks.Sum(own => own[entry]) - ofBlocks[task / TasksInBlock][entry]
        );
        var tried = new double[size];
        for (var candidate = 0; candidate < candidates.Tasks; candidate++)
        {
            for (var entry = 0; entry < size; entry++)
                tried[entry] = (others[entry] + lastTried[candidate * size + entry]) / ofBlocks.Length;

            read(candidate, tried);
        }
    }

    public override void Replace(int task, TaskScores candidates, int chosen)
    {
        tasks[task] = TaskScores.Joined([candidates.Slice(chosen, 1)]);
        lastTried.AsSpan(chosen * ofBlocks[0].Length, ofBlocks[0].Length).CopyTo(ofBlocks[task / TasksInBlock]);
    }

    private double[] Tried(int task, TaskScores candidates, long seed)
    {
        var others = Enumerable
            .Range(task - task % TasksInBlock, TasksInBlock)
            .Where(other => other != task)
            .Select(other => tasks[other]);
        return PanelInformation.WithEach(
            TaskScores.Joined([candidates.Slice(0, 0), .. others]),
            candidates,
            sequences,
            seed
        );
    }
}
