namespace ChoiceAD;

/// <summary>
/// What a mixing distribution may read. Parameters and covariates are [people, 1] and draws are [people, draws], so
/// plain arithmetic on them gives the coefficient, [people, draws]. Asking for a parameter declares it; the same name
/// is the same parameter.
/// </summary>
public sealed class MixingInputs
{
    private readonly Tastes tastes;
    private readonly RandomCoefficient random;
    private bool isInNegated;
    private bool usedLocation;
    private bool usedSpread;
    private bool usedOwnDraw;

    internal MixingInputs(Tastes tastes, RandomCoefficient random)
    {
        this.tastes = tastes;
        this.random = random;
    }

    /// <summary>
    /// The name of the coefficient. In a mixture with several parts to estimate, the part's number follows it.
    /// </summary>
    public string Coefficient => random.Stem;

    /// <summary>The coefficient's estimate in the model without mixing. Use it for start values only.</summary>
    public double PlainEstimate =>
        (random.Distribution.IsNegated != isInNegated ? -1 : 1)
        * (tastes.Guess(random.Name).Estimate + random.Shift * TypicalSpread);

    /// <summary>A spread that would matter, in the units of this coefficient. Use it for start values only.</summary>
    public double TypicalSpread => tastes.Guess(random.Name).Spread;

    internal TensorFactory Tensors => tastes.Tensors;

    internal Tastes Tastes => tastes;

    internal Expr? OwnFormula => random.Formula;

    private int Row => tastes.Mixing.Correlated.IndexOf(random.Name);

    /// <summary>A parameter.</summary>
    public Tensor Parameter(
        string name,
        double start = 0,
        double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity
    ) => tastes.Parameter(new(name, start, ParameterRole.Shape, lower, upper));

    /// <summary>A parameter that is kept non-negative, and that the solver does not leave stranded at zero.</summary>
    public Tensor Scale(string name, double start = 0.5) => tastes.Parameter(new(name, start, ParameterRole.Scale, 0));

    /// <summary>The parameter named after the coefficient, plus its mean covariates and factor loadings.</summary>
    public Tensor Location(double start, double lower = double.NegativeInfinity)
    {
        usedLocation = true;
        var location = tastes.Parameter(new(Coefficient, start, ParameterRole.Location, lower));
        foreach (var covariate in tastes.Mixing.Covariates(random.Name, random.Distribution.MeanCovariates))
            location += Parameter(MeanName(Coefficient, covariate.Name)) * tastes.Evaluate(covariate.Value);
        if (random.Distribution.VariesInItsIndex)
            location += Within(random.Distribution.Form == Form.OfNormalIndex ? 0.3 : 0.5 * TypicalSpread);

        foreach (var (factor, members) in tastes.Mixing.Factors.Where(factor => factor.Members.Contains(random.Name)))
        {
            var name = $"load:{factor}:{Coefficient}";
            var size = random.Distribution.OneSigned ? 0.3 : 0.5 * TypicalSpread;
            var first = $"load:{factor}:{members[0]}";
            location +=
                (name == first ? Scale(name, size) : Companion(name, 0.2 * size, first))
                * tastes.Draw(new($"factor {factor}", DrawKind.Normal));
        }

        return location;
    }

    /// <summary>The scale <c>sd:coefficient</c>, adjusted by its variance covariates.</summary>
    public Tensor Spread(double start) => WithVariance(Scale(SpreadName(Coefficient), start));

    /// <summary>
    /// <see cref="Spread"/> times a standard normal or, if the coefficient is correlated, its row of the Cholesky
    /// factor times theirs.
    /// </summary>
    public Tensor NormalSpread(double start)
    {
        usedOwnDraw = true;
        if (Row < 0)
            return Spread(start) * OwnDraw(random.Name, DrawKind.Normal);
        var earlier = tastes
            .Mixing.Correlated.Take(Row)
            .Select(other => (Entry(other), new DrawKey(other, DrawKind.Normal)))
            .ToList();
        return WithVariance(tastes.Combination([(Entry(random.Name), new(random.Name, DrawKind.Normal)), .. earlier]));

        Tensor Entry(string column)
        {
            var name = $"chol:{Coefficient}:{(column == random.Name ? Coefficient : column)}";
            ParameterDeclaration declared =
                column == random.Name
                    ? new(name, start, ParameterRole.Scale, 0)
                    : new(name, 0, ParameterRole.Shape) { SignedBy = $"chol:{column}:{column}" };
            return tastes.Parameter(declared with { InCholesky = (Row, tastes.Mixing.Correlated.IndexOf(column)) });
        }
    }

