namespace ChoiceAD.Core;

/// <summary>
/// Importance sampling for each person in the space of the standard normals, before any distribution transforms them.
/// Each node has the weight φ(z) / q(z), so every criterion stays the same expression, with unequal weights.
/// </summary>
internal sealed class AdaptiveIntegrator : Integrator
{
    private const int FewestDraws = 16;
    private const int MostDraws = 1 << 19;

    // The normal has no mass to speak of further out, and a user's function may have no value there.
    private const double Reach = 8.2;

    private readonly LatentModel model;
    private readonly AllRanks allRanks;
    private readonly Proposals proposals;
    private readonly int[] ownCounts;
    private readonly UniformSource own;
    private readonly UniformSource population;
    private readonly NormaliserRule normaliser;
    private readonly KernelDraws kernel;
    private readonly Integrator? within;
    private readonly UniformSource forForecasts;

    /// <param name="model">Says which dimensions there are.</param>
    /// <param name="sample">The people.</param>
    /// <param name="proposals">Where each one's nodes lie.</param>
    /// <param name="ownCounts">How many each gets from that proposal: a power of two.</param>
    /// <param name="seed">Different seeds give independent errors.</param>
    public AdaptiveIntegrator(LatentModel model, Observations sample, Proposals proposals, int[] ownCounts, long seed)
    {
        this.model = model;
        allRanks = sample.AllRanks;
        this.proposals = proposals;
        this.ownCounts = ownCounts;
        var total = model.OwnDrawDimensions > 0 ? model.AllDimensions.Length + model.OwnDrawDimensions : Size;
        UniformSource Source(int stream, bool mayBeLattice)
        {
            var key = (long)RandomStream.Hash(seed, stream);
            if (mayBeLattice && total <= Lattice.MostDimensions)
                return Lattice.Source(key);
            return total <= Sobol.MostDimensions ? Sobol.Source(total, key) : UniformDraws.LatinHypercube(key);
        }
        normaliser = new(model, (long)RandomStream.Hash(seed, 5));
        forForecasts = UniformDraws.LatinHypercube((long)RandomStream.Hash(seed, 4));
        if (model.SituationDimensions is [_, ..] inner)
            within = new SituationIntegrator(
                inner,
                SituationIntegrator.CountBeside(allRanks.Mean(ownCounts.Select(count => (double)count)), inner.Length),
                (long)RandomStream.Hash(seed, 3)
            );
        own = Source(0, mayBeLattice: model.OwnDrawDimensions == 0);

        population = HasPopulationShare ? Source(1, mayBeLattice: model.OwnDrawDimensions == 0) : own;
        kernel = new(
            model,
            sample,
            KernelDraws.NeedShuffling(model, sample)
                ? UniformDraws.LatinHypercube((long)RandomStream.Hash(seed, 2))
                : own
        );
    }

    public override Integrator WithinSituations => within ?? this;

    public override bool MovesNodes => proposals.Move;

    public double MeanCount => allRanks.Mean(Algebra.Range(ownCounts.Length).Select(unit => (double)CountFor(unit)));

    /// <summary>
    /// A posterior that is not proved log-concave may have a second mode or a long flat tail. A fifth of the nodes then
    /// come from the population, so that no part of it goes unseen.
    /// </summary>
    private bool HasPopulationShare => SharesWithPopulation(model);

    private int Size => proposals.Size;

    /// <summary>
    /// Each person's draws: the effort times their need, to the nearest power of two. Those who weigh more get more.
    /// </summary>
    public static int[] Counts(Observations sample, Proposals proposals, double effort) =>
        Array.ConvertAll(Needs(sample, proposals), need => Rounded(effort * need));

    /// <summary>The greatest effort that gives people no more than this many draws on average, or else the least.</summary>
    public static double EffortFor(LatentModel model, Observations sample, Proposals proposals, double meanDraws)
    {
        // Rounding changes a count by less than a factor of 2 either way, so the answer lies in this range.
        const int Halvings = 7;
        var needs = Needs(sample, proposals);
        var own = meanDraws / WithPopulation(model, FewestDraws) * FewestDraws;
        var low = 0.5 * own / sample.AllRanks.Mean(needs);
        var high = 4 * low;
        for (var halving = 0; halving < Halvings; halving++)
        {
            var middle = Math.Sqrt(low * high);
            var isWithin = sample.AllRanks.Mean(needs.Select(need => (double)Rounded(middle * need))) <= own;
            (low, high) = isWithin ? (middle, high) : (low, middle);
        }
        return low;
    }

    public override int CountFor(int unit) => WithPopulation(model, ownCounts[unit]);

