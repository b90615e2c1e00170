using ChoiceAD.Binding;
using ChoiceAD.Runtime;

namespace ChoiceAD.Estimation;

/// <summary>A user's criterion, ready to be fitted.</summary>
/// <param name="Optimiser">Its parameters and people.</param>
/// <param name="Fit">Runs the estimator.</param>
/// <param name="Likelihood">The criterion, if it is a log-likelihood.</param>
internal sealed record PreparedFit(Optimiser Optimiser, Func<Estimate> Fit, Criterion? Likelihood = null);

/// <summary>Gives a user's functions to the same problems and estimators that the choice models use.</summary>
internal sealed class CustomMethods(TableRows rows, Session session) : IDisposable
{
    private const int TrialDraws = 7;

    private readonly List<Problem> problems = [];

    public TableRows Rows => rows;

    private int Draws => Math.Max(1, rows.Layout.Draws);

    public PreparedFit Likelihood(UserForm form)
    {
        var outcome = Declare(form);
        var optimiser = OptimiserOf(outcome);
        var sum = Stream(outcome, 1, Draws);
        return new(optimiser, () => optimiser.Maximise("likelihood", sum, optimiser.Starts), sum);
    }

    public PreparedFit Integrated(UserForm logDensity)
    {
        var outcome = Declare(logDensity);
        var optimiser = OptimiserOf(outcome);
        if (outcome.Model.Dimensions.IsEmpty)
            throw new ModelException(
                logDensity.Name,
                "it asks for no draw, so there is nothing to integrate",
                "Use CustomModel.Likelihood."
            );

        var settings = new EstimationSettings
        {
            Seed = rows.Layout.Seed,
            Tolerance = rows.Layout.Tolerance,
            MaxDraws = rows.Layout.MaxDraws,
        };
        var adaptive = new AdaptiveProblems(outcome.Model, rows, settings.Seed, (people, integrator, depth) =>
            new(outcome.Model, people, integrator, session.Machine, depth.Least, depth.AtEachNode)
        );
        var count = rows.Layout.Draws > 0 ? Draws : 64;
        var onFixedDraws = ProblemOf(outcome, 1, count).Likelihood;
        Estimate Exact() =>
            new ExactLikelihood(adaptive, optimiser, settings).Fit(
                optimiser.Approach("start values", onFixedDraws, optimiser.Starts, 1)
            );
        Estimate Fixed()
        {
            var estimate = optimiser.Maximise("likelihood", onFixedDraws, optimiser.Starts);
            return !estimate.Converged
                ? estimate
                : estimate.With(
                    FixedDrawError.Of(
                        adaptive,
                        optimiser,
                        estimate,
                        onFixedDraws.Values(estimate.Values).Column(0).ToArray(),
                        count
                    ),
                    "Leave out Draws, to get adaptive ones."
                );
        }
        return new(optimiser, rows.Layout.Draws > 0 ? Fixed : Exact, onFixedDraws);
    }

    public PreparedFit Moments(UserForm form, Weighting weighting)
    {
        const string Finding = "some moments do not hold";
        var outcome = Declare(form);
        var optimiser = OptimiserOf(outcome);
        var moments = Stream(outcome, 1, Draws);
        if (weighting == Weighting.Identity)
            return new(optimiser, () => Gmm.Unweighted(optimiser, "moments", moments, optimiser.Starts, Finding));

        // The first step weights by the variance at the start, which unlike the identity does not depend on units.
        return new(optimiser, () =>
        {
            var first = Gmm.Efficient(optimiser, "first step", moments, optimiser.Starts, Finding);
            return first.Converged && first.Test is not null
                ? Gmm.Efficient(optimiser, "second step", moments, first.Values, Finding)
                : first;
        });
    }

