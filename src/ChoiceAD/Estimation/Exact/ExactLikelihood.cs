namespace ChoiceAD.Estimation;

/// <summary>
/// The maximum of the exact likelihood, to a tolerance. It settles near the maximum on a few adaptive draws. Then it
/// measures the error on independent draws, and adds draws until that is small enough or the budget is spent: first for
/// the estimates, then for their standard errors, and last for the log-likelihood.
/// </summary>
/// <param name="problems">The model and its people.</param>
/// <param name="optimiser">Its parameters.</param>
/// <param name="settings">The tolerance and the budget.</param>
internal sealed class ExactLikelihood(AdaptiveProblems problems, Optimiser optimiser, EstimationSettings settings)
{
    /// <summary>Rounds that may raise the draws, or put something at zero.</summary>
    private const int MostRounds = 16;

    /// <summary>A move of this many standard errors changes a standard error by a percent or two at most.</summary>
    private const double NearEnough = 0.2;

    /// <summary>On this many times the settling draws, the steps that a Hessian saves cost more than it does.</summary>
    private const int WorthAHessian = 4;

    /// <summary>A climb from near the maximum that takes more steps than this has a poor curvature.</summary>
    private const int ShortClimb = 15;

    /// <summary>Streams from this number on are the Hessians'.</summary>
    private const int FirstHessianStream = 1000;

    private readonly AdaptiveClimber climber = new(problems, optimiser, settings.Tolerance);
    private readonly DrawBudget budget = new(problems, settings);
    private readonly Pace pace = new(optimiser.Session);
    private int hessians;

    /// <summary>The last Hessian, and where it was taken.</summary>
    private (Vector Values, MeasuredInformation Information)? measured;

    /// <summary>The solver's, so far.</summary>
    public int Iterations => climber.Iterations;

    private Observations Sample => problems.Sample;

    private SimulationError Goal => budget.Goal;

    /// <summary>The whole fit, with its error measured.</summary>
    public Estimate Fit(Vector start) => Finish(Maximum(Settle(start)));

    /// <inheritdoc cref="AdaptiveClimber.Settle"/>
    public Vector Settle(Vector start, Func<Vector, bool>? isEnough = null)
    {
        return climber.Settle(start, isEnough);
    }

    /// <summary>A point near the maximum, with rough standard errors and a log-likelihood to the tolerance.</summary>
    public Estimate Nearby(Vector start)
    {
        var values = Settle(start);
        var effort = problems.EffortFor(climber.Adapt(values), problems.FewDraws);
        var summit = climber.Climb(values, effort, 1, ShortClimb);
        var comparison = Compare(
            summit.Optimiser,
            summit.Values,
            summit.Detail,
            effort,
            AdaptiveProblems.ReportedStream
        );
        return WithExactLogLikelihood(
            comparison.Provisional(summit.Values, summit.State.Information),
            isFromElsewhere: false
        );
    }

    /// <summary>The estimates and their errors, from a settled point.</summary>
    public Estimate Maximum(Vector settled)
    {
        var (estimate, information) = Refine(settled);

        // Zero is a stationary point of a spread, and need not be a maximum. Leave it once.
        if (information is not null && climber.Zeros.Restart(estimate.Values, information) is { } restart)
        {
            var other = Refine(climber.Settle(restart)).Estimate;
            var margin = 2 * other.SimulationError!.LogLikelihood;
            if (other.Converged && !(estimate.Converged && estimate.Criterion > other.Criterion + margin))
                estimate = other;
        }

        pace.Finish();
        return estimate with { Iterations = climber.Iterations };
    }

    /// <summary>A maximum with its log-likelihood made as exact, and with a warning if the budget has run out.</summary>
    /// <param name="estimate">The maximum.</param>
    /// <param name="isFromElsewhere">Whether its log-likelihood was found on other nodes than this model's.</param>
    public Estimate Finish(Estimate estimate, bool isFromElsewhere = false)
    {
        estimate = WithExactLogLikelihood(estimate, isFromElsewhere);
        return estimate.Converged && budget.Warning(estimate) is { } warning ? estimate.Warn(warning) : estimate;
    }

