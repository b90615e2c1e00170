using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace ChoiceAD.Extensions;

/// <summary>Smolyak's sparse grid of Gauss-Hermite rules (Heiss and Winschel 2008). Some of its weights are negative.</summary>
public sealed class SparseGrid : IIntegrator
{
    /// <summary>The grid is exact for polynomials up to the degree 2 · Level - 1.</summary>
    private const int Level = 8;

    private static readonly (double Point, double Weight)[][] Rules =
    [
        .. Enumerable.Range(1, Level).Select(GaussHermite),
    ];

    public IEnumerable<Node> Nodes(int dimensions, int person)
    {
        for (var below = 0; below < Math.Min(dimensions, Level); below++)
        {
            var factor = Math.Pow(-1, below) * SpecialFunctions.Binomial(dimensions - 1, below);
            foreach (var node in Products(dimensions, Level - 1 - below))
                yield return node with
                {
                    Weight = factor * node.Weight,
                };
        }
    }

    /// <summary>All products of rules whose numbers of points, less one each, add up to a total.</summary>
    private static IEnumerable<Node> Products(int dimensions, int total) =>
        dimensions == 1
            ? Rules[total].Select(each => new Node([each.Point], each.Weight))
            : from first in Enumerable.Range(0, total + 1)
            from own in Rules[first]
            from rest in Products(dimensions - 1, total - first)
            select new Node([own.Point, .. rest.Normals], own.Weight * rest.Weight);

    // Golub and Welsch (1969): the points are the eigenvalues of the polynomials' recurrence.
    private static (double Point, double Weight)[] GaussHermite(int count)
    {
        var recurrence = Matrix<double>.Build.Dense(count, count, (i, j) =>
            Math.Abs(i - j) == 1 ? Math.Sqrt(Math.Max(i, j)) : 0
        );
        var solved = recurrence.Evd(Symmetricity.Symmetric);
        return [.. solved.EigenValues.Select((point, at) => (point.Real, Math.Pow(solved.EigenVectors[0, at], 2)))];
    }
}
