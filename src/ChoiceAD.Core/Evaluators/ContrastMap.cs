namespace ChoiceAD.Core;

/// <summary>
/// Takes derivatives in a block's contrasts [U, T, J - 1, R] back to the parameters. A contrast's gradient has a dense
/// part, in the C pairs of an attribute and a feature that some parameter moves, and one element for each group of
/// indexed terms in its own slot and in the chosen one.
/// </summary>
internal sealed class ContrastMap
{
    private readonly IndexedTerms indexed;
    private readonly ChoiceBlock block;

    /// <summary>[U, M, R].</summary>
    private readonly Tensor features;

    /// <summary>The feature of each of the C pairs.</summary>
    private readonly int[] featureOf;

    /// <summary>[U, T · (J - 1), C], each pair's attribute.</summary>
    private readonly Tensor attributes;

    /// <summary>[P, C].</summary>
    private readonly Tensor toParameters;

    public ContrastMap(LinearPoint at)
    {
        indexed = at.Linear.Indexed;
        block = at.Block;
        features = at.Features;

        // With constants alone no pair moves. One with no weight then keeps every tensor from being empty.
        var size = (int)features.shape[1];
        int[] moving = [.. at.Linear.MovingCells.DefaultIfEmpty(0)];
        featureOf = Array.ConvertAll(moving, cell => cell % size);
        attributes = at.Design.index_select(2, block.Tensors.Indices(moving.Select(cell => cell / size)));
        toParameters = block.Tensors.From(at.Linear.Slopes.Columns(moving));
    }

    /// <summary>[U, C, R].</summary>
    private Tensor PairFeatures => field ??= features.index_select(1, block.Tensors.Indices(featureOf));

    public OuterProducts NoProducts() =>
        new(block.Tensors, featureOf.Length, indexed.IsEmpty ? 0 : toParameters.shape[0]);

    /// <summary>[U, P, R], the gradient in the parameters at each node.</summary>
    public Tensor ByNode(Tensor gradients)
    {
        var dense = toParameters.expand(block.Count, -1, -1).bmm(DenseByPerson(gradients));
        if (Placed(gradients, block.Count) is not var (values, places))
            return dense;
        return dense.scatter_add_(1, places.unsqueeze(2).expand_as(values), values);
    }

    /// <summary>Adds each contrast's gradient times itself, with weights [U, T, J - 1, R].</summary>
    public void AddDiagonal(OuterProducts products, Tensor weights)
    {
        // The sum over nodes comes first: [U · T · (J - 1), M, M]. The first feature is the constant 1.
        var size = features.shape[1];
        var pairs = (features.unsqueeze(1) * features.unsqueeze(2)).flatten(1, 2);
        var moments = weights.flatten(1, 2).bmm(pairs.transpose(1, 2)).view(-1, size, size);
        var rows = attributes.flatten(0, 1);
        Tensor TimesFeature(int feature) =>
            rows
            * (
                size == 1
                    ? moments.select(1, 0)
                    : moments.select(1, feature).index_select(1, block.Tensors.Indices(featureOf))
            );
        foreach (var same in Algebra.Range(featureOf.Length).GroupBy(pair => featureOf[pair]))
        {
            using var work = new TensorWork();
            var members = block.Tensors.Indices(same);
            products.Dense.index_add_(0, members, rows.index_select(1, members).t().mm(TimesFeature(same.Key)), 1);
        }

        if (indexed.IsEmpty)
            return;

        Tensor OwnAndChosen(Tensor own, Tensor chosen) =>
            torch.cat(
                [own.narrow(2, 1, block.Slots - 1), chosen.narrow(2, 0, 1).expand(-1, -1, block.Slots - 1, -1)],
                3
            );
        var places = OwnAndChosen(indexed.Places(block), indexed.Places(block)).flatten(0, 2);
        var values = (OwnAndChosen(indexed.Values(block), -indexed.Values(block)) * block.ContrastSigns)
            .flatten(0, 2)
            .unsqueeze(2);
        products.AddCross(values * TimesFeature(0).unsqueeze(1), places);
        products.AddPlaced(values, places, moments.narrow(1, 0, 1).narrow(2, 0, 1));
    }

    /// <summary>Adds the outer product of each situation's gradient, with weights [U, T, 1, R].</summary>
    public void AddBySituation(OuterProducts products, Tensor gradients, Tensor weights)
    {
        var count = (long)block.Count * block.Situations;
        var draws = gradients.shape[3];
        var byAttribute = attributes.view(count, block.Slots - 1, -1).transpose(1, 2).bmm(gradients.flatten(0, 1));
        var dense = byAttribute.view(block.Count, block.Situations, -1, draws) * PairFeatures.unsqueeze(1);
        products.Add(dense.flatten(0, 1), Placed(gradients, count), weights.flatten(0, 1));
    }

    /// <summary>Adds the outer product of each person's gradient, with weights [U, 1, R].</summary>
    public void AddByPerson(OuterProducts products, Tensor gradients, Tensor weights) =>
        products.Add(DenseByPerson(gradients), Placed(gradients, block.Count), weights);

    /// <summary>[P, P].</summary>
    public Tensor InParameters(OuterProducts products)
    {
        var dense = products.Dense.mm(toParameters.t());
        if (indexed.IsEmpty)
            return toParameters.mm(dense);

        return products
            .Placed.addmm_(toParameters, dense + products.Cross.t())
            .addmm_(products.Cross, toParameters.t());
    }

    /// <summary>[U, C, R].</summary>
    private Tensor DenseByPerson(Tensor gradients) =>
        attributes.transpose(1, 2).bmm(gradients.flatten(1, 2)) * PairFeatures;

    private (Tensor Values, Tensor Places)? Placed(Tensor gradients, long groups) =>
        indexed.IsEmpty
            ? null
            : (BySlot(gradients).reshape(groups, -1, gradients.shape[3]), indexed.Places(block).view(groups, -1));

    /// <summary>
    /// [U, T, J, G, R], the gradient in each slot's indexed parameters. The chosen slot is in every contrast.
    /// </summary>
    private Tensor BySlot(Tensor gradients)
    {
        var others = gradients * block.ContrastSigns;
        return torch.cat([-others.SumOver(2, true), others], 2).unsqueeze(3) * indexed.Values(block).unsqueeze(4);
    }
}
