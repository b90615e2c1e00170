namespace ChoiceAD.Core;

/// <summary>
/// A bounded trust-region maximiser whose steps do not depend on units. It begins on the outer product of scores
/// (BHHH), goes on with secant updates, and calls for the exact Hessian to confirm a maximum or when progress stalls.
/// </summary>
internal static class Maximiser
{
    private const int MostOuterProductSteps = 6;
    private const double SmallestRadius = 1e-7;

    // A criterion with kinks can have its maximum on one. This is 0.03 standard errors.
    private const double StalledTolerance = 1e-3;

    /// <summary>The one loop. Cancellation keeps the best point so far.</summary>
    public static SolverState Maximise(
        IObjective objective,
        Vector start,
        SolverSettings settings,
        Matrix? information = null,
        Action<SolverState>? observe = null
    )
    {
        var state = Start(
            objective,
            start.PointwiseMaximum(settings.Lower).PointwiseMinimum(settings.Upper),
            settings,
            information
        );
        try
        {
            while (state.Status == SolverStatus.Running)
            {
                state = Step(state, objective, settings);
                observe?.Invoke(state);
            }

            return state;
        }
        catch (OperationCanceledException)
        {
            return state with { Status = SolverStatus.Cancelled };
        }
    }

    public static SolverState Start(IObjective objective, Vector point, SolverSettings settings, Matrix? information)
    {
        var first = objective.Evaluate(
            point,
            settings.Newton ? Curvature.Exact
                : information is null ? Curvature.Cheap
                : Curvature.None
        );
        var model = first.Information ?? MakeDefinite(information!);
        return new(
            point,
            first.Value,
            first.Gradient,
            model,
            settings.Newton ? CurvatureSource.Hessian
                : information is null ? CurvatureSource.OuterProduct
                : CurvatureSource.Secant,
            model.DiagonalScale()
        )
        {
            Status = first.IsFinite ? SolverStatus.Running : SolverStatus.Undefined,
        };
    }

    public static SolverState Step(SolverState state, IObjective objective, SolverSettings settings)
    {
        // A parameter that has run off until its curvature underflows leaves no scale to step by.
        if (!state.Information.DivideBothSides(state.Scale).IsFinite())
            return state with { Status = SolverStatus.Stalled };

        var step = TrustRegionStep.From(state, settings);
        state = state with { Decrement = step.Decrement };
        var exact = state.Source == CurvatureSource.Hessian;

        // Some slack for the exact Hessian, or a slightly hopeful secant model would cost a second one.
        var arrived = step.Decrement < (exact ? 10 : 1) * settings.Tolerance && !step.AtSaddle;
        var stuck = state.Radius < SmallestRadius;
        if (arrived && exact && settings.Confirm && step.Decrement > 1e-13)
            return Polish(state, step.Point, objective);
        if (arrived && (exact || !settings.Confirm))
            return state with { Status = SolverStatus.Converged };
        if (stuck && (exact || !settings.Confirm))
            return state with
            {
                Status = step.Decrement < StalledTolerance ? SolverStatus.Converged : SolverStatus.Stalled,
            };
        if (state.Iterations >= settings.MaxIterations)
            return state with { Status = SolverStatus.IterationLimit };
        if (arrived || stuck || (!exact && state.StepsSinceRefresh > 20 + 2 * state.Point.Count))
            return Refresh(state, objective);
        return Try(state, step, objective, settings.Newton);
    }

