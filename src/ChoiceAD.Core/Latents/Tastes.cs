namespace ChoiceAD.Core;

/// <summary>Where tastes get their parameters [U, 1], draws [U, R] and covariates [U, 1].</summary>
internal sealed record TasteSources(
    Func<ParameterDeclaration, Tensor> Parameter,
    Func<DrawKey, Tensor> Draw,
    Func<Expr, Tensor> Covariate
)
{
    /// <summary>Each mixture's part at every node, [1, R]; null for the first part.</summary>
    public Func<string, Tensor>? Part { get; init; }

    /// <summary>Whether <see cref="Draw"/> also gives a shift for each random coefficient.</summary>
    public bool HasShifts { get; init; }

    /// <summary>The map that has moved the draws, if one has.</summary>
    public NodeMap? Map { get; init; }
}

/// <summary>The latent seam: coefficients [U, R] from parameters, draws and covariates, each computed once.</summary>
internal sealed class Tastes(MixingPlan mixing, TensorFactory tensors, long units, long draws, TasteSources sources)
{
    private readonly Dictionary<string, Tensor> parameters = [];
    private readonly Dictionary<string, Tensor?> randoms = [];
    private readonly Dictionary<DrawKey, Tensor> drawn = [];
    private readonly Dictionary<object, Tensor[]> joint = [];

    private readonly List<string> randomsReadDirectly = [];
    private readonly List<string> dimensionsReadDirectly = [];

    public MixingPlan Mixing => mixing;

    public TensorFactory Tensors => tensors;

    public long Units => units;

    /// <summary>True on the one pass that finds out which parameters, draws and covariates there are.</summary>
    public bool IsDeclaring { get; init; }

    /// <summary>The random coefficient being computed, if any.</summary>
    public RandomCoefficient? Current { get; private set; }

    public Guess Guess(string coefficient) => mixing.Guesses.GetValueOrDefault(coefficient, new(1, 0.5));

    public Tensor Parameter(ParameterDeclaration declaration) =>
        parameters.TryGetValue(declaration.Name, out var value)
            ? value
            : parameters[declaration.Name] = sources.Parameter(declaration);

    public Tensor Draw(DrawKey key)
    {
        if (Current is null)
            dimensionsReadDirectly.Add(key.Dimension);
        if (drawn.TryGetValue(key, out var known))
            return known;
        if (mixing.JointOf(key.Dimension) is { } group)
            return drawn[key] = key.FromNormal(ScoresOf(group)[group.Dimensions.IndexOf(key.Dimension)]);

        var draw = sources.Draw(key);
        return drawn[key] = mixing.Folded.Contains(key.Dimension) ? FoldedDraws.Fold(draw) : draw;
    }

    /// <summary>[U, R], the sum of some weights [U, 1] times normal draws.</summary>
    public Tensor Combination(IReadOnlyList<(Tensor Weight, DrawKey Key)> terms)
    {
        if (sources.Map is not { } map)
            return terms.Select(term => term.Weight * Draw(term.Key)).Aggregate((sum, term) => sum + term);

        // Taking the weights through the map first spares a derivative at every node of every draw.
        var weights = torch.stack([tensors.Full(0, units, 1), .. terms.Select(term => term.Weight)], 2);
        return map.OnPoints(weights, terms.Select(term => term.Key)).bmm(map.Points).squeeze(1);
    }

    public Tensor Covariate(Expr expression) => sources.Covariate(expression);

    public IEnumerable<string> ParameterNames => parameters.Keys;

    /// <summary>The dimensions of the draws asked for so far.</summary>
    public IEnumerable<string> Dimensions =>
        drawn.Keys.SelectMany(key => mixing.JointOf(key.Dimension)?.Dimensions ?? [key.Dimension]).Distinct();

    /// <summary>The random coefficients asked for so far by something other than a distribution.</summary>
    public IEnumerable<string> RandomsReadDirectly => randomsReadDirectly.Distinct();

    /// <summary>Likewise the dimensions of the draws.</summary>
    public IEnumerable<string> DimensionsReadDirectly => dimensionsReadDirectly.Distinct();

    public bool HasComputed(string name) => randoms.ContainsKey(name);

    /// <summary>[1, R], the part of a mixture at each node.</summary>
    public Tensor Part(string latent) => sources.Part?.Invoke(latent) ?? tensors.Indices([0], 1, 1);

    /// <summary>The coefficients that one function gives together, computed once.</summary>
    public Tensor[] Together(object key, Func<Tensor[]> compute) =>
        joint.TryGetValue(key, out var known) ? known : joint[key] = compute();

