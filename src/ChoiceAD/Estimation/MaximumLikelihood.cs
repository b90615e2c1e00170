namespace ChoiceAD.Estimation;

/// <summary>Maximum simulated likelihood: most steps on a few draws, and the last ones on all.</summary>
internal sealed class MaximumLikelihood : IDisposable
{
    private const int FewestDrawsToThin = 80;
    private readonly EstimationJob job;
    private readonly Problem full;
    private readonly Problem? coarse;
    private readonly int draws;

    private MaximumLikelihood(EstimationJob job)
    {
        this.job = job;
        full = job.Problem();
        draws = full.Blocks[0].DrawCount;
        if (
            draws >= FewestDrawsToThin
            && job.Settings.Sequence != Sequence.Quadrature
            && job.Settings.MaxIterations > 0
        )
            coarse = job.Problem(2 * Math.Max(10, draws / 8));
    }

    private ImmutableArray<ParameterDeclaration> Parameters => job.Function.Parameters;

    /// <summary>The job must have a start.</summary>
    public static Estimate Run(EstimationJob job)
    {
        using var method = new MaximumLikelihood(job);
        var starts =
            job.Settings.Starts > 0 ? job.Settings.Starts
            : job.Function.Classes.Count > 1 && job.Bound.Model.WarmStart.IsEmpty ? 10 * job.Function.Classes.Count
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
        var (objective, restriction, state) = method.Climb(start, job, thin: maxima.IsEmpty, confirm: true);
        var ordered = LatentClasses.InStableOrder(job, restriction.Expand(state.Point));
        if (ordered is not null)
            (objective, restriction, state) = method.Climb(ordered, job, thin: false, confirm: true);
        var estimate = job.Optimiser.Conclude(objective, restriction, state) with
        {
            Iterations = earlier + state.Iterations,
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
        if (best.State.Status != SolverStatus.Converged || Revived(values, 0) is not { } again)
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
                var revived = Revived(values, 0.05);
                restriction = optimiser.Around(revived ?? values);
                information =
                    revived is null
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

    /// <summary>
    /// The point with each scale that has fallen to this share of its usual start put back, or null if none has.
    /// </summary>
    private Vector? Revived(Vector values, double share)
    {
        var usual = job.Function.Parameters.Select(each => each.Start > 0 ? each.Start : 0.5).ToArray();
        var stranded = Algebra
            .Range(values.Count)
            .Where(index =>
                Parameters[index] is { Role: ParameterRole.Scale, IsFixed: false, Lower: 0 }
                && values[index] <= share * usual[index]
            )
            .ToList();
        var names = stranded.Select(index => Parameters[index].Name).ToHashSet();
        return stranded.Count == 0 ? null : Vector.Build.Dense(values.Count, index => stranded.Contains(index)
                    ? usual[index]
                : names.Contains(Parameters[index].SignedBy ?? "") ? -values[index]
                : values[index]);
    }
}
