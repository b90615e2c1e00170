using ChoiceAD.Binding;

namespace ChoiceAD.Estimation;

/// <summary>A prior for every free parameter: the model's own, or a weak one in the parameter's own units.</summary>
internal sealed class PriorSet
{
    /// <summary>
    /// A default normal prior is this many times as wide as one choice could make the parameter, so that it weighs as a
    /// twenty-fifth of a choice.
    /// </summary>
    private const double Width = 5;

    /// <summary>A spread starts at half a unit of utility between typical alternatives, and its prior's scale is ten times that.</summary>
    private const double SpreadWidth = 10;

    private const double SpreadFreedom = 3;

    /// <summary>A start lies within this many of a prior's scales.</summary>
    private const double FarOut = 5;

    /// <summary>With this many degrees of freedom each correlation is uniform (Huang and Wand 2013).</summary>
    private const double CovarianceFreedom = 2;

    private readonly EstimationJob job;
    private readonly ImmutableArray<ParameterDeclaration> declared;
    private readonly Prior?[] priors;
    private readonly List<StatedPrior> stated = [];

    public PriorSet(EstimationJob job)
    {
        this.job = job;
        declared = job.Function.Parameters;
        var given = job.Bound.Model.PriorsOf(declared).Select(Usable).ToArray();
        var factors = Algebra
            .Range(job.Function.Classes.Count + 1)
            .Select(index => FactorOf(index - 1, given))
            .OfType<FactorPrior>()
            .ToArray();
        if (factors.Length == 0 && job.Bound.Model.PriorOfCovariance is var (_, place))
            throw new ModelException(
                place,
                "a prior on the covariance needs correlated coefficients that are functions of normals, and no prior on a chol: parameter",
                "List them under correlated, or give each sd: parameter a prior."
            );

        var joint = factors.SelectMany(each => each.Entries).ToHashSet();
        priors =
        [
            .. declared.Select(
                (each, index) => each.IsFixed || joint.Contains(index) ? null : given[index]?.Prior ?? Usual(index)
            ),
        ];
        Lower = Vector.Build.Dense(declared.Length, index =>
            Math.Max(declared[index].Lower, priors[index]?.Lower ?? double.NegativeInfinity)
        );
        Upper = Vector.Build.Dense(declared.Length, index =>
            Math.Min(declared[index].Upper, priors[index]?.Upper ?? double.PositiveInfinity)
        );
        var own = Array.FindAll(Algebra.Range(declared.Length), index => priors[index] is not null);
        stated.InsertRange(
            0,
            own.Select(index => new StatedPrior(declared[index].Name, $"{priors[index]}", given[index] is null))
        );
        string PlaceOf(int index) => given[index]?.Name.Place ?? job.Place;
        Density = new(declared.Length, Array.ConvertAll(own, index => Scalar(index, PlaceOf(index))), factors);
        Start = job.Start!.Clone();
        foreach (var index in own)
            Start[index] = StartOf(index, PlaceOf(index));

        // A prior may be far narrower than the data's units suggest.
        foreach (var index in joint.Where(index => !declared[index].IsFixed))
            Start[index] = Math.Clamp(
                Start[index],
                -FarOut * TypicalUnderFactor(index),
                FarOut * TypicalUnderFactor(index)
            );
    }

    public PriorDensity Density { get; }

    /// <summary>The parameters' bounds and the priors' together.</summary>
    public Vector Lower { get; }

    public Vector Upper { get; }

    /// <summary>The job's start, moved to where the priors allow.</summary>
    public Vector Start { get; }

    public StatedPrior[] Stated => [.. stated];

    /// <summary>How wide the priors leave each parameter, roughly. It bounds a step where the data say nothing.</summary>
    public Vector Widths =>
        Vector.Build.Dense(declared.Length, index =>
            Math.Min(
                Upper[index] - Lower[index],
                priors[index]?.Quantile is { } at
                    ? at(0.7) - at(0.3)
                    : Math.Min(Width * Units[index], TypicalUnderFactor(index))
            )
        );

    /// <summary>Each parameter's standard error from one choice, where the likelihood says most of it.</summary>
    private Vector Units
    {
        get
        {
            const int Draws = 32;
            Vector Information(Vector at)
            {
                using var problem = job.IndependentProblem(0, Draws);
                var scores = problem.Likelihood.Differentiate(at, Algebra.Range(at.Count), hessian: false).Scores;
                return scores.WeightedGram(job.Sample.Weights).Diagonal().Map(size => double.IsFinite(size) ? size : 0)
                    / job.Sample.SituationCount;
            }

            return field ??= Information(job.Function.Starts)
                .PointwiseMaximum(Information(job.Start!))
                .Map(size => size > 1e-30 ? 1 / Math.Sqrt(size) : 1, MathNet.Numerics.LinearAlgebra.Zeros.Include);
        }
    }

    /// <summary>The values that a design took as known are no belief about the data that it then gathered.</summary>
    private (Entry Name, Prior Prior)? Usable((Entry Name, Prior Prior)? given) =>
        given is not ({ } name, { IsKnown: true }) ? given
        : job.Bound.Model.Plan is not null ? null
        : throw new ModelException(
            name.Place,
            $"the prior of '{name.Text}' is one number, which only a design takes",
            "Give a distribution, or fix the parameter under [parameters]."
        );

