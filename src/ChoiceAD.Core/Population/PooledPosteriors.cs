namespace ChoiceAD.Core;

/// <summary>The share of people below some values of their tastes, before and after their choices are seen.</summary>
internal static class PooledPosteriors
{
    /// <summary>For each person, the chance that each pair of coefficients lies at or below its pair of values: given their choices, less in the population.</summary>
    /// <param name="problem">The people, on nodes from the population.</param>
    /// <param name="coefficients">The tastes.</param>
    /// <param name="corners">For a margin, both halves are the same.</param>
    public static Criterion Gaps(
        Problem problem,
        IReadOnlyList<Expr> coefficients,
        IReadOnlyList<(int First, double Below, int Second, double AndBelow)> corners
    ) =>
        problem.Criterion(
            (parameters, block) =>
            {
                BlockView view = block;
                var (values, prior) = problem.Model.OverPersonLatents(
                    parameters,
                    new(block, view.Nodes.AtMediansWithin(block)),
                    people => people.Coefficients(coefficients)
                );
                var gaps = problem.Model.LogJoint(parameters, view).softmax(1) - prior.softmax(1);
                Tensor Within((int First, double Below, int Second, double AndBelow) corner) =>
                    (
                        gaps
                        * values
                            .select(1, corner.First)
                            .le(corner.Below)
                            .logical_and(values.select(1, corner.Second).le(corner.AndBelow))
                            .to(torch.float64)
                    ).SumOver(1);
                return torch.stack([.. corners.Select(Within)], 1);
            }
        );
}
