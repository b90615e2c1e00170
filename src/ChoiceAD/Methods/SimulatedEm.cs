namespace ChoiceAD;

/// <summary>
/// Simulated EM (McFadden's lecture 2). Each person's tastes are drawn once from an importance density; after that only their weights
/// depend on the mean and covariance.
/// </summary>
internal static class SimulatedEm
{
    // An importance density wider than the target keeps the weights bounded.
    private const double Widening = 1.15;

    public static Estimate Run(EstimationJob job)
    {
        var (index, function, start) = (new NormalIndex(job), job.Function, Preliminary.Values(job));
        var reference = Vector.Build.Dense([.. function.Parameters.Select((each, at) => each.Role == ParameterRole.Scale || each.SignedBy is not null ? Widening * start[at] : start[at])]);
        var onlyMixing = job.Optimiser.Free.All(index.Parameters.Contains);
        using var problem = job.Problem(job.DrawsOr(2000));
        return ExpectationMaximisation.Fit(job.Optimiser, start, problem.Criterion((parameters, block) =>
        {
            var drawnAt = block.Tensors.From(reference).expand(block.Count, -1);
            var tastes = block.Cached("index", () =>
            {
                var (mean, factor) = index.Of(drawnAt, block);
                return mean + factor.bmm(torch.stack([.. index.Names.Select(name => block.Draw(new(name, DrawKind.Normal)))], 1));
            });
            var ofMixing = block.Tensors.From([.. Algebra.Range(start.Count).Select(at => index.Parameters.Contains(at) ? 1.0 : 0)], start.Count).gt(0);
            Tensor Choices() => new Respondents(function, torch.where(ofMixing, drawnAt, parameters), block).LogLikelihood();
            return (onlyMixing ? block.Cached("choices given tastes", Choices) : Choices())
                + index.LogDensity(tastes, parameters, block) - block.Cached("importance", () => index.LogDensity(tastes, drawnAt, block) + Math.Log(problem.Draws.Count));
        }));
    }
}
