namespace ChoiceAD;

/// <summary>MASS for the panel binary probit. A node is a history of choices, and one GHK recursion simulates a whole path and its siblings.</summary>
internal static class PanelProbitMass
{
    public static Estimate Run(EstimationJob job)
    {
        job.Require(
            job.Function.Kernel.DrawsByPath && !job.Function.IsMixed,
            "a binary probit with correlated errors, and no other mixing"
        );
        var periods = job.Sample.People.Max(person => person.Situations.Length);
        using var residuals = job.IndependentProblem(1, job.DrawsOr(20));
        using var instruments = job.IndependentProblem(2, Math.Max(50, job.Settings.Draws));
        Criterion Nodes(Problem problem, int depth) =>
            problem.Criterion(
                (parameters, block) =>
                {
                    var people = new Respondents(job.Function, parameters, block);
                    var (bounds, covariance) = ((PanelProbitKernel)people.Kernel).Orthant(people.Utilities(), block);
                    var size = Math.Min(depth, block.Situations);
                    var factor = OrthantSimulator.Cholesky(covariance.narrow(1, 0, size).narrow(2, 0, size));
                    var masses = torch.stack(
                        torch.broadcast_tensors([
                            .. OrthantSimulator
                                .Recursion(bounds.narrow(1, 0, size), factor, PanelProbitKernel.PathUniforms(block, block.Situations - 1))
                                .LogMasses,
                        ]),
                        1
                    );
                    var observed = masses.cumsum(1);
                    var siblings = observed - masses + (-masses.expm1()).clamp_min(1e-30).log();
                    return torch.cat(
                        [
                            observed.LogMeanExp(),
                            block.Tensors.Full(0, block.Count, depth - size),
                            siblings.LogMeanExp(),
                            block.Tensors.Full(-100, block.Count, depth - size),
                        ],
                        1
                    );
                }
            );
        var depths = new[] { periods / 4, periods / 2, periods }.Where(depth => depth >= 3 || depth == periods);
        return Mass.Run(job.Optimiser, job.Start!, [.. depths.Select(depth => (Nodes(residuals, depth), Nodes(instruments, depth)))]);
    }
}
