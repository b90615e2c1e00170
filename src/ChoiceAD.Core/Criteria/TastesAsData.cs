namespace ChoiceAD.Core;

/// <summary>
/// The log joint of simulated EM (McFadden's lecture 2). Each person's tastes are drawn once, from an importance
/// density fitted to their own choices; after that only their weights depend on the mean and covariance.
/// </summary>
internal static class TastesAsData
{
    // An importance density wider than its target keeps the weights bounded.
    private const double Widening = 1.25;
    private const int Refits = 3;

    /// <param name="problem">Supplies the standard draws.</param>
    /// <param name="index">The distribution of the tastes.</param>
    /// <param name="start">The parameters at which the tastes are drawn.</param>
    public static Criterion LogJoint(Problem problem, NormalIndex index, Vector start)
    {
        var model = problem.Model;
        var onlyMixing = Algebra
            .Range(start.Count)
            .All(at => model.Parameters[at].IsFixed || index.Parameters.Contains(at));
        double[] isOfMixing = [.. Algebra.Range(start.Count).Select(at => index.Parameters.Contains(at) ? 1.0 : 0)];
        return problem.Criterion(
            (parameters, block) =>
            {
                var drawnAt = block.Tensors.From(start).expand(block.Count, -1);
                Tensor Choices(Tensor at, Tensor normals) =>
                    PeopleAtNodes.AtNormals(model, at, block, index.Names, normals).GivenPersonLatents();
                Tensor Draws() =>
                    block
                        .Integrator.NodesOf(block)
                        .OnesAnd([.. index.Names.Select(name => new DrawKey(name, DrawKind.Normal))])
                        .narrow(1, 1, index.Names.Length);

                var sample = block.Cached("importance sample", () =>
                    Sample(Draws(), normals => Choices(drawnAt, normals))
                );
                var normals = sample.narrow(1, 0, index.Names.Length);
                var tastes = block.Cached("tastes", () => index.At(normals, drawnAt, block));
                var logWeights = block.Cached("log weights", () =>
                    sample.select(1, -1) - index.LogDensity(tastes, drawnAt, block) - Math.Log(block.DrawCount)
                );
                var choices = onlyMixing
                    ? block.Cached("choices given tastes", () => Choices(drawnAt, normals))
                    : Choices(
                        torch.where(block.Tensors.From(isOfMixing, start.Count).gt(0), drawnAt, parameters),
                        normals
                    );
                return choices + index.LogDensity(tastes, parameters, block) + logWeights;
            }
        );
    }

    /// <summary>
    /// [U, K + 1, R]: standardised tastes from a normal matched to each person's posterior, then the log of their prior
    /// density over that one.
    /// </summary>
    private static Tensor Sample(Tensor draws, Func<Tensor, Tensor> logLikelihood)
    {
        var tensors = TensorFactory.Beside(draws);
        var size = draws.shape[1];
        var mean = tensors.Full(0, draws.shape[0], size, 1);
        var variance = tensors.Identity(size).expand(draws.shape[0], -1, -1);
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
            variance =
                trust * (posterior * (normals - mean)).bmm((normals - mean).transpose(1, 2)) + (1 - trust) * variance;
        }
    }
}
