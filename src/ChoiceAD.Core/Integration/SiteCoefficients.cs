namespace ChoiceAD.Core;

/// <summary>
/// The K coefficients through which a person's outcomes see the parameters and the draws: first those of the linear
/// terms, and then the random coefficients that are computed on every draw. What the outcomes say about them, a
/// person's site, hardly depends on the population's parameters.
/// </summary>
internal sealed class SiteCoefficients
{
    private readonly LatentModel model;

    public SiteCoefficients(LatentModel model)
    {
        this.model = model;
        using var work = new TensorWork();
        var tastes = model.TastesAt(TensorFactory.Cpu.From(model.Starts));
        var inRemainder = model.Utilities.Remainder.Descendants().Where(node => node is RandomValue or ParameterValue);
        foreach (var coefficient in model.Linear.Others.Select(term => term.Coefficient).Concat(inRemainder))
            tastes.Evaluate(coefficient);
        foreach (var outcome in model.Outcomes)
            outcome.Declare(tastes);

        // The parts of a mixture share their nodes, which can therefore follow none of them.
        bool HasOnePart(string name) =>
            model.Mixing.Parts.Latents.All(latent => latent.Name != model.Mixing.Find(name).Latent);
        Randoms = [.. tastes.RandomsReadDirectly.Where(HasOnePart)];
        bool IsCurved(RandomCoefficient random) =>
            (random.Distribution.Form != Form.LinearInNormals || model.Mixing.HasLatentMean(random))
            && !Structure.IsBilinear(new RandomValue(random.Name), model.Mixing);
        Curved = [.. Randoms.Where(name => IsCurved(model.Mixing.Find(name)))];
        ReadParameters = tastes.ParameterNames.Any();
        DimensionsReadDirectly = [.. tastes.DimensionsReadDirectly];
        OfLinearTerms =
        [
            .. Algebra.Range(model.Linear.Attributes.Length).Select(term => DrawKey.Shift($"term {term}")),
        ];
    }

    /// <summary>The keys that ask a block's nodes for a shift of each linear term's coefficient.</summary>
    public ImmutableArray<DrawKey> OfLinearTerms { get; }

    /// <summary>The random coefficients that are computed on every draw.</summary>
    public ImmutableArray<string> Randoms { get; }

    /// <summary>Those of them that are not known to be linear in the standard normals.</summary>
    public ImmutableArray<string> Curved { get; }

    /// <summary>Whether the outcomes read any parameter, other than through the linear terms.</summary>
    public bool ReadParameters { get; }

    /// <summary>The dimensions that an outcome reads for itself, through no coefficient.</summary>
    public ImmutableArray<string> DimensionsReadDirectly { get; }

    /// <summary>A key for the shift of each of the K coefficients.</summary>
    public IEnumerable<DrawKey> Shifts => OfLinearTerms.Concat(Randoms.Select(DrawKey.Shift));

    public int Count => OfLinearTerms.Length + Randoms.Length;

    /// <summary>[U, randoms, S], their values at standard normals [U, D, S].</summary>
    public Tensor RandomsAt(Tensor classParameters, ChoiceBlock block, Tensor normals) =>
        ValuesAt(Randoms, classParameters, block, normals);

    /// <summary>The same for the <see cref="Curved"/> ones, as a function of the normals.</summary>
    public Func<Tensor, Tensor> CurvedAt(Tensor classParameters, ChoiceBlock block) =>
        normals => ValuesAt(Curved, classParameters, block, normals);

    /// <summary>[U, randoms, S], the length of each one's gradient in the standard normals [U, D, S].</summary>
    public Tensor Steepness(Tensor classParameters, ChoiceBlock block, Tensor normals)
    {
        var at = Autograd.Variable(normals.detach());
        var values = RandomsAt(classParameters.detach(), block, at).unbind(1);
        var squares = values.Select(value => Autograd.PullSum(value, at).square().SumOver(1));
        return torch.stack([.. squares], 1).sqrt().nan_to_num(0, 0, 0);
    }

    /// <summary>Nodes at standard normals [U, D, S], with the latents of each situation at their medians.</summary>
    public Nodes NodesAt(ChoiceBlock block, Tensor normals) =>
        Nodes.OfNormals(block, model.Dimensions, normals).AtMediansWithin(block);

    private Tensor ValuesAt(ImmutableArray<string> names, Tensor classParameters, ChoiceBlock block, Tensor normals)
    {
        var count = normals.shape[2];
        var tastes = model.Tastes(classParameters, count, NodesAt(block, normals).Draw, block.Covariate);
        return torch.stack([.. names.Select(name => tastes.Random(name).expand(block.Count, count))], 1);
    }
}
