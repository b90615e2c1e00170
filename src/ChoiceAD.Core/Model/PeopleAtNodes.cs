namespace ChoiceAD.Core;

/// <summary>
/// A block's people as members of one class: their latents and utilities at each node. It is what an outcome may read.
/// </summary>
internal sealed class PeopleAtNodes
{
    private readonly LatentModel model;
    private readonly Tensor parameters;
    private readonly BlockView view;

    /// <summary>The integrator's own nodes, before they are copied for the parts of mixtures.</summary>
    private readonly Nodes ownNodes;

    public PeopleAtNodes(LatentModel model, Tensor parameters, BlockView view, int classIndex = 0)
    {
        this.model = model;
        this.parameters = parameters;
        ownNodes = view.Nodes.Motion?.Apply(view.Nodes, parameters, classIndex) ?? view.Nodes;
        var nodes = model.Mixing.Parts.Expand(ownNodes);
        this.view = view with { Nodes = nodes };
        ClassIndex = classIndex;
        Tastes = model.Tastes(
            parameters,
            nodes.Count,
            nodes.Draw,
            view.Covariate,
            nodes.Part,
            nodes.Map,
            view.HasShifts
        );
    }

    /// <summary>Their class, from 0.</summary>
    public int ClassIndex { get; }

    public LatentModel Model => model;

    public ChoiceBlock Block => view.Block;

    public BlockView View => view;

    public Tastes Tastes { get; }

    /// <summary>A block's people at given standard normals [U, dimensions, R], in place of their own draws.</summary>
    public static PeopleAtNodes AtNormals(
        LatentModel model,
        Tensor parameters,
        ChoiceBlock block,
        IReadOnlyList<string> dimensions,
        Tensor normals
    ) => new(model, parameters, new(block, Nodes.OfNormals(block, dimensions, normals)));

    /// <summary>[U, T, J, R].</summary>
    public Tensor Utilities() => Compute(contrasts: false);

    /// <summary>
    /// [U, T, J - 1, R], the other alternatives' utilities less the chosen one's. Only compact blocks put that one
    /// first.
    /// </summary>
    public Tensor Contrasts() => Compute(contrasts: true);

    /// <summary>[U, T, dimensions, R] uniforms for a kernel that is itself simulated.</summary>
    public Tensor Uniforms(int dimensions) =>
        view.Nodes.KernelUniforms?.Invoke(dimensions)
        ?? Block.Tensors.Full(0.5, Block.Count, Block.Situations, dimensions, view.Nodes.Count);

    /// <summary>
    /// [U, R], the nodes' weights times the shares of their parts, and any weights that the distributions put on them.
    /// </summary>
    public Tensor LogWeights()
    {
        if (!model.Mixing.HasWeights)
            return model.Mixing.Parts.Weigh(ownNodes.LogWeights, Tastes);

        var tastes = ownNodes == view.Nodes ? Tastes : TastesOn(ownNodes);
        var weighted = tastes.LogWeights()! + ownNodes.LogWeights;
        if (model.Mixing.WeightsAreCopulas)
            return model.Mixing.Parts.Weigh(weighted, Tastes);

        var normalised = ownNodes.Population?.Invoke() is { } population
            ? weighted - LogNormaliser(population)
            : weighted.log_softmax(1);
        return model.Mixing.Parts.Weigh(normalised, Tastes);
    }

    /// <summary>
    /// Each situation as a unit of its own, at every pair of one of the person's R nodes and one of its own S; and the
    /// log weights [U · T · R, S] of the latter.
    /// </summary>
    public (PeopleAtNodes Situations, Tensor LogWeights) BySituation()
    {
        var block = Block.BySituation;
        var outer = view.Nodes;
        var inner = block.Integrator.NodesOf(block);
        Tensor ForEachSituation(Tensor ofPerson) =>
            ofPerson.unsqueeze(1).expand(-1, Block.Situations, -1).flatten(0, 1);
        Tensor OverPairs(Tensor part) => part.expand(-1, outer.Count, inner.Count);
        Tensor Draw(DrawKey key) =>
            OverPairs(
                    key.Level == Level.Person
                        ? ForEachSituation(outer.Draw(key)).unsqueeze(2)
                        : inner.Draw(key).unsqueeze(1)
                )
                .flatten(1);

        Tensor Uniforms(int dimensions) =>
            outer.KernelUniforms!(dimensions).flatten(0, 1).unsqueeze(1).repeat_interleave(inner.Count, 3);
        Tensor Part(string name) => OverPairs(outer.Part!(name).unsqueeze(2)).flatten(1);

        var nodes = Nodes.Even(block, outer.Count * inner.Count, Draw) with
        {
            Part = outer.Part is null ? null : Part,
            KernelUniforms = outer.KernelUniforms is null ? null : Uniforms,
        };
        var pairs = new BlockView(block, nodes) { HasShifts = view.HasShifts };
        return (
            new(model, ForEachSituation(parameters), pairs, ClassIndex),
            OverPairs(inner.LogWeights.unsqueeze(1)).flatten(0, 1)
        );
    }