    public override Nodes NodesOf(ChoiceBlock block)
    {
        var points = model.PairsPartsWithOwnDraws ? block.DrawCount : 1;
        if (Size == 0)
            return Nodes.Even(block, points, key => OfSituation(block, key, points)) with
            {
                KernelUniforms = dimensions => kernel.Uniforms(block, dimensions),
            };
        return NodesFrom(block, block.KeptIfRoom(this, () => Table(block))) with
        {
            KernelUniforms = dimensions => kernel.Uniforms(block, dimensions),
            Population = () => normaliser.NodesOf(block, ownCounts[block.Units[0]]),
            Motion = MovesNodes ? new(model, block, proposals) : null,
        };
    }

    /// <summary>[U, D, R], the nodes as standard normals.</summary>
    public Tensor Normals(Nodes nodes) =>
        nodes.OnesAnd([.. model.Dimensions.Select(name => new DrawKey(name, DrawKind.Normal))]).narrow(1, 1, Size);

    private static bool SharesWithPopulation(LatentModel model) =>
        !model.Dimensions.IsEmpty && !model.HasConcavePosterior && !model.SuitsGrid;

    private static int WithPopulation(LatentModel model, int own) => own + (SharesWithPopulation(model) ? own / 4 : 0);

    private static double[] Needs(Observations sample, Proposals proposals)
    {
        var meanWeight = sample.AllRanks.Mean(sample.Weights);
        double Need(Person person, int unit) =>
            proposals.Need(unit) * Math.Sqrt(meanWeight > 0 ? person.Weight / meanWeight : 1);
        return [.. sample.People.Select(Need)];
    }

    private static int Rounded(double wanted) =>
        1 << (int)Math.Round(Math.Log2(Math.Clamp(wanted, FewestDraws, MostDraws)));

    private Nodes NodesFrom(ChoiceBlock block, Tensor table)
    {
        Tensor Row(DrawKey key) =>
            key.Level == Level.Situation
                ? OfSituation(block, key, (int)table.shape[2])
                : key.FromNormal(table.select(1, 1 + model.Dimensions.IndexOf(key.Dimension)));
        Tensor Draw(DrawKey key) =>
            key.Kind != DrawKind.Normal ? block.KeptIfRoom((this, key), () => Row(key)) : Row(key);
        bool AreTheFirstRows(ImmutableArray<DrawKey> keys) =>
            keys.Index()
                .All(each =>
                    each.Item.Kind == DrawKind.Normal && model.Dimensions.IndexOf(each.Item.Dimension) == each.Index
                );
        return new((int)table.shape[2], Draw, table.select(1, -1))
        {
            Stacked = keys => AreTheFirstRows(keys) ? table.narrow(1, 0, 1 + keys.Length) : null,
        };
    }

    /// <summary>[U, 1 + D + 1, R]: ones, the nodes, and their log weights.</summary>
    private Tensor Table(ChoiceBlock block)
    {
        var count = ownCounts[block.Units[0]];
        var proposal = proposals.Of(block);
        var (points, logDensity) = proposal.Draw(own.Of(block, Size, count));
        var offsets = proposals.Offsets(block, model);
        if (offsets is not null)
            points += offsets(points);
        if (!HasPopulationShare)
            return Weighted(points, logDensity + Math.Log(count));

        // Each node is weighted as a draw from the mixture of the two (Hesterberg 1995).
        var standard = ProposalBlock.Standard(block.Tensors, block.Count, Size);
        var (wide, wideLogDensity) = standard.Draw(population.Of(block, Size, count / 4));
        var straightened = offsets is null ? wide : wide - offsets(wide);
        var ofOwn = torch.cat([logDensity, proposal.LogDensity(straightened)], 1) + Math.Log(count);
        var ofPopulation = torch.cat([standard.LogDensity(points), wideLogDensity], 1) + Math.Log(count / 4);
        return Weighted(torch.cat([points, wide], 2), ofOwn.logaddexp(ofPopulation));
    }

    /// <param name="points">[U, D, R].</param>
    /// <param name="logIntensity">[U, R], the log of how many nodes are expected in a unit of volume.</param>
    private Tensor Weighted(Tensor points, Tensor logIntensity)
    {
        var logPrior = points.square().SumOver(1).mul_(-0.5).sub_(0.5 * Size * Math.Log(2 * Math.PI));
        var ones = TensorFactory.Beside(points).Full(1, points.shape[0], 1, points.shape[2]);
        return torch.cat([ones, points.clamp_(-Reach, Reach), (logPrior - logIntensity).unsqueeze(1)], 1);
    }

    /// <summary>
    /// A forecast is a mean for one situation at a time, so it needs no nesting: one draw of a situation's latent goes
    /// with each node.
    /// </summary>
    private Tensor OfSituation(ChoiceBlock block, DrawKey key, int count) =>
        key.FromUniform(
            forForecasts
                .Of(block, model.SituationDimensions.Length, count)
                .select(1, model.SituationDimensions.IndexOf(key.Dimension))
        );
}
