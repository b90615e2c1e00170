namespace ChoiceAD.Core;

/// <summary>Each person's proposal, as plain numbers: where their nodes lie, and how hard their integral is.</summary>
/// <param name="Size">D, the number of dimensions.</param>
/// <param name="Rows">
/// For each person: what <see cref="ProposalBlock.Rows"/> wrote, the relative variance of their weights and, where
/// they have them, their <see cref="Site"/> in each class and their <see cref="Bend"/>.
/// </param>
internal sealed record Proposals(int Size, double[][] Rows)
{
    /// <summary>The parameters that the sites and bends were fitted at; null if there are none.</summary>
    public Vector? Anchor { get; init; }

    /// <summary>Whether the nodes follow the parameters from there.</summary>
    public bool Move { get; init; }

    /// <summary>The numbers in one class's site.</summary>
    public int SiteWidth { get; init; }

    /// <summary>How many coefficients bend the proposals.</summary>
    public int BendCount { get; init; }

    /// <summary>The sum over people of the variance along their narrowest axis.</summary>
    public double SumOfNarrowest => Rows.Sum(row => Enumerable.Range(0, Size).Min(axis => VarianceAlong(row, axis)));

    /// <summary>The numbers in a mean and a root.</summary>
    private int ShapeWidth => Size + Size * Size;

    /// <summary>The population's distribution for everyone.</summary>
    public static Proposals Standard(int size, int people)
    {
        double[] row =
        [
            .. new double[size],
            .. Matrix.Build.Dense(size, size, (i, j) => i == j ? 1 : 0).ToRowMajorArray(),
            1,
        ];
        return new(size, [.. Enumerable.Repeat(row, people)]);
    }

    public double WeightVariance(int unit) => Rows[unit][ShapeWidth];

    /// <summary>The relative variance of the weights that a row holds.</summary>
    public double WeightVarianceIn(double[] row) => row[ShapeWidth];

    /// <summary>A row with another variance of the weights.</summary>
    public double[] WithVariance(double[] row, double variance) =>
        [.. row[..ShapeWidth], variance, .. row[(ShapeWidth + 1)..]];

    /// <summary>A person's present proposal, with the variance and the sites that a round on its draws has found.</summary>
    public double[] AsMeasured(int unit, double[] found)
    {
        double[] measured = [.. found];
        var present = Rows[unit];
        present.AsSpan(0, ShapeWidth).CopyTo(measured);
        var bend = measured.AsSpan(found.Length - (BendCount > 0 ? Bend.Width(Size, BendCount) : 0));
        bend.Clear();
        if (present.Length == found.Length)
            present.AsSpan(found.Length - bend.Length).CopyTo(bend);
        return measured;
    }

    /// <summary>
    /// The number of draws that a person needs, relative to others. It grows with the variance of their weights. Where
    /// the nodes cannot move it also grows with how far their choices narrow their tastes, which magnifies the noise in
    /// their score.
    /// </summary>
    public double Need(int unit)
    {
        // A high variance is measured on the few draws that carry it, and is mostly understated.
        if (Anchor is not null)
            return Math.Pow(WeightVariance(unit) + 0.1, 0.75);

        var precision = Algebra.Range(Size).Sum(axis => 1 / VarianceAlong(Rows[unit], axis) / Size);
        return Math.Sqrt((WeightVariance(unit) + 0.1) * Math.Sqrt(Math.Max(1, precision)));
    }

    /// <summary>The same, with nodes that stay still. At the anchor they give the same values, a little sooner.</summary>
    public Proposals Still() => this with { Move = false };

    /// <summary>Those of some people, with nodes that stay still; -1 gives the population's.</summary>
    public Proposals Select(int[] units)
    {
        var standard = Standard(Size, 1).Rows[0];
        return Still() with { Rows = Array.ConvertAll(units, unit => unit < 0 ? standard : Rows[unit]) };
    }

    public ProposalBlock Of(ChoiceBlock block) => ProposalBlock.Read(Columns(block, 0, ShapeWidth), Size);

    /// <summary>[U, width], the sites of a block's people in one class.</summary>
    public Tensor SiteRows(ChoiceBlock block, int classIndex) =>
        Columns(block, ShapeWidth + 1 + classIndex * SiteWidth, SiteWidth);

    /// <summary>From points [U, D, R] to what the bends of a block's people add to them; null if there are none.</summary>
    public Func<Tensor, Tensor>? Offsets(ChoiceBlock block, LatentModel model)
    {
        if (BendCount == 0)
            return null;
        var bend = Bend.Read(Columns(block, ShapeWidth + 1 + SiteWidth, Bend.Width(Size, BendCount)), Size, BendCount);
        var coefficients = model.Sites.CurvedAt(block.Tensors.From(Anchor!).expand(block.Count, -1), block);
        return points => bend.Offset(points, coefficients);
    }

    private double VarianceAlong(double[] row, int axis)
    {
        var variance = 0.0;
        for (var index = 0; index < Size; index++)
            variance += Math.Pow(row[Size + index * Size + axis], 2);
        return variance;
    }

    /// <summary>Some columns of a block's rows, with zeros for a row that ends before them.</summary>
    private Tensor Columns(ChoiceBlock block, int first, int count) =>
        block.Tensors.Filled([block.Count, count], values =>
        {
            values.Clear();
            foreach (var (place, unit) in block.Units.Index().Where(each => Rows[each.Item].Length > first))
                Rows[unit].AsSpan(first, count).CopyTo(values[(place * count)..]);
        });
}