    /// <summary>[U, coefficients, R].</summary>
    public Tensor Coefficients(IEnumerable<Expr> coefficients)
    {
        var all = coefficients.ToList();
        var positions = all.ConvertAll(model.Linear.PositionOf);
        if (!positions.Contains(-1))
            return parameters
                .index_select(1, Block.Tensors.Indices(positions))
                .unsqueeze(2)
                .expand(-1, -1, view.Nodes.Count);
        return torch.stack([.. all.Select(each => Tastes.Evaluate(each).expand(Block.Count, view.Nodes.Count))], 1);
    }

    /// <summary>[U, T, J, G], each slot's coefficient in each group of indexed terms.</summary>
    public Tensor IndexedCoefficients() => model.Linear.Indexed.Coefficients(parameters, Block);

    private Tastes TastesOn(Nodes nodes) => model.Tastes(parameters, nodes.Count, nodes.Draw, view.Covariate);

    /// <summary>[U, 1], the log of the mean over the population of the distributions' own weights.</summary>
    private Tensor LogNormaliser(Nodes population)
    {
        var tastes = TastesOn(population);
        var factors = population.IsOneLine ? model.Mixing.Weighted.Select(tastes.LogWeightOf) : [tastes.LogWeights()!];
        return factors
            .Select(each => (each + population.LogWeights).logsumexp(1, true))
            .Aggregate((sum, each) => sum + each);
    }

    private Tensor Compute(bool contrasts)
    {
        var linear = model.Linear;
        var count = view.Nodes.Count;

        var isOneNode = count == 1 && !linear.Draws.IsEmpty && linear.Others.Length == 0 && linear.Indexed.IsEmpty;
        var utilities = isOneNode
            ? linear.AtOneNode(parameters, Block, contrasts, view.Nodes.OnesAnd(linear.Draws))
            : Product(linear.Apply(parameters, Block, contrasts), contrasts);
        if (view.HasShifts)
        {
            var shifts = torch.stack([.. model.Sites.OfLinearTerms.Select(view.Nodes.Draw)], 1);
            utilities += linear.Design(Block, contrasts).bmm(shifts);
        }
        utilities = utilities.view(Block.Count, Block.Situations, -1, count);

        foreach (var rest in new[] { Remainder(), Perturbations(), IndexedPerturbations() }.OfType<Tensor>())
            utilities += contrasts ? Block.Contrast(rest) : rest * Block.Signs;
        return utilities;
    }

    /// <summary>[U, T · J, 1 + draws] times [U, 1 + draws, R], and the other coefficients' attributes times their values.</summary>
    private Tensor Product(Tensor weights, bool contrasts)
    {
        var linear = model.Linear;
        if (linear.Draws.IsEmpty && linear.Others.Length == 0 && view.Nodes.Count == 1)
            return weights;

        (weights, var draws) = view.Nodes.Factors(weights, linear.Draws);
        if (linear.Others.Length == 0)
            return weights.bmm(draws);

        var others = Coefficients(linear.Others.Select(term => term.Coefficient));
        return torch.cat([weights, linear.DesignOfOthers(Block, contrasts)], 2).bmm(torch.cat([draws, others], 1));
    }

    /// <summary>[U, T, J, R], the sum over terms of a coefficient times the perturbation to its attribute.</summary>
    private Tensor? Perturbations()
    {
        if (view.Perturbation is null)
            return null;
        var perturbed = model
            .TermsWithColumns.Select(term => (term.Coefficient, Perturbation: view.Perturbation(term.Attribute)))
            .Where(term => term.Perturbation is not null)
            .ToList();
        if (perturbed.Count == 0)
            return null;

        var perturbations = torch.cat([.. perturbed.Select(term => term.Perturbation!)], 3).flatten(1, 2);
        return perturbations
            .bmm(Coefficients(perturbed.Select(term => term.Coefficient)))
            .reshape(Block.Count, Block.Situations, Block.Slots, -1);
    }

    /// <summary>[U, T, J, 1], the same for the indexed terms, whose value is perturbed for all levels at once.</summary>
    private Tensor? IndexedPerturbations()
    {
        var perturbations = Array.ConvertAll(model.Linear.Indexed.Groups, group =>
            view.Perturbation?.Invoke(group.Value)
        );
        if (Array.TrueForAll(perturbations, perturbation => perturbation is null))
            return null;

        var none = Block.Mask.unsqueeze(3) * 0;
        return (
            torch.cat([.. perturbations.Select(perturbation => perturbation ?? none)], 3) * IndexedCoefficients()
        ).SumOver(3, true);
    }

    private Tensor? Remainder()
    {
        if (model.Utilities.Remainder == Expr.Zero)
            return null;
        Tensor? Leaf(Expr node) =>
            node.IsData ? view.Values(node)
            : node.IsCoefficient ? Tastes.Evaluate(node).reshape(Block.Count, 1, 1, -1)
            : null;
        return new TensorExpression(Block.Tensors, Leaf)
            .Evaluate(model.Utilities.Remainder, Block.Available)
            .Where(Block.Available, 0);
    }
}
