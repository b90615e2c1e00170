namespace ChoiceAD.Core;

/// <summary>Each person's proposal, as plain numbers, and how hard their integral is.</summary>
/// <param name="Size">D, the number of dimensions.</param>
/// <param name="Rows">
/// For each person, what <see cref="ProposalBlock.Rows"/> wrote, and then the relative variance of their weights.
/// </param>
internal sealed record Proposals(int Size, double[][] Rows)
{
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

    public double WeightVariance(int unit) => Rows[unit][^1];

    /// <summary>
    /// The number of draws that a person needs, relative to others. It grows with the variance of their weights, and
    /// with how far their choices narrow their tastes, which magnifies the noise in their score.
    /// </summary>
    public double Need(int unit)
    {
        var row = Rows[unit];
        var precision = 0.0;
        for (var axis = 0; axis < Size; axis++)
            precision += 1 / Algebra.Range(Size).Sum(index => Math.Pow(row[Size + index * Size + axis], 2)) / Size;
        return Math.Sqrt((WeightVariance(unit) + 0.1) * Math.Sqrt(Math.Max(1, precision)));
    }

    /// <summary>Those of some people; -1 gives the population's.</summary>
    public Proposals Select(int[] units)
    {
        var standard = Standard(Size, 1).Rows[0];
        return this with { Rows = Array.ConvertAll(units, unit => unit < 0 ? standard : Rows[unit]) };
    }

    public ProposalBlock Of(ChoiceBlock block) =>
        ProposalBlock.Read(
            block.Tensors.From([.. block.Units.SelectMany(unit => Rows[unit])], block.Count, Rows[0].Length),
            Size
        );
}
