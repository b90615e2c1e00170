namespace ChoiceAD.Core;

/// <summary>
/// Nested partitions of the real line as a binary tree. A refinement that cuts an interval several times is taken by
/// bisection.
/// </summary>
internal sealed class PartitionTree
{
    // Stands for infinity, which would make derivatives NaN.
    private const double Far = 1e30;

    private readonly double[][] cuts;

    public PartitionTree(IEnumerable<IEnumerable<double>> partitions)
    {
        cuts = [.. partitions.Select(partition => partition.Distinct().Order().ToArray())];
        if (cuts.Length == 0 || cuts.Any(level => level.Length == 0 || !level.All(double.IsFinite)))
            throw new ModelException(
                "the partitions",
                "there is none, or one has no cut points or an infinite one",
                "Give each some finite cut points."
            );
        for (var level = 1; level < cuts.Length; level++)
        {
            foreach (var lost in cuts[level - 1].Except(cuts[level]))
                throw new ModelException(
                    $"partition {level + 1}",
                    $"it is not nested in the one before, whose cut point {Text.Number(lost)} it lacks",
                    "Keep every earlier cut point."
                );
        }
    }

    public int Levels => cuts.Length;

    public int Depth(int level) => cuts[level].Append(Far).Max(value => Path(value, level).Count);

    /// <summary>
    /// The intervals (lower, upper] that hold a value, from the root down to a partition, each with its sibling.
    /// </summary>
    public List<((double Lower, double Upper) Observed, (double Lower, double Upper) Sibling)> Path(
        double value,
        int level
    )
    {
        var path = new List<((double, double), (double, double))>();
        var node = (Lower: -Far, Upper: Far);
        foreach (var partition in cuts.Take(level + 1))
        {
            while (Array.FindAll(partition, cut => cut > node.Lower && cut < node.Upper) is [_, ..] inside)
            {
                var below = (node.Lower, inside[inside.Length / 2]);
                var above = (inside[inside.Length / 2], node.Upper);
                path.Add(value <= below.Item2 ? (below, above) : (above, below));
                node = path[^1].Item1;
            }
        }

        return path;
    }
}
