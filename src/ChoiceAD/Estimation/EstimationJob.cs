using ChoiceAD.Binding;
using ChoiceAD.Runtime;

namespace ChoiceAD.Estimation;

/// <summary>
/// What an estimator works on. Resampling and refitting make copies with another sample, settings or start.
/// </summary>
internal sealed record EstimationJob(
    BoundModel Bound,
    ChoiceFunction Function,
    Sample Sample,
    EstimationSettings Settings,
    Session Session
)
{
    /// <summary>A point known to be near the answer, which replaces the search for start values.</summary>
    public Vector? Start { get; init; }

    public Action<Vector>? Reached { get; init; }

    /// <summary>Told of each point whose simulation error has been measured.</summary>
    public Action<Estimate>? Measured { get; init; }

    /// <summary>How many adaptive draws to take, once a fit has found out.</summary>
    public AdaptiveDraws? Effort { get; init; }

    /// <summary>By a parameter's name, a bound that keeps a climb from where the model does not exist.</summary>
    public ImmutableDictionary<string, InnerBound> InnerBounds { get; init; } =
        ImmutableDictionary<string, InnerBound>.Empty;

    /// <summary>The parameters, with the bounds that a climb keeps to.</summary>
    public ImmutableArray<ParameterDeclaration> Bounded =>
        InnerBounds.IsEmpty
            ? Function.Parameters
            : [.. Function.Parameters.Select(each => InnerBounds.GetValueOrDefault(each.Name)?.On(each) ?? each)];

    public bool IsAdaptive => Function.IsSimulated && Settings.Sequence == Sequence.Adaptive;

    /// <summary>
    /// Whether likelihood ratios are chi-squared: there are no weights or clusters, and the model does not take a
    /// person's several choices as independent.
    /// </summary>
    public bool HasChiSquaredRatios =>
        Sample.IsSimple
        && (
            Function.IsMixed
            || Function.Kernel.DrawsByPath
            || Sample.People.All(person => person.Situations.Count(situation => situation.Stage == 0) == 1)
        );

    public AdaptiveProblems Adaptive => AdaptiveFor(Function.ForAdapting);

    public Optimiser Optimiser =>
        new(Session, Bounded, Sample.People, Settings.MaxIterations)
        {
            Reached = Reached,
            Measured = Measured,
            AllRanks = Sample.AllRanks,
        };

    public Table? OwnDraws => Function.Dimensions.IsEmpty ? null : Bound.Model.OwnDraws;

    /// <summary>The fixed draws that the settings ask for.</summary>
    public DrawSet Draws => DrawSet.Of(Function, Sample, Settings, OwnDraws);

    public string Place => Bound.Model.SettingsPlace;

    public static EstimationJob For(BoundModel bound, Session session) =>
        bound.Model.Randoms.FirstOrDefault(each => each.Distribution is { IsNonparametric: true, Points.IsEmpty: true })
            is { } unfitted
            ? throw new ModelException(
                unfitted.Name.Place,
                $"the nonparametric distribution of '{unfitted.Name.Text}' has no points until it is fitted",
                "Use a saved result, or list its support."
            )
            : new(bound, bound.Function, bound.Sample, Resolved(bound), session);

    /// <summary>
    /// The problem for whatever is conditional on the choices, at or near these parameters: on adapted draws if the fit
    /// had them.
    /// </summary>
    /// <param name="values">The parameters.</param>
    /// <param name="boost">
    /// A factor on the effort, for figures that are wanted for each person and not only in sum.
    /// </param>
    public Problem ConditionalProblem(Vector values, double boost = 1) =>
        IsAdaptive ? Adapted(values, boost * Effort!.Effort) : Problem();

    /// <summary>
    /// The problem that gives the log-likelihood at these parameters as exactly as the fit reported its own.
    /// </summary>
    public Problem LikelihoodProblem(Vector values) =>
        IsAdaptive ? Adapted(values, Effort!.LikelihoodEffort) : Problem();

    /// <summary>The problem with draws from the population: the model's own, or this many of the same kind.</summary>
    public ChoiceProblem Problem(int draws = 0, double leastDepth = 1, double nodeDepth = 1) =>
        On(
            DrawSet.Of(Function, Sample, draws > 0 ? Settings with { Draws = draws } : Settings, OwnDraws).Integrator,
            leastDepth,
            nodeDepth
        );

    /// <summary>
    /// The problem with randomised draws that are independent of every other stream's, and so give an unbiased
    /// simulator.
    /// </summary>
    public ChoiceProblem IndependentProblem(int stream, int draws)
    {
        var independent = Settings with
        {
            Draws = draws,
            Sequence = Settings.Sequence is Sequence.Random or Sequence.Sobol ? Settings.Sequence : Sequence.Mlhs,
            Seed = (int)RandomStream.Hash(Settings.Seed, stream),
        };
        return On(DrawSet.Of(Function, Sample, independent).Integrator);
    }

    /// <summary>Problems on adaptive draws, of this job's model in some form.</summary>
    public AdaptiveProblems AdaptiveFor(ChoiceFunction function) =>
        new(function, Sample, Settings.Seed, (sample, integrator, depth) =>
            new ChoiceProblem(function, sample, integrator, Session.Machine, depth.Least, depth.AtEachNode)
        );

    public ChoiceProblem On(Integrator integrator, double leastDepth = 1, double nodeDepth = 1) =>
        new(Function, Sample, integrator, Session.Machine, leastDepth, nodeDepth);

    /// <summary>
    /// The draws for the slopes behind an aggregate's standard error, or 0 for all. They are averaged over people too,
    /// so a few each give the error to a percent or two.
    /// </summary>
    public int DrawsForSlopes =>
        Settings.Sequence == Sequence.Quadrature || Function.Mixing.HasWeights
            ? 0
            : Math.Min(
                Settings.Draws > 0 ? Settings.Draws
                    : OwnDraws is null ? DrawSet.UsualCount
                    : 0,
                Math.Max(Function.Kernel.DrawDimensions > 0 ? 50 : 10, 6000 / Sample.People.Length)
            );

    public int DrawsOr(int usual) => Settings.Draws > 0 ? Settings.Draws : usual;

    /// <summary>
    /// For the methods that set each situation's choice against an unbiased simulator of its probability.
    /// </summary>
    public void RequireUnbiasedSimulator()
    {
        Require(
            Sample.Situations.All(situation => situation.Stage == 0),
            "first choices, not rankings or worst choices"
        );
        Require(
            !Function.Mixing.HasWeights && OwnDraws is null && Function.Kernel.IsUnbiased,
            "an unbiased simulator, which weighted draws, your own draws and the smoothed probit simulators are not"
        );
    }

    public void Require([System.Diagnostics.CodeAnalysis.DoesNotReturnIf(false)] bool holds, string need)
    {
        if (!holds)
            throw new ModelException(
                Place,
                $"the method '{Spelling.Of(Settings.Method)}' needs {need}",
                "Use the method 'likelihood', or change the model."
            );
    }

    /// <summary>A likelihood gets adaptive draws unless the user has said which draws to take.</summary>
    private static EstimationSettings Resolved(BoundModel bound)
    {
        var settings = bound.Model.Settings;
        if (settings.Sequence == Sequence.Adaptive && bound.Model.OwnDraws is not null)
            throw new ModelException(
                bound.Model.SettingsPlace,
                "adaptive draws and your own draws are both asked for",
                "Remove the sequence or the draws file."
            );
        var isDefault =
            settings is { Sequence: Sequence.Automatic, Draws: 0, IsLikelihood: true } && bound.Model.OwnDraws is null;
        return isDefault && bound.Function.IsSimulated ? settings with { Sequence = Sequence.Adaptive } : settings;
    }

    private Problem Adapted(Vector values, double effort) =>
        Adaptive.Problem(Adaptive.Adapt(values), effort, AdaptiveProblems.ReportedStream);
}
