namespace ChoiceAD;

// Distributions that are given by a density, by parts, by points, or together with others.
public sealed partial record Distribution
{
    /// <summary>
    /// The point 0: people who ignore the attribute. It is meant as a part of a <see cref="Mixture"/>.
    /// </summary>
    public static Distribution Zero { get; } = Point(0);

    /// <summary>One value that is estimated, as a part of a <see cref="Mixture"/>.</summary>
    public static Distribution FreePoint => Degenerate;

    /// <summary>
    /// The maximum likelihood distribution on a grid that covers the data's range (Train 2008; Fox, Kim, Ryan and
    /// Bajari 2011). Two such coefficients get a joint distribution.
    /// </summary>
    public static Distribution Nonparametric { get; } = new("nonparametric", x => x.Location(x.PlainEstimate));

    internal Density? Density { get; private init; }

    internal ImmutableArray<Distribution> Parts { get; private init; } = [];

    internal ImmutableArray<string> ShareCovariates { get; private init; } = [];

    /// <summary>The value of a fixed point.</summary>
    internal double? FixedValue { get; private init; }

    /// <summary>The points of a nonparametric distribution that have mass, once a fit has found them.</summary>
    internal ImmutableArray<double> Points { get; private init; } = [];

    internal bool IsNonparametric => Name == "nonparametric";

    /// <summary>
    /// The name under which a program or an assembly supplies a distribution that was written in code.
    /// </summary>
    internal string? CodeName => Arguments.FirstOrDefault(each => each.Key == "name").Value as string;

    /// <summary>A fixed value, as a part of a <see cref="Mixture"/>.</summary>
    public static Distribution Point(double value) =>
        double.IsFinite(value)
            ? new("point", x => x.Tensors.Full(value)) { FixedValue = value }
            : throw new ModelException("distribution", "the point is not finite", "Give a number.");

    /// <summary>
    /// A log density in <c>x</c>, known up to a constant, as an expression of declared parameters and person
    /// covariates.
    /// </summary>
    public static Distribution LogDensity(
        string formula,
        double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity
    ) =>
        OfDensity("density", new((inputs, x) => inputs.Evaluate(inputs.OwnFormula!, x), lower, upper)) with
        {
            Formula = formula,
        };

    /// <summary>
    /// Your own log density, known up to a constant: a function of the inputs and of points [people, any]. If it has a
    /// kink or a step that moves with a parameter, say where with <see cref="WithKink"/>.
    /// </summary>
    public static Distribution CustomDensity(
        Func<MixingInputs, Tensor, Tensor> logDensity,
        double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity
    ) => OfDensity("coded", new(Required(logDensity), lower, upper));

    /// <summary>
    /// People belong to one of several distributions or points, and the likelihood sums over them exactly. The
    /// parameter <c>part:coefficient:2</c> is the log odds of the second against the first, and so on.
    /// </summary>
    public static Distribution Mixture(params IEnumerable<Distribution> parts)
    {
        ImmutableArray<Distribution> all = [.. parts];
        if (all.Length < 2)
            throw new ModelException(
                "mixture",
                "it has fewer than 2 parts",
                "List its parts, such as [\"normal\", \"zero\"]."
            );
        if (
            all.FirstOrDefault(part => part.IsNonparametric || part.ChoosesDegree || part.LogWeight is not null) is
            { } unsuited
        )
            throw new ModelException(
                "mixture",
                $"a part cannot be '{unsuited.Name}' with weights or a degree of its own to find",
                "Give that part by its log density, or as a sieve of a stated degree."
            );
        if (
            all.Where(part => part.FixedValue is not null)
                .CountBy(part => part.FixedValue * (part.IsNegated ? -1 : 1) + 0.0 ?? 0)
                .Any(same => same.Value > 1)
        )
            throw new ModelException("mixture", "it lists the same point twice", "List it once.");
        return new("mixture", x => x.OfParts()) { Parts = all };
    }

    /// <summary>The same as <see cref="Nonparametric"/>, on evenly spaced points of your choosing.</summary>
    public static Distribution NonparametricOn(double lower, double upper, int points = 101) =>
        Nonparametric with
        {
            Arguments = [.. Support(lower, upper), ("points", Limits.Between(points, 2, 2000, "points"))],
        };

