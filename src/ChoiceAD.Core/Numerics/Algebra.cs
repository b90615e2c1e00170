using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace ChoiceAD.Core;

/// <summary>Small dense algebra in forms that do not depend on the units of the variables.</summary>
internal static class Algebra
{
    /// <summary>A column is dependent when the others leave less than this share of its sum of squares.</summary>
    public const double RankTolerance = 1e-11;

    public static Matrix Select(this Matrix matrix, IReadOnlyList<int> rows, IReadOnlyList<int> columns) =>
        Matrix.Build.Dense(rows.Count, columns.Count, (row, column) => matrix.At(rows[row], columns[column]));

    public static Matrix Select(this Matrix matrix, IReadOnlyList<int> both) => matrix.Select(both, both);

    public static Matrix Columns(this Matrix matrix, IReadOnlyList<int> columns)
    {
        var values = new double[matrix.RowCount * columns.Count];
        for (var index = 0; index < columns.Count; index++)
            matrix.ColumnSpan(columns[index]).CopyTo(values.AsSpan(index * matrix.RowCount));
        return Matrix.Build.Dense(matrix.RowCount, columns.Count, values);
    }

    /// <summary>Evenly spaced rows, no more than so many.</summary>
    public static Matrix EvenRows(this Matrix matrix, int most)
    {
        var count = Math.Min(most, matrix.RowCount);
        return matrix.Select(
            Array.ConvertAll(Range(count), row => (int)((long)row * matrix.RowCount / count)),
            Range(matrix.ColumnCount)
        );
    }

    /// <summary>Each column's sum over weighted rows.</summary>
    public static Vector WeightedSums(this Matrix rows, double[] weights) =>
        Vector.Build.Dense(rows.ColumnCount, column => Dot(weights, rows.ColumnSpan(column)));

    /// <summary>rows · small', for many rows. The library's product is slow on tall matrices.</summary>
    public static Matrix Transform(this Matrix rows, Matrix small)
    {
        using var work = new TensorWork();
        return LargeAlgebra.OfTransposed(TensorFactory.Cpu.From(small).mm(LargeAlgebra.Transposed(rows)));
    }

    public static Vector Select(this Vector vector, IReadOnlyList<int> indices) =>
        Vector.Build.Dense(indices.Count, index => vector[indices[index]]);

    public static int[] Range(int count) => [.. Enumerable.Range(0, count)];

    public static bool IsFinite(this Matrix matrix) =>
        Array.TrueForAll(matrix.AsColumnMajorArray() ?? matrix.ToColumnMajorArray(), double.IsFinite);

    /// <summary>The square roots of the diagonal's sizes, with 1 in place of 0.</summary>
    public static Vector DiagonalScale(this Matrix matrix) =>
        matrix.Diagonal().Map(value => value != 0 ? Math.Sqrt(Math.Abs(value)) : 1, Zeros.Include);

    public static Matrix DivideBothSides(this Matrix matrix, Vector scale) =>
        Matrix.Build.Dense(scale.Count, scale.Count, (row, column) =>
            matrix.At(row, column) / scale[row] / scale[column]
        );

    /// <summary>Eigenvalues in rising order, and their vectors as columns.</summary>
    public static (Vector Values, Matrix Vectors) Eigen(this Matrix symmetric)
    {
        if (symmetric.RowCount == 0)
            return (Vector.Build.Dense(0), symmetric);
        if (symmetric.RowCount >= LargeAlgebra.From && symmetric.IsFinite())
            return LargeAlgebra.Eigen(0.5 * (symmetric + symmetric.Transpose()));

        // Math.NET runs off the end of an array when the square of an entry underflows, so entries far below rounding
        // are dropped.
        var negligible = 1e-100 * symmetric.Enumerate().Max(Math.Abs);
        var cleaned = (0.5 * (symmetric + symmetric.Transpose())).Map(value =>
            Math.Abs(value) < negligible ? 0 : value
        );
        var decomposition = cleaned.Evd(Symmetricity.Symmetric);
        return (decomposition.D.Diagonal(), decomposition.EigenVectors);
    }

    /// <summary>The inverse of a symmetric matrix, found after scaling it to a unit diagonal.</summary>
    public static Matrix ScaledInverse(this Matrix symmetric)
    {
        var scale = symmetric.DiagonalScale();
        return symmetric.RowCount == 0 ? symmetric : Invert(symmetric.DivideBothSides(scale)).DivideBothSides(scale);
    }

    public static bool IsPositiveDefinite(this Matrix symmetric) =>
        symmetric.IsFinite() && IndependentColumns(symmetric).Length == symmetric.RowCount;

