namespace ChoiceAD.Analysis;

/// <summary>
/// Improves a design one task at a time. Each step weighs all of a task's neighbours, and takes a worse one with a chance
/// that falls as the search cools. At a temperature of 0 it is the coordinate exchange of Meyer and Nachtsheim (1995).
/// </summary>
internal sealed class Annealing
{
    /// <summary>The nodes and the simulated people of a search with mixing. They only rank neighbours, so few serve.</summary>
    private const int Nodes = 128;

    private const int Sequences = 400;

    /// <summary>The scores of this many numbers are worked out together, which is about what stays in cache.</summary>
    private const int ScoresAtOnce = 400_000;

    private readonly PlannedModel model;
    private readonly TaskRules rules;
    private readonly ProfilePool pool;
    private readonly Matrix draws;
    private readonly DesignError error;
    private readonly RandomStream random;
    private readonly long stream;
    private readonly RunningInformation[] information;

    /// <summary>Added to the diagonal, so that a design which identifies too little can still be told from a worse one.</summary>
    private readonly double[] ridge;

    /// <param name="model">The model and the plan.</param>
    /// <param name="priors">The parameters.</param>
    /// <param name="rules">What a task must keep to.</param>
    /// <param name="start">The first design; null for a random one.</param>
    /// <param name="priorDraws">How many draws stand for uncertain priors.</param>
    /// <param name="stream">Fixes all that is random.</param>
    public Annealing(
        PlannedModel model,
        DesignPriors priors,
        TaskRules rules,
        int[][]? start,
        int priorDraws,
        long stream
    )
    {
        this.model = model;
        this.rules = rules;
        this.stream = stream;
        pool = new(model);
        random = new(stream, 35);
        draws = priors.Draws(priorDraws, stream);
        error = new(model.Plan.Criterion, model, priors, draws);
        Design = start is null ? rules.RandomDesign(pool, random) : [.. start];
        var scores = ScoresOf(pool.Situations(Design)!);
        var sequences = Math.Max(Sequences / 4, Sequences / draws.RowCount);
        information = Array.ConvertAll(scores, RunningInformation (each) =>
            model.IsPanel
                ? new BlockedInformation(each, model.Plan.Blocks, sequences)
                : new SummedInformation(each, model.Plan.Blocks)
        );
        ridge = [.. scores[0].OuterProducts().Diagonal().Select(size => 1e-9 * size + 1e-100)];
        Best = [.. Design];
    }

    /// <summary>The best design so far. With mixing each step's criterion has its own noise, and this is the latest.</summary>
    public int[][] Best { get; private set; }

    public double BestError { get; private set; } = double.PositiveInfinity;

    /// <summary>About how many multiplications one sweep takes.</summary>
    public double WorkInASweep
    {
        get
        {
            var size = (double)model.Free.Length;
            var forEach = model.IsPanel
                ? model.Function.Branches * Nodes * size * (Sequences / 25.0 + 20 * draws.RowCount)
                : draws.RowCount * size * (size + 20) + 300;
            return Design.Length * (Neighbours * model.AnswersToATask * forEach + 20_000);
        }
    }

    private int[][] Design { get; }

    private int Neighbours => field > 0 ? field : field = 1 + model.Space.Neighbours(Design[0], new(0)).Count();

    /// <summary>Visits each task once, and says whether any changed.</summary>
    /// <param name="temperature">The rise in the log of the criterion that makes a neighbour e times less likely.</param>
    /// <param name="stop">Ends the sweep early.</param>
    public bool Sweep(double temperature, CancellationToken stop)
    {
        var forEachTask =
            Neighbours * model.AnswersToATask * model.Free.Length * draws.RowCount * (model.IsPanel ? Nodes : 1);
        var hasChanged = false;
        foreach (
            var some in random
                .NextPermutation(Design.Length)
                .Chunk(Math.Max(1, ScoresAtOnce / forEachTask))
                .TakeWhile(_ => !stop.IsCancellationRequested)
        )
        {
            var tried = some.SelectMany(task =>
                    model
                        .Space.Neighbours(Design[task], random)
                        .Where(rules.Allow)
                        .Prepend(Design[task])
                        .Select(each => (Task: task, Levels: each))
                )
                .ToList();
            var kept = tried
                .Zip(pool.Situations(tried.ConvertAll(each => each.Levels)))
                .Where(each => each.Second is not null)
                .ToList();
            var scores = ScoresOf([.. kept.Select(each => each.Second!)]);
            var first = 0;
            foreach (var own in kept.GroupBy(each => each.First.Task, each => each.First.Levels))
            {
                hasChanged |= Step(
                    own.Key,
                    [.. own],
                    Array.ConvertAll(scores, each => each.Slice(first, own.Count())),
                    temperature
                );
                first += own.Count();
            }
        }

        return hasChanged;
    }

    private TaskScores[] ScoresOf(Situation[] tasks) => model.Answers(pool.Bound, tasks, draws, Nodes, stream);

    /// <summary>The first candidate is the task as it is.</summary>
    private bool Step(int task, int[][] candidates, TaskScores[] scores, double temperature)
    {
        var errors = new double[candidates.Length];
        var seed = random.Next(int.MaxValue);
        foreach (var (draw, running) in information.Index())
            running.WithEach(task, scores[draw], seed + draw, (candidate, matrix) =>
                errors[candidate] += ErrorOf(matrix, draw) / draws.RowCount
            );

        // The least of these is a draw with chances in proportion to error^(-1 / temperature). A tie keeps the task.
        var keys = errors
            .Select(
                (each, candidate) => Math.Log(each) - temperature * random.NextGumbel() + (candidate > 0 ? 1e-10 : 0)
            )
            .ToArray();
        var chosen = Algebra
            .Range(candidates.Length)
            .OrderBy(candidate => keys[candidate])
            .First(candidate => candidate == 0 || !IsShown(candidates[candidate]));
        foreach (var (draw, running) in information.Index())
            running.Replace(task, scores[draw], chosen);

        Design[task] = candidates[chosen];
        if (errors[chosen] < BestError || model.IsPanel)
            (Best, BestError) = ([.. Design], errors[chosen]);

        return chosen > 0;
    }

    private bool IsShown(int[] task)
    {
        var (key, sum) = (model.Space.Key(task, rules.AreAlike), task.Sum());
        return Design.Any(other => other.Sum() == sum && model.Space.Key(other, rules.AreAlike) == key);
    }

    private double ErrorOf(Span<double> matrix, int draw)
    {
        for (var index = 0; index < ridge.Length; index++)
            matrix[index * (ridge.Length + 1)] += ridge[index];

        return error.Of(matrix, draw);
    }
}
