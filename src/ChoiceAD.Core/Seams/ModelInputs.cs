namespace ChoiceAD;

/// <summary>The criterion seam: a number [people] or moments [people, Q]. It must be pure, and must not mix people.</summary>
public delegate Tensor PersonCriterion(ModelInputs people);

/// <summary>A model on a block of people, from which a criterion is written. Each person has their own copy of the parameters.</summary>
public sealed class ModelInputs
{
    private readonly ChoiceFunction model;
    private readonly ChoiceBlock block;
    private readonly Func<string, double[]> read;

    internal ModelInputs(ChoiceFunction model, Tensor parameters, ChoiceBlock block, Func<string, double[]> read)
    {
        this.model = model;
        Parameters = parameters;
        this.block = block;
        this.read = read;
    }

    /// <summary>[people, parameters].</summary>
    public Tensor Parameters { get; }

    /// <summary>[people, situations, alternatives], 1 for the chosen alternative.</summary>
    public Tensor Choices => ByAlternative(block.Choices);

    /// <summary>[people, situations, alternatives], 1 for those on offer. A situation that only pads a shorter panel has none.</summary>
    public Tensor Available => ByAlternative(block.Mask);

    /// <summary>[people, situations, alternatives], a column, a variable, or an expression of them; 0 where nothing is on offer.</summary>
    public Tensor this[string expression] =>
        ByAlternative(block.Cached((read, expression), () => block.BySlot(read(expression))));

    /// <summary>[people], one of the model's parameters.</summary>
    public Tensor Parameter(string name)
    {
        var names = model.Parameters.Select(each => each.Name).ToList();
        return names.Contains(name)
            ? Parameters.select(1, names.IndexOf(name))
            : throw new ModelException("the criterion", $"'{name}' is not a parameter", Text.Suggest(name, names));
    }

    /// <summary>[people], the log-likelihood of all that each person shows.</summary>
    public Tensor LogLikelihood() => model.LogLikelihoodOn(Parameters, block);

    /// <summary>[people, parameters], its slopes. They can be differentiated again.</summary>
    public Tensor Scores()
    {
        var at = Autograd.Variable(Parameters);
        return Autograd.PullSum(model.LogLikelihoodOn(at, block), at, differentiable: true);
    }

    /// <summary>[people], a logit's pairwise composite log-likelihood (Fok and Paap 2019, equation 5).</summary>
    public Tensor CompositeLogLikelihood() =>
        model.ObeysIia
            ? ChoiceCriteria.PairwiseLogLikelihood(new PeopleAtNodes(model, Parameters, block).Contrasts()).squeeze(1)
            : throw new ModelException(
                "the composite likelihood",
                "it needs a logit without mixing, classes or nests",
                "Use the likelihood."
            );

    /// <summary>[people, situations, alternatives], each alternative's probability, as a mean over the tastes.</summary>
    public Tensor Probabilities() => ByAlternative(model.Probabilities(Parameters, block));

    /// <summary>[people, situations, alternatives], the utilities, as a mean over the tastes.</summary>
    public Tensor Utilities()
    {
        var (utilities, logWeights) = model.OverPersonLatents(Parameters, block, people => people.Utilities());
        return ByAlternative(ChoiceCriteria.MeanOverDraws(utilities, logWeights));
    }

    /// <summary>[people, instruments], the residuals of the choices times these expressions (McFadden and Train 2000, equation 7).</summary>
    public Tensor Moments(params IEnumerable<string> instruments) =>
        ChoiceCriteria.ResidualMoments(
            Choices,
            Probabilities(),
            torch.stack([.. instruments.Select(each => this[each])], 3).flatten(1, 2)
        );

    /// <summary>The same people at fixed values, such as a first step's. No derivative passes through those.</summary>
    public ModelInputs At(IEnumerable<double> parameters)
    {
        double[] values = [.. parameters];
        return values.Length == model.Parameters.Length
            ? new(model, block.Tensors.From(values, 1, values.Length).expand(block.Count, -1), block, read)
            : throw new ModelException(
                "the criterion",
                $"it gives {values.Length} values for {model.Parameters.Length} parameters",
                "Give one for each, fixed ones too."
            );
    }

    /// <summary>[U, Q], a user's criterion here.</summary>
    internal Tensor Evaluate(string name, PersonCriterion criterion) =>
        UserFunction.Evaluate(
            name,
            () => UserFunction.Describe(model.Parameters.Select(each => each.Name), Parameters[0].ToValues()),
            () => criterion(this),
            value => value.dim() is 1 or 2 && value.shape[0] == block.Count,
            $"[people] or [people, moments], here with {block.Count} people"
        );

    // A logit's block puts the chosen alternative first, and a criterion that saw this order would see the answer.
    private Tensor ByAlternative(Tensor bySlot) =>
        block
            .Tensors.Full(0, block.Count, block.Situations, block.Sample.AlternativeCount)
            .scatter_add(2, block.Alternatives, bySlot * block.Mask);
}
