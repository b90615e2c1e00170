namespace ChoiceAD.Core;

/// <summary>
/// The slopes of every alternative's share in every parameter, in three backward passes where the plain way takes one
/// for each alternative. It chains the <see cref="RatioFactors"/> through the linear map from the parameters to the
/// utilities. A is the number of alternatives, and N that of the situations.
/// </summary>
internal sealed class ShareSlopes(ChoiceFunction function, int alternatives)
{
    /// <summary>Null unless the model's structure proves that it applies, and it is wide enough to pay.</summary>
    public static ShareSlopes? For(ChoiceFunction function, Observations sample)
    {
        var applies = function is { Kernel.ShareTerms: not null, IsMixed: false, HasLinearUtilities: true };
        return applies && !function.Linear.Indexed.IsEmpty && sample.OffersMostAlternatives
            ? new(function, sample.AlternativeCount)
            : null;
    }

    /// <summary>[A, P] at parameters [P], summed over situations with the units' weights [U].</summary>
    public Tensor Of(Tensor parameters, Tensor unitWeights, ChoiceBlock block)
    {
        var utilities = new PeopleAtNodes(function, parameters.expand(block.Count, -1), block).Utilities();
        var factors = RatioFactors.Of(function.Kernel, utilities, block, differentiable: false);
        var weights = unitWeights.view(-1, 1, 1) * block.Mask;
        var termSlopes = factors.TermSlopes.squeeze(3) * block.Mask;
        var atFixedSum = factors.AtFixedSum.squeeze(3) * weights;
        var throughSum = factors.ThroughSum.squeeze(3) * weights;

        var situations = block.Count * block.Situations;
        var situationOfSlot = block.Tensors.Indices(Algebra.Range(situations)).unsqueeze(1).expand(-1, block.Slots);
        var ofSums = InParameters(termSlopes, situationOfSlot.flatten(), situations, block);
        var byAlternative = block
            .Tensors.Full(0, situations, alternatives)
            .scatter_add_(1, block.Alternatives.flatten(0, 1), throughSum.flatten(0, 1));
        var direct = InParameters(atFixedSum * termSlopes, block.Alternatives.flatten(), alternatives, block);
        return direct.addmm_(byAlternative.t(), ofSums);
    }

    /// <summary>[rows, P]: each slot's utility slopes, times a factor, added to its row.</summary>
    /// <param name="factors">[U, T, J].</param>
    /// <param name="rowOfSlot">[N · J].</param>
    /// <param name="rows">How many rows there are.</param>
    /// <param name="block">The people.</param>
    private Tensor InParameters(Tensor factors, Tensor rowOfSlot, int rows, ChoiceBlock block)
    {
        var linear = function.Linear;
        var factor = factors.reshape(-1, 1);
        var design = linear.Design(block, contrasts: false).flatten(0, 1);
        var byAttribute = block.Tensors.Full(0, rows, design.shape[1]).index_add_(0, rowOfSlot, design * factor, 1);
        var slopes = byAttribute.mm(block.Tensors.From(linear.Slopes).t()).contiguous();

        var places = rowOfSlot.unsqueeze(1) * slopes.shape[1] + linear.Indexed.Places(block).flatten(0, 2);
        slopes
            .view(-1)
            .scatter_add_(0, places.flatten(), (linear.Indexed.Values(block).flatten(0, 2) * factor).flatten());
        return slopes;
    }
}