    public PreparedFit Scores(UserForm logTerms)
    {
        var outcome = Declare(logTerms);
        var optimiser = OptimiserOf(outcome);
        var numerator = Stream(outcome, 1, Draws).LogOfMean();
        var denominator = Stream(outcome, 2, Draws).LogOfMean();
        return new(optimiser, () =>
            SimulatedScores.Solve(
                optimiser,
                numerator,
                denominator,
                optimiser.Approach("start values", numerator, optimiser.Starts, 0.01)
            )
        );
    }

    public PreparedFit AcceptedScores(UserForm logProbability)
    {
        var outcome = Declare(logProbability);
        var optimiser = OptimiserOf(outcome);
        var smooth = Stream(outcome, 1, 200).LogOfMean();
        var accepted = AcceptReject.Of(ProblemOf(outcome, 2, AcceptReject.Batch), Draws, rows.Layout.Seed);
        return new(optimiser, () => AcceptRejectScores.Solve(optimiser, smooth, optimiser.Starts, accepted));
    }

    public PreparedFit Em(UserForm logJoint)
    {
        var outcome = Declare(logJoint);
        var optimiser = OptimiserOf(outcome);
        return new(optimiser, () =>
            ExpectationMaximisation.Fit(optimiser, optimiser.Starts, Stream(outcome, 1, Draws).EquallyWeighted())
        );
    }

    public PreparedFit Indirect(string column, UserForm simulate, UserForm auxiliary, Distance distance)
    {
        rows.RequireOneRow("indirect inference");
        var deep = Declare(simulate);
        var shallow = Declare(auxiliary);
        rows.Table.Get(column);

        var optimiser = OptimiserOf(deep);
        var inner = OptimiserOf(shallow);
        var problem = ProblemOf(deep, 1, Draws);
        var method = new IndirectInference(
            optimiser,
            inner,
            shallow.On(problem),
            shallow.OnSimulated(problem, deep, column)
        );
        return new(optimiser, () => method.Run(distance, optimiser.Starts, inner.Starts));
    }

    /// <param name="refinements">The nodes of each partition, the coarsest first.</param>
    public PreparedFit Tree(IEnumerable<UserForm> refinements)
    {
        rows.RequireOneRow("MASS");
        var outcomes = refinements.Select(Declare).ToList();
        var optimiser = OptimiserOf(outcomes[0]);
        var streams = outcomes.ConvertAll(each => new Mass.Refinement(
            Stream(each, 1, Draws),
            Stream(each, 2, Math.Max(50, Draws))
        ));

        // The finest leaves' simulated likelihood is biased, but good enough to put the first instruments near the
        // truth.
        Vector Start() =>
            optimiser.Approach("start values", streams[^1].Instruments.FinestNode(), optimiser.Starts, 0.1);
        return new(optimiser, () => Mass.Run(optimiser, Start(), streams));
    }

    public void Dispose() => problems.ForEach(problem => problem.Dispose());

    private UserOutcome Declare(UserForm form) => new(form.Name, rows, form.Function, IntegratorOf(0, TrialDraws));

    private Optimiser OptimiserOf(UserOutcome outcome) =>
        new(session, outcome.Model.Parameters, rows.People, new EstimationSettings().MaxIterations);

    private Criterion Stream(UserOutcome outcome, int stream, int draws) =>
        outcome.On(ProblemOf(outcome, stream, draws));

    // We cannot see how much a user's function holds for each row, so its blocks are kept small.
    private Problem ProblemOf(UserOutcome outcome, int stream, int draws)
    {
        problems.Add(
            new(outcome.Model, rows, IntegratorOf(stream, draws), session.Machine, leastDepth: Math.Max(32, 4 * draws))
        );
        return problems[^1];
    }

    /// <summary>Streams with different numbers have independent draws.</summary>
    private SequenceIntegrator IntegratorOf(int stream, int draws) =>
        new(
            draws,
            UniformDraws.LatinHypercube((long)RandomStream.Hash(rows.Layout.Seed, stream, 19)),
            DrawKey.NumberOf
        );
}
