namespace ChoiceAD.Core;

/// <summary>
/// A block's contrasts at some parameters, cut off from them: v = X B x + Y b. X and Y are attributes, x is a node's M
/// constant features, B holds the K linear coefficients' loadings on those, and b the N other coefficients.
/// </summary>
internal sealed class LinearPoint
{
    /// <summary>X B and the indexed terms, [U, T · J, M].</summary>
    private readonly Tensor byFeature;

    private readonly Nodes nodes;

    public LinearPoint(LatentModel model, ChoiceBlock block, Tensor parameters)
    {
        Model = model;
        Block = block;
        Copies = Autograd.Variable(parameters.expand(block.Count, -1));
        var people = new PeopleAtNodes(model, Copies, block);
        nodes = people.View.Nodes;
        var factors = nodes.Factors(Linear.Apply(Copies, block, contrasts: true), Linear.Draws);
        byFeature = factors.Weights;
        Features = factors.Points;
        Others = Linear.Others.Length == 0 ? null : OthersOf(people);

        var contrasts =
            Others is not null
                ? torch.cat([byFeature.detach(), DesignOfOthers], 2).bmm(torch.cat([Features, Others.detach()], 1))
            : HasOneNode && Features.shape[1] == 1 ? byFeature.detach()
            : byFeature.detach().bmm(Features);
        Contrasts = contrasts.view(block.Count, block.Situations, block.Slots - 1, -1).requires_grad_();
    }

    public LatentModel Model { get; }

    public ChoiceBlock Block { get; }

    public LinearCoefficients Linear => Model.Linear;

    /// <summary>[U, P], each person's copy of the parameters.</summary>
    public Tensor Copies { get; }

    /// <summary>v, [U, T, J, R], to differentiate against. J leaves out the chosen alternative.</summary>
    public Tensor Contrasts { get; }

    /// <summary>x, [U, M, R]. The first is the constant 1.</summary>
    public Tensor Features { get; }

    /// <summary>b, [U, N, R]; null if there are none.</summary>
    public Tensor? Others { get; }

    /// <summary>The map that has moved the nodes; null if they stay still.</summary>
    public NodeMap? Map => nodes.Map;

    /// <summary>X, [U, T · J, K].</summary>
    public Tensor Design => field ??= Linear.Design(Block, contrasts: true);

    /// <summary>Y, [U, T · J, N].</summary>
    public Tensor DesignOfOthers => Linear.DesignOfOthers(Block, contrasts: true);

    /// <summary>Whether nothing is averaged, so that a node's score is the person's.</summary>
    public bool HasOneNode => !Model.IsMixed && Linear.Others.Length == 0;

    /// <summary>[U, M (M + 1) / 2, R], the product of each pair of features, once.</summary>
    public Tensor Pairs
    {
        get
        {
            var size = Features.shape[1];
            Tensor From(int first) => Features.narrow(1, first, size - first) * Features.narrow(1, first, 1);
            return field ??= torch.cat([Features, .. Enumerable.Range(1, (int)size - 1).Select(From)], 1);
        }
    }

    /// <summary>[M · M], the place among <see cref="Pairs"/> of each cell of a square of features.</summary>
    public Tensor PairPlaces
    {
        get
        {
            var size = (int)Features.shape[1];
            int Place(int low, int high) =>
                low > high ? Place(high, low) : low * size - low * (low - 1) / 2 + high - low;
            return field ??= Block.Tensors.Indices(
                Algebra.Range(size * size).Select(cell => Place(cell / size, cell % size))
            );
        }
    }

    /// <summary>
    /// From the log density at each node [U, R]: the log of its mean [U], and that's slopes, which are the posterior
    /// weights [U, 1, R].
    /// </summary>
    public (Tensor Values, Tensor Posterior) Expectation(Tensor conditional)
    {
        var byNode = conditional.detach().requires_grad_();
        var values = Likelihood.LogExpectation(byNode, nodes.LogWeights.detach());
        return (values.detach(), Autograd.PullSum(values, byNode).unsqueeze(1));
    }

    /// <summary>
    /// The slopes of each person's value in some tensors that it depends on, from those in the contrasts and in the log
    /// weights.
    /// </summary>
    public Tensor[] SlopesIn(Tensor[] inputs, Tensor inContrasts, Tensor posterior)
    {
        List<(Tensor Output, Tensor Slope)> links = [(byFeature, InFeatures(inContrasts))];
        if (Map is not null)
            links.Add((Map.WeightForm, InWeightForm(posterior)));
        if (Others is not null)
            links.Add((Others, InOthers(inContrasts)));
        return Autograd.PullEach([.. links.Select(link => link.Output)], [.. links.Select(link => link.Slope)], inputs);
    }

    /// <summary>[U, T · J, M], slopes in the contrasts as slopes in X B.</summary>
    public Tensor InFeatures(Tensor inContrasts) =>
        HasOneNode ? inContrasts.flatten(1, 2) : inContrasts.flatten(1, 2).bmm(Features.transpose(1, 2));

    /// <summary>[U, N, R], as slopes in the other coefficients.</summary>
    public Tensor InOthers(Tensor inContrasts) => DesignOfOthers.transpose(1, 2).bmm(inContrasts.flatten(1, 2));

    /// <summary>[U, M, M], slopes in the log weights [U, 1, R] as slopes in their quadratic form.</summary>
    public Tensor InWeightForm(Tensor posterior) => (Features * posterior).bmm(Features.transpose(1, 2));

    /// <summary>[U, N, R], the other coefficients at some copies of the parameters, on nodes under another Z.</summary>
    public Tensor OthersAt(Tensor copies, Tensor matrix) =>
        OthersOf(new(Model, copies, new(Block, Map!.With(matrix).Nodes())));

    private Tensor OthersOf(PeopleAtNodes people) =>
        people.Coefficients(Linear.Others.Select(term => term.Coefficient));
}
