namespace ChoiceAD.Core;

/// <summary>
/// The totals of <see cref="ShareResponses"/> in three backward passes, however many alternatives there are. It applies
/// where each probability is its own term over a sum, P_i = t(v_i) / S, and the inputs are attributes. A utility then
/// moves its own probability at a fixed sum, and every probability through the sum; autograd gives the three factors. A
/// is the number of alternatives and N the pairs of a situation and a node.
/// </summary>
internal sealed class RatioResponses(ChoiceFunction function, int alternatives, DataSlopes slopes)
{
    /// <summary>Null unless the model's structure proves that it applies, and most alternatives are on offer.</summary>
    public static RatioResponses? For(ChoiceFunction function, Observations sample, DataSlopes slopes)
    {
        var applies =
            function.Kernel.ShareTerms is not null
            && !function.ForgoesShortcuts
            && function.Utilities.Remainder == Expr.Zero
            && !slopes.Inputs.Intersect(function.Covariates).Any();
        return applies && sample.OffersMostAlternatives ? new(function, sample.AlternativeCount, slopes) : null;
    }

    /// <summary>[A, 1 + 2 · directions], summed with the units' weights [U].</summary>
    public Tensor Totals(Tensor parameters, Tensor unitWeights, ChoiceBlock block)
    {
        var classes = new List<PeopleAtNodes>();
        var (utilities, logWeights) = function.OverPersonLatents(parameters, block, people =>
        {
            classes.Add(people);
            return people.Utilities();
        });

        var weights =
            (logWeights.exp() * unitWeights.unsqueeze(1)).view(block.Count, 1, 1, -1) * block.Mask.unsqueeze(3);
        var byClass = utilities.chunk(classes.Count, 3).Zip(weights.chunk(classes.Count, 3), classes);
        return byClass
            .Select(each => OfClass(each.First, each.Second, each.Third, parameters.requires_grad))
            .Aggregate((sum, each) => sum + each);
    }

    private Tensor OfClass(Tensor utilities, Tensor weights, PeopleAtNodes people, bool differentiable)
    {
        var block = people.Block;
        var (probabilities, termSlopes, atFixedSum, throughSum) = RatioFactors.Of(
            function.Kernel,
            utilities,
            block,
            differentiable
        );

        // [N, A, Q], how each track moves each term.
        var moves = (UtilitySlopes(people) * InOrder(termSlopes * block.Mask.unsqueeze(3), block).unsqueeze(4)).flatten(
            0,
            2
        );
        var cross = InOrder(throughSum * weights, block).flatten(0, 2).t().mm(moves.flatten(1));
        var direct = InOrder(atFixedSum * weights, block)
            .flatten(0, 2)
            .t()
            .unsqueeze(1)
            .bmm(moves.transpose(0, 1))
            .squeeze(1);

        var feeds = slopes.Responses(block);
        var responses = block
            .Tensors.Full(0, alternatives, 2 * slopes.DirectionCount)
            .index_add(1, feeds.flatten(), cross, 1)
            .scatter_add(1, feeds, direct);
        return torch.cat([InOrder(probabilities * weights, block).sum([0, 1, 2]).unsqueeze(1), responses], 1);
    }

    /// <summary>[U, T, R, A, Q], each track's slope times the coefficient of its input.</summary>
    private Tensor UtilitySlopes(PeopleAtNodes people)
    {
        var block = people.Block;
        var groups = function.Linear.Indexed.Groups;
        var inputs = block.Tensors.Indices(slopes.InputOfTrack);
        var tracks = InOrder(slopes.BySlot(block), block).transpose(2, 3).contiguous().unsqueeze(2);

        var byAttribute = function.TermsWithColumns.ToLookup(term => term.Attribute, term => term.Coefficient);
        var ofColumns = people.Coefficients(slopes.Inputs.Select(input => Expr.Sum([.. byAttribute[input]])));
        var coefficients = ofColumns.index_select(1, inputs).transpose(1, 2).unsqueeze(1).unsqueeze(3);
        if (!groups.Any(group => slopes.Inputs.Contains(group.Value)))
            return tracks * coefficients;

        var isOfGroup = Matrix.Build.DenseOfColumns(
            slopes.InputOfTrack.Select(input => groups.Select(group => group.Value == slopes.Inputs[input] ? 1.0 : 0))
        );
        var indexed = InOrder(people.IndexedCoefficients(), block)
            .transpose(2, 3)
            .flatten(0, 2)
            .mm(block.Tensors.From(isOfGroup));
        return tracks * (coefficients + indexed.view(tracks.shape));
    }

    /// <summary>From [U, T, J, X] by slot, with 0 in the empty ones, to [U, T, X, A] by alternative.</summary>
    private Tensor InOrder(Tensor bySlot, ChoiceBlock block)
    {
        var values = bySlot.transpose(2, 3);
        var none = block.Tensors.Full(0, block.Count, block.Situations, values.shape[2], alternatives);
        return none.scatter_add(3, block.Alternatives.unsqueeze(2).expand_as(values), values);
    }
}
