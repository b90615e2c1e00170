namespace ChoiceAD.Core;

/// <summary>
/// A model as a pure function of parameters [U, P] and a block of data: its latents, utilities and outcomes.
/// <see cref="Likelihood"/> joins them.
/// </summary>
internal class LatentModel
{
    private const int SignatureDraws = 4;

    private readonly Dictionary<string, int> baseIndex;
    private readonly int[][] classColumns;

    /// <param name="utilities">What the choices depend on.</param>
    /// <param name="mixing">The continuous latents.</param>
    /// <param name="outcomes">What is observed.</param>
    /// <param name="classes">The discrete latent.</param>
    /// <param name="settings">The user's starts and bounds.</param>
    /// <param name="forgoesShortcuts">Whether to forgo every shortcut, as a referee must.</param>
    public LatentModel(
        Utilities utilities,
        MixingPlan mixing,
        ImmutableArray<Outcome> outcomes,
        ClassPlan classes,
        ImmutableArray<ParameterSetting> settings,
        bool forgoesShortcuts = false
    )
    {
        Utilities = utilities;
        Mixing = mixing;
        Outcomes = outcomes;
        Classes = classes;
        Settings = settings;
        ForgoesShortcuts = forgoesShortcuts;

        var declared = new Declarations(utilities, mixing, outcomes, classes, settings);
        ImmutableArray<string> At(Level level) =>
            [.. declared.DrawKeys.Where(key => key.Level == level).Select(key => key.Dimension).Distinct()];
        Parameters = declared.All;
        Covariates = declared.Covariates;
        Dimensions = At(Level.Person);
        SituationDimensions = At(Level.Situation);
        AllDimensions = Dimensions.AddRange(SituationDimensions);
        Linear = new(utilities, mixing, declared, forgoesShortcuts);

        baseIndex = declared.Base.Index().ToDictionary(each => each.Item.Name, each => each.Index);
        var positions = Parameters.Index().ToDictionary(each => (each.Item.Stem, each.Item.Class), each => each.Index);
        int Column(string stem, int classIndex) =>
            positions.TryGetValue((stem, classIndex), out var own) ? own : positions[(stem, -1)];
        classColumns =
        [
            .. Algebra
                .Range(classes.Count)
                .Select(index => declared.Base.Select(each => Column(each.Name, index)).ToArray()),
        ];
    }

    public Utilities Utilities { get; }

    public MixingPlan Mixing { get; }

    public ImmutableArray<Outcome> Outcomes { get; }

    public ClassPlan Classes { get; }

    public ImmutableArray<ParameterSetting> Settings { get; }

    public bool ForgoesShortcuts { get; }

    public ImmutableArray<ParameterDeclaration> Parameters { get; }

    public ImmutableArray<Expr> Covariates { get; }

    /// <summary>
    /// The dimensions that are drawn once for each person, in the order in which they take their primes.
    /// </summary>
    public ImmutableArray<string> Dimensions { get; }

    /// <summary>The dimensions that are drawn afresh in each situation.</summary>
    public ImmutableArray<string> SituationDimensions { get; }

    public ImmutableArray<string> AllDimensions { get; }

    /// <summary>Each dimension's place in a sequence of draws; null if there is none.</summary>
    public Func<string, int>? DrawPosition =>
        AllDimensions.IsEmpty && !PairsPartsWithOwnDraws ? null : dimension => AllDimensions.IndexOf(dimension);

    public LinearCoefficients Linear { get; }

    /// <summary>The coefficients that adaptive nodes follow.</summary>
    public SiteCoefficients Sites => field ??= new(this);

    /// <summary>
    /// Whether adaptive nodes may follow the parameters. On a line a lattice is nearly exact without that. With indexed
    /// terms, which may be thousands, the Hessian of moving nodes would cost more than the draws that it saves.
    /// </summary>
    public bool NodesCanMove =>
        Dimensions.Length > 1 && !Mixing.Randoms.IsEmpty && Linear.Indexed.IsEmpty && !OnlyWeightsMove && !SuitsGrid;

    /// <summary>
    /// Whether one even grid over the population serves better than nodes adapted to each person. Distributions that
    /// put weights on their draws can heap mass anywhere, at the very edges too, which gives posteriors several modes.
    /// In one or two dimensions a grid sees them all.
    /// </summary>
    public bool SuitsGrid =>
        (
            Mixing is { HasWeights: true, WeightsAreCopulas: false }
            || Mixing.Joints.Any(group => group.Dependence.BendsSharply)
        )
        && Dimensions.Length <= Lattice.MostDimensions;

    /// <summary>
    /// Whether every parameter is proved to reach the likelihood through the nodes' weights alone, as those of
    /// logit-mixed distributions and of a grid's shares do. The outcomes' density at each node is then a constant.
    /// </summary>
    public bool OnlyWeightsMove =>
        !ForgoesShortcuts
        && Classes.Count == 1
        && Linear.Indexed.IsEmpty
        && Linear.MovingCells.Length == 0
        && !Sites.ReadParameters;

