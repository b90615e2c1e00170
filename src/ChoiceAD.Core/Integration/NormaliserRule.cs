namespace ChoiceAD.Core;

/// <summary>
/// The nodes on which distributions that put weights on their draws are normalised. A normaliser has few dimensions
/// however many the model has, and each weight that reads one dimension of its own is normalised along that line alone.
/// Each person has their own shift of the lattice, so its error shows among the other simulation errors.
/// </summary>
internal sealed class NormaliserRule(LatentModel model, long seed)
{
    /// <summary>On a line, this many points give a smooth weight's integral to about eight digits.</summary>
    private const int FewestOnLine = 64;

    /// <summary>A plane needs about this many for four.</summary>
    private const int FewestInPlane = 1024;

    /// <summary>In standard deviations. Two people in a billion lie further out.</summary>
    private const double Reach = 6;

    private readonly string[][] readByEach = model.WeightedDimensions;

    private string[] Dimensions => field ??= [.. readByEach.SelectMany(own => own).Distinct()];

    private bool AreSeparate => readByEach.All(own => own.Length == 1) && Dimensions.Length == readByEach.Length;

    private int Size => AreSeparate ? 1 : Dimensions.Length;

    private UniformSource Source => field ??= SituationIntegrator.SourceFor(Size, seed);

    /// <summary>The nodes beside so many of a person's own.</summary>
    public Nodes NodesOf(ChoiceBlock block, int ownCount)
    {
        var count = Math.Max(ownCount, Size == 1 ? FewestOnLine : FewestInPlane);
        var table = block.KeptIfRoom(this, () => Table(block, count));
        Tensor Draw(DrawKey key) =>
            block.KeptIfRoom((this, key), () =>
                key.FromNormal(table.select(1, AreSeparate ? 0 : Math.Max(0, Array.IndexOf(Dimensions, key.Dimension))))
            );
        return new(count, Draw, table.select(1, -1)) { IsOneLine = AreSeparate };
    }

    /// <summary>[U, size + 1, count]: the nodes, and their log weights.</summary>
    private Tensor Table(ChoiceBlock block, int count)
    {
        if (Size is 0 or > Lattice.MostDimensions)
            return SituationIntegrator.Table(block, Source, Math.Max(1, Size), count);

        // A weight can move much of the mass far into a tail, so the points are as close there as in the middle.
        var normals = Reach * (2 * Source.Of(block, Size, count) - 1);
        return torch.cat([normals, StandardNormal.LogDensity(normals).SumOver(1, true).log_softmax(2)], 1);
    }
}
