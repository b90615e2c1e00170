using ChoiceAD.Binding;
using ChoiceAD.Data;
using ChoiceAD.Estimation;
using ChoiceAD.Results;
using ChoiceAD.Specification;

namespace ChoiceAD;

/// <summary>A fitted choice model.</summary>
public sealed partial class FitResult : Estimates
{
    private readonly Lazy<TasteSummary> tastes;
    private readonly Lazy<string> fingerprint;

    internal FitResult(
        Model model,
        Vocabulary vocabulary,
        IReadOnlyList<ParameterDeclaration> declared,
        Estimate outcome,
        FitFacts facts,
        Func<FitResult, TasteSummary> summarise,
        Func<string> fingerprint
    )
        : base(declared, outcome, model.Settings.Covariance)
    {
        Model = model;
        Vocabulary = vocabulary;
        Facts = facts;
        tastes = new(() => summarise(this));
        this.fingerprint = new(fingerprint);
    }

    /// <summary>The model that was fitted.</summary>
    public Model Model { get; }

    /// <summary>The log-likelihood at the estimates, whatever the method.</summary>
    public double LogLikelihood => Facts.LogLikelihood;

    /// <summary>The log-likelihood of equal shares.</summary>
    public double NullLogLikelihood => Facts.NullLogLikelihood;

    /// <summary>
    /// McFadden's rho-squared; NaN if the likelihood also covers indicators or quantities, which equal shares do not.
    /// </summary>
    public double RhoSquared => HasOnlyChoices ? 1 - LogLikelihood / NullLogLikelihood : double.NaN;

    /// <summary>Akaike's criterion.</summary>
    public double Aic => 2 * FreeCount - 2 * LogLikelihood;

    /// <summary>The Bayesian criterion, with the number of situations as the sample size.</summary>
    public double Bic => Math.Log(Situations) * FreeCount - 2 * LogLikelihood;

    /// <summary>The same with people as the sample size, which suits tastes that vary between them.</summary>
    public double BicByPerson => Math.Log(Persons) * FreeCount - 2 * LogLikelihood;

    /// <summary>The number of choice situations, counting frequencies.</summary>
    public double Situations => Facts.Situations;

    /// <summary>The number of people, counting frequencies.</summary>
    public double Persons => Facts.Persons;

    /// <summary>The draws for each person, on average if they are adaptive; 0 if nothing is simulated.</summary>
    public int Draws => Facts.Draws;

    /// <summary>Where the draws came from.</summary>
    public Sequence Sequence => Facts.Sequence;

    /// <summary>The mean, median and spread that the parameters imply for each random coefficient.</summary>
    public IReadOnlyList<CoefficientSummary> Distributions => tastes.Value.Distributions;

    /// <summary>The implied correlations of coefficients that share draws.</summary>
    public IReadOnlyList<Quantity> Correlations => tastes.Value.Correlations;

    /// <summary>
    /// The rank of the correlated coefficients' covariance: their number, unless the data show no variation in some
    /// combination of them. With classes it is the least of theirs.
    /// </summary>
    public int CovarianceRank => Facts.ReducedRank ?? Model.CorrelatedNames.Length;

    /// <summary>
    /// The coefficient of each level that effects coding leaves without a parameter: minus the sum of the others'. For
    /// normal coefficients it is the mean.
    /// </summary>
    public IReadOnlyList<Quantity> OmittedLevels => field ??= Results.OmittedLevels.Of(this);

    /// <summary>The lone spreads of a likelihood fit whose usual interval reaches zero, or that lie there.</summary>
    internal string[] SpreadsNearZero =>
        [
            .. Declared
                .Zip(Parameters)
                .Where(each =>
                    Model.Settings.IsLikelihood && Scales.IsScale(each.First) && each.First.InCholesky is null
                )
                .Where(each => each.Second.Estimate == 0 || each.Second.Lower <= 0)
                .Select(each => each.First.Name),
        ];

    /// <summary>Each latent class's share of the sample.</summary>
    public IReadOnlyList<Quantity> ClassShares => tastes.Value.ClassShares;

    /// <summary>
    /// The share of the sample in each part of a mixture, and at each point of a nonparametric distribution.
    /// </summary>
    public IReadOnlyList<Quantity> PartShares => tastes.Value.PartShares;

    /// <summary>Kendall's tau and the tail dependence of each copula. They are those of the margins' own uniforms, before any minus sign.</summary>
    public IReadOnlyList<Quantity> Dependence => tastes.Value.Dependence;

    /// <summary>For each joint distribution that has independence as a special case, the test of that.</summary>
    public IReadOnlyList<TestResult> IndependenceTests => tastes.Value.IndependenceTests;

