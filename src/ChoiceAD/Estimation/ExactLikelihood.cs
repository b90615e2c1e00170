namespace ChoiceAD.Estimation;

/// <summary>
/// The maximum of the exact likelihood, to a tolerance. It adapts each person's draws, climbs, and adapts again until
/// the estimates settle. Then it measures the error on independent draws, and adds draws until that is small enough or
/// the budget is spent.
/// </summary>
/// <param name="problems">The model and its people.</param>
/// <param name="optimiser">Its parameters.</param>
/// <param name="settings">The tolerance and the budget.</param>
internal sealed class ExactLikelihood(AdaptiveProblems problems, Optimiser optimiser, EstimationSettings settings)
{
    private const int SettlingDraws = 64;
    private const int MostSettlingRounds = 25;
    private const int MostRefinements = 8;

    /// <summary>The utilities that one pass over the data may compute, unless the user sets a budget.</summary>
    private const double UsualWork = 1e8;

    /// <summary>The error falls about as this power of the number of draws.</summary>
    private const double Rate = 0.65;

    private int iterations;
    private Matrix? information;
    private bool isStranded;
    private bool isBumpy;
    private (Vector Values, Proposals Proposals)? adapted;

    private Observations Sample => problems.Sample;

    /// <summary>At the usual tolerance the log-likelihood is good to 0.2, and the worst standard error to 7%.</summary>
    private SimulationError Goal => new(settings.Tolerance, 2 * settings.Tolerance, 0.7 * settings.Tolerance);

    private double Budget
    {
        get
        {
            var cells =
                (double)Sample.Situations.Sum(situation => situation.Cells.Length) * problems.Model.Classes.Count;
            return settings.MaxDraws > 0
                ? settings.MaxDraws
                : Math.Max(
                    settings.Draws,
                    Math.Round(Math.Clamp(UsualWork / cells / (1 + problems.Model.OwnDrawDimensions), 512, 65_536))
                );
        }
    }

    /// <summary>The whole fit, with its error measured.</summary>
    public Estimate Fit(Vector start)
    {
        var estimate = Refine(Settle(start));

        // Zero is a stationary point of a scale, and the other columns of a Cholesky factor can crowd one out. Leave it
        // once.
        if (
            isStranded
            && Scales.Revived(optimiser.Parameters, estimate.Values, 0) is { } revived
            && Refine(Settle(revived)) is { Converged: true } other
        )
            estimate =
                estimate.Converged && estimate.Criterion > other.Criterion - 2 * other.SimulationError!.LogLikelihood
                    ? estimate
                    : other;

        // The log-likelihood often needs more draws than the estimates do, but only for one pass.
        if (
            estimate.Converged
            && estimate.SimulationError!.LogLikelihood > Goal.LogLikelihood
            && estimate.Adaptive!.Mean < Budget
        )
        {
            var draws = estimate.Adaptive.Mean * Growth(estimate.SimulationError.LogLikelihood / Goal.LogLikelihood);
            var (value, error, effort) = LogLikelihoodAt(estimate.Values, draws);
            estimate = estimate with
            {
                Criterion = value,
                SimulationError = estimate.SimulationError with { LogLikelihood = error },
                Adaptive = estimate.Adaptive with { LikelihoodEffort = effort.Effort },
            };
        }
        var isShort =
            estimate.Converged
            && (
                Shortfall(estimate.SimulationError!) > 1 || estimate.SimulationError!.LogLikelihood > Goal.LogLikelihood
            );
        return (isShort ? estimate.Warn(OutOfBudget(estimate)) : estimate) with { Iterations = iterations };
    }

    /// <summary>
    /// A fit near an earlier one, such as a bootstrap's, with that one's effort and no check of its own.
    /// </summary>
    public Estimate Refit(Vector start, double effort)
    {
        var values = Settle(start);
        using var problem = problems.Problem(Adapt(values), effort, 1);
        var (objective, restriction, state) = Climb(problem, values, []);
        return optimiser.Conclude(objective, restriction, state) with { Iterations = iterations };
    }

