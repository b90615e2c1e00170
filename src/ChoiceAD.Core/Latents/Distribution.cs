namespace ChoiceAD;

/// <summary>The functions from which a logit-mixed logit's log density is built.</summary>
public enum Basis
{
    /// <summary>Legendre polynomials.</summary>
    Polynomial,

    /// <summary>Equal steps.</summary>
    Step,

    /// <summary>A linear spline on equally spaced knots.</summary>
    Spline,
}

/// <summary>
/// A coefficient's mixing distribution: a function from parameters, draws and covariates to values [people, draws].
/// The built-in ones are written with the same <see cref="MixingInputs"/> that <see cref="Custom"/> gives you.
/// </summary>
public sealed partial record Distribution
{
    private Distribution(string name, Func<MixingInputs, Tensor>? value)
    {
        Name = name;
        Value = value;
    }

    /// <summary>location + sd · z.</summary>
    public static Distribution Normal { get; } =
        new("normal", x => x.Location(x.PlainEstimate) + x.NormalSpread(x.TypicalSpread))
        {
            Form = Form.LinearInNormals,
        };

    /// <summary>exp(location + sd · z). <see cref="Negated"/> gives the negative one.</summary>
    public static Distribution LogNormal { get; } =
        new("lognormal", x => (x.Location(Math.Log(Size(x))) + x.NormalSpread(0.5)).exp())
        {
            OneSigned = true,
            Form = Form.OfNormalIndex,
        };

    /// <summary>Uniform on location ± sd; <c>sd</c> is the half-width.</summary>
    public static Distribution Uniform { get; } =
        new("uniform", x => x.Location(x.PlainEstimate) + x.Spread(1.7 * x.TypicalSpread) * (2 * x.Uniform() - 1))
        {
            Form = Form.LinearInOwnDraw,
        };

    /// <summary>Triangular on location ± sd; <c>sd</c> is the half-width.</summary>
    public static Distribution Triangular { get; } =
        new("triangular", x => x.Location(x.PlainEstimate) + x.Spread(2.4 * x.TypicalSpread) * x.Triangular())
        {
            Form = Form.LinearInOwnDraw,
        };

    /// <summary>Uniform between 0 and twice its mean.</summary>
    public static Distribution TiedUniform { get; } =
        new("tied-uniform", x => x.Location(x.PlainEstimate) * 2 * x.Uniform())
        {
            Form = Form.LinearInOwnDraw,
            IsDenseAtZero = true,
        };

    /// <summary>Triangular between 0 and twice its mean.</summary>
    public static Distribution TiedTriangular { get; } =
        new("tied-triangular", x => x.Location(x.PlainEstimate) * (1 + x.Triangular())) { Form = Form.LinearInOwnDraw };

    /// <summary>max(0, location + sd · z): those below zero do not care, so there is a mass at 0.</summary>
    public static Distribution CensoredNormal { get; } =
        new("censored-normal", x => (x.Location(Size(x)) + x.NormalSpread(Size(x))).relu())
        {
            OneSigned = true,
            Form = Form.OfNormalIndex,
        };

    /// <summary>A normal conditional on being positive, with no mass at 0.</summary>
    public static Distribution TruncatedNormal { get; } =
        new("truncated-normal", x =>
            Quantiles.PositiveNormal(x.Location(Size(x)), x.Spread(0.7 * Size(x)).clamp_min(1e-60), x.Normal())
        )
        {
            OneSigned = true,
            IsDenseAtZero = true,
        };

    /// <summary>Rayleigh; the coefficient's own parameter is its mode.</summary>
    public static Distribution Rayleigh { get; } =
        new("rayleigh", x => x.Location(0.8 * Size(x), lower: 0) * (-2 * (-x.Uniform()).log1p()).sqrt())
        {
            OneSigned = true,
        };

    /// <summary>Gamma; the coefficient's own parameter is its mean, and <c>shape:</c> its shape.</summary>
    public static Distribution Gamma { get; } = new("gamma", x =>
        {
            var mean = x.Location(Size(x), lower: 0);
            var shape = x.Parameter($"shape:{x.Coefficient}", 3, 0.02, 1000);
            return mean / shape * Quantile.GammaOfScore(x.Normal(), shape);
        }) { OneSigned = true };

