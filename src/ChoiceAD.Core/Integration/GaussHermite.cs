namespace ChoiceAD.Core;

/// <summary>A product Gauss-Hermite rule for independent standard normals (Golub and Welsch 1969).</summary>
internal sealed class GaussHermite
{
    private readonly double[] nodes;

    public GaussHermite(int nodesPerDimension, int dimensions)
    {
        var jacobi = Matrix.Build.Dense(nodesPerDimension, nodesPerDimension, (i, j) =>
            Math.Abs(i - j) == 1 ? Math.Sqrt(Math.Max(i, j)) : 0
        );
        nodes = jacobi.Eigen().Values.ToArray();
        var logWeights = nodes.Select(LogWeight).ToArray();
        LogWeights = new double[(int)Math.Pow(nodes.Length, dimensions)];
        for (var point = 0; point < LogWeights.Length; point++)
            LogWeights[point] = Enumerable.Range(0, dimensions).Sum(dimension => logWeights[Node(point, dimension)]);
    }

    public double[] LogWeights { get; }

    /// <summary>One coordinate of every point.</summary>
    public double[] Normals(int dimension) =>
        [.. Enumerable.Range(0, LogWeights.Length).Select(point => nodes[Node(point, dimension)])];

    private int Node(int point, int dimension) => point / (int)Math.Pow(nodes.Length, dimension) % nodes.Length;

    // From the orthonormal polynomials: eigenvectors would round the outer weights to noise.
    private double LogWeight(double node)
    {
        double previous = 0,
            current = 1,
            squares = 1;
        for (var degree = 1; degree < nodes.Length; degree++)
        {
            (previous, current) = (current, (node * current - Math.Sqrt(degree - 1) * previous) / Math.Sqrt(degree));
            squares += current * current;
        }

        return -Math.Log(squares);
    }
}
