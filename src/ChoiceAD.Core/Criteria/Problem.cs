namespace ChoiceAD.Core;

/// <summary>
/// A model on a sample with an integrator, cut into blocks that stay in cache. Every criterion is made here, ours and
/// the user's.
/// </summary>
internal class Problem : IDisposable
{
    // A person whose utilities would fill more blocks than this is differentiated a few draws at a time.
    private const int MostBlocksForOnePerson = 16;

    private const int ManyParameters = 500;

    // Released pages must be faulted in again, which costs a job of ordinary size a tenth of its time.
    private const long BytesBetweenReleases = 128 << 20;
    private readonly Machine machine;
    private long keptBytes;

    /// <param name="model">The model.</param>
    /// <param name="sample">The people.</param>
    /// <param name="integrator">Their nodes.</param>
    /// <param name="machine">The workers and the device.</param>
    /// <param name="leastDepth">
    /// For work that holds more for each slot than its draws do, and so needs smaller blocks.
    /// </param>
    /// <param name="nodeDepth">For work that holds several numbers at each node.</param>
    public Problem(
        LatentModel model,
        Observations sample,
        Integrator integrator,
        Machine machine,
        double leastDepth = 1,
        double nodeDepth = 1
    )
    {
        Model = model;
        Sample = sample;
        Integrator = integrator;
        this.machine = machine;

        var blocks = new List<ChoiceBlock>();
        var drawBytes = 0.0;

        // Each slot's mask, sign and the like are always kept. Draws and attributes are kept while there is room.
        var slotBytes = 8.0 * (4 + 2 * model.Linear.Indexed.Groups.Length) * sample.AlternativeOf.Length;
        var designBytes = 0.0;
        RequireBudget(slotBytes, machine.Budget.ForKeeping, "the places of the rows");

        // Each person has a copy of every parameter, however few cells they have.
        var forCopies = model.Linear.Indexed.IsEmpty
            ? 0
            : model.Parameters.Length
                / 2.0
                / sample.People.Average(person => person.Situations.Sum(each => each.Cells.Length));
        var forColumns = Math.Max(model.Linear.ColumnCount / 4.0, forCopies);
        Limits.RequireMemory(
            16.0 * sample.AlternativeOf.Length * model.Linear.ColumnCount,
            "the rows times the coefficients",
            "Use fewer variables, or fewer rows."
        );
        double Depth(int draws) =>
            Math.Max(Math.Max(draws * InnerCount * model.Mixing.Parts.Count * nodeDepth, leastDepth), forColumns);
        foreach (
            var (units, situations) in BlockPlan.Cut(
                sample,
                model.HasCompactBlocks,
                integrator,
                Depth,
                machine.BlockElements
            )
        )
        {
            var ownDimensions = model.OwnDrawDimensions * (model.DrawsByPath ? 1 : situations);
            drawBytes +=
                8.0 * units.Length * integrator.CountFor(units[0]) * (1 + model.Dimensions.Length + ownDimensions);
            designBytes +=
                8.0
                * (1 + model.Linear.ColumnCount)
                * sample.AlternativeOf.Length
                * units.Length
                / sample.People.Length;
            var hasRoom =
                drawBytes <= machine.DrawBytes && slotBytes + drawBytes + designBytes <= machine.Budget.ForKeeping;
            blocks.Add(
                new(sample, units, model.HasCompactBlocks, integrator, machine.Tensors, hasRoom) { Keeping = NoteKept }
            );
        }
        Blocks = [.. blocks];
    }

    public LatentModel Model { get; }

    public Observations Sample { get; }

    public Integrator Integrator { get; }

    public ChoiceBlock[] Blocks { get; }

    /// <summary>Each person's log-likelihood, with the fastest evaluator that is proved to apply.</summary>
    public Criterion Likelihood
    {
        get
        {
            RequireMemory(Blocks.Where(block => Parts(block) is null));
            return OfBlocks(ForgetfulIfWide(LikelihoodOf)) with { SuitsNewton = SuitsNewton };
        }
    }

    /// <summary>[U, classes · R], the terms whose exponentials add up to each person's likelihood.</summary>
    public Criterion LogJoint => Criterion((parameters, block) => Model.LogJoint(parameters, block));

