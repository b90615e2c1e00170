namespace ChoiceAD.Core;

internal sealed record RandomCoefficient(string Name, Distribution Distribution, Expr? Formula, string Place)
{
    /// <summary>For a mixture, its parts, with their formulas resolved.</summary>
    public ImmutableArray<RandomCoefficient> Parts { get; init; } = [];

    /// <summary>The <see cref="PartLatent"/> that picks its part or its point.</summary>
    public string Latent { get; init; } = Name;

    /// <summary>What its parameters are named after. The parts of a mixture add their number.</summary>
    public string Stem { get; init; } = Name;

    /// <summary>How many typical spreads from the plain estimate it starts, so that like parts start apart.</summary>
    public double Shift { get; init; }

    /// <summary>It and any parts, however deep.</summary>
    public IEnumerable<RandomCoefficient> WithParts => Parts.SelectMany(part => part.WithParts).Prepend(this);
}

/// <summary>What the model without mixing says about a coefficient, for start values.</summary>
internal sealed record Guess(double Estimate, double Spread);

/// <summary>The random coefficients in the order written, and how they are tied together.</summary>
/// <param name="Randoms">
/// Those with a distribution, then error components, then those that only load on factors.
/// </param>
/// <param name="Correlated">In the order of the Cholesky factor's rows.</param>
/// <param name="Factors">Each factor's coefficients.</param>
/// <param name="Encode">Turns a covariate into numbers, a text one into indicators.</param>
internal sealed record MixingPlan(
    ImmutableArray<RandomCoefficient> Randoms,
    ImmutableArray<string> Correlated,
    ImmutableArray<(string Name, ImmutableArray<string> Members)> Factors,
    Func<Entry, Regressor[]> Encode
)
{
    public static MixingPlan None { get; } = new([], [], [], _ => []);

    public IReadOnlyDictionary<string, Guess> Guesses { get; init; } = new Dictionary<string, Guess>();

    public ImmutableArray<JointGroup> Joints { get; init; } = [];

    /// <summary>The discrete latents of mixtures and grids.</summary>
    public PartPlan Parts { get; init; } = PartPlan.None;

    /// <summary>The dimensions whose normals are drawn as half normals: see <see cref="FoldedDraws"/>.</summary>
    public ImmutableArray<string> Folded { get; init; } = [];

    /// <summary>Whether some distribution puts weights of its own on the draws.</summary>
    public bool HasWeights => Weighted.Any();

    /// <summary>The coefficients whose distributions do.</summary>
    public IEnumerable<RandomCoefficient> Weighted =>
        Randoms.Where(random => random.Distribution.LogWeight is not null);

    /// <summary>Whether the weights are a copula's density, which needs no normaliser and heaps no mass at an edge.</summary>
    public bool WeightsAreCopulas { get; private init; }

    /// <summary>With each dependence that has a form as weights in that form; null if there is none to change.</summary>
    public MixingPlan? WithCopulasAsWeights()
    {
        // Other weights need a normaliser, which the copula's dimensions would make noisy.
        if (HasWeights || Joints.All(group => group.Dependence.AsWeights is null))
            return null;

        var plan = this with { WeightsAreCopulas = true };
        foreach (var group in Joints)
        {
            if (group.Dependence.AsWeights is not { } weights)
                continue;

            var weighted = group with { Dependence = weights };
            plan = plan with
            {
                Joints = plan.Joints.Replace(group, weighted),
                Randoms = [.. plan.Randoms.Select(weighted.AsMember)],
            };
        }
        return plan;
    }

    /// <summary>
    /// With the nonparametric coefficients on these points, one list for each, and with given or estimated shares.
    /// </summary>
    public MixingPlan OnPoints(double[][] points, double[]? fixedLogShares = null)
    {
        var names = Randoms.Where(each => each.Distribution.IsNonparametric).Select(each => each.Name).ToList();
        RandomCoefficient Placed(RandomCoefficient each) =>
            !each.Distribution.IsNonparametric
                ? each
                : each with
                {
                    Distribution = each.Distribution.On(points[names.IndexOf(each.Name)]),
                    Latent = names[0],
                };

        var latent = new PartLatent(names[0], points[0].Length, []) { FixedLogShares = fixedLogShares };
        return this with
        {
            Randoms = [.. Randoms.Select(Placed)],
            Parts = new(Parts.Latents.RemoveAll(each => each.Name == names[0]).Add(latent)),
        };
    }

    /// <summary>Whether some mixture has several parts to estimate, and so may have several maxima.</summary>
    public bool HasRivalParts =>
        Joints.Any(group => group.Dependence.Parts > 1)
        || Randoms.SelectMany(random => random.WithParts).Any(part => part.Stem != part.Name);

    /// <summary>The group whose dependence takes the place of a draw, or null.</summary>
    public JointGroup? JointOf(string dimension) =>
        Joints.IsEmpty ? null : Joints.FirstOrDefault(group => group.Dimensions.Contains(dimension));

    /// <summary>The draws that a coefficient reads, one key for each dimension.</summary>
    public DrawKey[] DrawsOf(string coefficient)
    {
        using var work = new TensorWork();
        var asked = new List<DrawKey>();
        Tensor Half(DrawKey key)
        {
            asked.Add(key);
            return TensorFactory.Cpu.Full(0.5, 1, 1);
        }

        // A start of 0 may be only a placeholder, at which a density does not exist.
        if (Find(coefficient).Distribution.Density is not null)
            return [new(coefficient, DrawKind.Normal)];

        var sources = new TasteSources(
            each => TensorFactory.Cpu.Full(each.Start == 0 ? 1 : each.Start, 1, 1),
            Half,
            _ => TensorFactory.Cpu.Full(1, 1, 1)
        );
        new Tastes(this, TensorFactory.Cpu, 1, 1, sources).Random(coefficient);
        return [.. asked.DistinctBy(key => key.Dimension)];
    }

    public bool Has(string name) => Randoms.Any(each => each.Name == name);

    /// <summary>Whether its location depends on another random coefficient.</summary>
    public bool HasLatentMean(RandomCoefficient random) =>
        Covariates(random.Name, random.Distribution.MeanCovariates).Any(each => !each.Value.IsData);

    public RandomCoefficient Find(string name) =>
        Randoms.FirstOrDefault(each => each.Name == name)
        ?? throw new ModelException(
            "random coefficients",
            $"'{name}' is not one",
            Text.Suggest(name, Randoms.Select(each => each.Name))
        );

    public IEnumerable<Regressor> Covariates(string coefficient, ImmutableArray<string> names) =>
        names.SelectMany(name => Encode(new(name, Find(coefficient).Place)));

    /// <summary>The parameters of a coefficient's location, each with what it multiplies.</summary>
    public IEnumerable<Regressor> MeanTerms(string coefficient) =>
        Covariates(coefficient, Find(coefficient).Distribution.MeanCovariates)
            .Select(each => each with { Name = MixingInputs.MeanName(coefficient, each.Name) })
            .Prepend(new(coefficient, Expr.One));

    public Expr Covariate(string coefficient, string name) =>
        Covariates(coefficient, [name]).ToList() is [var only] && only.Name == name && only.Value.IsData
            ? only.Value
            : throw new ModelException(
                Find(coefficient).Place,
                $"the covariate '{name}' holds text",
                $"Ask for a comparison, such as \"{name} == 'level'\"."
            );
}

/// <summary>A named number for each cell.</summary>
internal sealed record Regressor(string Name, Expr Value);