    /// <summary>
    /// location + sd · t, with <c>freedom:</c> degrees of freedom. Its tails are heavier than the normal's.
    /// </summary>
    public static Distribution StudentT { get; } = new("student-t", x =>
        {
            var location = x.Location(x.PlainEstimate);
            var spread = x.Spread(x.TypicalSpread);
            return location
                + spread * Quantile.StudentOfScore(x.Normal(), x.Parameter($"freedom:{x.Coefficient}", 5, 0.3, 200));
        });

    internal static Distribution[] Simple =>
        [
            Normal,
            LogNormal,
            Uniform,
            Triangular,
            TiedUniform,
            TiedTriangular,
            CensoredNormal,
            TruncatedNormal,
            Rayleigh,
            Gamma,
            StudentT,
        ];

    /// <summary>A coefficient that varies only through covariates and factors.</summary>
    internal static Distribution Degenerate { get; } =
        new("constant", x => x.Location(x.PlainEstimate)) { Form = Form.LinearInNormals };

    internal static Distribution ErrorComponent { get; } =
        new("component", x => x.NormalSpread(x.TypicalSpread)) { Form = Form.LinearInNormals };

    /// <summary>Stands in a saved result for a function that was written in code.</summary>
    internal static Distribution Uncoded { get; } = new("coded", null);

    internal string Name { get; }

    internal Func<MixingInputs, Tensor>? Value { get; private init; }

    internal Func<MixingInputs, Tensor>? LogWeight { get; private init; }

    internal string? Formula { get; private init; }

    internal bool IsNegated { get; private init; }

    internal bool OneSigned { get; private init; }

    /// <summary>Whether its support ends at zero, with a density that does not vanish there.</summary>
    internal bool IsDenseAtZero { get; private init; }

    /// <summary>What a built-in declares about its own structure.</summary>
    internal Form Form { get; private init; }

    internal bool IsCoded => Name == "coded" || Parts.Any(part => part.IsCoded);

    /// <summary>The arguments that made it, as the model file's keys.</summary>
    internal ImmutableArray<(string Key, object Value)> Arguments { get; private init; } = [];

    internal ImmutableArray<string> MeanCovariates { get; private init; } = [];

    internal ImmutableArray<string> VarianceCovariates { get; private init; } = [];

    internal bool VariesWithin { get; private init; }

    /// <summary>Whether the variation within a person joins a normal index, inside any transform of it.</summary>
    internal bool VariesInItsIndex => VariesWithin && Form is Form.LinearInNormals or Form.OfNormalIndex;

    /// <summary>The name with its sign, as a model file has it.</summary>
    internal string SignedName => (IsNegated ? "-" : "") + Name;

    /// <summary>Johnson's SB: lower + (upper - lower) · logistic(location + sd · z).</summary>
    public static Distribution JohnsonSB(double lower, double upper) => new("johnson-sb", x =>
        {
            var share = Math.Clamp((x.PlainEstimate - lower) / (upper - lower), 0.1, 0.9);
            return lower + (upper - lower) * (x.Location(Math.Log(share / (1 - share))) + x.NormalSpread(1)).sigmoid();
        }) { Arguments = Support(lower, upper), Form = Form.OfNormalIndex };

    /// <summary>
    /// The sieve of Theorem 6.2 in McFadden's lectures: a polynomial in a uniform draw. The coefficient's own parameter
    /// is its mean.
    /// </summary>
    public static Distribution Sieve(int degree) =>
        new("sieve", x =>
            Bases
                .Polynomials(x.Uniform(), degree)
                .Index()
                .Aggregate(x.Location(x.PlainEstimate), (sum, term) =>
                    sum
                    + term.Item
                        * (
                            term.Index == 0
                                ? x.Scale($"poly1:{x.Coefficient}", x.TypicalSpread)
                                : x.Parameter($"poly{term.Index + 1}:{x.Coefficient}")
                        )
                )
        )
        {
            Arguments = [("degree", Limits.Between(degree, 1, 20, "degree"))],
        };

    /// <summary>A sieve whose degree the fit chooses, by BIC with people as the sample size.</summary>
    public static Distribution AutomaticSieve => Sieve(1) with { Arguments = [("degree", "automatic")] };

