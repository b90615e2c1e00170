namespace ChoiceAD.Core;

/// <summary>Each person's latents given their outcomes (Train 2009, chapter 11).</summary>
internal static class Posteriors
{
    /// <summary>
    /// For each person: the coefficients' means, then their spreads, each class's probability, and the effective number
    /// of nodes.
    /// </summary>
    public static Criterion Of(Problem problem, IReadOnlyList<Expr> coefficients) =>
        problem.Criterion(
            (parameters, block) =>
            {
                Tensor Rows(Respondents people) =>
                    torch.cat(
                        [people.GivenPersonLatents().unsqueeze(1), people.Coefficients(coefficients.Append(Expr.Zero))],
                        1
                    );
                // What varies between a person's situations is held at its median, which leaves the person's own taste.
                var nodes = block.Integrator.NodesOf(block);
                Tensor Draw(DrawKey key) =>
                    key.Level == Level.Person
                        ? nodes.Draw(key)
                        : key.FromNormal(block.Tensors.Full(0, block.Count, nodes.Count));

                var (rows, prior) = problem.Model.OverPersonLatents(
                    parameters,
                    new(block, nodes with { Draw = Draw, Motion = null }),
                    Rows
                );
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
