namespace ChoiceAD.Core;

/// <summary>
/// A multinomial panel as MASS's binary tree. Within each situation the alternatives are asked about in a fixed order:
/// was it this one, or a later one? The questions after the answer only pad.
/// </summary>
internal static class ChoiceTree
{
    /// <summary>The log of an empty sibling's probability.</summary>
    private const double Empty = -100;

    /// <summary>
    /// The log probabilities [U, 2 · depth] of the observed nodes, and then of their siblings, over each person's first
    /// situations.
    /// </summary>
    public static Criterion Nodes(ChoiceProblem problem, int alternatives, int situations) =>
        problem.Criterion(
            (parameters, block) =>
            {
                var (byDraw, logWeights) = problem.Function.ProbabilitiesByDraw(parameters, block);
                var used = Math.Min(situations, block.Situations);
                var probabilities = (byDraw * block.Mask.unsqueeze(3)).narrow(1, 0, used);
                var present = block.Present.narrow(1, 0, used);

                // [U, T, R]: the weight of each draw times the probability of the history before each situation.
                var ofChosen = (probabilities * block.Choices.narrow(1, 0, used).unsqueeze(3))
                    .SumOver(2)
                    .Where(present, 1)
                    .clamp_min(1e-300)
                    .log();
                var history = (ofChosen.cumsum(1) - ofChosen + logWeights.unsqueeze(1)).unsqueeze(2);

                var (observed, sibling) = Sets(block, alternatives, used);
                Tensor LogProbability(Tensor sets)
                {
                    var ofSets = sets.flatten(0, 1)
                        .bmm(probabilities.flatten(0, 1))
                        .view(block.Count, used, alternatives - 1, -1);
                    return (history + ofSets.clamp_min(1e-300).log()).logsumexp(3).flatten(1);
                }
                var asked = (sibling.SumOver(3).gt(0) & present).flatten(1);
                var padding = (situations - used) * (alternatives - 1);
                Tensor Padded(Tensor logs, double value) =>
                    torch.cat([logs.Where(asked, value), block.Tensors.Full(value, block.Count, padding)], 1);
                return torch.cat([Padded(LogProbability(observed), 0), Padded(LogProbability(sibling), Empty)], 1);
            }
        );

    /// <summary>
    /// [U, T, questions, J]: the alternatives that each question's observed answer leaves, and those that the other
    /// answer would.
    /// </summary>
    private static (Tensor Observed, Tensor Sibling) Sets(ChoiceBlock block, int alternatives, int situations)
    {
        var position = block.Alternatives.narrow(1, 0, situations).unsqueeze(2);
        var chosen = position.gather(3, block.Chosen.narrow(1, 0, situations).view(block.Count, situations, 1, 1));
        var asked = block.Tensors.Indices(Algebra.Range(alternatives - 1)).view(1, 1, -1, 1);
        var offered = block.Mask.narrow(1, 0, situations).unsqueeze(2) * chosen.ge(asked).to(torch.float64);
        var isThis = position.eq(asked).to(torch.float64) * offered;
        var isLater = position.gt(asked).to(torch.float64) * offered;
        return (torch.where(chosen.eq(asked), isThis, isLater), torch.where(chosen.eq(asked), isLater, isThis));
    }
}
