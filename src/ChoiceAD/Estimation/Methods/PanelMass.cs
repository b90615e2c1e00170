namespace ChoiceAD.Estimation;

/// <summary>
/// MASS for panels, where a node is a history of choices. With correlated probit errors one GHK recursion simulates a
/// whole path and its siblings; with mixing, each draw of the tastes does.
/// </summary>
internal static class PanelMass
{
    public static Estimate Run(EstimationJob job)
    {
        var kernel = job.Function.Kernel as IHasPaths;
        var hasPaths = kernel is not null && !job.Function.IsMixed;
        job.Require(
            hasPaths || (job.Function is { IsSimulated: true, OwnDrawDimensions: 0, Kernel.HasOneIndex: false }),
            "a binary probit with correlated errors and no other mixing, or a mixed logit or GEV model"
        );
        if (!hasPaths)
            job.RequireUnbiasedSimulator();
        var start = hasPaths ? job.Start! : Preliminary.Values(job);
        Criterion Nodes(ChoiceProblem problem, int depth) =>
            hasPaths
                ? problem.PathNodes(kernel!, depth)
                : ChoiceTree.Nodes(problem, job.Sample.Alternatives.Count, depth);
        var periods = job.Sample.People.Max(person => person.Situations.Length);
        using var residuals = job.IndependentProblem(1, job.DrawsOr(20));
        using var redrawn = job.IndependentProblem(3, job.DrawsOr(20));
        using var instruments = job.IndependentProblem(2, Math.Max(hasPaths ? 50 : 200, job.Settings.Draws));
        var depths = new[] { periods / 4, periods / 2, periods }.Where(depth => depth >= 3 || depth == periods);
        return Mass.Run(
            job.Optimiser,
            start,
            [
                .. depths.Select(depth => new Mass.Refinement(
                    Nodes(residuals, depth),
                    Nodes(instruments, depth),
                    Nodes(redrawn, depth)
                )),
            ]
        );
    }
}