    private static SolverState Try(SolverState state, TrustRegionStep step, IObjective objective, bool newton)
    {
        var move = step.Point - state.Point;
        var length = move.PointwiseMultiply(state.Scale).L2Norm();
        var predicted = state.Gradient.DotProduct(move) - 0.5 * move.DotProduct(state.Information * move);
        var early =
            state.Source == CurvatureSource.OuterProduct
            && state.StepsSinceRefresh < MostOuterProductSteps
            && step.Decrement > state.Point.Count;
        var trial =
            predicted > 0
                ? objective.Evaluate(
                    step.Point,
                    newton ? Curvature.Exact
                        : early ? Curvature.Cheap
                        : Curvature.None
                )
                : null;
        state = state with { Iterations = state.Iterations + 1 };
        if (trial is not { IsFinite: true })
            return state with { Radius = Math.Min(length, state.Radius) / 8 };
        // Near the top the gain drowns in rounding, but the mean of the two slopes still measures it.
        var gain = trial.Value - state.Value;
        if (Math.Abs(gain) < 1e-13 * Math.Abs(state.Value) + 1e-14)
            gain = 0.5 * move.DotProduct(state.Gradient + trial.Gradient);
        var updated = trial.Information ?? Secant(state, move, state.Gradient - trial.Gradient);
        if (!(gain > 0))
        {
            var learnt = state.Source == CurvatureSource.Secant && -gain < 10 * predicted;
            return state with
            {
                Radius = Math.Min(length, state.Radius) / 3,
                Information = learnt ? updated : state.Information,
            };
        }

        return state with
        {
            Point = step.Point,
            Value = trial.Value,
            Gradient = trial.Gradient,
            Information = updated,
            Source =
                newton ? CurvatureSource.Hessian
                : early ? CurvatureSource.OuterProduct
                : CurvatureSource.Secant,
            Scale = Rescale(state.Scale, updated),
            Radius =
                gain > 0.5 * predicted ? Math.Max(state.Radius, 3 * length)
                : gain > 0.1 * predicted ? state.Radius
                : length / 2,
            StepsSinceRefresh = state.StepsSinceRefresh + 1,
        };
    }

    private static SolverState Refresh(SolverState state, IObjective objective)
    {
        var here = objective.Evaluate(state.Point, Curvature.Exact);
        if (!here.IsFinite)
            return state with { Status = SolverStatus.Stalled };
        return state with
        {
            Information = here.Information!,
            Source = CurvatureSource.Hessian,
            Scale = here.Information!.DiagonalScale(),
            Radius = Math.Max(state.Radius, 1),
            StepsSinceRefresh = 0,
        };
    }

    // One last Newton step squares the error, and is too short to change the Hessian.
    private static SolverState Polish(SolverState state, Vector point, IObjective objective)
    {
        var last = objective.Evaluate(point, Curvature.None);
        var better = last.IsFinite && last.Value >= state.Value - 1e-13 * Math.Abs(state.Value);
        state = state with { Status = SolverStatus.Converged };
        return better ? state with { Point = point, Value = last.Value, Gradient = last.Gradient } : state;
    }

    /// <summary>
    /// The symmetric rank-one update if it changes no curvature threefold, and otherwise BFGS with Powell's damping.
    /// Both stay positive definite.
    /// </summary>
    private static Matrix Secant(SolverState state, Vector move, Vector change)
    {
        var information = state.Source == CurvatureSource.Secant ? state.Information : MakeDefinite(state.Information);
        var expected = information * move;
        var miss = change - expected;
        if (
            information + Square(miss, miss.DotProduct(move)) is var rankOne
            && (rankOne - 0.3 * information).IsPositiveDefinite()
            && (3 * information - rankOne).IsPositiveDefinite()
        )
            return rankOne;
        var modelled = move.DotProduct(expected);
        var observed = move.DotProduct(change);
        if (observed < 0.2 * modelled)
            change = expected + 0.8 * modelled / (modelled - observed) * (change - expected);
        var updated = information - Square(expected, modelled) + Square(change, move.DotProduct(change));
        return updated.IsFinite() ? updated : information;
    }

    // Math.NET throws on a division by zero, which on level ground should only rule the update out.
    private static Matrix Square(Vector vector, double divisor) =>
        divisor == 0 ? double.NaN * vector.OuterProduct(vector) : vector.OuterProduct(vector) / divisor;

    private static Matrix MakeDefinite(Matrix information)
    {
        if (information.IsPositiveDefinite())
            return information;
        var scale = information.DiagonalScale();
        var (values, vectors) = information.DivideBothSides(scale).Eigen();
        return vectors
            .Times(Matrix.Build.DenseOfDiagonalVector(values.PointwiseAbs()))
            .Times(vectors.Transpose())
            .DivideBothSides(1 / scale);
    }

    // A scale may shrink only gradually, or one flat point would let the next step run away.
    private static Vector Rescale(Vector previous, Matrix information) =>
        information.DiagonalScale().PointwiseMaximum(0.3 * previous);
}