    /// <summary>The log-likelihood at any values, with enough draws for the tolerance, and its error.</summary>
    public (double Value, double Error, AdaptiveDraws Draws) LogLikelihoodAt(
        Vector values,
        double draws = 2 * SettlingDraws
    )
    {
        var proposals = Adapt(values);
        draws = Math.Min(Budget, draws);
        while (true)
        {
            var effort = problems.EffortFor(proposals, draws);
            using var reported = problems.Problem(proposals, effort, AdaptiveProblems.ReportedStream);
            using var other = problems.Problem(proposals, effort, 1);
            var own = reported.Likelihood.Values(values).Column(0);
            var error = SimulationNoise.OfLogLikelihood(
                own - other.Likelihood.Values(values).Column(0),
                Sample.Weights
            );
            if (!(error > Goal.LogLikelihood) || draws >= Budget)
                return (
                    Algebra.Dot(Sample.Weights, own.ToArray()),
                    error,
                    new(effort, problems.Integrator(proposals, effort, 0).MeanCount)
                );
            draws = Math.Min(Budget, draws * Math.Clamp(Growth(error / Goal.LogLikelihood), 2, 16));
        }
    }

    /// <summary>
    /// The factor on the draws that should bring an error this many times too large safely within the goal.
    /// </summary>
    private static double Growth(double shortfall) => Math.Pow(1.25 * shortfall, 1 / Rate);

    private Proposals Adapt(Vector values)
    {
        if (adapted is not var (at, proposals) || !at.Equals(values))
            adapted = (values, proposals = problems.Adapt(values));
        return proposals;
    }

    /// <summary>
    /// Climbs from a settled point, with more draws each time, until the estimates and their errors meet the goal.
    /// </summary>
    private Estimate Refine(Vector settled)
    {
        var draws = FirstGuess(settled);
        var values = settled;
        var held = new HashSet<int>();
        for (var round = 1; ; round++)
        {
            var (estimate, vanishing) = Attempt(values, draws, round, held);
            if (round == MostRefinements || iterations >= optimiser.MaxIterations)
                return estimate;
            if (vanishing.Length > 0)
            {
                held.UnionWith(vanishing);
                values = Vector.Build.Dense(values.Count, index => held.Contains(index) ? 0 : estimate.Values[index]);
                continue;
            }

            // Noise can hide a maximum or lead the climb astray, so one that stalls is tried twice more from where it
            // began.
            var tryAgain = estimate.Convergence == Convergence.Stalled && round <= 2;
            isBumpy |= tryAgain || estimate.SimulationError!.StandardErrors > 0.3;
            if (!(tryAgain || Shortfall(estimate.SimulationError!) > 1) || draws >= Budget)
                return estimate;
            draws *= tryAgain ? 4 : Math.Clamp(Growth(Shortfall(estimate.SimulationError!)), 1.7, 8);

            // A round just short of the budget would only be followed by one at the budget.
            draws = 2 * draws > Budget ? Budget : draws;
            values = tryAgain ? settled : estimate.Values;
            information = tryAgain ? null : information;
        }
    }

    // The posteriors move with the parameters, so nodes serve only near the point that they were adapted at.
    private Vector Settle(Vector values)
    {
        var small = Math.Max(2 + 0.5 * optimiser.Free.Length, 0.02 * Sample.Weights.Sum());
        for (var round = 0; round < MostSettlingRounds && iterations < optimiser.MaxIterations; round++)
        {
            var proposals = Adapt(values);
            using var problem = problems.Problem(proposals, problems.EffortFor(proposals, SettlingDraws), -1);
            var restriction = optimiser.Around(values);
            var objective = new SumObjective(problem.Likelihood, restriction);
            var before = objective.Detail(restriction.Start).Value;
            var rough = optimiser.Settings with
            {
                Tolerance = 0.3,
                Confirm = false,
                MaxIterations = Math.Min(30, optimiser.MaxIterations - iterations),
            };
            var state = optimiser.Climb("adapting the draws", objective, restriction, rough);
            iterations += state.Iterations;
            if (state.Status == SolverStatus.Undefined)
                break;

            values = restriction.Expand(state.Point);
            information = state.Information;
            if (!(state.Value - before > small))
                break;
        }
        return values;
    }