    /// <summary>The first few units' parameters and covariates as constants, with no draws.</summary>
    public Tastes Frozen(long rows, Action<Tensor>? read = null)
    {
        Tensor Held(Tensor all)
        {
            read?.Invoke(all);
            return all.detach().narrow(0, 0, rows);
        }

        var held = new TasteSources(
            each => Held(Parameter(each)),
            _ =>
                throw new ModelException(
                    Current!.Place,
                    $"the density of '{Current.Name}' asks for a draw",
                    "A density may use only its argument, parameters and covariates."
                ),
            data => Held(Covariate(data))
        );
        return new(mixing, tensors, rows, 1, held) { Current = Current };
    }

    public Tensor Random(string name)
    {
        if (Current is not null)
            return Unshifted(name);
        randomsReadDirectly.Add(name);
        return sources.HasShifts ? Unshifted(name) + sources.Draw(DrawKey.Shift(name)) : Unshifted(name);
    }

    /// <summary>
    /// An expression of parameters, random coefficients and person covariates: [U, 1], [U, R] or a constant.
    /// </summary>
    public Tensor Evaluate(Expr expression) =>
        new TensorExpression(tensors, node =>
            node.IsData && node.Uses == Uses.Data ? Covariate(node) : Leaf(node)
        ).Evaluate(expression);

    /// <summary>A kernel's formula, whose arguments are [U, T, R].</summary>
    public Tensor Evaluate(Expr formula, Func<string, Tensor> argument) =>
        new TensorExpression(tensors, node =>
            node is Placeholder named ? argument(named.Name) : Leaf(node)?.unsqueeze(2)
        ).Evaluate(formula);

    /// <summary>A formula of parameters, covariates and one argument [U, G].</summary>
    public Tensor EvaluateAt(Expr formula, Tensor argument) => new TensorExpression(tensors, node => node is Placeholder
                ? argument
            : node.Uses == Uses.Data ? Covariate(node)
            : Leaf(node)).Evaluate(formula);

    /// <summary>
    /// The log weights [U, R] that distributions put on their draws, not normalised; null if none does.
    /// </summary>
    public Tensor? LogWeights() =>
        mixing.HasWeights ? mixing.Weighted.Select(LogWeightOf).Aggregate((sum, own) => sum + own) : null;

    /// <summary>One distribution's share of those.</summary>
    public Tensor LogWeightOf(RandomCoefficient random)
    {
        Current = random;
        var own = Call(random, () => random.Distribution.LogWeight!(new(this, random))).expand(units, draws);
        Current = null;
        return own;
    }

    public string Describe() =>
        UserFunction.Describe(
            parameters.Keys.TakeLast(12),
            parameters.Values.TakeLast(12).Select(value => value.ToValues()[0])
        );

    private Tensor[] ScoresOf(JointGroup group) =>
        Together(group, () =>
            group.Dependence.Scores(
                group,
                this,
                [.. group.Dimensions.Select(each => sources.Draw(new(each, DrawKind.Normal)))]
            )
        );

    private Tensor Unshifted(string name)
    {
        var random = mixing.Find(name);
        if (randoms.TryGetValue(name, out var known))
            return known
                ?? throw new ModelException(
                    random.Place,
                    $"the distribution of '{name}' depends on itself",
                    "Break the circle."
                );
        randoms[name] = null;
        var outer = Current;
        var inputs = new MixingInputs(this, random);
        Current = random;
        var value = Call(random, () => inputs.Value());
        Current = outer;
        if (IsDeclaring)
            RequireAllUsed(random, inputs);
        return randoms[name] = value;
    }

    private Tensor? Leaf(Expr node) =>
        node switch
        {
            ParameterValue parameter => Parameter(
                new(parameter.Name, 0, Current is null ? ParameterRole.Coefficient : ParameterRole.Shape)
            ),
            RandomValue random => Random(random.Name),
            DrawValue draw => Draw(draw.Key),
            _ => null,
        };

    private Tensor Call(RandomCoefficient random, Func<Tensor> function)
    {
        var value = UserFunction.Evaluate(
            $"the distribution of '{random.Name}'",
            Describe,
            function,
            result =>
                result.shape is []
                || (result.shape is [var rows, var columns] && rows == units && (columns == 1 || columns == draws)),
            $"one value for each person and draw, here [{units}, {draws}]"
        );
        return value.dim() == 0 ? value.expand(units, 1) : value;
    }

    // An option that a distribution ignores would silently give another model than the one asked for.
    private static void RequireAllUsed(RandomCoefficient random, MixingInputs inputs)
    {
        if (inputs.Ignored() is { } ignored)
            throw new ModelException(
                random.Place,
                $"the distribution of '{random.Name}' has no {ignored}",
                "Write the effect into an expression; numbered draws such as normal(1) can be shared "
                    + "between coefficients."
            );
    }
}
