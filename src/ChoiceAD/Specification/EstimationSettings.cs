using ChoiceAD.Specification;

namespace ChoiceAD;

/// <summary>How the parameters are estimated.</summary>
public enum Method
{
    /// <summary>Maximum likelihood, simulated where it must be.</summary>
    Likelihood,

    /// <summary>The same maximum, for latent classes, approached by the EM algorithm.</summary>
    Em,

    /// <summary>Pairwise composite likelihood of a logit (Fok and Paap 2019).</summary>
    Composite,

    /// <summary>Two-step GMM on pairs of alternatives (Fok and Paap 2019).</summary>
    Gmm,

    /// <summary>The method of simulated moments (McFadden and Train 2000).</summary>
    SimulatedMoments,

    /// <summary>The method of simulated scores.</summary>
    SimulatedScores,

    /// <summary>Simulated EM.</summary>
    SimulatedEm,

    /// <summary>Indirect inference through an auxiliary model.</summary>
    Indirect,

    /// <summary>Hierarchical Bayes.</summary>
    Bayes,

    /// <summary>Multinomial approximation and sequential simulation, for the panel binary probit.</summary>
    Mass,

    /// <summary>A nested logit, level by level, with corrected errors.</summary>
    Sequential,

    /// <summary>Berkson's minimum chi-square, for grouped binary data.</summary>
    Berkson,

    /// <summary>The binary logit that normal discriminant analysis implies.</summary>
    Discriminant,

    /// <summary>Your own, which <see cref="EstimationSettings.WithEstimator"/> gives.</summary>
    Coded,
}

/// <summary>Where draws come from.</summary>
public enum Sequence
{
    /// <summary>
    /// Adaptive, unless a number of draws is given: then Halton up to 10 dimensions and Sobol above. MLHS for the
    /// methods that need an unbiased simulator.
    /// </summary>
    Automatic,

    /// <summary>Halton draws, the same as xlogit's.</summary>
    Halton,

    /// <summary>Sobol points, scrambled for each person.</summary>
    Sobol,

    /// <summary>Modified Latin hypercube sampling.</summary>
    Mlhs,

    /// <summary>Pseudo-random draws.</summary>
    Random,

    /// <summary>
    /// Gauss-Hermite quadrature in one to three dimensions; the draw count is then the nodes in each.
    /// </summary>
    Quadrature,

    /// <summary>
    /// Draws from each person's own posterior, added until the simulation error is within the tolerance.
    /// </summary>
    Adaptive,

    /// <summary>Your own rule, which <see cref="EstimationSettings.WithIntegrator"/> gives.</summary>
    Coded,
}

/// <summary>Which covariance gives the standard errors.</summary>
public enum Covariance
{
    /// <summary>The sandwich, by person or by cluster.</summary>
    Robust,

    /// <summary>The inverse of minus the Hessian.</summary>
    Hessian,

    /// <summary>The inverse of the outer product of scores.</summary>
    Opg,

    /// <summary>The spread of fits to people, or clusters, drawn with replacement.</summary>
    Bootstrap,

    /// <summary>The spread of the posterior, which only hierarchical Bayes has.</summary>
    Posterior,

    /// <summary>
    /// For composite likelihood: the sandwich whose bread is the outer product of each pair's own score (Fok and Paap
    /// 2019, equation 7).
    /// </summary>
    Pairwise,
}

/// <summary>Where pairwise GMM gets the variance of its moments.</summary>
public enum MomentVariance
{
    /// <summary>
    /// The model's on all pairs, unless the data reject it; Windmeijer's with clusters, weights or a panel; otherwise
    /// the sample's.
    /// </summary>
    Automatic,

    /// <summary>That which the fitted logit implies, with the Jacobian that it implies.</summary>
    Model,

    /// <summary>The sample's, as in Fok and Paap (2019).</summary>
    Sample,

    /// <summary>The sample's, with errors that count the noise in it (Windmeijer 2005).</summary>
    Windmeijer,
}

/// <summary>The instruments of the method of simulated moments.</summary>
public enum Instruments
{
    /// <summary>Simulated scores of every alternative's probability, from draws of their own.</summary>
    Scores,

    /// <summary>Talvitie's expansion around the mean coefficients, which needs no draws.</summary>
    Talvitie,
}

/// <summary>How indirect inference compares the auxiliary model on real and simulated data.</summary>
public enum Distance
{
    /// <summary>The distance between the two sets of auxiliary estimates.</summary>
    Wald,

    /// <summary>The real data's auxiliary log-likelihood at the simulated data's estimates.</summary>
    LikelihoodRatio,

    /// <summary>The simulated data's auxiliary score at the real data's estimates.</summary>
    Score,
}

/// <summary>The pairs of alternatives that composite likelihood and GMM compare.</summary>
public sealed record Pairs
{
    private Pairs(string name) => Name = name;

    /// <summary>Every pair.</summary>
    public static Pairs All { get; } = new("all");

    /// <summary>Each alternative with the base.</summary>
    public static Pairs Base { get; } = new("base");

    /// <summary>Neighbours after sorting by how often each was chosen.</summary>
    public static Pairs Sorted { get; } = new("sorted");

    internal string Name { get; }

    internal ImmutableArray<(string First, string Second)> Listed { get; private init; } = [];

