namespace ChoiceAD.Core;

/// <summary>
/// The derivatives of whatever is not linear in the parameters: the other coefficients and, where the nodes move, the
/// loadings and the weights. C counts the parameters that those depend on. The coefficients take one backward pass for
/// each, which never reaches the utilities.
/// </summary>
internal sealed class CurvedSlopes
{
    private readonly LinearPoint at;

    /// <summary>The places of the C parameters.</summary>
    private readonly Tensor places;

    /// <summary>[C, P], half of the second derivatives, weighted by the criterion's slopes in what is curved.</summary>
    private readonly Tensor halfOfBends;

    /// <summary>[U, C, M · M], the slopes of the weights' form; null if the nodes stay still.</summary>
    private readonly Tensor? ofWeights;

    /// <summary>[U, C, N, R], those of the other coefficients; null if there are none.</summary>
    private readonly Tensor? ofOthers;

    /// <param name="at">The block at its parameters.</param>
    /// <param name="gradients">[U, T, J, R], the criterion's slopes in the contrasts.</param>
    /// <param name="nodeWeights">[U, 1, R], the posterior weights times the people's.</param>
    public CurvedSlopes(LinearPoint at, Tensor gradients, Tensor nodeWeights)
    {
        this.at = at;
        var weighted = gradients * nodeWeights.unsqueeze(1);
        int[] ofCoefficients = [.. at.Linear.ParametersOfOthers.SelectMany(own => own).Distinct()];
        if (at.Map is not { Shift: var shift })
        {
            places = at.Block.Tensors.Indices(ofCoefficients);
            (ofOthers, var bends) = Autograd.SlopesAndBends(
                at.Others!,
                at.InOthers(weighted),
                at.Copies,
                ofCoefficients
            );
            halfOfBends = 0.5 * bends;
            return;
        }

        var all = Algebra.Range((int)at.Copies.shape[1]);
        places = at.Block.Tensors.Indices(all);
        halfOfBends = at.Block.Tensors.Full(0, all.Length, all.Length);
        var change = shift.ChangeOfRandoms is { requires_grad: true } moving ? moving : null;
        var inShift = at.SlopesIn(change is null ? [shift.Matrix] : [shift.Matrix, change], weighted, nodeWeights);
        var map = new MapSlopes(at, OfChange(shift.ChangeOfRandoms, inShift[^1], ofCoefficients));
        var inLoadings = at.Design.transpose(1, 2).bmm(at.InFeatures(weighted));
        halfOfBends.add_(map.HalfOfBends(inShift[0], inLoadings, at.InWeightForm(nodeWeights)));
        OfLoadings = map.OfLoadingsOnPoints();
        ofWeights = map.OfWeightForm();
        if (at.Others is null)
            return;

        // Z's own second derivatives have been counted, so here its tangent stands for it.
        var copies = Autograd.Variable(at.Copies.detach());
        var step = (copies - copies.detach()).unsqueeze(1).bmm(map.OfMatrix.transpose(1, 2).flatten(2));
        var others = at.OthersAt(copies, shift.Matrix.detach() + step.view(shift.Matrix.shape));
        (ofOthers, var ofMoved) = Autograd.SlopesAndBends(others, at.InOthers(weighted), copies, all);
        halfOfBends.add_(0.5 * ofMoved);
    }

    /// <summary>[U, P, K · M], the slopes of the loadings; null if the nodes stay still, when they are constant.</summary>
    public Tensor? OfLoadings { get; }

    /// <summary>Whether anything is curved.</summary>
    public static bool AreNeeded(LinearPoint at) =>
        at.Map is not null || at.Linear.ParametersOfOthers.Any(own => own.Length > 0);

    /// <summary>[P, P], all of Σ h (∇s + s s') that <see cref="ContrastCurvature.ThroughLoadings"/> leaves out.</summary>
    public Tensor Terms(ContrastCurvature curvature, Tensor nodeWeights)
    {
        // Each product is of a curved slope with a whole one. Half of its curved part is taken, since the transpose is
        // added at the end.
        Tensor Product(Tensor curvedSlope, Tensor inContrasts, Tensor curvedPart)
        {
            using var work = new TensorWork();
            var whole = curvature.ByNode(inContrasts, OfLoadings).index_add(1, places, curvedPart, 0.5);
            return (curvedSlope * nodeWeights).bmm(whole.transpose(1, 2)).SumOver(0).MoveToOuterDisposeScope();
        }

        Tensor?[] parts = [ofOthers is null ? null : ThroughOthers(curvature.Gradients), ThroughWeights()];
        var scores = parts.OfType<Tensor>().Aggregate((sum, part) => sum + part);
        var rows = halfOfBends + Product(scores, curvature.Gradients, scores);
        foreach (var other in Algebra.Range(at.Linear.Others.Length))
        {
            using var work = new TensorWork();
            var attribute = at.DesignOfOthers.select(2, other).reshape(at.Block.Count, at.Block.Situations, -1, 1);
            var second = curvature.Times(attribute);
            rows.add_(Product(ofOthers!.select(2, other), second, ThroughOthers(second)));
        }

        var half = at.Block.Tensors.Full(0, rows.shape[1], rows.shape[1]).index_add_(0, places, rows, 1);
        return half + half.t();
    }

    /// <summary>
    /// [U, randoms, P, M], the slopes of the change that moves the nodes. Its second derivatives join the others.
    /// </summary>
    private Tensor? OfChange(Tensor? change, Tensor inChange, int[] columns)
    {
        if (change is null)
            return null;
        var tensors = at.Block.Tensors;
        var none = tensors.Full(0, change.shape[0], change.shape[1], at.Copies.shape[1], change.shape[2]);
        if (!change.requires_grad)
            return none;
        var (slopes, bends) = Autograd.SlopesAndBends(change, inChange, at.Copies, columns);
        halfOfBends.index_add_(0, tensors.Indices(columns), bends, 0.5);
        return none.index_add_(2, tensors.Indices(columns), slopes.transpose(1, 2), 1);
    }

    /// <summary>[U, C, R], slopes in the contrasts taken back through the other coefficients, node by node.</summary>
    private Tensor ThroughOthers(Tensor inContrasts)
    {
        var products = ofOthers! * at.InOthers(inContrasts).unsqueeze(1);
        return products.shape[2] == 1 ? products.squeeze(2) : products.SumOver(2);
    }

    /// <summary>[U, C, R], the slopes of each node's log weight.</summary>
    private Tensor? ThroughWeights()
    {
        if (ofWeights is null)
            return null;
        var byPair = at.Block.Tensors.Full(0, ofWeights.shape[0], ofWeights.shape[1], at.Pairs.shape[1]);
        return byPair.index_add_(2, at.PairPlaces, ofWeights, 1).bmm(at.Pairs);
    }
}
