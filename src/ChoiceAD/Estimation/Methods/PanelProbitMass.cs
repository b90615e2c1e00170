namespace ChoiceAD.Estimation;

/// <summary>
/// MASS for the panel binary probit. A node is a history of choices, and one GHK recursion simulates a whole path and
/// its siblings.
/// </summary>
internal static class PanelProbitMass
{
    public static Estimate Run(EstimationJob job)
    {
        var kernel = job.Function.Kernel as IHasPaths;
        job.Require(
            kernel is not null && !job.Function.IsMixed,
            "a binary probit with correlated errors, and no other mixing"
        );
        var periods = job.Sample.People.Max(person => person.Situations.Length);
        using var residuals = job.IndependentProblem(1, job.DrawsOr(20));
        using var redrawn = job.IndependentProblem(3, job.DrawsOr(20));
        using var instruments = job.IndependentProblem(2, Math.Max(50, job.Settings.Draws));
        var depths = new[] { periods / 4, periods / 2, periods }.Where(depth => depth >= 3 || depth == periods);
        return Mass.Run(
            job.Optimiser,
            job.Start!,
            [
                .. depths.Select(depth => new Mass.Refinement(
                    residuals.PathNodes(kernel, depth),
                    instruments.PathNodes(kernel, depth),
                    redrawn.PathNodes(kernel, depth)
                )),
            ]
        );
    }
}
