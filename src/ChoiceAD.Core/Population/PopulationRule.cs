namespace ChoiceAD.Core;

/// <summary>Weighted points in the space of the standard normals: [dimensions, N] and [1, N].</summary>
internal sealed record PopulationRule(Tensor Normals, Tensor LogWeights)
{
    /// <summary>The grids reach this many standard deviations.</summary>
    private const double Reach = 8.5;

    /// <summary>Whether the points reach far into every tail.</summary>
    public bool IsGrid { get; private init; } = true;

    /// <summary>An even grid along one direction [dimensions].</summary>
    public static PopulationRule Line(Tensor direction, int most)
    {
        var half = Math.Clamp(most / 2, 170, 1700);
        var grid = TensorFactory.Cpu.From(
            [.. Enumerable.Range(-half, 2 * half + 1).Select(step => Reach * step / half)],
            1,
            2 * half + 1
        );
        return new(direction.unsqueeze(1) * grid, StandardNormal.LogDensity(grid));
    }

    /// <summary>
    /// A Fibonacci lattice in the plane of two orthonormal directions [dimensions, 2]. No two points share a
    /// coordinate, which suits steps.
    /// </summary>
    public static PopulationRule Plane(Tensor directions, int most)
    {
        var step = 610L;
        var count = 987L;
        while (step + count <= Math.Min(most, 50_000))
            (step, count) = (count, step + count);

        double Coordinate(long index) => Reach * (2 * (index % count + 0.5) / count - 1);
        var indices = Algebra.Range((int)count);
        var points = TensorFactory.Cpu.From(
            [
                .. indices.Select(index => Coordinate(index)),
                .. indices.Select(index => Coordinate(index * step + step / 2)),
            ],
            2,
            count
        );
        return new(directions.mm(points), StandardNormal.LogDensity(points).SumOver(0, true));
    }

    /// <summary>Antithetic Sobol points with exact second moments, for any number of dimensions.</summary>
    public static PopulationRule Cloud(int dimensions, int most)
    {
        var half = Math.Clamp(1 << (int)Math.Log2(most / 2), Math.Max(256, 4 * dimensions), 1 << 13);
        var source = dimensions <= Sobol.MostDimensions ? Sobol.Source(dimensions, 0) : UniformDraws.LatinHypercube(0);
        var uniforms = new double[dimensions * half];
        for (var dimension = 0; dimension < dimensions; dimension++)
            source(uniforms.AsSpan(dimension * half, half), 0, dimension);

        var normals = StandardNormal.Quantile(TensorFactory.Cpu.From(uniforms, dimensions, half));
        var white = torch.linalg.solve_triangular(
            torch.linalg.cholesky(normals.mm(normals.t()) / half),
            normals,
            upper: false
        );
        return new(torch.cat([white, -white], 1), TensorFactory.Cpu.Full(0, 1, 2 * half)) { IsGrid = false };
    }
}