    /// <summary>These pairs.</summary>
    public static Pairs Given(params IEnumerable<Tuple<string, string>> pairs) =>
        new("given") { Listed = [.. pairs.Select(pair => (pair.Item1, pair.Item2))] };

    /// <summary>Reads "all", "base", "sorted", or a list such as "bus:car,car:rail".</summary>
    internal static Pairs Parse(string text, string place) =>
        new[] { All, Base, Sorted }.FirstOrDefault(pairs => pairs.Name == text)
        ?? Given([
            .. text.Split(',')
                .Select(pair =>
                    pair.Split(':', StringSplitOptions.TrimEntries) is [var first, var second]
                        ? Tuple.Create(first, second)
                        : throw new ModelException(
                            place,
                            $"'{text}' does not name pairs",
                            "Use all, base, sorted, or a list such as bus:car,car:rail."
                        )
                ),
        ]);
}

/// <summary>The [estimate] table of a model file. A count of 0 asks for the method's default.</summary>
public sealed record EstimationSettings
{
    /// <summary>The estimator.</summary>
    public Method Method { get; init; }

    /// <summary>
    /// Fixed draws for each person, or the fewest on average with adaptive ones. By default a likelihood gets as many
    /// adaptive draws as it needs.
    /// </summary>
    public int Draws { get; init; }

    /// <summary>Where draws come from.</summary>
    public Sequence Sequence { get; init; }

    /// <summary>For adaptive draws: the most that simulation may move any estimate, in its standard errors.</summary>
    public double Tolerance { get; init; } = 0.1;

    /// <summary>
    /// For adaptive draws: the most for each person on average. By default it follows the size of the data.
    /// </summary>
    public int MaxDraws { get; init; }

    /// <summary>With fixed draws and mixing within a person, the draws for each situation; 0 gives up to 50.</summary>
    public int WithinDraws { get; init; }

    /// <summary>
    /// Whether a fit on fixed draws measures its simulation error, which can add a quarter to its time.
    /// </summary>
    public bool MeasureSimulationError { get; init; } = true;

    /// <summary>Whether half the draws mirror the other half.</summary>
    public bool Antithetic { get; init; }

    /// <summary>Fixes everything random.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>The covariance behind the reported errors.</summary>
    public Covariance Covariance { get; init; }

    /// <summary>Bootstrap replications.</summary>
    public int Replications { get; init; } = 200;

    /// <summary>Start points to try; by default 1, or 10 for each latent class.</summary>
    public int Starts { get; init; }

    /// <summary>The most iterations of the solver.</summary>
    public int MaxIterations { get; init; } = 1000;

    /// <summary>For composite likelihood and GMM.</summary>
    public Pairs Pairs { get; init; } = Pairs.All;

    /// <summary>For simulated moments.</summary>
    public Instruments Instruments { get; init; }

    /// <summary>
    /// Expressions of the data: the instruments of simulated moments, or the auxiliary logit's variables in indirect
    /// inference.
    /// </summary>
    public IReadOnlyList<string> Variables { get; init; } = [];

    /// <summary>For indirect inference.</summary>
    public Distance Distance { get; init; }

    /// <summary>
    /// For simulated scores: draw tastes from each person's posterior by accept-reject, which is unbiased.
    /// </summary>
    public bool AcceptReject { get; init; }

    /// <summary>For hierarchical Bayes: the number of chains.</summary>
    public int Chains { get; init; } = 4;

    /// <summary>For hierarchical Bayes: the length of each chain, of which the first third is discarded.</summary>
    public int ChainLength { get; init; } = UsualChainLength;

    /// <summary>
    /// For hierarchical Bayes: the length to which chains are run on until they agree. At 0 it is 30,000, or the chain
    /// length if that was changed.
    /// </summary>
    public int MaxChainLength { get; init; }

    /// <summary>For pairwise GMM.</summary>
    public MomentVariance MomentVariance { get; init; }

    internal const int UsualChainLength = 6000;

    /// <summary>
    /// For a logit with very large choice sets: how many alternatives to keep in each, the chosen one included.
    /// </summary>
    public int SampleAlternatives { get; init; }

    /// <summary>
    /// An expression of the data to which an alternative's chance of being sampled is proportional; empty for equal
    /// chances.
    /// </summary>
    public string SampleImportance { get; init; } = "";

    /// <summary>With your own estimator as the method.</summary>
    public EstimationSettings WithEstimator(IEstimator estimator) =>
        this with
        {
            OwnEstimator = Extension<IEstimator>.Of(estimator),
            Method = Method.Coded,
        };

    /// <summary>With your own integration rule as the sequence.</summary>
    public EstimationSettings WithIntegrator(IIntegrator integrator) =>
        this with
        {
            OwnIntegrator = Extension<IIntegrator>.Of(integrator),
            Sequence = Sequence.Coded,
        };

    internal Extension<IEstimator>? OwnEstimator { get; init; }

    internal Extension<IIntegrator>? OwnIntegrator { get; init; }

    internal Extension<IEstimator> CodedEstimator => OwnEstimator ?? throw Unnamed("method", "estimator");

    internal Extension<IIntegrator> CodedIntegrator => OwnIntegrator ?? throw Unnamed("sequence", "integrator");

    internal bool IsLikelihood => Method is Method.Likelihood or Method.Em;

    private static ModelException Unnamed(string key, string kind) =>
        new(key, $"it is 'coded', and the model names no {kind}", $"Give {kind} under [extensions].");
}