    /// <summary>[U, groups], the same with each run of neighbouring terms added up.</summary>
    public Criterion LogJointInGroups(int groups) =>
        LogJoint.Then(joint => joint.view(joint.shape[0], groups, -1).logsumexp(2));

    /// <summary>Whether the Hessian costs little more than the scores.</summary>
    protected virtual bool SuitsNewton => false;

    /// <summary>The likelihood as a function of the contrasts alone, where it is one.</summary>
    protected virtual ContrastCriterion? OfContrasts => null;

    private double InnerCount => Model.SituationDimensions.IsEmpty ? 1 : Integrator.WithinSituations.CountFor(0);

    /// <summary>
    /// Any function from a block's copies of the parameters [U, P] to its contributions [U] or moments [U, Q].
    /// </summary>
    public Criterion Criterion(Func<Tensor, ChoiceBlock, Tensor> contributions)
    {
        RequireMemory(Blocks);
        return OfBlocks(block => new(block.Units, parameters => contributions(parameters, block)));
    }

    /// <summary>The same with a quicker way to the Jacobian [Q, P] of the weighted sum, from parameters [P].</summary>
    public Criterion Criterion(
        Func<Tensor, ChoiceBlock, Tensor> contributions,
        Func<Tensor, Tensor, ChoiceBlock, Tensor> jacobian
    )
    {
        RequireMemory(Blocks);
        CriterionBlock Of(ChoiceBlock block) =>
            new(block.Units, parameters => contributions(parameters, block))
            {
                JacobianShortcut = (parameters, weights) => jacobian(parameters, weights, block),
            };
        return OfBlocks(ForgetfulIfWide(Of));
    }

    /// <summary>
    /// Moments that are only ever wanted in total, from a function of a block's copies and its units' weights [U].
    /// </summary>
    public Criterion Totals(Func<Tensor, Tensor, ChoiceBlock, Tensor> total)
    {
        RequireMemory(Blocks);
        CriterionBlock Of(ChoiceBlock block) =>
            new(block.Units, _ => throw new NotSupportedException("These moments are not kept for each unit."))
            {
                Total = (copies, weights) => total(copies, weights, block),
            };
        return OfBlocks(Of);
    }

    /// <summary>
    /// Some numbers for each cell, from a function that gives [U, T, J] or [U, T, J, Q]: one array for each of the Q.
    /// </summary>
    public double[][] ByCell(Vector parameters, Func<Tensor, ChoiceBlock, Tensor> compute)
    {
        RequireMemory(Blocks);
        double[] Values(ChoiceBlock block) =>
            compute(machine.Tensors.From(parameters).expand(block.Count, -1), block).ToValues();
        var results = machine.Workers.Map(Blocks.Length, index => TensorWork.Run(() => Values(Blocks[index])));
        var width = results[0].Length / Blocks[0].Cells.Length;
        var columns = Array.ConvertAll(Algebra.Range(width), _ => new double[Sample.AlternativeOf.Length]);
        foreach (var (block, values) in Blocks.Zip(results))
        {
            for (var slot = 0; slot < block.Cells.Length; slot++)
            {
                for (var column = 0; column < width && block.Cells[slot] >= 0; column++)
                    columns[column][block.Cells[slot]] = values[slot * width + column];
            }
        }
        return columns;
    }

    /// <summary>For each listed parameter, the derivative of a number for each cell.</summary>
    public double[][] SlopesByCell(Vector parameters, int[] columns, Func<Tensor, ChoiceBlock, Tensor> compute) =>
        ByCell(parameters, (copies, block) =>
        {
            var at = Autograd.Variable(copies);
            return Autograd.UnitSlopes(compute(at, block), at, columns);
        });

    /// <summary>Each person's values of one draw or, given none, the weights of their nodes.</summary>
    public double[][] Draws(DrawKey? key)
    {
        var rows = new double[Sample.People.Length][];
        foreach (var block in Blocks)
        {
            using var work = new TensorWork();
            var nodes = Integrator.NodesOf(block);
            var values = (key is { } draw ? nodes.Draw(draw) : nodes.LogWeights.exp()).ToValues();
            foreach (var (unit, row) in block.Units.Zip(values.Chunk(nodes.Count)))
                rows[unit] = row;
        }
        return rows;
    }

