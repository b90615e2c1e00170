namespace ChoiceAD;

/// <summary>A choice model as a pure function of parameters [U, P] and a block of data. Every criterion and forecast is built on it.</summary>
internal sealed class ChoiceFunction
{
    private readonly Dictionary<string, int> baseIndex;
    private readonly int[][] classColumns;

    public ChoiceFunction(
        Utilities utilities,
        MixingPlan mixing,
        KernelPlan kernel,
        ClassPlan classes,
        ImmutableArray<ParameterSetting> settings
    )
    {
        (Utilities, Mixing, Kernel, Classes, Settings) = (utilities, mixing, kernel, classes, settings);
        var declared = CollectionGuard.Run(() => new Declarations(utilities, mixing, kernel, classes, settings), (_, _) => true);
        (Parameters, Covariates) = (declared.All, declared.Covariates);
        Dimensions = [.. declared.DrawKeys.Select(key => key.Dimension).Distinct()];
        Linear = CollectionGuard.Run(
            () => new LinearCoefficients(utilities, mixing, declared),
            (first, second) => first.Slopes.Equals(second.Slopes) && first.Intercepts.Equals(second.Intercepts)
        );
        baseIndex = declared.Base.Index().ToDictionary(each => each.Item.Name, each => each.Index);
        classColumns = [.. Algebra.Range(classes.Count).Select(index => declared.Base.Select(each => IndexOf(each.Name, index)).ToArray())];
    }

    public Utilities Utilities { get; }

    public MixingPlan Mixing { get; }

    public KernelPlan Kernel { get; }

    public ClassPlan Classes { get; }

    public ImmutableArray<ParameterSetting> Settings { get; }

    public ImmutableArray<ParameterDeclaration> Parameters { get; }

    public ImmutableArray<Expr> Covariates { get; }

    /// <summary>The random dimensions, in the order in which they take their primes.</summary>
    public ImmutableArray<string> Dimensions { get; }

    public LinearCoefficients Linear { get; }

    public bool IsSimulated => Dimensions.Length + Kernel.DrawDimensions > 0;

    public bool IsMixed => Dimensions.Length > 0 || Classes.Count > 1;

    public bool IsPlainLogit => Kernel.IsLogit && !IsMixed;

    /// <summary>Whether the utilities are linear in the parameters on each draw.</summary>
    public bool HasLinearUtilities => Linear.Others.Length == 0 && Utilities.Remainder == Expr.Zero;

    public Vector Starts => Vector.Build.Dense([.. Parameters.Select(each => each.Start)]);

    /// <summary>A logit on these variables, with a coefficient for each.</summary>
    public static ChoiceFunction Logit(IEnumerable<Regressor> variables, Expr? offset = null) =>
        new(
            Utilities.None with
            {
                Terms = [.. variables.Select(each => new Term(each.Name, new ParameterValue(each.Name), each.Value))],
                Offset = offset ?? Expr.Zero,
            },
            MixingPlan.None,
            KernelPlan.Logit,
            ClassPlan.Single,
            []
        );

    public ChoiceFunction With(MixingPlan mixing) => new(Utilities, mixing, Kernel, Classes, Settings);

    /// <summary>With other utilities, whose new parameters all classes may share.</summary>
    public ChoiceFunction With(Utilities utilities, params Entry[] shared) =>
        new(utilities, Mixing, Kernel, Classes with { Shared = Classes.Shared.AddRange(shared) }, Settings);

    /// <summary>The position of a class's copy of a parameter, or -1.</summary>
    public int IndexOf(string stem, int classIndex = 0) =>
        Parameters
            .Index()
            .FirstOrDefault(each => each.Item.Stem == stem && (each.Item.Class < 0 || each.Item.Class == classIndex), (-1, null!))
            .Index;

    /// <summary>What follows the name of a class's own quantity.</summary>
    public string Suffix(int classIndex) => Classes.Count == 1 ? "" : $"@{classIndex + 1}";

    /// <summary>One class's parameters [U, base P].</summary>
    public Tensor ClassParameters(Tensor parameters, int classIndex) =>
        Classes.Count == 1 ? parameters : parameters.index_select(1, TensorFactory.Beside(parameters).Indices(classColumns[classIndex]));

    public Tastes Tastes(Tensor classParameters, long draws, Func<DrawKey, Tensor> draw, Func<Expr, Tensor> covariate)
    {
        Tensor[]? columns = null;
        Tensor Parameter(ParameterDeclaration each) =>
            baseIndex.TryGetValue(each.Name, out var index)
                ? (columns ??= classParameters.split(1, 1))[index]
                : throw new UserFunctionException(
                    $"parameter {each.Name}",
                    "it is asked for on some calls only",
                    "Ask for the same parameters on every call."
                );
        return new(Mixing, TensorFactory.Beside(classParameters), classParameters.shape[0], draws, new(Parameter, draw, covariate));
    }