    /// <summary>The mean number of draws that the error on a few suggests.</summary>
    private double FirstGuess(Vector values)
    {
        var proposals = Adapt(values);
        var effort = problems.EffortFor(proposals, SettlingDraws);
        var first = problems.Evaluate(
            proposals,
            effort,
            -2,
            values,
            optimiser.Free,
            hessian: optimiser.Free.Length > 0
        );
        var second = problems.Evaluate(proposals, effort, -3, values, optimiser.Free);
        var gaps = Vector.Build.Dense(first.Contributions) - Vector.Build.Dense(second.Contributions);
        var shortfall = 2.0;
        if (first.Hessian is { } hessian && (-hessian).IsPositiveDefinite())
        {
            information = -hessian;
            var bread = information.ScaledInverse();
            var noise = SimulationNoise.OfEstimates(
                gaps,
                (first.Scores - second.Scores).Transform(bread),
                Sample.Weights
            );
            shortfall = noise.PointwiseDivide(bread.Diagonal().PointwiseSqrt()).Maximum() / Goal.Estimates;
        }
        var wanted =
            SettlingDraws
            * Math.Clamp(
                double.IsFinite(shortfall) ? Growth(shortfall) : 1,
                problems.Model.OwnDrawDimensions > 0 ? 4 : 1,
                16
            );
        return Math.Min(Budget, Math.Max(settings.Draws, wanted));
    }

    private (SumObjective Objective, Restriction Restriction, SolverState State) Climb(
        Problem problem,
        Vector values,
        HashSet<int> held
    )
    {
        var restriction = optimiser.Around(values);
        var objective = new SumObjective(problem.Likelihood, restriction);
        var usual = optimiser.Settings;
        var tight = usual with
        {
            Upper = usual.Upper.MapIndexed((place, upper) => held.Contains(optimiser.Free[place]) ? 0 : upper),
            Tolerance = Math.Pow(settings.Tolerance, 2) / 10,
            MaxIterations = Math.Max(0, optimiser.MaxIterations - iterations),
        };
        var state = optimiser.Climb(
            $"{Text.Count(problem.Blocks.Sum(block => (double)block.Count * block.DrawCount) / Sample.People.Length)}"
                + " adaptive draws",
            objective,
            restriction,
            tight,
            information
        );
        iterations += state.Iterations;
        information = state.Status == SolverStatus.Undefined ? null : state.Information;
        return (objective, restriction, state with { Iterations = iterations });
    }

    private (Vector Values, Matrix Information)? Step(Vector start, double effort, int round, HashSet<int> held)
    {
        CriterionValue Evaluate(Vector values, int step) =>
            problems.Evaluate(Adapt(values), effort, 100 * round + step, values, optimiser.Free, hessian: true);
        var holding = optimiser with
        {
            Parameters =
            [
                .. optimiser.Parameters.Select((each, index) => held.Contains(index) ? each with { Upper = 0 } : each),
            ],
        };
        var (values, curvature, steps) = new ShortSteps(holding, Evaluate).From(start, 10 * settings.Tolerance);
        iterations += steps;
        optimiser.Reached?.Invoke(values);
        return (values, curvature);
    }