    /// <summary>The log-likelihood at any values, with enough draws for the tolerance, and its error.</summary>
    public (double Value, double Error, AdaptiveDraws Draws) LogLikelihoodAt(Vector values, double draws = 0)
    {
        var proposals = climber.Adapt(values).Still();
        draws = Math.Min(budget.Most, draws > 0 ? draws : 2 * problems.FewDraws);
        while (true)
        {
            var effort = problems.EffortFor(proposals, draws);
            var own = problems.Values(proposals, effort, AdaptiveProblems.ReportedStream, values);
            var gaps = own - problems.Values(proposals, effort, 1, values);
            var error = SimulationNoise.OfLogLikelihood(gaps, Sample.Weights, Sample.AllRanks);
            if (!(error > Goal.LogLikelihood) || draws >= budget.Most)
            {
                var total = Sample.AllRanks.Sum(Algebra.Dot(Sample.Weights, own.ToArray()));
                return (total, error, problems.DrawsOf(proposals, effort));
            }
            draws = budget.Raised(draws, error / Goal.LogLikelihood, most: 32);
        }
    }

    /// <summary>The log-likelihood often needs more draws than the estimates do, but only for one pass.</summary>
    private Estimate WithExactLogLikelihood(Estimate estimate, bool isFromElsewhere)
    {
        var shortfall = estimate.SimulationError!.LogLikelihood / Goal.LogLikelihood;
        var isShort = shortfall > 1 && !budget.IsSpent(estimate.Adaptive!.Mean);
        if (!estimate.Converged || !(isShort || isFromElsewhere))
            return estimate;

        optimiser.Session.Announce("the log-likelihood, on more draws");
        var wanted = isShort ? budget.Raised(estimate.Adaptive!.Mean, shortfall, most: 32) : estimate.Adaptive!.Mean;
        var (value, error, draws) = LogLikelihoodAt(estimate.Values, wanted);
        return estimate with
        {
            Criterion = value,
            SimulationError = estimate.SimulationError with { LogLikelihood = error },
            Adaptive = estimate.Adaptive with { LikelihoodEffort = draws.Effort },
        };
    }

    /// <summary>Climbs from a settled point, with more draws each time, until the estimates meet the goal.</summary>
    private (Estimate Estimate, MeasuredInformation? Information) Refine(Vector settled)
    {
        var draws = FirstGuess(settled);
        var values = settled;
        var stalls = 0;
        for (var round = 1; ; round++)
        {
            var effort = problems.EffortFor(climber.Adapt(values), draws);
            var summit = climber.Climb(values, effort, round, round < MostRounds ? ShortClimb : int.MaxValue);
            if (summit.State.Status == SolverStatus.Undefined)
                summit.Conclude(summit.State.Information);
            values = summit.Values;

            var mayGoOn = round < MostRounds && climber.Iterations < optimiser.MaxIterations;
            var zeros = climber.Zeros;
            if (
                mayGoOn
                && (zeros.WithoutSmallComponents(values, summit.Detail.Scores) ?? zeros.PastZeroDiagonals(values))
                    is { } moved
            )
            {
                values = moved;
                TakeCurvature(values, draws);
                continue;
            }
            if (mayGoOn && summit.State.Status == SolverStatus.IterationLimit)
            {
                TakeCurvature(values, draws);
                continue;
            }

            // The solver's curvature shows whether the draws are too few before any Hessian is paid for.
            effort = problems.EffortFor(climber.Adapt(values), draws);
            var comparison = Compare(summit.Optimiser, values, summit.Detail, effort, AdaptiveProblems.ReportedStream);
            var early = comparison.Provisional(values, summit.State.Information);
            var shortfall = Note(early, draws).Estimates / Goal.Estimates;
            if (mayGoOn && zeros.WithoutVanishingScales(early, comparison) is { } zeroed)
            {
                values = zeroed;
                continue;
            }
            if (mayGoOn && shortfall > 1 && draws < budget.Most)
            {
                draws = budget.Raised(draws, shortfall);
                continue;
            }

            var (estimate, information) = Conclude(summit, comparison, draws, early);
            if (mayGoOn && zeros.WithoutVanishingScales(estimate, comparison) is { } without)
            {
                values = without;
                continue;
            }

            // Noise can hide a maximum or lead the climb astray, so one that stalls is tried twice more from where it
            // began.
            var tryAgain = estimate.Convergence == Convergence.Stalled && ++stalls <= 2;
            shortfall = estimate.SimulationError!.Estimates / Goal.Estimates;
            if (!mayGoOn || !(tryAgain || shortfall > 1) || draws >= budget.Most)
                return (estimate, information);
            draws = tryAgain ? Math.Min(budget.Most, 4 * draws) : budget.Raised(draws, shortfall);
            values = tryAgain ? settled : values;
            climber.Information = tryAgain ? null : information?.Mean;
        }
    }

