namespace ChoiceAD.Estimation;

/// <summary>
/// Multinomial approximation and sequential simulation (McFadden's lecture 3, equations 18 and 19) on a binary tree.
/// Only the observed path and its siblings are simulated, so the cost grows with the depth and not with the leaves.
/// </summary>
internal static class Mass
{
    /// <summary>
    /// Refining stops once it moves the estimates by no more than chance and shrinks no error by more than this.
    /// </summary>
    private const double LeastGain = 0.03;

    /// <param name="optimiser">The parameters and people.</param>
    /// <param name="start">Where the first instruments are evaluated.</param>
    /// <param name="refinements">
    /// For each, the log probabilities [U, 2 · depth] of the observed nodes and then of their siblings, simulated twice
    /// with independent draws. The second simulator must treat the two children of a node alike.
    /// </param>
    public static Estimate Run(Optimiser optimiser, Vector start, IReadOnlyList<Refinement> refinements)
    {
        Estimate? previous = null;
        foreach (var (level, nodes) in refinements.Index())
        {
            Estimate Solve() => Step(optimiser, nodes, previous?.Values ?? Step(optimiser, nodes, start).Values);

            // A coarse partition may not identify every parameter.
            var estimate = level == refinements.Count - 1 ? Solve() : Resampling.Attempt(Solve);
            if (estimate is { Converged: true } && previous is not null)
            {
                var both = estimate.Interior.Intersect(previous.Interior).ToArray();
                var change = HausmanTest.Of(
                    $"refinement {level + 1} of {refinements.Count}",
                    optimiser.People,
                    (estimate.Values - previous.Values).Select(both),
                    (estimate.Influence! - previous.Influence!).Columns(both),
                    estimate.Covariances[Covariance.Robust].Select(both),
                    "the last refinement moved the estimates, so the model may be wrong"
                );
                estimate = estimate with { Test = change };
                var now = estimate.Covariances[Covariance.Robust];
                var before = previous.Covariances[Covariance.Robust];
                if (
                    change.PValue > 0.05
                    && both.All(index => Math.Sqrt(now[index, index] / before[index, index]) > 1 - LeastGain)
                )
                    return estimate;
            }

            previous = estimate ?? previous;
        }

        return previous!;
    }

    private static Estimate Step(Optimiser optimiser, Refinement nodes, Vector values)
    {
        var weights = nodes.Instruments.TreeInstruments(values, optimiser.Free);
        return Gmm.Efficient(
            optimiser,
            "MASS",
            nodes.Residuals.TreeMoments(weights),
            values,
            "",
            nodes.Redrawn?.TreeMoments(weights)
        );
    }

    /// <summary>
    /// One partition's nodes, on the draws of the residuals, of the instruments, and perhaps of a second set of
    /// residuals.
    /// </summary>
    internal sealed record Refinement(Criterion Residuals, Criterion Instruments, Criterion? Redrawn = null);
}