    /// <summary>For each distribution that puts weights on its draws, the dimensions that those weights read.</summary>
    public string[][] WeightedDimensions
    {
        get
        {
            string[] ReadBy(RandomCoefficient random)
            {
                using var work = new TensorWork();
                var tastes = TastesAt(TensorFactory.Cpu.From(Starts));
                tastes.LogWeightOf(random);
                return [.. tastes.Dimensions];
            }
            return field ??= [.. Mixing.Weighted.Select(ReadBy)];
        }
    }

    /// <summary>The terms that are not indexed, and the offset as one more.</summary>
    public Term[] TermsWithColumns =>
        field ??= [
            .. Utilities.Terms.Where(term => !Linear.Indexed.Terms.Contains(term)),
            new("", Expr.One, Utilities.Offset),
        ];

    /// <summary>The uniforms that each draw of a simulated outcome needs.</summary>
    public int OwnDrawDimensions => Outcomes.Max(outcome => outcome.DrawDimensions);

    /// <summary>
    /// Whether a simulated outcome meets the parts of a mixture. Each part then needs a node for each of the outcome's
    /// draws, even if no latent is drawn.
    /// </summary>
    public bool PairsPartsWithOwnDraws => Mixing.Parts.Count > 1 && OwnDrawDimensions > 0;

    public bool DrawsByPath => Outcomes.Any(outcome => outcome.DrawsByPath);

    /// <summary>Whether blocks hold only the alternatives on offer, the chosen one first.</summary>
    public virtual bool HasCompactBlocks => false;

    /// <summary>The combinations of a class and of parts, over which the likelihood sums.</summary>
    public int Branches => Classes.Count * Mixing.Parts.Count;

    /// <summary>Whether the likelihood is the only criterion that can fit it.</summary>
    public bool NeedsLikelihood => Outcomes.Any(outcome => outcome.NeedsLikelihood) || !SituationDimensions.IsEmpty;

    public bool IsSimulated => AllDimensions.Length + OwnDrawDimensions > 0;

    public bool IsMixed => AllDimensions.Length > 0 || Branches > 1;

    /// <summary>Whether the utilities are linear in the parameters on each draw.</summary>
    public bool HasLinearUtilities => Linear.Others.Length == 0 && Utilities.Remainder == Expr.Zero;

    /// <summary>
    /// Whether every person's posterior of the standard normals is proved to be log-concave, and so has one mode.
    /// </summary>
    public bool HasConcavePosterior =>
        HasLinearUtilities
        && Linear.Draws.All(key => key.Kind == DrawKind.Normal)
        && Branches == 1
        && !Mixing.HasWeights
        && Outcomes.All(outcome => outcome.IsLogConcave);

    public Vector Starts => Vector.Build.Dense([.. Parameters.Select(each => each.Start)]);

    /// <summary>The coefficients that differ between people: the random ones, and those of the classes.</summary>
    public (string Name, Expr Value)[] PersonalCoefficients =>
        [
            .. Mixing.Randoms.Select(random => (random.Name, (Expr)new RandomValue(random.Name))),
            .. Parameters
                .Where(each => each is { Class: 0, Role: ParameterRole.Coefficient })
                .Select(each => (each.Stem, (Expr)new ParameterValue(each.Stem))),
        ];

    /// <summary>Whether some class estimates the parameter of this name.</summary>
    public bool IsFree(string? stem) => Parameters.Any(each => each.Stem == stem && !each.IsFixed);

    /// <summary>The position of a class's copy of a parameter, or -1.</summary>
    public int IndexOf(string stem, int classIndex = 0) =>
        Parameters
            .Index()
            .FirstOrDefault(
                each => each.Item.Stem == stem && (each.Item.Class < 0 || each.Item.Class == classIndex),
                (-1, null!)
            )
            .Index;

    /// <summary>What follows the name of a class's own quantity.</summary>
    public string Suffix(int classIndex) => Classes.Count == 1 ? "" : $"@{classIndex + 1}";

    /// <summary>One class's parameters [U, base P].</summary>
    public Tensor ClassParameters(Tensor parameters, int classIndex) =>
        Classes.Count == 1
            ? parameters
            : parameters.index_select(1, TensorFactory.Beside(parameters).Indices(classColumns[classIndex]));

    public Tastes Tastes(
        Tensor classParameters,
        long draws,
        Func<DrawKey, Tensor> draw,
        Func<Expr, Tensor> covariate,
        Func<string, Tensor>? part = null,
        NodeMap? map = null,
        bool hasShifts = false
    )
    {
        Tensor[]? columns = null;

        // One split serves all the parameters, but costs more than a few are worth.
        var asked = 0;
        Tensor Column(int index) =>
            Linear.Indexed.IsEmpty && ++asked > 3
                ? (columns ??= classParameters.split(1, 1))[index]
                : classParameters.narrow(1, index, 1);
        Tensor Parameter(ParameterDeclaration each) =>
            baseIndex.TryGetValue(each.Name, out var index)
                ? Column(index)
                : throw new UserFunctionException(
                    $"parameter {each.Name}",
                    "it is asked for on some calls only",
                    "Ask for the same parameters on every call."
                );
        return new(
            Mixing,
            TensorFactory.Beside(classParameters),
            classParameters.shape[0],
            draws,
            new(Parameter, draw, covariate)
            {
                Part = part,
                Map = map,
                HasShifts = hasShifts,
            }
        );
    }