    /// <summary>One person's tastes at parameters [P], with every draw and covariate 0: enough to build a kernel.</summary>
    public Tastes TastesAt(Tensor parameters, int classIndex = 0)
    {
        var zero = TensorFactory.Beside(parameters).Full(0, 1, 1);
        return Tastes(ClassParameters(parameters.unsqueeze(0), classIndex), 1, _ => zero, _ => zero);
    }

    /// <summary>[U, classes], the log probabilities of membership.</summary>
    public Tensor LogShares(Tensor parameters, Func<Expr, Tensor> covariate)
    {
        var (units, width) = (parameters.shape[0], Classes.Membership.Length + 1);
        var tensors = TensorFactory.Beside(parameters);
        var size = (Classes.Count - 1) * width;
        var covariates = torch.cat([tensors.Full(1, units, 1), .. Classes.Membership.Select(each => covariate(each.Value))], 1);
        var levels = (
            parameters.narrow(1, Parameters.Length - size, size).reshape(units, Classes.Count - 1, width) * covariates.unsqueeze(1)
        ).SumOver(2);
        return torch.cat([tensors.Full(0, units, 1), levels], 1).log_softmax(1);
    }

    /// <summary>A value for each class and draw, joined along the last dimension, with the log weights [U, classes · R] of those points.</summary>
    public (Tensor Values, Tensor LogWeights) OverMixture(Tensor parameters, BlockView view, Func<Respondents, Tensor> value)
    {
        var each = Algebra.Range(Classes.Count).Select(index => new Respondents(this, ClassParameters(parameters, index), view)).ToList();
        var values = each.Select(value).ToList();
        var (units, draws) = (parameters.shape[0], view.DrawCount);
        var weights = each.Select(one =>
                (one.LogWeights() ?? view.Block.Tensors.Full(-Math.Log(view.Block.Draws.MixingCount))).expand(units, draws)
            )
            .ToList();
        if (Classes.Count == 1)
            return (values[0], weights[0]);
        return (torch.cat(values, -1), (torch.stack(weights, 1) + LogShares(parameters, view.Covariate).unsqueeze(2)).flatten(1));
    }

    /// <summary>[U], the simulated log-likelihood.</summary>
    public Tensor LogLikelihood(Tensor parameters, BlockView view)
    {
        var (logLikelihoods, logWeights) = OverMixture(parameters, view, one => one.LogLikelihood());
        return ChoiceCriteria.SimulatedLogLikelihood(logLikelihoods, logWeights);
    }

    /// <summary>The quick way to the Hessian of a function of a logit's contrasts, or null where it does not apply or would be slower.</summary>
    public Func<Tensor, Tensor, SecondOrder>? Shortcut(ChoiceBlock block, Func<Tensor, Tensor> logLikelihoods)
    {
        if (
            !Kernel.IsLogit
            || Classes.Count > 1
            || !HasLinearUtilities
            || Mixing.Randoms.Any(random => random.Distribution.LogWeight is not null)
            || block.Slots - 1 > (IsMixed ? 0.7 * Parameters.Length : Math.Max(7, Parameters.Length))
            || block.Slots * (1 + Linear.Draws.Length) > 400
        )
        {
            return null;
        }

        Tensor Design() => Linear.Design(block, contrasts: true).view(block.Count, block.Situations, block.Slots - 1, -1);
        Tensor UnitsLast(string name, Func<Matrix> weights) =>
            block.Cached((Linear, name, "units last"), () =>
                Design()
                    .flatten(0, 2)
                    .mm(block.Tensors.From(weights()))
                    .view(block.Count, block.Situations, block.Slots - 1, -1)
                    .permute(1, 2, 3, 0)
            );
        return (parameters, unitWeights) =>
            Linear.Draws.IsEmpty
                ? new LinearIndex(
                    UnitsLast("slopes", Linear.Slopes.Transpose),
                    UnitsLast("offset", Linear.Intercepts.ToColumnMatrix).squeeze(2)
                ).Differentiate(logLikelihoods, parameters, unitWeights)
                : new LinearMixture(
                    Design(),
                    Linear.Loadings(parameters.unsqueeze(0), block)[0],
                    Linear.Slopes,
                    block.OnesAndDraws(Linear)
                ).Differentiate(
                    logLikelihoods,
                    (block.QuadratureWeights ?? block.Tensors.Full(-Math.Log(block.Draws.MixingCount))).expand(
                        block.Count,
                        block.Draws.MixingCount
                    ),
                    unitWeights
                );
    }

    /// <summary>[U, classes · R], the log of each point's weight times the probability of the person's choices there.</summary>
    public Tensor LogJoint(Tensor parameters, BlockView view)
    {
        var (logLikelihoods, logWeights) = OverMixture(parameters, view, one => one.LogLikelihood());
        return logLikelihoods + logWeights;
    }

    /// <summary>[U, T, J], each slot's probability.</summary>
    public Tensor Probabilities(Tensor parameters, BlockView view)
    {
        var (probabilities, logWeights) = OverMixture(parameters, view, one => one.Kernel.Probabilities(one.Utilities(), view.Block));
        return ChoiceCriteria.MeanOverDraws(probabilities, logWeights) * view.Block.Mask;
    }
}