    /// <summary>
    /// The estimate with its standard errors. Their Hessian has draws of its own, which are added to until the errors
    /// meet their goal.
    /// </summary>
    private (Estimate Estimate, MeasuredInformation? Information) Conclude(
        Summit summit,
        StreamComparison comparison,
        double draws,
        Estimate early
    )
    {
        if (optimiser.Free.Length == 0 || summit.State is { Status: SolverStatus.IterationLimit, Iterations: < 50 })
            return (comparison.Assess(summit.Conclude(summit.State.Information), null), null);

        var each = budget.ForHessian(draws);
        if (measured is not var (at, information) || !(StreamComparison.Distance(early, at) < NearEnough))
        {
            at = summit.Values;
            information = new(Information(at, each), each, Information(at, each), each);
        }
        while (true)
        {
            measured = (at, information);
            var estimate = comparison.Assess(summit.Conclude(information.Mean), information);
            var shortfall = Note(estimate, 0).StandardErrors / Goal.StandardErrors;

            // A Hessian on fewer draws than the climb's is no reason to give the climb up.
            var mayBeNoise = estimate.Convergence == Convergence.Stalled && information.Draws < 2 * draws;
            if (!(shortfall > 1 || mayBeNoise) || information.Draws >= budget.Most)
                return (estimate, information);
            var more = budget.MoreForHessian(information.Draws, mayBeNoise ? 2 : shortfall);
            information = information.And(Information(summit.Values, more), more);
        }
    }

    /// <summary>The mean number of draws that the error on a few suggests.</summary>
    private double FirstGuess(Vector values)
    {
        const int FirstStream = -2;
        const int SecondStream = -3;
        optimiser.Session.Announce("measuring the error");
        var proposals = climber.Adapt(values);
        var effort = problems.EffortFor(proposals, problems.FewDraws);
        var first = problems.Evaluate(proposals, effort, FirstStream, values, optimiser.Free);
        var comparison = Compare(climber.Zeros.Holding, values, first, effort, SecondStream);
        var estimate = comparison.Provisional(values, climber.Information);
        var wanted = budget.First(comparison.Noise(estimate) / Goal.Estimates);
        if (wanted > WorthAHessian * problems.FewDraws && optimiser.Free.Length > 0)
        {
            Note(estimate, wanted);
            estimate = comparison.Provisional(values, TakeCurvature(values, wanted));
            wanted = budget.First(comparison.Noise(estimate) / Goal.Estimates);
        }
        Note(estimate, wanted);
        return wanted;
    }

    /// <summary>Gives the next climb a Hessian to start from, in place of what the solver has pieced together.</summary>
    private Matrix TakeCurvature(Vector values, double draws) =>
        climber.Information = Information(values, budget.ForHessian(draws / 4));

    /// <summary>Some values and scores beside those on another stream of the same effort.</summary>
    private StreamComparison Compare(Optimiser bounded, Vector values, CriterionValue own, double effort, int stream)
    {
        var proposals = climber.Adapt(values);
        var draws = problems.DrawsOf(proposals, effort);
        var other = pace.OfScores(draws.Mean, () =>
            problems.Evaluate(proposals, effort, stream, values, optimiser.Free)
        );
        return new(bounded, own, other, draws);
    }

    /// <summary>Minus the Hessian, on a stream that has not been used.</summary>
    private Matrix Information(Vector values, double draws)
    {
        optimiser.Session.Announce($"standard errors, on {Text.Count(draws)} draws");
        var proposals = climber.Adapt(values);
        var effort = problems.EffortFor(proposals, draws);
        var stream = FirstHessianStream + hessians++;
        return -pace.OfHessian(draws, () =>
            problems.Evaluate(proposals, effort, stream, values, optimiser.Free, hessian: true)
        ).Hessian!;
    }

    /// <summary>Keeps the best result so far for a stop, and tells the progress reports what is left to do.</summary>
    private SimulationError Note(Estimate estimate, double drawsToClimbOn)
    {
        optimiser.Measured?.Invoke(estimate with { Iterations = climber.Iterations });
        pace.Expect(estimate.SimulationError!.Estimates, drawsToClimbOn, budget.ForHessian(estimate.Adaptive!.Mean));
        return estimate.SimulationError;
    }
}
