namespace ChoiceAD.Core;

/// <summary>
/// A correlation matrix, by the correlation of each pair given the members before both. Any values of those give a valid matrix
/// (Joe 2006), and for the first member's pairs they are the correlations themselves.
/// </summary>
internal sealed class Correlations
{
    /// <summary>At 1 the factor has no derivative.</summary>
    private const double Strongest = 0.999;

    /// <summary>The Cholesky factor, row by row.</summary>
    private readonly List<Tensor[]> rows = [];

    public Correlations(JointGroup group, Tastes tastes, string suffix = "")
    {
        for (var row = 0; row < group.Members.Length; row++)
        {
            var entries = new Tensor[row + 1];
            entries[row] = tastes.Tensors.Full(1, 1, 1);
            for (var column = 0; column < row; column++)
            {
                var partial = JointGroup.Parameter(
                    tastes,
                    NameOf(group, column, row) + suffix,
                    0,
                    -Strongest,
                    Strongest
                );
                entries[column] = partial * entries[row];
                entries[row] *= (1 - partial.square()).sqrt();
            }

            rows.Add(entries);
        }
    }

    /// <summary>The log of the factor by which <see cref="Apply"/> changes volumes.</summary>
    public Tensor LogVolume => rows.Skip(1).Select(row => row[^1].log()).Aggregate((sum, each) => sum + each);

    public static string NameOf(JointGroup group, int first, int second) =>
        $"rho:{group.Members[first]}:{group.Members[second]}";

    public Tensor Between(int first, int second) => Dot(rows[first], rows[second]);

    /// <summary>Uncorrelated values, made to have these correlations.</summary>
    public Tensor[] Apply(Tensor[] values) => [values[0], .. rows.Skip(1).Select(row => Dot(row, values))];

    /// <summary>The inverse of <see cref="Apply"/>.</summary>
    public Tensor[] Remove(Tensor[] values)
    {
        var uncorrelated = new List<Tensor> { values[0] };
        for (var row = 1; row < rows.Count; row++)
            uncorrelated.Add((values[row] - Dot(rows[row], [.. uncorrelated])) / rows[row][row]);
        return [.. uncorrelated];
    }

    private static Tensor Dot(Tensor[] first, Tensor[] second) =>
        first.Zip(second, (one, other) => one * other).Aggregate((sum, each) => sum + each);
}