    internal bool ChoosesDegree => Arguments.Contains(("degree", "automatic"));

    /// <summary>A sieve of this degree, with the same sign and covariates.</summary>
    internal Distribution OfDegree(int degree) =>
        (IsNegated ? Sieve(degree).Negated() : Sieve(degree))
            .WithMean(MeanCovariates)
            .WithVariance(VarianceCovariates) with
        {
            VariesWithin = VariesWithin,
        };

    /// <summary>
    /// Train's (2016) logit-mixed logit: a density on [lower, upper] whose log is a sum of <paramref name="terms"/>
    /// basis functions.
    /// </summary>
    public static Distribution LogitMixed(Basis basis, int terms, double lower, double upper)
    {
        Tensor LogWeight(MixingInputs x)
        {
            var functions = basis switch
            {
                Basis.Polynomial => Bases.Polynomials(x.Uniform(), terms),
                Basis.Step => Bases.Steps(x.Uniform(), terms),
                _ => Bases.Splines(x.Uniform(), terms),
            };
            var weighted = functions.Select(
                (function, index) => x.Parameter($"weight{index + 1}:{x.Coefficient}") * function
            );
            return weighted.Aggregate((sum, term) => sum + term);
        }
        return new("logit-mixed", x => lower + (upper - lower) * x.Uniform())
        {
            LogWeight = LogWeight,
            Arguments =
            [
                ("basis", Spelling.Of(basis)),
                ("terms", Limits.Between(terms, 1, 50, "terms")),
                .. Support(lower, upper),
            ],
        };
    }

    /// <summary>
    /// An expression of declared parameters, person covariates, other random coefficients, and normal(k), uniform(k) or
    /// triangular(k).
    /// </summary>
    public static Distribution Expression(string formula) => new("expression", x => x.Formula()) { Formula = formula };

    /// <summary>
    /// Your own function. It must be pure: it runs on several threads, and once on made-up inputs to find its
    /// parameters.
    /// </summary>
    public static Distribution Custom(Func<MixingInputs, Tensor> value) => new("coded", Required(value));

    /// <summary>
    /// Your own function, whose draws have weights proportional to exp(<paramref name="logWeight"/>).
    /// </summary>
    public static Distribution CustomWeighted(Func<MixingInputs, Tensor> value, Func<MixingInputs, Tensor> logWeight) =>
        new("coded", Required(value)) { LogWeight = logWeight };

    /// <summary>Minus this distribution, as for a price coefficient.</summary>
    public Distribution Negated() => this with { IsNegated = !IsNegated };

    /// <summary>Adds person covariates to the location, with parameters <c>mean:coefficient:covariate</c>.</summary>
    public Distribution WithMean(params IEnumerable<string> covariates) =>
        this with
        {
            MeanCovariates = MeanCovariates.AddRange(covariates),
        };

    /// <summary>
    /// Multiplies the variance by exp(γ · covariate), with parameters <c>variance:coefficient:covariate</c>.
    /// </summary>
    public Distribution WithVariance(params IEnumerable<string> covariates) =>
        this with
        {
            VarianceCovariates = VarianceCovariates.AddRange(covariates),
        };

    /// <summary>
    /// Adds normal variation between one person's situations, with the spread <c>within:coefficient</c>. A lognormal,
    /// censored or Johnson coefficient takes it inside its transform, any other of one sign is multiplied by its
    /// exponential, and the rest add it.
    /// </summary>
    public Distribution WithinPerson() => this with { VariesWithin = true };

    private static T Required<T>(T function) =>
        function ?? throw new ModelException("distribution", "its function is null", "Give one.");

    private static double Size(MixingInputs x) => x.PlainEstimate > 0 ? x.PlainEstimate : 0.1 * x.TypicalSpread;

    private static ImmutableArray<(string, object)> Support(double lower, double upper) =>
        lower < upper && double.IsFinite(upper - lower)
            ? [("lower", lower), ("upper", upper)]
            : throw new ModelException(
                "distribution",
                $"lower = {Text.Number(lower)} and upper = {Text.Number(upper)} are not an interval",
                "Give finite bounds, lower below upper."
            );
}
