namespace ChoiceAD.Core;

/// <summary>
/// Integrates functions of the tastes over the population. What is proved to depend on one or two normal indices is
/// integrated on a fine grid in those; anything else on a cloud of points. The fit's own draws are too few for this.
/// </summary>
internal sealed class Population
{
    private const int MostGroups = 3000;
    private const int MostPoints = 1 << 20;

    private readonly LatentModel model;
    private readonly Observations sample;
    private readonly CovariateGroups groups;

    public Population(LatentModel model, Observations sample)
    {
        this.model = model;
        this.sample = sample;
        groups = CovariateGroups.Of(model, sample).AtMost(MostGroups);
    }

    private ImmutableArray<string> Dimensions => model.AllDimensions;

    /// <summary>Each class's share of the sample.</summary>
    public static SmoothFunction ClassShares(LatentModel model, Observations sample)
    {
        var all = CovariateGroups.Of(model, sample);
        return new(parameters =>
        {
            var shares = model.Classes.LogShares(parameters.expand(all.Count, -1), all.Covariate).exp();
            var weights = all.Weights;
            return shares.t().mv(weights) / weights.sum();
        });
    }

    /// <summary>A coefficient's mean, median and standard deviation within a class.</summary>
    public SmoothFunction Moments(Expr coefficient, int classIndex, bool hasVariance = true) =>
        new(parameters =>
        {
            var spread = Of(parameters, classIndex, coefficient)[0];
            return torch.stack([
                spread.Mean,
                spread.Quantiles(0.5)[0],
                hasVariance ? spread.Deviation : spread.Mean * 0,
            ]);
        });

    /// <summary>Its mean, and then its quantiles at these shares.</summary>
    public SmoothFunction MeanAndQuantiles(Expr coefficient, int classIndex, double[] shares) =>
        new(parameters =>
        {
            var spread = Of(parameters, classIndex, coefficient)[0];
            return torch.cat([spread.Mean.unsqueeze(0), spread.Quantiles(shares)]);
        });

    /// <summary>The correlation of two coefficients.</summary>
    public SmoothFunction Correlation(Expr first, Expr second, int classIndex) =>
        new(parameters =>
        {
            static Tensor Standardised(Spread spread) => (spread.Values - spread.Mean) / spread.Deviation;
            var both = Of(parameters, classIndex, first, second);
            return (Standardised(both[0]) * Standardised(both[1])).dot(both[0].Weights).unsqueeze(0);
        });

    /// <summary>Their covariance.</summary>
    public SmoothFunction Covariance(Expr first, Expr second, int classIndex) =>
        new(parameters =>
        {
            var both = Of(parameters, classIndex, first, second);
            var products = (both[0].Values - both[0].Mean) * (both[1].Values - both[1].Mean);
            return products.dot(both[0].Weights).unsqueeze(0);
        });

    /// <summary>
    /// Each attribute's range of utility as a part of the sum of those ranges, in the mean over a class's people; and last, that
    /// class's share of the people.
    /// </summary>
    /// <param name="attributes">Each one's coefficients, and a row for each set of values that they multiply.</param>
    /// <param name="classIndex">The class.</param>
    public SmoothFunction Importance(IReadOnlyList<(Expr[] Coefficients, Matrix Values)> attributes, int classIndex) =>
        new(parameters =>
        {
            // A ratio of ranges is no polynomial, and the constant keeps the rule from being one for polynomials.
            var all = Of(parameters, classIndex, [Expr.One, .. attributes.SelectMany(each => each.Coefficients)]);
            var left = new Queue<Spread>(all.Skip(1));
            Tensor RangeOf((Expr[] Coefficients, Matrix Values) attribute)
            {
                var utilities = TensorFactory
                    .Cpu.From(attribute.Values)
                    .mm(torch.stack([.. attribute.Coefficients.Select(_ => left.Dequeue().Values)]));
                return utilities.amax([0]) - utilities.amin([0]);
            }

            var ranges = torch.stack([.. attributes.Select(RangeOf)]);
            var parts = (ranges / ranges.SumOver(0).clamp_min(1e-300)).mv(all[0].Weights);
            var share =
                model.Classes.Count > 1
                    ? ClassShares(model, sample).At(parameters)[classIndex]
                    : TensorFactory.Cpu.Full(1);
            return torch.cat([parts / parts.sum(), share.reshape(1)]);
        });

