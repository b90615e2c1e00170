namespace ChoiceAD;

/// <summary>A choice function on a sample with fixed draws, cut into blocks that stay in cache.</summary>
internal sealed class Problem : IDisposable
{
    // A person whose utilities would fill more blocks than this is differentiated a few draws at a time.
    private const int MostBlocksForOnePerson = 16;

    // Released pages must be faulted in again, which costs a job of ordinary size a tenth of its time.
    private const long BytesBetweenReleases = 128 << 20;
    private readonly Session session;
    private long keptBytes;

    /// <param name="function">The model.</param>
    /// <param name="sample">The people.</param>
    /// <param name="draws">Their draws.</param>
    /// <param name="session">The workers and the device.</param>
    /// <param name="leastDepth">For work that holds more for each slot than its draws do, and so needs smaller blocks.</param>
    public Problem(ChoiceFunction function, Sample sample, DrawSet draws, Session session, double leastDepth = 1)
    {
        (Function, Sample, Draws, this.session) = (function, sample, draws, session);
        var (blocks, drawBytes) = (new List<ChoiceBlock>(), 0.0);
        var depth = Math.Max(Math.Max(draws.Count, leastDepth), function.Utilities.Terms.Length / 4.0);
        foreach (var (units, situations) in BlockPlan.Cut(sample, function.Kernel.IsLogit, depth, session.BlockElements))
        {
            var kernelDimensions = function.Kernel.DrawDimensions * (function.Kernel.DrawsByPath ? 1 : situations);
            drawBytes += 8.0 * units.Length * draws.Count * (1 + function.Dimensions.Length + kernelDimensions);
            var keepsDraws = drawBytes <= session.Options.DrawBytes;
            blocks.Add(new(sample, units, function.Kernel.IsLogit, draws, session.Tensors, keepsDraws) { Keeping = NoteKept });
        }

        Blocks = [.. blocks];
    }

    public ChoiceFunction Function { get; }

    public Sample Sample { get; }

    public DrawSet Draws { get; }

    public ChoiceBlock[] Blocks { get; }

    public Criterion Likelihood
    {
        get
        {
            if (Blocks.Any(block => Parts(block) is null))
                RequireMemory(Blocks.Where(block => Parts(block) is null));
            return new(
                [
                    .. Blocks.Select(block => new CriterionBlock(block.Units, parameters => Function.LogLikelihood(parameters, block))
                    {
                        LogParts = Parts(block),
                        Shortcut = Parts(block) is null ? Function.Shortcut(block, LogitKernel.LogLikelihoodOfContrasts) : null,
                    }),
                ],
                Sample.Weights,
                session.Tensors,
                session
            )
            {
                SuitsNewton = SuitsNewton,
            };
        }
    }

    public Criterion Criterion(Func<Tensor, ChoiceBlock, Tensor> contributions)
    {
        RequireMemory(Blocks);
        return new(
            [.. Blocks.Select(block => new CriterionBlock(block.Units, parameters => contributions(parameters, block)))],
            Sample.Weights,
            session.Tensors,
            session
        );
    }

    /// <summary>For a plain logit: a sum over situations of a function of their contrasts [U, T, J - 1, 1], as [U, 1].</summary>
    public Criterion OfContrasts(Func<Tensor, Tensor> contributions)
    {
        var criterion = Criterion(
            (parameters, block) => contributions(new Respondents(Function, parameters, block).Contrasts()).squeeze(1)
        );
        return criterion with
        {
            SuitsNewton = SuitsNewton,
            Blocks = [.. criterion.Blocks.Zip(Blocks, (each, block) => each with { Shortcut = Function.Shortcut(block, contributions) })],
        };
    }

    /// <summary>Some numbers for each cell, from a function that gives [U, T, J] or [U, T, J, Q]: one array for each of the Q.</summary>
    public double[][] ByCell(Vector parameters, Func<Tensor, ChoiceBlock, Tensor> compute)
    {
        RequireMemory(Blocks);
        var results = session.Map(Blocks.Length, index =>
            CollectionGuard.Values(() =>
                compute(session.Tensors.From(parameters).expand(Blocks[index].Count, -1), Blocks[index]).ToValues()
            )
        );
        var width = results[0].Length / Blocks[0].Cells.Length;
        var columns = Array.ConvertAll(Algebra.Range(width), _ => new double[Sample.Cells.Count]);
        foreach (var (block, values) in Blocks.Zip(results))
            for (var slot = 0; slot < block.Cells.Length; slot++)
                for (var column = 0; column < width && block.Cells[slot] >= 0; column++)
                    columns[column][block.Cells[slot]] = values[slot * width + column];
        return columns;
    }

    /// <summary>For each listed parameter, the derivative of a number for each cell.</summary>
    public double[][] SlopesByCell(Vector parameters, int[] columns, Func<Tensor, ChoiceBlock, Tensor> compute) =>
        ByCell(parameters, (copies, block) =>
        {
            var at = Autograd.Variable(copies);
            return Autograd.UnitSlopes(compute(at, block), at, columns);
        });

    public void Dispose()
    {
        Array.ForEach(Blocks, block => block.Dispose());
        if (keptBytes > BytesBetweenReleases)
            Allocator.ReleaseFreedBlocks();
    }

    private bool SuitsNewton =>
        Function.IsPlainLogit && Function.Utilities.IsLinear && Function.Parameters.Length <= 40 && Blocks.All(block => block.Slots <= 8);

    // A kept tensor, however small, strands a scratch buffer that glibc cannot reuse for aligned requests.
    private void NoteKept(long size)
    {
        var bytes = Math.Max(size, 64 << 10);
        var total = Interlocked.Add(ref keptBytes, bytes);
        if (total / BytesBetweenReleases != (total - bytes) / BytesBetweenReleases)
            Allocator.ReleaseFreedBlocks();
    }

    private double Elements(ChoiceBlock block) => (double)block.Count * block.Situations * block.Slots * Draws.Count;

    private void RequireMemory(IEnumerable<ChoiceBlock> blocks) =>
        Limits.RequireMemory(
            blocks.Max(Elements) * Function.Classes.Count * 8 * 20,
            "one person's situations times alternatives times draws",
            "Use fewer draws."
        );

    private Func<Tensor, Tensor>[]? Parts(ChoiceBlock block)
    {
        var most = (double)MostBlocksForOnePerson * session.BlockElements;
        if (block.Count > 1 || Elements(block) <= most || Draws.MixingCount == 1 || Function.Kernel.DrawDimensions > 0)
            return null;
        var size = Math.Max(1, (int)(Draws.Count * most / Elements(block)));
        return
        [
            .. Algebra
                .Range(Draws.Count)
                .Chunk(size)
                .Select(range => new BlockView(block, range[0], range.Length))
                .Select(view => (Func<Tensor, Tensor>)(parameters => Function.LogLikelihood(parameters, view))),
        ];
    }
}