    public void Dispose()
    {
        GC.SuppressFinalize(this);
        Array.ForEach(Blocks, block => block.Dispose());
        if (keptBytes > BytesBetweenReleases)
            machine.ReleaseMemory();
    }

    private Criterion OfBlocks(Func<ChoiceBlock, CriterionBlock> make) =>
        new([.. Blocks.Select(make)], Sample.Weights, machine.Tensors, machine.Workers) { AllRanks = Sample.AllRanks };

    private CriterionBlock LikelihoodOf(ChoiceBlock block)
    {
        if (Integrator.SignedRule is not null)
            return new(block.Units, parameters => Model.LogLikelihoodOn(parameters, block));

        var parts = Parts(block);
        if (parts is null && Model.IsMixed && Model.OnlyWeightsMove)
            return new(block.Units, parameters => OnConstantDensities(parameters, block));

        var ofContrasts = parts is null ? OfContrasts : null;
        return new(block.Units, parameters => Model.LogLikelihood(parameters, block))
        {
            LogParts = parts,
            Fast = ofContrasts is null ? null : StructuredEvaluator.For(Model, block, ofContrasts),
        };
    }

    /// <summary>The likelihood where only the weights move, so that the outcomes are computed once for all passes.</summary>
    private Tensor OnConstantDensities(Tensor parameters, ChoiceBlock block)
    {
        var people = new PeopleAtNodes(Model, parameters, block);
        var given = block.KeptIfRoom((Model, "densities"), people.GivenPersonLatents);
        return Core.Likelihood.LogExpectation(given, people.LogWeights());
    }

    private Func<ChoiceBlock, CriterionBlock> ForgetfulIfWide(Func<ChoiceBlock, CriterionBlock> make)
    {
        CriterionBlock Forgetful(ChoiceBlock block) =>
            make(block) with
            {
                OnCopy = work =>
                {
                    using var copy = block.Copy();
                    return work(make(copy));
                },
            };

        // So large a matrix of derivatives needs the room, and takes longer than making a block's tensors again.
        return SuitsNewton && Model.Parameters.Length >= ManyParameters ? Forgetful : make;
    }

    // A kept tensor, however small, strands a scratch buffer that glibc cannot reuse for aligned requests.
    private void NoteKept(long size)
    {
        var bytes = Math.Max(size, 64 << 10);
        var total = Interlocked.Add(ref keptBytes, bytes);
        if (total / BytesBetweenReleases != (total - bytes) / BytesBetweenReleases)
            machine.ReleaseMemory();
    }

    private double Elements(ChoiceBlock block) =>
        (double)block.Count * block.Situations * block.Slots * block.DrawCount * InnerCount * Model.Mixing.Parts.Count;

    private static void RequireBudget(double bytes, double budget, string what)
    {
        if (bytes > budget)
            throw new LimitException(
                "memory",
                $"{what} would need {Text.Number(bytes / 1e9, 3)} GB, and the budget leaves "
                    + $"{Text.Number(budget / 1e9, 3)} GB for that",
                "Raise it with --memory."
            );
    }

    private void RequireMemory(IEnumerable<ChoiceBlock> blocks)
    {
        const string What = "one person's situations times alternatives times draws";
        var largest = blocks.MaxBy(Elements);
        var bytes = largest is null
            ? 0
            : Elements(largest) * Model.Classes.Count * MemoryBudget.BytesForEachUtility / 2;
        Limits.RequireMemory(bytes, What, "Use fewer draws.");
        RequireBudget(bytes / (largest?.Count ?? 1), machine.Budget.ForOneBlock, What);
    }

    private Func<Tensor, Tensor>[]? Parts(ChoiceBlock block)
    {
        var most = Math.Min(
            (double)MostBlocksForOnePerson * machine.BlockElements,
            machine.Budget.ForOneBlock / MemoryBudget.BytesForEachUtility
        );
        if (block.Count > 1 || Elements(block) <= most || Model.Dimensions.IsEmpty || Model.OwnDrawDimensions > 0)
            return null;

        Func<Tensor, Tensor> Part(int[] range) =>
            parameters =>
                Model.LogLikelihood(parameters, new(block, Integrator.NodesOf(block).Range(range[0], range.Length)));
        var size = Math.Max(1, (int)(block.DrawCount * most / Elements(block)));
        return [.. Algebra.Range(block.DrawCount).Chunk(size).Select(Part)];
    }
}
