namespace ChoiceAD.Core;

/// <summary>
/// Each possible answer to some tasks: its log probability and its score, by autograd, at each of R nodes of a person's
/// tastes. A model without mixing has one node. T is tasks, J their answers and K the free parameters.
/// </summary>
/// <param name="Answers">J.</param>
/// <param name="Parameters">K.</param>
/// <param name="LogProbabilities">[T, J, R].</param>
/// <param name="Scores">[T, J, R, K].</param>
/// <param name="LogWeights">[R], of the nodes.</param>
/// <param name="WeightScores">[R, K], the slopes of those, as of the shares of classes.</param>
internal sealed record TaskScores(
    int Answers,
    int Parameters,
    ReadOnlyMemory<double> LogProbabilities,
    ReadOnlyMemory<double> Scores,
    ReadOnlyMemory<double> LogWeights,
    ReadOnlyMemory<double> WeightScores
)
{
    public int Nodes => LogWeights.Length;

    public int Tasks => LogProbabilities.Length / (Answers * Nodes);

    /// <summary>At each row of some parameters.</summary>
    /// <param name="function">The model.</param>
    /// <param name="profiles">The cells of which tasks are made.</param>
    /// <param name="tasks">The tasks.</param>
    /// <param name="parameters">A row for each draw from the priors.</param>
    /// <param name="integrator">The nodes.</param>
    public static TaskScores[] Of(
        ChoiceFunction function,
        Observations profiles,
        Situation[] tasks,
        Matrix parameters,
        Integrator integrator
    )
    {
        using var work = new TensorWork();
        var draws = Algebra.Range(parameters.RowCount);
        var sample = profiles with { People = Array.ConvertAll(draws, draw => new Person(draw, tasks)) };
        using var block = new ChoiceBlock(
            sample,
            draws,
            function.HasCompactBlocks,
            integrator,
            TensorFactory.Cpu,
            keepsDraws: true
        );
        var at = Autograd.Variable(TensorFactory.Cpu.From(parameters));
        var (probabilities, logWeights) = function.IsMixed
            ? function.ProbabilitiesByDraw(at, block)
            : (
                ChoiceCriteria.Normalised(function.Probabilities(at, block)),
                TensorFactory.Cpu.Full(0, draws.Length, 1)
            );
        var logs = probabilities.clamp_min(1e-200).log();
        var free = Array.FindAll(Algebra.Range(parameters.ColumnCount), index => !function.Parameters[index].IsFixed);
        var all = Array.ConvertAll(
            [logs, Autograd.UnitSlopes(logs, at, free), logWeights, Autograd.UnitSlopes(logWeights, at, free)],
            (Tensor each) => each.ToValues()
        );
        ReadOnlyMemory<double> Part(int which, int draw) =>
            all[which].AsMemory(draw * (all[which].Length / draws.Length), all[which].Length / draws.Length);
        return Array.ConvertAll(draws, draw => new TaskScores(
            block.Slots,
            free.Length,
            Part(0, draw),
            Part(1, draw),
            Part(2, draw),
            Part(3, draw)
        ));
    }

    public static TaskScores Joined(IReadOnlyList<TaskScores> parts)
    {
        static double[] Join(IEnumerable<ReadOnlyMemory<double>> pieces)
        {
            var all = new List<double>();
            foreach (var piece in pieces)
                all.AddRange(piece.Span);

            return [.. all];
        }

        return parts[0] with
        {
            LogProbabilities = Join(parts.Select(part => part.LogProbabilities)),
            Scores = Join(parts.Select(part => part.Scores)),
        };
    }

    public TaskScores Slice(int first, int count) =>
        this with
        {
            LogProbabilities = LogProbabilities.Slice(first * Answers * Nodes, count * Answers * Nodes),
            Scores = Scores.Slice(first * Answers * Nodes * Parameters, count * Answers * Nodes * Parameters),
        };

    /// <summary>An answer's probability over the population.</summary>
    public double Probability(int task, int alternative)
    {
        var logs = LogProbabilities.Span.Slice((task * Answers + alternative) * Nodes, Nodes);
        var sum = 0.0;
        for (var node = 0; node < Nodes; node++)
            sum += Math.Exp(logs[node] + LogWeights.Span[node]);

        return sum;
    }

    /// <summary>
    /// Adds a multiple of one task's expected outer product of the score to the lower triangle of a matrix [K, K]. Without
    /// mixing that is the task's information. With mixing it is what the task would tell if people's tastes were known.
    /// </summary>
    public void AddOuterProducts(int task, double times, Span<double> matrix)
    {
        var logs = LogProbabilities.Span.Slice(task * Answers * Nodes, Answers * Nodes);
        var scores = Scores.Span[(task * logs.Length * Parameters)..];
        for (var answer = 0; answer < logs.Length; answer++)
        {
            var weight = times * Math.Exp(logs[answer] + LogWeights.Span[answer % Nodes]);
            var score = scores.Slice(answer * Parameters, Parameters);
            for (var row = 0; row < score.Length; row++)
            {
                var entries = matrix.Slice(row * Parameters, row + 1);
                var scaled = weight * score[row];
                for (var column = 0; column < entries.Length; column++)
                    entries[column] += scaled * score[column];
            }
        }
    }

    /// <summary>The sum of those over all the tasks, as a whole matrix.</summary>
    public Matrix OuterProducts()
    {
        var sum = new double[Parameters * Parameters];
        for (var task = 0; task < Tasks; task++)
            AddOuterProducts(task, 1, sum);

        return Matrix.Build.Dense(Parameters, Parameters, (row, column) =>
            sum[Math.Max(row, column) * Parameters + Math.Min(row, column)]
        );
    }
}
