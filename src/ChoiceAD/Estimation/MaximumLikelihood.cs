namespace ChoiceAD.Estimation;

/// <summary>
/// Maximum likelihood: most steps on a few draws, and the last ones on all the fixed draws or on adaptive ones.
/// </summary>
internal sealed class MaximumLikelihood : IDisposable
{
    private const int FewestDrawsToThin = 80;

    /// <summary>Before adaptive draws take over, this many fixed ones find the way.</summary>
    private const int SearchDraws = 64;

    private readonly EstimationJob job;
    private readonly Problem full;
    private readonly Problem? coarse;
    private readonly int draws;

    private MaximumLikelihood(EstimationJob job)
    {
        this.job = job;
        full = job.Problem(job.IsAdaptive ? SearchDraws : 0);
        draws = full.Blocks[0].DrawCount;
        if (
            draws >= FewestDrawsToThin
            && job.Settings.Sequence != Sequence.Quadrature
            && job.Settings.MaxIterations > 0
        )
            coarse = job.Problem(2 * Math.Max(10, draws / 8));
    }

    private ImmutableArray<ParameterDeclaration> Parameters => job.Bounded;

    /// <summary>The job must have a start.</summary>
    public static Estimate Run(EstimationJob job)
    {
        if (job is { IsAdaptive: true, Effort: { } effort })
            return Refit(job, effort.Effort);

        using var method = new MaximumLikelihood(job);
        var starts =
            job.Settings.Starts > 0 ? job.Settings.Starts
            : job.Function.Classes.Count > 1 && job.Bound.Model.WarmStart.IsEmpty ? 10 * job.Function.Classes.Count
            : job.Function.Mixing.HasRivalParts && job.Bound.Model.WarmStart.IsEmpty ? 8
            : 1;
        var start = job.Start!;
        var earlier = 0;
        var maxima = ImmutableArray<LocalMaximum>.Empty;
        var classesCoincide = job.Function.Classes.Count > 1 && LatentClasses.Coincide(job.Function, start);
        if ((starts > 1 || classesCoincide) && job.Settings.MaxIterations > 0)
            (start, earlier, maxima) = Multistart.Run(job, method.coarse ?? method.full, starts, (point, session) =>
                method.Search(point, job with { Session = session }, confirm: false)
            );
        else if (job.Settings.Method == Method.Em)
            start = LatentClasses.ByEm(job, method.full, start);
        var estimate = job.IsAdaptive
            ? method.OnAdaptiveDraws(start)
            : method.OnFixedDraws(start, thin: maxima.IsEmpty);
        estimate = estimate with
        {
            Iterations = earlier + estimate.Iterations,
            Maxima = maxima.Length > 1 || starts > 1 ? maxima : [],
        };
        return starts > 1 && maxima is [{ Count: 1 }, ..]
            ? estimate.Warn(
                $"The best maximum was reached from only one of {starts} starts, so "
                    + "a better one may exist. Raise starts."
            )
            : estimate;
    }

    public void Dispose()
    {
        full.Dispose();
        coarse?.Dispose();
    }

    private static Estimate Refit(EstimationJob job, double effort)
    {
        Estimate From(EstimationJob on, Vector start) =>
            new AdaptiveClimber(on.Adaptive, on.Optimiser, on.Settings.Tolerance).Refit(start, effort);
        return Reordering.Of(job, job.Start!) is { } reordering
            ? reordering.Back(From(reordering.Job, reordering.Forward(job.Start!)))
            : From(job, job.Start!);
    }

    private Estimate OnFixedDraws(Vector start, bool thin)
    {
        var (objective, restriction, state) = Climb(start, job, thin, confirm: true);
        if (LatentClasses.InStableOrder(job, restriction.Expand(state.Point)) is { } ordered)
            (objective, restriction, state) = Climb(ordered, job, thin: false, confirm: true);
        var estimate = job.Optimiser.Conclude(objective, restriction, state);
        return estimate.Converged
            ? estimate with
            {
                Contributions = objective.Detail(state.Point).Contributions,
            }
            : estimate;
    }