    /// <summary>A coefficient's values over the population, and their weights, which sum to 1.</summary>
    public (double[] Values, double[] Weights) Points(Expr coefficient, Vector values, int classIndex)
    {
        using var work = new TensorWork();
        var spread = Of(TensorFactory.Cpu.From(values), classIndex, coefficient)[0];
        return (spread.Values.ToValues(), spread.Weights.ToValues());
    }

    /// <summary>A coefficient's whole distribution, as plain numbers.</summary>
    public TasteShape Shape(Expr coefficient, Vector values, int classIndex)
    {
        using var work = new TensorWork();
        var parameters = TensorFactory.Cpu.From(values);
        var rule = Rule(parameters, classIndex, [coefficient]);
        var spread = On(rule, parameters, classIndex, coefficient)[0];
        var distances = rule.Normals.square().SumOver(0).sqrt().ToValues();
        return new(spread.Values.ToValues(), spread.Weights.ToValues(), rule.LogWeights.softmax(1).Largest())
        {
            Distances = rule.IsGrid ? distances : new double[distances.Length],
        };
    }

    /// <summary>The same over all classes together.</summary>
    public TasteShape OverClasses(Expr coefficient, Vector values)
    {
        if (model.Classes.Count == 1)
            return Shape(coefficient, values, 0);

        var shares = ClassShares(model, sample).Value(values);
        return TasteShape.Pooled([.. shares.Select((_, index) => Shape(coefficient, values, index))], [.. shares]);
    }

    /// <summary>The share of the sample in each part of a mixture, within a class.</summary>
    public SmoothFunction PartShares(PartLatent latent, int classIndex) =>
        new(parameters =>
        {
            var people = groups.Weights;
            if (model.Classes.Count > 1)
                people *= model
                    .Classes.LogShares(parameters.expand(groups.Count, -1), groups.Covariate)
                    .select(1, classIndex)
                    .exp();
            var tastes = Tastes(parameters, classIndex, TensorFactory.Cpu.Full(0, Dimensions.Length, 1));
            return latent.LogShares(tastes).exp().t().mv(people) / people.sum();
        });

    /// <summary>The dimensions of the draws that an expression asks for.</summary>
    public string[] DimensionsOf(Expr coefficient)
    {
        using var work = new TensorWork();
        var tastes = model.TastesAt(TensorFactory.Cpu.From(model.Starts));
        tastes.Evaluate(coefficient);
        return [.. tastes.Dimensions];
    }

    private Spread[] Of(Tensor parameters, int classIndex, params Expr[] coefficients) =>
        On(Rule(parameters.detach(), classIndex, coefficients), parameters, classIndex, coefficients);

    /// <summary>
    /// The points run over the groups, within those over the parts of mixtures, and within those over the rule.
    /// </summary>
    private Spread[] On(PopulationRule rule, Tensor parameters, int classIndex, params Expr[] coefficients)
    {
        var (normals, logWeights) = rule;
        var people = groups.Weights.unsqueeze(1);
        if (model.Classes.Count > 1)
            people *= model
                .Classes.LogShares(parameters.expand(groups.Count, -1), groups.Covariate)
                .narrow(1, classIndex, 1)
                .exp();

        var parts = model.Mixing.Parts;
        var tastes = Tastes(parameters, classIndex, normals.repeat(1, parts.Count), name =>
            parts.PartOf(name, normals.shape[1], TensorFactory.Cpu)
        );
        if (model.Mixing.HasWeights)
            logWeights = logWeights + Tastes(parameters, classIndex, normals).LogWeights()!;
        var weights = (parts.Weigh(logWeights, tastes).softmax(1) * people / people.sum()).flatten();
        return Array.ConvertAll(coefficients, each => new Spread(
            tastes.Evaluate(each).expand(groups.Count, parts.Count * normals.shape[1]).flatten(),
            weights
        ));
    }