    /// <summary>
    /// One person's tastes at parameters [P], with every draw 0, and covariates 0 unless given: enough to build a
    /// kernel.
    /// </summary>
    public Tastes TastesAt(Tensor parameters, int classIndex = 0, Func<Expr, Tensor>? covariate = null)
    {
        var zero = TensorFactory.Beside(parameters).Full(0, 1, 1);
        return Tastes(ClassParameters(parameters.unsqueeze(0), classIndex), 1, _ => zero, covariate ?? (_ => zero));
    }

    /// <summary>Expressions of one class's parameters, with every draw and covariate 0.</summary>
    public SmoothFunction AtZeroDraws(IReadOnlyList<Expr> coefficients, int classIndex = 0) =>
        new(parameters =>
        {
            var tastes = TastesAt(parameters, classIndex);
            return torch.cat([.. coefficients.Select(each => tastes.Evaluate(each).reshape(1))]);
        });

    /// <summary>What a group's parameters say of its dependence within a class: the names, the least values, and the values as a function.</summary>
    public (string[] Names, double[] Least, SmoothFunction Values) MeasuresOf(JointGroup group, int classIndex)
    {
        IEnumerable<DependenceMeasure> At(Tensor parameters) =>
            group.Dependence.Measures(group, TastesAt(parameters, classIndex));
        using var work = new TensorWork();
        var measures = At(TensorFactory.Cpu.From(Starts)).ToArray();
        return (
            Array.ConvertAll(measures, each => each.Name + Suffix(classIndex)),
            Array.ConvertAll(measures, each => each.Least),
            new(parameters => torch.cat([.. At(parameters).Select(each => each.Value.reshape(1))]))
        );
    }

    /// <summary>
    /// A random coefficient at the start values, with every draw at its median and the covariates of this cell.
    /// </summary>
    public double MedianAtStart(string name, Observations sample, int cell)
    {
        using var work = new TensorWork();
        var tensors = TensorFactory.Cpu;
        var parameters = ClassParameters(tensors.From(Starts).unsqueeze(0), 0);
        var tastes = Tastes(
            parameters,
            1,
            key => key.FromUniform(tensors.Full(0.5, 1, 1)),
            data => tensors.Full(sample.Numbers(data)[cell], 1, 1)
        );
        return tastes.Random(name).ToValues()[0];
    }

    /// <summary>The values of the coded distributions at a few fixed draws, with every covariate at 1.</summary>
    public double[] Signature(Vector values)
    {
        var coded = Mixing.Randoms.Where(random => random.Distribution.IsCoded).ToList();
        if (coded.Count == 0)
            return [];

        using var work = new TensorWork();
        var tensors = TensorFactory.Cpu;
        Tensor Draw(DrawKey key) =>
            key.FromNormal(
                    tensors
                        .From(new RandomStream(0, AllDimensions.IndexOf(key.Dimension)).NextNormals(SignatureDraws))
                        .unsqueeze(0)
                )
                .repeat(1, Mixing.Parts.Count);

        var count = SignatureDraws * Mixing.Parts.Count;
        var tastes = Tastes(
            ClassParameters(tensors.From(values).unsqueeze(0), 0),
            count,
            Draw,
            _ => tensors.Full(1, 1, 1),
            name => Mixing.Parts.PartOf(name, SignatureDraws, tensors)
        );
        return
        [
            .. coded
                .Select(random => tastes.Random(random.Name))
                .Append(tastes.LogWeights())
                .OfType<Tensor>()
                .SelectMany(each => each.expand(1, count).ToValues()),
        ];
    }

    /// <summary>The same, for each of those distributions.</summary>
    public IEnumerable<(string Name, double[] Values)> CodedValues(Vector values) =>
        Mixing
            .Randoms.Where(random => random.Distribution.IsCoded)
            .Zip(Signature(values).Chunk(SignatureDraws * Mixing.Parts.Count), (random, own) => (random.Name, own));

    /// <summary>The parameters behind an expression of the tastes, those of its mixture's shares included.</summary>
    public string[] ParametersOf(Expr coefficient)
    {
        using var work = new TensorWork();
        var tastes = TastesAt(TensorFactory.Cpu.From(Starts));
        tastes.Evaluate(coefficient);
        var used = Mixing
            .Randoms.Where(random => tastes.HasComputed(random.Name))
            .SelectMany(random => random.WithParts);
        foreach (var latent in Mixing.Parts.Latents.Where(latent => used.Any(random => random.Latent == latent.Name)))
            latent.LogShares(tastes);
        return [.. tastes.ParameterNames];
    }
}