    /// <summary>
    /// The coefficient's own standard normal. Correlated coefficients' own draws are joined by a Gaussian copula.
    /// </summary>
    public Tensor Normal()
    {
        usedOwnDraw = true;
        var own = OwnDraw(random.Name, DrawKind.Normal);
        var row = tastes
            .Mixing.Correlated.Take(Row)
            .Select(other =>
                (Weight: Parameter($"copula:{Coefficient}:{other}"), Draw: OwnDraw(other, DrawKind.Normal))
            )
            .ToList();
        return row.Count == 0
            ? own
            : row.Aggregate(own, (sum, term) => sum + term.Weight * term.Draw)
                / (1 + row.Select(term => term.Weight.square()).Aggregate((sum, term) => sum + term)).sqrt();
    }

    /// <summary>The coefficient's own uniform on (0, 1).</summary>
    public Tensor Uniform()
    {
        usedOwnDraw = true;
        return Row > 0 ? StandardNormal.Cdf(Normal()).clamp(1e-16, 1 - 1e-16) : OwnDraw(random.Name, DrawKind.Uniform);
    }

    /// <summary>The coefficient's own triangular draw on (-1, 1).</summary>
    public Tensor Triangular()
    {
        usedOwnDraw = true;
        return Row > 0 ? Quantiles.Triangular(Uniform()) : OwnDraw(random.Name, DrawKind.Triangular);
    }

    /// <summary>A numbered standard normal. Equal numbers give equal draws, in any coefficient.</summary>
    public Tensor Normal(int number) => tastes.Draw(DrawKey.Numbered(number, DrawKind.Normal));

    /// <summary>A numbered uniform: the normal distribution function of <see cref="Normal(int)"/>.</summary>
    public Tensor Uniform(int number) => tastes.Draw(DrawKey.Numbered(number, DrawKind.Uniform));

    /// <summary>A numbered standard normal that is drawn afresh in each of a person's situations.</summary>
    public Tensor NormalWithin(int number) => tastes.Draw(DrawKey.Within(number, DrawKind.Normal));

    /// <summary>The normal distribution function of <see cref="NormalWithin"/>.</summary>
    public Tensor UniformWithin(int number) => tastes.Draw(DrawKey.Within(number, DrawKind.Uniform));

    /// <summary>A column, variable or expression that is the same on all of a person's rows.</summary>
    public Tensor Covariate(string name) => tastes.Covariate(tastes.Mixing.Covariate(random.Name, name));

    /// <summary>The value of another random coefficient.</summary>
    public Tensor Random(string name) => tastes.Random(name);

    internal static string MeanName(string coefficient, string covariate) => $"mean:{coefficient}:{covariate}";

    internal static string SpreadName(string coefficient) => $"sd:{coefficient}";

    internal Tensor Draw(DrawKey key) => tastes.Draw(key);

    internal Tensor Formula() => tastes.Evaluate(random.Formula!);

    internal Tensor Evaluate(Expr formula, Tensor argument) => tastes.EvaluateAt(formula, argument);

    /// <summary>The coefficient, with its sign and its variation within a person.</summary>
    internal Tensor Value()
    {
        var distribution = random.Distribution;
        var value = distribution.Value!(this);

        // A factor keeps a sign that a sum would not.
        if (distribution.VariesWithin && !distribution.VariesInItsIndex)
            value = distribution.OneSigned ? value * Within(0.3).exp() : value + Within(0.5 * TypicalSpread);
        return distribution.IsNegated ? -value : value;
    }

