namespace ChoiceAD.Core;

/// <summary>How well a model foresees each person's choices, with the tastes that their choices reveal.</summary>
internal static class PersonalFit
{
    /// <summary>
    /// For each person, summed over their choices: the log probability and the hits given all their choices, and then the same
    /// given all but the choice in question.
    /// </summary>
    public static Criterion Of(Problem problem) =>
        problem.Criterion(
            (parameters, block) =>
            {
                // The nodes were adapted to the problem's own form of the model.
                var function = (ChoiceFunction)problem.Model;
                BlockView view = block;
                var (probabilities, _) = function.ProbabilitiesByDraw(parameters, view);
                var choices = block.Choices.unsqueeze(3);
                var present = block.Present.squeeze(2);
                Tensor Figures(Tensor logWeights)
                {
                    var means = ChoiceCriteria.Normalised(
                        (probabilities * logWeights.softmax(2).unsqueeze(2)).SumOver(3) * block.Mask
                    );
                    var chosen = (means * block.Choices).SumOver(2);

                    // A tie for the best is a hit by that share.
                    var best = means.ge(means.amax([2], true) * (1 - 1e-12)).to(torch.float64);
                    var hits = (best * block.Choices).SumOver(2) / best.SumOver(2);
                    return torch.stack(
                        [chosen.log().Where(present, 0).SumOver(1), hits.Where(present, 0).SumOver(1)],
                        1
                    );
                }

                // Without mixing, the nodes are only a simulated kernel's draws, and say nothing of the person.
                var ofChosen = (probabilities * choices).SumOver(2).clamp_min(1e-300).log();
                var joint = function.IsMixed ? function.LogJoint(parameters, view).unsqueeze(1) : ofChosen * 0;
                return torch.cat([Figures(joint), Figures(function.IsMixed ? joint - ofChosen : joint)], 1);
            }
        );
}
