namespace ChoiceAD.Core;

/// <summary>
/// Some units, and the map from their copies of the parameters [U, P] to their contributions: [U], or [U, Q] for
/// moments.
/// </summary>
internal sealed record CriterionBlock(int[] Units, Func<Tensor, Tensor> Contributions)
{
    /// <summary>
    /// Set when the block is too large to differentiate at once: functions of the same form, whose exponentials add up
    /// to the exponential of the contributions.
    /// </summary>
    public IReadOnlyList<Func<Tensor, Tensor>>? LogParts { get; init; }

    /// <summary>A faster way to the same derivatives, if the block has one.</summary>
    public StructuredEvaluator? Fast { get; init; }

    /// <summary>Likewise for moments: the Jacobian [Q, P] of their weighted sum.</summary>
    public Func<Tensor, Tensor, Tensor>? JacobianShortcut { get; init; }

    /// <summary>
    /// For moments too many to hold for each unit: their sum [Q], from the copies and the units' weights [U].
    /// </summary>
    public Func<Tensor, Tensor, Tensor>? Total { get; init; }

    /// <summary>
    /// Set when the block should keep nothing between evaluations. It does some work on a copy that it then frees.
    /// </summary>
    public Func<Func<CriterionBlock, double[]>, double[]>? OnCopy { get; init; }

    public double[] Run(Func<CriterionBlock, double[]> work) =>
        TensorWork.Run(() => OnCopy?.Invoke(work) ?? work(this));
}

/// <summary>Each unit's contribution and score, and the weighted sums over units.</summary>
internal sealed record CriterionValue(
    double Value,
    double[] Contributions,
    Matrix Scores,
    Vector Gradient,
    Matrix? Hessian
);