    /// <summary>
    /// The columns behind a Gram matrix that do not depend on earlier ones, by a Cholesky factorisation that skips the
    /// rest.
    /// </summary>
    public static int[] IndependentColumns(Matrix gram, double tolerance = RankTolerance)
    {
        var kept = new List<int>();
        var factor = new List<double[]>();
        for (var column = 0; column < gram.ColumnCount; column++)
        {
            var row = new double[kept.Count + 1];
            for (var k = 0; k < kept.Count; k++)
                row[k] = (gram.At(kept[k], column) - Dot(row.AsSpan(0, k), factor[k])) / factor[k][k];
            var residual = gram.At(column, column) - Dot(row.AsSpan(0, kept.Count), row);
            if (gram.At(column, column) <= 0 || !(residual > tolerance * gram.At(column, column)))
                continue;
            row[^1] = Math.Sqrt(residual);
            kept.Add(column);
            factor.Add(row);
        }

        return [.. kept];
    }

    /// <summary>The earlier independent columns that make up a dependent one, and then that one.</summary>
    public static IEnumerable<int> Dependents(Matrix gram, int[] independent, int lost)
    {
        var earlier = Array.FindAll(independent, index => index < lost);
        var weights = gram.Select(earlier).ScaledInverse() * gram.Column(lost).Select(earlier);
        return earlier
            .Where((index, k) => Math.Abs(weights[k]) * Math.Sqrt(gram[index, index] / gram[lost, lost]) > 1e-6)
            .Append(lost);
    }

    /// <summary>The cross products of columns.</summary>
    public static Matrix Gram(IReadOnlyList<double[]> columns)
    {
        if (columns.Count >= LargeAlgebra.From)
            return LargeAlgebra.Gram(columns);

        var gram = Matrix.Build.Dense(columns.Count, columns.Count);
        for (var i = 0; i < columns.Count; i++)
        {
            for (var j = 0; j <= i; j++)
                gram[i, j] = gram[j, i] = Dot(columns[i], columns[j]);
        }
        return gram;
    }

    /// <summary>The sum over rows of weight times the row's outer product.</summary>
    public static Matrix WeightedGram(this Matrix rows, IReadOnlyList<double> weights)
    {
        var columns = Array.ConvertAll(Range(rows.ColumnCount), column => rows.ColumnSpan(column).ToArray());
        var roots = weights.All(weight => weight == 1) ? [] : weights.Select(Math.Sqrt).ToArray();
        foreach (var column in columns)
        {
            for (var row = 0; row < roots.Length; row++)
                column[row] *= roots[row];
        }
        return Gram(columns);
    }

    /// <summary>Adds a multiple of some values to a sum of the same length.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void AddMultiple(double times, ReadOnlySpan<double> values, Span<double> sum)
    {
        var index = 0;
        var width = System.Numerics.Vector<double>.Count;
        for (; index + width <= values.Length; index += width)
            (
                new System.Numerics.Vector<double>(sum[index..])
                + times * new System.Numerics.Vector<double>(values[index..])
            ).CopyTo(sum[index..]);

        for (; index < values.Length; index++)
            sum[index] += times * values[index];
    }

    /// <summary>The inner product over the length of the first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static double Dot(ReadOnlySpan<double> first, ReadOnlySpan<double> second)
    {
        var index = 0;
        var width = System.Numerics.Vector<double>.Count;
        var sums = System.Numerics.Vector<double>.Zero;
        for (; index + width <= first.Length; index += width)
            sums +=
                new System.Numerics.Vector<double>(first[index..])
                * new System.Numerics.Vector<double>(second[index..]);
        var total = System.Numerics.Vector.Sum(sums);
        for (; index < first.Length; index++)
            total += first[index] * second[index];
        return total;
    }

    /// <summary>
    /// The form d' V⁺ d and the rank of V. Eigenvalues are judged against <paramref name="reference"/>, a positive
    /// definite matrix in the units of V, so that neither depends on units.
    /// </summary>
    public static (double Value, int Rank, bool PositiveDefinite) QuadraticForm(
        Vector difference,
        Matrix variance,
        Matrix reference,
        double tolerance = 1e-8
    )
    {
        var scale = reference.DiagonalScale();
        var whiten = Invert(reference.DivideBothSides(scale).Cholesky().Factor);
        var (values, vectors) = whiten.Times(variance.DivideBothSides(scale)).Times(whiten.Transpose()).Eigen();
        var along = vectors.TransposeThisAndMultiply(whiten * difference.PointwiseDivide(scale));
        var kept = Range(values.Count).Where(index => Math.Abs(values[index]) > tolerance).ToArray();
        return (
            kept.Sum(index => along[index] * along[index] / values[index]),
            kept.Length,
            kept.All(index => values[index] > 0)
        );
    }

    private static Matrix Invert(Matrix square) =>
        square.RowCount < LargeAlgebra.From ? square.Inverse() : LargeAlgebra.Inverse(square);

    private static ReadOnlySpan<double> ColumnSpan(this Matrix matrix, int column) =>
        matrix.AsColumnMajorArray() is { } values
            ? values.AsSpan(column * matrix.RowCount, matrix.RowCount)
            : matrix.Column(column).ToArray();
}
