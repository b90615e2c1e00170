namespace ChoiceAD.Estimation;

/// <summary>
/// Indirect inference (Gourieroux, Monfort and Renault 1993; McFadden's lecture 2): the parameters θ at which an
/// auxiliary model, with parameters ψ, fits simulated data as it fits the real data.
/// </summary>
/// <param name="optimiser">For θ.</param>
/// <param name="auxiliary">For ψ.</param>
/// <param name="observed">The auxiliary log-likelihood of the real data, a function of ψ.</param>
/// <param name="simulated">
/// That of the data simulated at θ, averaged over the draws, a function of θ followed by ψ.
/// </param>
internal sealed class IndirectInference(
    Optimiser optimiser,
    Optimiser auxiliary,
    Criterion observed,
    Criterion simulated
)
{
    /// <summary>The simulated criterion on other draws, from which the noise is measured.</summary>
    public Criterion? Redrawn { get; init; }

    /// <summary>The simulated criterion at one θ, as a function of ψ alone, where that is cheaper.</summary>
    public Func<Vector, Criterion>? SimulatedAt { get; init; }

    private const string Finding = "the model cannot reproduce the auxiliary one";

    private int[] AuxiliaryFree => auxiliary.Free;

    private int[] Inner => [.. auxiliary.Free.Select(index => optimiser.Parameters.Length + index)];

    public Estimate Run(Distance distance, Vector start, Vector auxiliaryStart)
    {
        if (auxiliary.Free.Length < optimiser.Free.Length)
            throw new IdentificationException(
                [.. optimiser.Free.Select(index => optimiser.Parameters[index].Name)],
                "the auxiliary model",
                $"it has {auxiliary.Free.Length} parameters to match {optimiser.Free.Length}",
                "Enrich it, or fix parameters."
            );
        var fitted = auxiliary.Maximise("auxiliary model", observed, auxiliaryStart);
        if (!fitted.Converged || fitted.Interior.Length < auxiliary.Free.Length)
            throw new ModelException(
                "the auxiliary model",
                "it has no interior maximum on the real data",
                string.Join(' ', fitted.Warnings)
            );
        var real = observed.Differentiate(fitted.Values, auxiliary.Free, hessian: true);

        var gaps = simulated.AuxiliaryGaps(fitted.Values, auxiliary.Free, real.Scores);
        var redrawn = Redrawn?.AuxiliaryGaps(fitted.Values, auxiliary.Free, real.Scores);
        var byScore = Gmm.Efficient(optimiser, "indirect inference", gaps, start, Finding, redrawn);
        if (distance == Distance.Score || !byScore.Converged)
            return byScore;

        var information = -real.Hessian!;
        var people = optimiser.People;
        var weight =
            distance == Distance.Wald
                ? information * people.VarianceOfSum(gaps.Values(byScore.Values)).ScaledInverse() * information
                : information;
        var objective = new Mismatch(
            this,
            optimiser.Around(byScore.Values),
            fitted.Values,
            distance == Distance.Wald ? null : observed,
            weight
        );
        var estimate = optimiser.Minimise("indirect inference", objective, optimiser.Around(byScore.Values));
        if (!estimate.Converged)
            return estimate;
        var rows = gaps.Values(estimate.Values);
        var jacobian = gaps.Jacobian(estimate.Values, estimate.Interior);
        var inverse = information.ScaledInverse();
        return estimate.WithMoments(
            people,
            rows,
            jacobian,
            inverse * weight * inverse,
            redrawn?.Values(estimate.Values)
        ) with
        {
            Test = Gmm.Projected(people, rows, jacobian, Finding),
        };
    }

    /// <summary>
    /// The auxiliary estimates on the data simulated at θ, and their slopes in θ by the implicit function theorem.
    /// </summary>
    private (Vector Psi, Matrix Slopes)? Binding(Vector theta, Vector psi)
    {
        var inner = Inner;
        var outer = optimiser.Free;
        var restriction = new Restriction(Vector.Build.Dense([.. theta, .. psi]), inner);
        var objective = SimulatedAt is null
            ? new SumObjective(simulated, restriction)
            : new(SimulatedAt(theta.Clone()), new(psi, AuxiliaryFree));
        var state = Maximiser.Maximise(
            objective,
            restriction.Start,
            auxiliary.Settings with
            {
                Tolerance = Optimiser.TightTolerance,
            }
        );
        optimiser.Session.Options.Cancellation.ThrowIfCancellationRequested();
        if (state.Status != SolverStatus.Converged)
            return null;
        var joint = restriction.Expand(state.Point);
        var reached = joint.SubVector(theta.Count, psi.Count);
        var scores = simulated.AuxiliaryGaps(
            reached,
            AuxiliaryFree,
            Matrix.Build.Dense(optimiser.People.Length, inner.Length)
        );
        var cross = scores.Jacobian(theta, outer);
        return (reached, state.Information.ScaledInverse() * cross);
    }

    /// <summary>
    /// Minus half the Wald distance or, given the real data's criterion, that criterion at the simulated estimates.
    /// </summary>
    private sealed class Mismatch(
        IndirectInference method,
        Restriction restriction,
        Vector fitted,
        Criterion? observed,
        Matrix weight
    ) : IObjective
    {
        public Evaluation Evaluate(Vector point, Curvature curvature)
        {
            if (method.Binding(restriction.Expand(point), fitted) is not var (psi, slopes))
                return new(double.NaN, point * double.NaN, Matrix.Build.DenseIdentity(point.Count));
            var gap = (fitted - psi).Select(method.AuxiliaryFree);
            var real = observed?.Differentiate(psi, method.AuxiliaryFree, hessian: false);
            return new(
                real?.Value ?? -0.5 * gap * weight * gap,
                slopes.TransposeThisAndMultiply(real?.Gradient ?? weight * gap),
                curvature == Curvature.None ? null : slopes.TransposeThisAndMultiply(weight * slopes)
            );
        }
    }
}