    /// <summary>A mixture: at each node, the value of the part that the node stands for.</summary>
    internal Tensor OfParts()
    {
        var part = tastes.Part(random.Latent);
        Tensor? value = null;
        foreach (var (index, each) in random.Parts.Index())
        {
            var inputs = new MixingInputs(tastes, each) { isInNegated = isInNegated != random.Distribution.IsNegated };
            var own = inputs.Value();
            value = value is null ? own : torch.where(part.eq(index), own, value);
            usedOwnDraw |= inputs.usedOwnDraw;
            if (tastes.IsDeclaring && inputs.IgnoredCovariates() is { } ignored)
                throw new ModelException(
                    random.Place,
                    $"part {index + 1} of '{random.Name}' has no {ignored}",
                    "Remove them."
                );
        }

        return value!.dim() == 2 ? value.expand(tastes.Units, -1) : value;
    }

    /// <summary>A grid: at each node, the point that the node stands for.</summary>
    internal Tensor OfPoints(ImmutableArray<double> points) =>
        Tensors
            .From(points.AsSpan(), points.Length)
            .index_select(0, tastes.Part(random.Latent).flatten())
            .expand(tastes.Units, -1);

    /// <summary>
    /// One of the coefficients that a function gives together. The function sees the inputs of each.
    /// </summary>
    internal Tensor OfJoint(
        ImmutableArray<string> names,
        Func<IReadOnlyList<MixingInputs>, IEnumerable<Tensor>> function
    )
    {
        MixingInputs[] all =
        [
            .. names.Select(name => name == random.Name ? this : new(tastes, tastes.Mixing.Find(name))),
        ];
        var values = tastes.IsDeclaring ? [.. function(all)] : tastes.Together(function, () => [.. function(all)]);
        return values.Length == names.Length
            ? values[names.IndexOf(random.Name)]
            : throw new UserFunctionException(
                $"the joint distribution of {Text.List(names)}",
                $"it returned {values.Length} values for {names.Length} coefficients",
                "Return one for each, in the order of their names."
            );
    }

    /// <summary>
    /// These inputs as constants: one row if a function reads the same numbers for every unit, and otherwise all rows.
    /// </summary>
    internal (MixingInputs Inputs, int Rows) Frozen(Action<MixingInputs> function)
    {
        var areAlike = true;
        function(new(tastes.Frozen(1, all => areAlike &= all.Smallest() == all.Largest()), random));
        var rows = areAlike ? 1 : (int)tastes.Units;
        return (Frozen(rows), rows);
    }

    internal MixingInputs Frozen(int rows) => new(tastes.Frozen(rows), random) { isInNegated = isInNegated };

    /// <summary>What was asked of the distribution that it made no use of, or null.</summary>
    internal string? Ignored() =>
        IgnoredCovariates() is { } covariates ? covariates
        : !usedLocation && tastes.Mixing.Factors.Any(factor => factor.Members.Contains(random.Name))
            ? "location for factor loadings"
        : !usedOwnDraw && Row >= 0 ? "draw of its own to correlate"
        : null;

    private string? IgnoredCovariates() =>
        !usedLocation && !random.Distribution.MeanCovariates.IsEmpty ? "location for mean covariates"
        : !usedSpread && !random.Distribution.VarianceCovariates.IsEmpty ? "spread for variance covariates"
        : null;

    private Tensor Within(double start) =>
        Scale($"within:{Coefficient}", start)
        * tastes.Draw(new($"within {random.Name}", DrawKind.Normal, Level.Situation));

    private Tensor OwnDraw(string coefficient, DrawKind kind) => tastes.Draw(new(coefficient, kind));

    private Tensor Companion(string name, double start, string scale) =>
        tastes.Parameter(new(name, start, ParameterRole.Shape) { SignedBy = scale });

    private Tensor WithVariance(Tensor spread)
    {
        usedSpread = true;
        foreach (var covariate in tastes.Mixing.Covariates(random.Name, random.Distribution.VarianceCovariates))
            spread *= (
                0.5 * Parameter($"variance:{Coefficient}:{covariate.Name}") * tastes.Evaluate(covariate.Value)
            ).exp();
        return spread;
    }
}