    /// <summary>The size that a covariance's prior expects of an entry of its factor; infinite for any other parameter.</summary>
    private double TypicalUnderFactor(int index) =>
        Density.Factors.FirstOrDefault(each => each.Entries.Contains(index)) switch
        {
            null => double.PositiveInfinity,
            { Family: CovarianceFamily.InverseWishart } prior => Math.Sqrt(prior.Scales[0]),
            var prior => prior.Scales[declared[index].InCholesky!.Value.Row],
        };

    private Prior Usual(int index)
    {
        var each = declared[index];
        if (double.IsFinite(each.Upper - each.Lower))
            return Prior.Uniform(each.Lower, each.Upper);

        if (each is { Role: ParameterRole.Scale, Lower: 0 })
            return Prior.HalfT(SpreadFreedom, Rounded(SpreadWidth * Scales.Usual(each)));

        // A person shows their class only once, however many their choices.
        if (each.Role == ParameterRole.Membership || each.IsLogOdds)
            return Prior.Normal(
                0,
                Rounded(Units[index] * Math.Sqrt(job.Sample.PersonCount / job.Sample.SituationCount))
            );

        var isLinear =
            each.Role != ParameterRole.Location
            || job.Function.Mixing.Randoms.Any(random =>
                random.Name == each.Stem && random.Distribution.Form is Form.LinearInNormals or Form.LinearInOwnDraw
            );
        var isCoefficient = each.Role is ParameterRole.Coefficient or ParameterRole.Location && isLinear;
        return Prior.Normal(isCoefficient ? 0 : Rounded(each.Start), Rounded(Width * Units[index]));
    }

    /// <summary>A default is printed to be copied, so it has two digits.</summary>
    private static double Rounded(double value) => double.Parse(Text.Number(value, 2), CultureInfo.InvariantCulture);

    /// <summary>Null unless the class has a whole Cholesky factor of its own, with no prior on any one entry.</summary>
    private FactorPrior? FactorOf(int classIndex, (Entry Name, Prior Prior)?[] given)
    {
        var size = job.Function.Mixing.Correlated.Length;
        int[] entries =
        [
            .. Algebra
                .Range(declared.Length)
                .Where(index => declared[index].Class == classIndex && declared[index].InCholesky is not null)
                .OrderBy(index => declared[index].InCholesky),
        ];
        if (
            size == 0
            || entries.Length != size * (size + 1) / 2
            || entries.Any(index =>
                given[index] is not null
                || (declared[index].IsFixed && Scales.IsDiagonal(declared[index]) && declared[index].Lower == 0)
            )
        )
            return null;

        var name = "covariance" + (classIndex < 0 ? "" : job.Function.Suffix(classIndex));
        if (job.Bound.Model.PriorOfCovariance is var (prior, place))
        {
            if (prior.Family == CovarianceFamily.InverseWishart && prior.Shape <= size - 1)
                throw new ModelException(
                    place,
                    $"with {size} coefficients the inverse Wishart needs more than {size - 1} degrees of freedom",
                    $"Give at least {size}."
                );

            stated.Add(
                new(
                    name,
                    $"{Spelling.Of(prior.Family)}({Text.Number(prior.Shape)}, scale {Text.Number(prior.Scale)})",
                    false
                )
            );
            return new(prior.Family, prior.Shape, [.. Enumerable.Repeat(prior.Scale, size)], entries);
        }

        double[] scales =
        [
            .. entries
                .Select(index => declared[index])
                .Where(Scales.IsDiagonal)
                .Select(each => Rounded(SpreadWidth * Scales.Usual(each))),
        ];
        stated.Add(
            new(
                name,
                $"half-t({CovarianceFreedom}, scales {string.Join(", ", scales.Select(scale => Text.Number(scale)))})",
                true
            )
        );
        return new(CovarianceFamily.HalfT, CovarianceFreedom, scales, entries);
    }

    private ScalarPrior Scalar(int index, string place)
    {
        var prior = priors[index]!;
        var scope = new Scope(Model.Start("choice", null), Table.Empty, null, Scenario.Unchanged);
        var formula = scope.Resolve(new(prior.Formula, place), Uses.Draws, name =>
            name == "x" ? new Placeholder("x") : null
        );
        return new(index, formula) { Normal = prior.AsNormal, HalfT = prior.AsHalfT };
    }

    private double StartOf(int index, string place)
    {
        var (lower, upper) = (Lower[index], Upper[index]);
        var alone = new PriorDensity(1, [Density.Scalars.First(each => each.Index == index) with { Index = 0 }], []);
        var wanted = priors[index]!.Quantile is { } at ? Math.Clamp(Start[index], at(0.001), at(0.999)) : Start[index];
        var steps = Enumerable.Range(-30, 60).Select(power => Math.Pow(2, power / 2.0) * Units[index]);
        var centre = Math.Clamp(wanted, Math.Min(lower, upper), upper);
        var tried = steps
            .SelectMany(step => new[] { centre + step, centre - step })
            .Prepend(wanted)
            .Append((lower + upper) / 2);
        var allowed = tried.Where(value =>
            value > lower && value < upper && double.IsFinite(alone.At(Vector.Build.Dense(1, value)).Value)
        );
        return allowed.Cast<double?>().FirstOrDefault()
            ?? throw new ModelException(
                place,
                $"the prior of '{declared[index].Name}' excludes every start: it has no finite density between {Text.Number(declared[index].Lower)} and {Text.Number(declared[index].Upper)}",
                "Correct its formula or its bounds."
            );
    }
}