    /// <summary>
    /// Makes a mixture's shares a logit in person covariates, with parameters <c>part:coefficient:2:covariate</c>.
    /// </summary>
    public Distribution WithShares(params IEnumerable<string> covariates) =>
        !Parts.IsEmpty
            ? this with
            {
                ShareCovariates = ShareCovariates.AddRange(covariates),
            }
            : throw new ModelException(
                "shares",
                "only a mixture has shares",
                "Remove them, or list parts under mixture."
            );

    /// <summary>
    /// Says where a <see cref="CustomDensity"/> has a kink or a step, so that its derivatives are right there.
    /// </summary>
    public Distribution WithKink(Func<MixingInputs, Tensor> place) =>
        Density is null
            ? throw new ModelException("kink", "only a density needs to be told of one", "Remove the call.")
            : WithDensity(Density with { Kinks = Density.Kinks.Add(Required(place)) });

    /// <summary>
    /// Names a distribution that is written in code. Model files and saved results then ask for it by that name.
    /// </summary>
    public Distribution Named(string name) =>
        Name == "coded"
            ? this with
            {
                Arguments = [("name", name)],
            }
            : throw new ModelException(
                "name",
                $"'{Name}' is not written in code, so it needs no name",
                "Remove the name."
            );

    internal static Distribution OneOfJoint(
        ImmutableArray<string> names,
        Func<IReadOnlyList<MixingInputs>, IEnumerable<Tensor>> function
    ) => new("coded", x => x.OfJoint(names, Required(function)));

    /// <summary>A coefficient that a joint density gives. The group puts its function in place.</summary>
    internal static Distribution OfJointDensity { get; } = new("joint density", x => x.Normal());

    /// <summary>As a member of a joint distribution, where its draw is no standard normal and so nothing is known of its form.</summary>
    internal Distribution AsMargin(
        Func<MixingInputs, Tensor>? value = null,
        Func<MixingInputs, Tensor>? addedLogWeight = null
    ) =>
        this with
        {
            Form = Form.Unknown,
            Value = value ?? Value,
            LogWeight =
                LogWeight is null || addedLogWeight is null
                    ? LogWeight ?? addedLogWeight
                    : x => LogWeight(x) + addedLogWeight(x),
        };

    /// <summary>This nonparametric distribution with mass on these points alone.</summary>
    internal Distribution On(IEnumerable<double> support)
    {
        ImmutableArray<double> points = [.. support];
        return this with { Value = x => x.OfPoints(points), Points = points };
    }

    /// <summary>This nonparametric distribution before a fit has found its points.</summary>
    internal Distribution WithoutPoints() =>
        Points.IsEmpty ? this : this with { Value = Nonparametric.Value, Points = [] };

    /// <summary>
    /// With a function in place of each distribution that a file could only call "coded". What the file says of the
    /// sign and covariates holds.
    /// </summary>
    internal Distribution Supplied(Func<string?, Distribution> find)
    {
        if (Value is not null)
            return Parts.IsEmpty ? this : this with { Parts = [.. Parts.Select(part => part.Supplied(find))] };
        var own = find(CodeName);
        return own with
        {
            IsNegated = IsNegated || own.IsNegated,
            VariesWithin = VariesWithin || own.VariesWithin,
            MeanCovariates = MeanCovariates.IsEmpty ? own.MeanCovariates : MeanCovariates,
            VarianceCovariates = VarianceCovariates.IsEmpty ? own.VarianceCovariates : VarianceCovariates,
        };
    }

    private static Distribution OfDensity(string name, Density density) =>
        density.Lower < density.Upper
            ? new Distribution(name, null).WithDensity(density)
            : throw new ModelException(
                "log density",
                $"lower = {Text.Number(density.Lower)} is not below upper = {Text.Number(density.Upper)}",
                "Correct the bounds."
            );

    private Distribution WithDensity(Density density) =>
        this with
        {
            Density = density,
            Value = x => new DensityQuantile(density, x).AtScores(x.Normal()),
        };
}