    /// <summary>
    /// The end of short steps, in the form of a climb's. The comparison with another stream shows any slope that is
    /// left.
    /// </summary>
    private (SumObjective Objective, Restriction Restriction, SolverState State) Stay(
        Problem problem,
        Vector values,
        Matrix curvature
    )
    {
        var restriction = optimiser.Around(values);
        var objective = new SumObjective(problem.Likelihood, restriction);
        var here = objective.Detail(restriction.Start);
        var state = new SolverState(
            restriction.Start,
            here.Value,
            here.Gradient,
            curvature,
            CurvatureSource.Hessian,
            curvature.DiagonalScale()
        );
        return (objective, restriction, state with { Status = SolverStatus.Converged, Iterations = iterations });
    }

    /// <summary>Climbs on one stream, and checks the end point on the reported one.</summary>
    private (Estimate Estimate, int[] Vanishing) Attempt(Vector start, double draws, int stream, HashSet<int> held)
    {
        var effort = problems.EffortFor(Adapt(start), draws);
        var stepped = isBumpy ? Step(start, effort, stream, held) : null;
        var proposals = Adapt(stepped?.Values ?? start);
        using var problem = problems.Problem(proposals, effort, stream);
        var (objective, restriction, state) = stepped is var (end, curvature)
            ? Stay(problem, end, curvature)
            : Climb(problem, start, held);
        if (state.Status == SolverStatus.Undefined)
            optimiser.Conclude(objective, restriction, state);

        var values = restriction.Expand(state.Point);
        var own = objective.Detail(state.Point);
        proposals = Adapt(values);
        var hasHessian = state.Source == CurvatureSource.Hessian && optimiser.Free.Length > 0;
        var other = problems.Evaluate(
            proposals,
            effort,
            AdaptiveProblems.ReportedStream,
            values,
            optimiser.Free,
            hasHessian
        );

        // The Hessian is the noisiest part, so the errors rest on the mean of both.
        var both = hasHessian ? state with { Information = 0.5 * (state.Information - other.Hessian!) } : state;
        var comparison = new StreamComparison(optimiser, own, other, hasHessian ? state.Information : null);
        var estimate = optimiser.Conclude(objective, restriction, both) with
        {
            Criterion = other.Value,
            Decrement = double.NaN,
            Adaptive = new(effort, problems.Integrator(proposals, effort, 0).MeanCount),
        };
        isStranded = hasHessian && IsStranded(values, both.Information);
        return (estimate with { SimulationError = comparison.Error(estimate) }, comparison.Vanishing(estimate));
    }

    /// <summary>
    /// Whether some scale lies at zero although the likelihood curves upward from there, or although other parameters
    /// share its draw.
    /// </summary>
    private bool IsStranded(Vector values, Matrix curvature)
    {
        bool MayRise(int index, int place) =>
            curvature[place, place] < 0
            || optimiser.Parameters.Any(other => other.SignedBy == optimiser.Parameters[index].Name);
        return optimiser
            .Free.Where(
                (index, place) =>
                    Scales.IsScale(optimiser.Parameters[index]) && values[index] == 0 && MayRise(index, place)
            )
            .Any();
    }

    /// <summary>
    /// How many times too large the error of the estimates or of their standard errors is; 0 if there are none.
    /// </summary>
    private double Shortfall(SimulationError error) =>
        double.IsNaN(error.Estimates)
            ? 0
            : Math.Max(error.Estimates / Goal.Estimates, error.StandardErrors / Goal.StandardErrors);

    private string OutOfBudget(Estimate estimate)
    {
        var shortfall = Math.Max(
            Shortfall(estimate.SimulationError!),
            estimate.SimulationError!.LogLikelihood / Goal.LogLikelihood
        );
        var needed = Math.Min(Limits.Draws, 1000 * Math.Ceiling(Budget * Growth(shortfall) / 1000));
        return $"The budget of {Text.Count(Budget)} adaptive draws for each person ran out with a "
            + $"simulation error of {estimate.SimulationError!.Describe()}. "
            + $"To go on, set max_draws = {Text.Exact(needed)} under [estimate] and start from this result.";
    }
}
