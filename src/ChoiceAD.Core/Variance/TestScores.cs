namespace ChoiceAD.Core;

/// <summary>The criteria behind the specification tests and the comparison of models.</summary>
internal static class TestScores
{
    private const int CommonDraws = 5;

    /// <summary>
    /// For each person: the log-likelihood, the model's scores, and McFadden and Train's (2000) Theorem 3 scores. The
    /// score for a little more variance in a coefficient is half the second derivative of the likelihood in a shift of
    /// that coefficient, over the likelihood.
    /// </summary>
    /// <param name="problem">The model with a parameter for each shift.</param>
    /// <param name="own">The positions of the model's own parameters.</param>
    /// <param name="tested">The positions of the two shifts of each variance or covariance.</param>
    public static Criterion ExtraMixing(Problem problem, int[] own, IReadOnlyList<(int First, int Second)> tested) =>
        problem.Criterion(
            (parameters, block) =>
            {
                var at = Autograd.Variable(parameters);
                var logLikelihood = problem.Model.LogLikelihood(at, block);
                var scores = Autograd.PullSum(logLikelihood, at, differentiable: true);
                var second = tested
                    .Select(pair => pair.First)
                    .Distinct()
                    .ToDictionary(shift => shift, shift => Autograd.PullSum(scores.select(1, shift), at));

                // L'' / L is the second derivative of log L plus the product of its first ones.
                var extra = tested.Select(pair =>
                    0.5
                    * (
                        second[pair.First].select(1, pair.Second)
                        + scores.select(1, pair.First) * scores.select(1, pair.Second)
                    )
                );
                return torch.cat(
                    [
                        logLikelihood.unsqueeze(1),
                        scores.index_select(1, block.Tensors.Indices(own)),
                        torch.stack([.. extra], 1),
                    ],
                    1
                );
            }
        );

    /// <summary>
    /// The log-likelihood on a few draws that go by the name of their dimension and are the same for everyone, so that
    /// two models can agree exactly.
    /// </summary>
    public static Criterion OnCommonDraws(Problem problem) =>
        problem.Criterion(
            (parameters, block) =>
            {
                Tensor Draw(DrawKey key)
                {
                    var normals = new RandomStream([.. key.Dimension.Select(letter => (long)letter)]).NextNormals(
                        CommonDraws
                    );
                    return key.FromNormal(block.Tensors.From(normals)).expand(block.Count, -1);
                }
                return problem.Model.LogLikelihood(parameters, new(block, Nodes.Even(block, CommonDraws, Draw)));
            }
        );
}
