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

    internal MixingInputs(Tastes tastes, RandomCoefficient random)
    {
        this.tastes = tastes;
        this.random = random;
    }

    /// <summary>The name of the coefficient.</summary>
    public string Coefficient => random.Name;

    /// <summary>The coefficient's estimate in the model without mixing. Use it for start values only.</summary>
    public double PlainEstimate => (random.Distribution.IsNegated ? -1 : 1) * tastes.Guess(random.Name).Estimate;

    /// <summary>A spread that would matter, in the units of this coefficient. Use it for start values only.</summary>
    public double TypicalSpread => tastes.Guess(random.Name).Spread;

    internal bool UsedLocation { get; private set; }

    internal bool UsedSpread { get; private set; }

    internal bool UsedOwnDraw { get; private set; }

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
        UsedLocation = true;
        var location = tastes.Parameter(new(Coefficient, start, ParameterRole.Location, lower));
        foreach (var covariate in tastes.Mixing.Covariates(random.Name, random.Distribution.MeanCovariates))
            location += Parameter($"mean:{Coefficient}:{covariate.Name}") * tastes.Covariate(covariate.Value);
        foreach (var (factor, members) in tastes.Mixing.Factors.Where(factor => factor.Members.Contains(Coefficient)))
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
    public Tensor Spread(double start) => WithVariance(Scale($"sd:{Coefficient}", start));

    /// <summary>
    /// <see cref="Spread"/> times a standard normal or, if the coefficient is correlated, its row of the Cholesky
    /// factor times theirs.
    /// </summary>
    public Tensor NormalSpread(double start)
    {
        UsedOwnDraw = true;
        if (Row < 0)
            return Spread(start) * OwnDraw(Coefficient, DrawKind.Normal);
        var earlier = tastes
            .Mixing.Correlated.Take(Row)
            .Select(other =>
                Companion($"chol:{Coefficient}:{other}", 0, $"chol:{other}:{other}") * OwnDraw(other, DrawKind.Normal)
            )
            .ToList();
        return WithVariance(
            earlier.Aggregate(
                Scale($"chol:{Coefficient}:{Coefficient}", start) * OwnDraw(Coefficient, DrawKind.Normal),
                (sum, term) => sum + term
            )
        );
    }

    /// <summary>
    /// The coefficient's own standard normal. Correlated coefficients' own draws are joined by a Gaussian copula.
    /// </summary>
    public Tensor Normal()
    {
        UsedOwnDraw = true;
        var own = OwnDraw(Coefficient, DrawKind.Normal);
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
        UsedOwnDraw = true;
        return Row > 0 ? StandardNormal.Cdf(Normal()).clamp(1e-16, 1 - 1e-16) : OwnDraw(Coefficient, DrawKind.Uniform);
    }

    /// <summary>The coefficient's own triangular draw on (-1, 1).</summary>
    public Tensor Triangular()
    {
        UsedOwnDraw = true;
        return Row > 0 ? Quantiles.Triangular(Uniform()) : OwnDraw(Coefficient, DrawKind.Triangular);
    }

    /// <summary>A numbered standard normal. Equal numbers give equal draws, in any coefficient.</summary>
    public Tensor Normal(int number) => tastes.Draw(DrawKey.Numbered(number, DrawKind.Normal));

    /// <summary>A numbered uniform: the normal distribution function of <see cref="Normal(int)"/>.</summary>
    public Tensor Uniform(int number) => tastes.Draw(DrawKey.Numbered(number, DrawKind.Uniform));

    /// <summary>A column, variable or expression that is the same on all of a person's rows.</summary>
    public Tensor Covariate(string name) => tastes.Covariate(tastes.Mixing.Covariate(random.Name, name));

    /// <summary>The value of another random coefficient.</summary>
    public Tensor Random(string name) => tastes.Random(name);

    internal Tensor Draw(DrawKey key) => tastes.Draw(key);

    internal Tensor Formula() => tastes.Evaluate(random.Formula!);

    private Tensor OwnDraw(string coefficient, DrawKind kind) => tastes.Draw(new(coefficient, kind));

    private Tensor Companion(string name, double start, string scale) =>
        tastes.Parameter(new(name, start, ParameterRole.Shape) { SignedBy = scale });

    private Tensor WithVariance(Tensor spread)
    {
        UsedSpread = true;
        foreach (var covariate in tastes.Mixing.Covariates(random.Name, random.Distribution.VarianceCovariates))
            spread *= (
                0.5 * Parameter($"variance:{Coefficient}:{covariate.Name}") * tastes.Covariate(covariate.Value)
            ).exp();
        return spread;
    }
}