/// <summary>
/// The criterion seam: contributions or moments, summed over weighted units. Blocking, threads and devices are written
/// here once. Blocks are added in order, so the number of workers changes no bit.
/// </summary>
internal sealed record Criterion(
    IReadOnlyList<CriterionBlock> Blocks,
    double[] Weights,
    TensorFactory Tensors,
    IWorkers Workers
)
{
    /// <summary>The most numbers that wait in blocks' results to be added up.</summary>
    private const int MostWaiting = 1 << 22;

    /// <summary>Whether the Hessian costs little more than the scores, and so suits every step.</summary>
    public bool SuitsNewton { get; init; }

    /// <summary>The processes that hold the other units. Sums cover theirs too, and rows only these.</summary>
    public AllRanks AllRanks { get; init; } = AllRanks.Alone;

    /// <summary>Whether the whole Jacobian costs no more than one product with it.</summary>
    public bool HasCheapJacobian => Blocks.All(block => block.JacobianShortcut is not null);

    /// <summary>The contributions [units, Q], with no derivative.</summary>
    public Matrix Values(Vector parameters) =>
        Gather(Map(block => Contributions(block, Copies(parameters, block)).t().ToValues()));

    /// <summary>The weighted sum of the contributions [Q].</summary>
    public Vector Total(Vector parameters) =>
        Vector.Build.Dense(
            SumOfBlocks(
                parameters,
                block =>
                    (
                        block.Total?.Invoke(Copies(parameters, block), BlockWeights(block))
                        ?? Sum(block, Contributions(block, Copies(parameters, block)))
                    ).ToValues(),
                tail: _ => 0
            ).Sum
        );

    /// <summary>
    /// Values and scores in the parameters listed in <paramref name="free"/>, and their Hessian if asked for.
    /// </summary>
    public CriterionValue Differentiate(Vector parameters, int[] free, bool hessian)
    {
        double[] Of(CriterionBlock block)
        {
            var all = block.Fast is { } fast
                ? fast.Differentiate(Tensors.From(parameters), BlockWeights(block), hessian).Only(Tensors.Indices(free))
                : PlainEvaluator.Differentiate(block, Copies(parameters, block), BlockWeights(block), free, hessian);
            var rows = torch.cat([all.Values.unsqueeze(0), all.Scores.t()]).flatten();
            return (hessian ? torch.cat([all.Hessian().flatten(), rows]) : rows).ToValues();
        }

        var (square, results) = SumOfBlocks(
            parameters,
            Of,
            block => block.Units.Length * (1 + free.Length),
            hessian ? free.Length * free.Length : 0
        );
        var table = Gather(results);
        var totals = AllRanks.Sum(table.WeightedSums(Weights));
        var second = hessian ? Matrix.Build.Dense(free.Length, free.Length, square) : null;
        return new(
            totals[0],
            table.Column(0).ToArray(),
            Matrix.Build.Dense(table.RowCount, free.Length, table.AsColumnMajorArray()[table.RowCount..]),
            Vector.Build.Dense(totals.ToArray()[1..]),
            second is null ? null : 0.5 * (second + second.Transpose())
        );
    }

    /// <summary>The Jacobian [Q, free] of <see cref="Total"/>.</summary>
    public Matrix Jacobian(Vector parameters, int[] free)
    {
        // The number of rows comes last, since without free parameters nothing else would tell it.
        double[] Of(CriterionBlock block)
        {
            if (block.JacobianShortcut?.Invoke(Tensors.From(parameters), BlockWeights(block)) is { } all)
                return [.. all.index_select(1, Tensors.Indices(free)).t().ToValues(), all.shape[0]];

            var moving = Autograd.Variable(Tensors.From(parameters.Select(free)));
            var copies = Tensors
                .From(parameters)
                .scatter(0, Tensors.Indices(free), moving)
                .expand(block.Units.Length, parameters.Count);
            var total = block.Total?.Invoke(copies, BlockWeights(block))
                ?? Sum(block, block.Contributions(copies).reshape(block.Units.Length, -1));
            return Autograd.JacobianValues(total, moving, total.shape[0]);
        }

        var (sum, rows) = SumOfBlocks(parameters, Of, tail: _ => 1);
        return Matrix.Build.Dense((int)rows[0][0], free.Length, sum);
    }

    /// <summary>The criterion whose contributions are a function of this one's.</summary>
    public Criterion Then(Func<Tensor, Tensor> map) =>
        Zip(this, (copies, contributions, _) => map(contributions(copies)));

    /// <summary>Only these moments.</summary>
    public Criterion Columns(int[] kept) => Then(each => each.index_select(1, Tensors.Indices(kept)));

    /// <summary>
    /// A function of the parameters and of this criterion's and another's contributions, which must have the same
    /// blocks.
    /// </summary>
    public Criterion Zip(Criterion other, Func<Tensor, Func<Tensor, Tensor>, Func<Tensor, Tensor>, Tensor> combine) =>
        this with
        {
            SuitsNewton = false,
            Blocks =
            [
                .. Blocks.Zip(other.Blocks, (first, second) =>
                    new CriterionBlock(first.Units, copies =>
                        combine(copies, first.Contributions, second.Contributions)
                    )
                ),
            ],
        };

    /// <summary>
    /// A function of the parameters, this criterion's contributions, and each unit's row of constants.
    /// </summary>
    public Criterion With(Matrix rows, Func<Tensor, Func<Tensor, Tensor>, Tensor, Tensor> combine) =>
        this with
        {
            SuitsNewton = false,
            Blocks =
            [
                .. Blocks
                    .Select(block =>
                        (
                            Block: block,
                            Rows: rows.Select(block.Units, Algebra.Range(rows.ColumnCount)).ToRowMajorArray()
                        )
                    )
                    .Select(each => new CriterionBlock(each.Block.Units, copies =>
                        combine(
                            copies,
                            each.Block.Contributions,
                            Tensors.From(each.Rows, each.Block.Units.Length, rows.ColumnCount)
                        )
                    )),
            ],
        };

    private double[][] Map(Func<CriterionBlock, double[]> work) =>
        Workers.Map(Blocks.Count, index => Blocks[index].Run(work));

    private Tensor Copies(Vector parameters, CriterionBlock block) =>
        Tensors.From(parameters).expand(block.Units.Length, parameters.Count);

    private Tensor BlockWeights(CriterionBlock block) =>
        Tensors.From(Array.ConvertAll(block.Units, unit => Weights[unit]), block.Units.Length);

    private static Tensor Contributions(CriterionBlock block, Tensor copies) =>
        PlainEvaluator.Values(block, copies).reshape(block.Units.Length, -1);

    private Tensor Sum(CriterionBlock block, Tensor contributions) => contributions.t().mv(BlockWeights(block));

    // Each block's results run column by column.
    private Matrix Gather(double[][] results)
    {
        var width = results[0].Length / Blocks[0].Units.Length;
        var table = new double[Weights.Length * width];
        for (var index = 0; index < results.Length; index++)
        {
            var units = Blocks[index].Units;
            var values = results[index];
            for (var column = 0; column < width; column++)
            {
                for (var row = 0; row < units.Length; row++)
                    table[column * Weights.Length + units[row]] = values[column * units.Length + row];
            }
        }

        return Matrix.Build.Dense(Weights.Length, width, table);
    }

    /// <summary>
    /// Adds up the blocks' results in their order, a batch at a time, so that large ones do not pile up.
    /// </summary>
    /// <param name="parameters">The point, at which all processes must be for their sums to go together.</param>
    /// <param name="work">A block's result: the numbers to add, and then its own.</param>
    /// <param name="tail">How many are its own.</param>
    /// <param name="expected">How many are added, where that is known beforehand.</param>
    private (double[] Sum, double[][] Tails) SumOfBlocks(
        Vector parameters,
        Func<CriterionBlock, double[]> work,
        Func<CriterionBlock, int> tail,
        int expected = MostWaiting
    )
    {
        AllRanks.RequireSame([.. parameters]);
        double[]? sum = null;
        var tails = new List<double[]>();
        while (tails.Count < Blocks.Count)
        {
            var first = tails.Count;
            var room = MostWaiting / Math.Max(1, sum?.Length ?? expected);
            var count = Math.Min(Blocks.Count - first, Workers.Batch * Math.Max(1, room / Workers.Batch));
            foreach (var result in Workers.Map(count, index => Blocks[first + index].Run(work)))
            {
                sum ??= new double[result.Length - tail(Blocks[tails.Count])];
                for (var index = 0; index < sum.Length; index++)
                    sum[index] += result[index];
                tails.Add(sum.Length == 0 ? result : result[sum.Length..]);
            }
        }

        return (AllRanks.Sum(sum!), [.. tails]);
    }
}