    private PopulationRule Rule(Tensor parameters, int classIndex, Expr[] coefficients)
    {
        var most = MostPoints / groups.Count / model.Mixing.Parts.Count;
        var used = coefficients.SelectMany(DimensionsOf).Union(WeightedDimensions()).ToList();
        var axes = TensorFactory
            .Cpu.Identity(Dimensions.Length)
            .index_select(1, TensorFactory.Cpu.Indices(used.Select(name => Dimensions.IndexOf(name))));

        // Linear functions of normals need only the first two moments, which a small grid has exactly.
        if (
            coefficients.Length > 1
            && coefficients.All(each =>
                each is RandomValue named
                && model.Mixing.Find(named.Name).Distribution.Form == Form.LinearInNormals
                && !model.Mixing.HasLatentMean(model.Mixing.Find(named.Name))
            )
        )
            most = 1000;
        var directions = used.Count <= 1 ? axes : IndexDirections(parameters, classIndex, coefficients) ?? axes;
        var rule = directions.shape[1] switch
        {
            <= 1 => PopulationRule.Line(directions.SumOver(1), most),
            2 => PopulationRule.Plane(directions, most),
            _ => PopulationRule.Cloud(Dimensions.Length, most),
        };
        var isWritten = model
            .Mixing.Randoms.SelectMany(random => random.WithParts)
            .Any(random => random.Formula is not null || random.Distribution.IsCoded);
        return isWritten ? WithoutLostCorners(rule, parameters, classIndex, coefficients) : rule;
    }

    /// <summary>
    /// Far out, a user's uniform rounds to 1 and its quantile to infinity. That is the arithmetic's fault and no sign of
    /// a heavy tail, which the points just inside would show, so those points are left out.
    /// </summary>
    private PopulationRule WithoutLostCorners(
        PopulationRule rule,
        Tensor parameters,
        int classIndex,
        Expr[] coefficients
    )
    {
        const double FarOut = 6;
        var count = rule.Normals.shape[1];
        var values = torch.stack([.. On(rule, parameters, classIndex, coefficients).Select(spread => spread.Values)]);
        var isFinite = values.view(-1, count).abs().SumOver(0).isfinite();
        var isNear = rule.Normals.square().SumOver(0).lt(FarOut * FarOut);
        var kept = isFinite.logical_or(isNear).nonzero().squeeze(1);
        return rule with
        {
            Normals = rule.Normals.index_select(1, kept),
            LogWeights = rule.LogWeights.index_select(1, kept),
        };
    }

    private string[] WeightedDimensions()
    {
        var tastes = model.TastesAt(TensorFactory.Cpu.From(model.Starts));
        tastes.LogWeights();
        return [.. tastes.Dimensions];
    }

    /// <summary>
    /// Orthonormal directions [dimensions, k] that span the normal indices behind some coefficients; null unless each
    /// of their distributions declares that it has one index, which is the same for everyone.
    /// </summary>
    private Tensor? IndexDirections(Tensor parameters, int classIndex, Expr[] coefficients)
    {
        var randoms = coefficients
            .SelectMany(each => each.Descendants())
            .OfType<RandomValue>()
            .DistinctBy(each => each.Name)
            .ToList();
        bool HasOneIndex(RandomValue each) =>
            model.Mixing.Find(each.Name).Distribution
                is { Form: Form.LinearInNormals or Form.OfNormalIndex, VarianceCovariates.IsEmpty: true }
            && !model.Mixing.HasLatentMean(model.Mixing.Find(each.Name));
        if (model.Mixing.HasWeights || !randoms.TrueForAll(HasOneIndex))
            return null;

        // The gradient points along the index wherever it is not zero. A censored one is zero on one side, so both are
        // tried.
        var axes = TensorFactory.Cpu.Identity(Dimensions.Length);
        var probes = Autograd.Variable(torch.cat([axes, -axes, 8 * axes, -8 * axes], 1));
        var tastes = Tastes(parameters, classIndex, probes);
        var directions = new List<Vector>();
        foreach (var random in randoms)
        {
            var index = Autograd
                .PullSum(tastes.Evaluate(random), probes)
                .ToMatrix()
                .EnumerateColumns()
                .MaxBy(slope => slope.L2Norm())!;
            var rest = directions.Aggregate(index, (left, earlier) => left - left.DotProduct(earlier) * earlier);
            if (rest.L2Norm() > 1e-9 * index.L2Norm())
                directions.Add(rest / rest.L2Norm());
        }
        return directions.Count == 0 ? null : TensorFactory.Cpu.From(Matrix.Build.DenseOfColumnVectors(directions));
    }

    private Tastes Tastes(Tensor parameters, int classIndex, Tensor normals, Func<string, Tensor>? part = null)
    {
        Tensor Draw(DrawKey key) => key.FromNormal(normals[Dimensions.IndexOf(key.Dimension)]).expand(groups.Count, -1);
        return model.Tastes(
            model.ClassParameters(parameters.expand(groups.Count, -1), classIndex),
            normals.shape[1],
            Draw,
            groups.Covariate,
            part
        );
    }
}
