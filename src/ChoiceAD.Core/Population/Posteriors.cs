namespace ChoiceAD.Core;

/// <summary>Each person's latents given their outcomes (Train 2009, chapter 11).</summary>
internal static class Posteriors
{
    /// <summary>For each person, the coefficients and then the class from 1, at one node that is drawn by its weight.</summary>
    /// <param name="problem">The people and their nodes.</param>
    /// <param name="coefficients">What is wanted at the node.</param>
    /// <param name="isGivenChoices">Whether the weights are each person's posterior, and not the population's.</param>
    /// <param name="count">How many such draws, one after another in the person's row.</param>
    /// <param name="seed">Fixes them.</param>
    public static Criterion Sampled(
        Problem problem,
        IReadOnlyList<Expr> coefficients,
        bool isGivenChoices,
        int count,
        long seed
    ) =>
        problem.Criterion(
            (parameters, block) =>
            {
                BlockView view = block;
                var own = new BlockView(block, isGivenChoices ? view.Nodes.AtMediansWithin(block) : view.Nodes);
                Tensor Rows(PeopleAtNodes people) =>
                    people.Coefficients(coefficients.Append(new Constant(people.ClassIndex + 1)));
                var (values, prior) = problem.Model.OverPersonLatents(parameters, own, Rows);
                var below = (isGivenChoices ? problem.Model.LogJoint(parameters, view) : prior).softmax(1).cumsum(1);
                var streams = block.Units.Select(unit => new RandomStream(seed, unit, 38));
                var uniforms = block.Tensors.From(
                    [.. streams.SelectMany(random => Algebra.Range(count).Select(_ => random.NextDouble()))],
                    block.Count,
                    count
                );
                var picked = torch.searchsorted(below, uniforms).clamp_max(below.shape[1] - 1);
                return values.gather(2, picked.unsqueeze(1).expand(-1, values.shape[1], -1)).transpose(1, 2).flatten(1);
            }
        );

    /// <summary>
    /// For each person: the coefficients' means, then their spreads, each class's probability, and the effective number
    /// of nodes.
    /// </summary>
    public static Criterion Of(Problem problem, IReadOnlyList<Expr> coefficients) =>
        problem.Criterion(
            (parameters, block) =>
            {
                Tensor Rows(PeopleAtNodes people) =>
                    torch.cat(
                        [people.GivenPersonLatents().unsqueeze(1), people.Coefficients(coefficients.Append(Expr.Zero))],
                        1
                    );
                var nodes = block.Integrator.NodesOf(block).AtMediansWithin(block) with { Motion = null };
                var (rows, prior) = problem.Model.OverPersonLatents(parameters, new(block, nodes), Rows);
                var posterior = (rows.select(1, 0) + prior).softmax(1).unsqueeze(2);
                var tastes = rows.narrow(1, 1, coefficients.Count);

                var means = tastes.bmm(posterior);
                var spreads = (tastes - means).square().bmm(posterior).sqrt();
                var classes = posterior.view(block.Count, problem.Model.Classes.Count, -1).SumOver(2, true);
                var effective = posterior.square().SumOver(1, true).reciprocal();
                return torch.cat([means, spreads, classes, effective], 1).squeeze(2);
            }
        );
}