    private Estimate OnAdaptiveDraws(Vector start)
    {
        // A start from an earlier result is likely better than anything that a few fixed draws would find.
        var optimiser = job.Optimiser;
        if (job.Bound.Model.WarmStart.IsEmpty && optimiser.MaxIterations > 0)
        {
            // On so few draws one column of a Cholesky factor can capture another's variance for good, so correlations
            // wait for the adaptive ones.
            ParameterDeclaration Waiting(ParameterDeclaration each, int index) =>
                each is { SignedBy: not null, Role: ParameterRole.Shape } && start[index] == 0
                    ? each with
                    {
                        Lower = 0,
                        Upper = 0,
                    }
                    : each;
            var uncorrelated = new Optimiser(
                job.Session,
                [.. Parameters.Select(Waiting)],
                job.Sample.People,
                optimiser.MaxIterations
            )
            {
                Reached = job.Reached,
                AllRanks = job.Sample.AllRanks,
            };
            start = uncorrelated.Approach(
                $"{SearchDraws} draws",
                full.Likelihood,
                start,
                1,
                Math.Min(100, optimiser.MaxIterations)
            );
            start = Scales.Restarted(Parameters, start, 0.05) ?? start;
        }
        Dispose();
        var estimate = Exact(LatentClasses.InStableOrder(job, start) ?? start);
        return LatentClasses.InStableOrder(job, estimate.Values) is { } ordered ? Exact(ordered) : estimate;
    }

    /// <summary>The exact maximum, climbed to in whichever order of the correlated coefficients suits it.</summary>
    private Estimate Exact(Vector start)
    {
        static ExactLikelihood Of(EstimationJob each) => new(each.Adaptive, each.Optimiser, each.Settings);
        var exact = Of(job);
        var settled = exact.Settle(start, isEnough: values => Reordering.Of(job, values) is not null);
        if (job.Settings.MaxIterations == 0 || Reordering.Of(job, settled) is not { } reordering)
            return exact.Finish(exact.Maximum(settled));

        var twin = Of(reordering.Job);
        var estimate = reordering.Back(twin.Maximum(twin.Settle(reordering.Forward(settled))));
        return exact.Finish(
            estimate with
            {
                Iterations = exact.Iterations + estimate.Iterations,
            },
            isFromElsewhere: true
        );
    }

    private (Vector Values, SolverState State) Search(Vector start, EstimationJob on, bool confirm)
    {
        if (job.Settings.Method == Method.Em)
            start = LatentClasses.ByEm(on, coarse ?? full, start);
        var (_, restriction, state) = Climb(start, on, thin: true, confirm);
        return (restriction.Expand(state.Point), state);
    }

    private (SumObjective Objective, Restriction Restriction, SolverState State) Climb(
        Vector start,
        EstimationJob on,
        bool thin,
        bool confirm
    )
    {
        var best = ClimbOnce(start, on, thin, confirm);
        // Zero is a stationary point of a scale, and with finite draws it can be a small local maximum. Leave it once,
        // the other way round.
        var values = best.Restriction.Expand(best.State.Point);
        if (best.State.Status != SolverStatus.Converged || Scales.Restarted(Parameters, values, 0) is not { } again)
            return best;
        var other = ClimbOnce(again, on, thin: false, confirm);
        return other.State.Status == SolverStatus.Converged && other.State.Value > best.State.Value + 1e-7
            ? other
            : best;
    }

    private (SumObjective Objective, Restriction Restriction, SolverState State) ClimbOnce(
        Vector start,
        EstimationJob on,
        bool thin,
        bool confirm
    )
    {
        var optimiser = on.Optimiser;
        var restriction = optimiser.Around(start);
        var information = (Matrix?)null;
        var earlier = 0;
        if (thin && coarse is not null)
        {
            var rough = new SumObjective(coarse.Likelihood with { Workers = on.Session }, restriction);
            var near = optimiser.Climb(
                $"{coarse.Blocks[0].DrawCount} draws",
                rough,
                restriction,
                optimiser.Settings with
                {
                    Tolerance = 0.1,
                    Confirm = false,
                    MaxIterations = Math.Min(100, optimiser.MaxIterations),
                }
            );
            if (near.Status == SolverStatus.Converged)
            {
                var values = restriction.Expand(near.Point);
                var restarted = Scales.Restarted(Parameters, values, 0.05);
                restriction = optimiser.Around(restarted ?? values);
                information =
                    restarted is null
                    && rough.Evaluate(near.Point, Curvature.Exact).Information is { } exact
                    && exact.IsPositiveDefinite()
                        ? exact
                        : null;
                earlier = near.Iterations;
            }
        }

        // Only the last climb has the coarse blocks to itself, and it has no more use for them.
        if (confirm)
            coarse?.Dispose();
        var objective = new SumObjective(full.Likelihood with { Workers = on.Session }, restriction);
        var settings = optimiser.Settings with
        {
            Confirm = confirm,
            Tolerance =
                !confirm ? 1e-6
                : job.Function.IsSimulated ? 1e-6
                : Optimiser.TightTolerance,
            MaxIterations = optimiser.MaxIterations - earlier,
        };
        var state = optimiser.Climb(
            job.Function.IsSimulated ? $"{draws} draws" : "likelihood",
            objective,
            restriction,
            settings,
            information
        );
        return (objective, restriction, state with { Iterations = state.Iterations + earlier });
    }
}
