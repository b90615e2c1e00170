namespace ChoiceAD;

/// <summary>
/// Simulated EM (McFadden's lecture 2). Each person's tastes are drawn once, from an importance density fitted to their own choices;
/// after that only their weights depend on the mean and covariance.
/// </summary>
internal static class SimulatedEm
{
    // An importance density wider than its target keeps the weights bounded.
    private const double Widening = 1.25;
    private const int Refits = 3;

    public static Estimate Run(EstimationJob job)
    {
        var (index, start) = (new NormalIndex(job), Preliminary.Values(job));
        var (size, onlyMixing) = (index.Names.Length, job.Optimiser.Free.All(index.Parameters.Contains));
        using var problem = job.Problem(job.DrawsOr(DrawSet.UsualCount));
        return ExpectationMaximisation.Fit(
            job.Optimiser,
            start,
            problem.Criterion(
                (parameters, block) =>
                {
                    var drawnAt = block.Tensors.From(start).expand(block.Count, -1);
                    Tensor Choices(Tensor at, Tensor normals) =>
                        new Respondents(
                            job.Function,
                            at,
                            new(block, 0, block.Draws.Count)
                            {
                                OtherDraws = key => normals.select(1, Array.IndexOf(index.Names, key.Dimension)),
                            }
                        ).LogLikelihood();
                    var sample = block.Cached("importance sample", () =>
                        Sample(torch.stack([.. index.Names.Select(name => block.Draw(new(name, DrawKind.Normal)))], 1), normals =>
                            Choices(drawnAt, normals)
                        )
                    );
                    var normals = sample.narrow(1, 0, size);
                    var tastes = block.Cached("tastes", () => index.At(normals, drawnAt, block));
                    var logWeights = block.Cached("log weights", () =>
                        sample.select(1, size) - index.LogDensity(tastes, drawnAt, block) - Math.Log(block.Draws.Count)
                    );
                    var ofMixing = block
                        .Tensors.From([.. Algebra.Range(start.Count).Select(at => index.Parameters.Contains(at) ? 1.0 : 0)], start.Count)
                        .gt(0);
                    var choices = onlyMixing
                        ? block.Cached("choices given tastes", () => Choices(drawnAt, normals))
                        : Choices(torch.where(ofMixing, drawnAt, parameters), normals);
                    return choices + index.LogDensity(tastes, parameters, block) + logWeights;
                }
            )
        );
    }

    /// <summary>
    /// [U, K + 1, R]: standardised tastes from a normal matched to each person's posterior, then the log of their prior density over that one.
    /// </summary>
    private static Tensor Sample(Tensor draws, Func<Tensor, Tensor> logLikelihood)
    {
        var (tensors, size) = (TensorFactory.Beside(draws), draws.shape[1]);
        var (mean, variance) = (tensors.Full(0, draws.shape[0], size, 1), tensors.Identity(size).expand(draws.shape[0], -1, -1));
        for (var round = 0; ; round++)
        {
            var factor = Widening * OrthantSimulator.Cholesky(variance);
            var normals = mean + factor.bmm(draws);
            var logRatio =
                (StandardNormal.LogDensity(normals) - StandardNormal.LogDensity(draws)).SumOver(1, true)
                + factor.diagonal(0, 1, 2).log().SumOver(1).view(-1, 1, 1);
            if (round == Refits)
                return torch.cat([normals, logRatio], 1);
            var posterior = (logLikelihood(normals).unsqueeze(1) + logRatio).softmax(2);

            // A posterior that rests on a few draws is trusted only a little.
            var trust = 1 / (1 + (size + 2) * posterior.square().SumOver(2, true));
            mean = (posterior * normals).SumOver(2, true);
            variance = trust * (posterior * (normals - mean)).bmm((normals - mean).transpose(1, 2)) + (1 - trust) * variance;
        }
    }
}
