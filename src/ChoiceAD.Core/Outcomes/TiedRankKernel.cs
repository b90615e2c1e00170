namespace ChoiceAD.Core;

/// <summary>
/// A logit for rankings with ties: the probability that the tied alternatives come next, in any order (Allison and
/// Christakis 1994). It is summed exactly, over the subsets of the tie.
/// </summary>
/// <param name="most">The size of the largest tie.</param>
internal sealed class TiedRankKernel(int most) : WrappedKernel(new LogitKernel())
{
    public const int LargestTie = 10;

    public override bool NeedsLikelihood => true;

    public override Tensor LogChosen(Tensor utilities, PeopleAtNodes people)
    {
        var block = people.Block;
        var members = block.Cached("ties", () => Members(block));
        var isMember = members.SumOver(2, true).gt(0);
        var logShares = LogitKernel.LogShares(utilities, block).clamp_min(-300);
        var ofRest = logShares
            .Where(block.Available.logical_and(members.SumOver(3, true).eq(0)), Excluded)
            .logsumexp(2);

        // A shorter tie is filled with members so attractive that they are picked first, which changes nothing.
        var logWeights = (members.unsqueeze(4) * logShares.unsqueeze(3))
            .SumOver(2)
            .Where(isMember.transpose(2, 3), 100)
            .unbind(2);

        // From no member left to all: f(B) = Σ_i w_i f(B - i) / (rest + Σ_B w).
        var logTotals = new Tensor[1 << most];
        var logOrders = new Tensor[1 << most];
        logTotals[0] = ofRest;
        logOrders[0] = block.Tensors.Full(0);
        for (var set = 1; set < logOrders.Length; set++)
        {
            var left = Array.FindAll(Algebra.Range(most), member => (set >> member & 1) == 1);
            logTotals[set] = torch.stack([logTotals[set ^ (1 << left[0])], logWeights[left[0]]]).logsumexp(0);
            logOrders[set] =
                torch
                    .stack([.. left.Select(member => logWeights[member] + logOrders[set ^ (1 << member)])])
                    .logsumexp(0) - logTotals[set];
        }

        return logOrders[^1];
    }

    /// <summary>[U, T, J, most], 1 where a slot holds a situation's first, second, … tied alternative.</summary>
    private Tensor Members(ChoiceBlock block)
    {
        var cells = block.BySlot(cell => cell + 1).unsqueeze(3);
        var tied = Algebra
            .Range(most)
            .Select(place =>
                block.OfSituations(
                    situation =>
                        situation
                            .AlsoChosen.Prepend(situation.Chosen)
                            .Select(cell => cell + 1.0)
                            .Skip(place)
                            .FirstOrDefault(-1),
                    -1
                )
            );
        return cells.eq(torch.stack([.. tied], 2).unsqueeze(2)).to(torch.float64);
    }
}