    /// <summary>The distinct maxima of a multistart, best first.</summary>
    public IReadOnlyList<LocalMaximum> Maxima => Outcome.Maxima;

    /// <summary>For hierarchical Bayes, how well the chains estimate each parameter's posterior mean.</summary>
    public IReadOnlyList<ChainSummary> Chains => Outcome.Posterior?.Chains ?? [];

    /// <summary>
    /// For hierarchical Bayes, each person's posterior mean and spread of each coefficient; otherwise empty.
    /// </summary>
    public Table IndividualCoefficients => Outcome.Posterior?.Individuals ?? Table.Empty;

    /// <summary>For Bayes, every prior that was used; otherwise empty.</summary>
    public IReadOnlyList<StatedPrior> Priors => Outcome.Posterior?.Priors ?? [];

    /// <summary>For Bayes, the kept draws of the parameters, after the columns <c>.chain</c> and <c>.iteration</c>; otherwise empty.</summary>
    public Table PosteriorDraws
    {
        get
        {
            if (Outcome is not { Posterior: not null, Replicates: { } draws })
                return Table.Empty;

            var length = draws.RowCount / Model.Settings.Chains;
            var rows = Algebra.Range(draws.RowCount);
            var ids = Table
                .Empty.WithNumbers(".chain", rows.Select(row => row / length + 1.0))
                .WithNumbers(".iteration", rows.Select(row => row % length + 1.0));
            return Outcome.Interior.Aggregate(ids, (table, index) =>
                table.WithNumbers(Names[index], draws.Column(index))
            );
        }
    }

    /// <summary>Another model, to be started from these estimates where it has their parameters.</summary>
    internal Model Starting(Model other) =>
        other with
        {
            WarmStart = Parameters.ToImmutableDictionary(each => each.Name, each => each.Estimate),
        };

    internal bool HasOnlyChoices =>
        Model.IndicatorGroups.IsEmpty && Model.OwnOutcomes.IsEmpty && Model.Layout.Response != ResponseKind.Quantity;

    internal Vocabulary Vocabulary { get; }

    internal FitFacts Facts { get; }

    internal string Fingerprint => fingerprint.Value;

    /// <summary>
    /// The settings that would repeat the fit on other people. The model's own may leave the draws to a default that
    /// has since changed.
    /// </summary>
    internal EstimationSettings RefitSettings =>
        Model.Settings with
        {
            Sequence =
                Model.Settings.IsLikelihood && Outcome.Adaptive is not null
                    ? Sequence.Adaptive
                    : Model.Settings.Sequence,
        };

    internal int FreeCount =>
        Declared.Count(each => !each.IsFixed) + Model.Randoms.Sum(each => each.Distribution.Points.Length);

    internal static FitResult Of(BoundModel bound, EstimationJob job, Estimate outcome, double logLikelihood)
    {
        var sample = job.Sample;
        var draws = DrawSet.Of(job.Function, job.Sample, job.Settings.ForForecasts(), job.OwnDraws);
        var parameters = job.Function.Parameters;
        var facts = new FitFacts(
            logLikelihood,
            sample.NullLogLikelihood,
            sample.SituationCount,
            sample.PersonCount,
            job.Function.IsSimulated ? (int)Math.Round(outcome.Adaptive?.Mean ?? draws.Count) : 0,
            outcome.Adaptive is null ? draws.Sequence : Sequence.Adaptive,
            sample.People.ClusterCount(sample.AllRanks),
            sample.IsSimple,
            bound.Table.Path
        )
        {
            Signature = job.Function.Signature(outcome.Values),
            ReducedRank = outcome.Converged ? CholeskyFactor.LeastReducedRank(parameters, outcome.Values) : null,
        };
        return new(
            bound.Model,
            bound.Vocabulary,
            parameters,
            outcome,
            facts,
            result => TasteSummary.Of(job.Function, sample, result),
            bound.Given.Fingerprint
        );
    }

    /// <summary>
    /// The result with all that needs the people worked out, and without their rows. Ranks that divide the people can
    /// do this only together.
    /// </summary>
    internal FitResult Detached()
    {
        var summary = tastes.Value;
        var hash = Fingerprint;
        var outcome = Outcome with { Influence = null, Contributions = null };
        return new(Model, Vocabulary, Declared, outcome, Facts, _ => summary, () => hash);
    }

    internal FitResult Warn(IEnumerable<string> warnings) =>
        new(Model, Vocabulary, Declared, Outcome.Warn(warnings), Facts, _ => tastes.Value, () => Fingerprint);
}
