namespace ChoiceAD.Estimation;

/// <summary>
/// The parameters that make up the Cholesky factor L of some correlated coefficients, in one class. The likelihood
/// depends on them through the covariance L L' alone.
/// </summary>
internal sealed class CholeskyFactor
{
    /// <summary>A diagonal under this share of its column's largest entry makes a ridge. The bank data have 0.1.</summary>
    private const double WeakPivot = 0.35;

    private readonly ImmutableArray<ParameterDeclaration> parameters;

    /// <summary>Each entry's place among the parameters.</summary>
    private readonly Dictionary<(int Row, int Column), int> places;

    private CholeskyFactor(ImmutableArray<ParameterDeclaration> parameters, IEnumerable<int> members)
    {
        this.parameters = parameters;
        places = members.ToDictionary(index => parameters[index].InCholesky!.Value);
        Size = places.Keys.Max(entry => entry.Row) + 1;
    }

    /// <summary>The number of coefficients.</summary>
    public int Size { get; }

    /// <summary>The places of all the entries.</summary>
    public IEnumerable<int> Entries => places.Values;

    /// <summary>Whether the user has left every entry free, so that any covariance can be reached.</summary>
    public bool IsUnrestricted =>
        places.All(entry =>
            parameters[entry.Value].Lower == (entry.Key.Row == entry.Key.Column ? 0 : double.NegativeInfinity)
            && double.IsPositiveInfinity(parameters[entry.Value].Upper)
        );

    /// <summary>A typical spread of each coefficient, by which the rows are freed of their units.</summary>
    private Vector Units => Vector.Build.Dense(Size, row => Scales.Usual(parameters[places[(row, row)]]));

    /// <summary>Those whose every entry is a parameter of its own. A copula or a mixture among the rows leaves none.</summary>
    public static CholeskyFactor[] In(ImmutableArray<ParameterDeclaration> parameters)
    {
        bool IsWholeTriangle(IEnumerable<int> members)
        {
            var entries = members.Select(index => parameters[index].InCholesky!.Value).ToList();
            var size = entries.Max(entry => entry.Row) + 1;
            return size > 1 && entries.Count == size * (size + 1) / 2 && entries.Distinct().Count() == entries.Count;
        }
        return
        [
            .. Algebra
                .Range(parameters.Length)
                .Where(index => parameters[index].InCholesky is not null)
                .GroupBy(index => parameters[index].Class)
                .Where(IsWholeTriangle)
                .Select(members => new CholeskyFactor(parameters, members)),
        ];
    }

    /// <summary>The least rank of any factor among some parameters that lacks its full one; null if none does.</summary>
    public static int? LeastReducedRank(ImmutableArray<ParameterDeclaration> parameters, Vector values) =>
        In(parameters).Where(factor => factor.Rank(values) < factor.Size).Min(factor => (int?)factor.Rank(values));

    /// <summary>The places of one column's entries, from the diagonal down.</summary>
    public int[] Column(int column) =>
        [.. Enumerable.Range(column, Size - column).Select(row => places[(row, column)])];

    /// <summary>An entry's place among the parameters; -1 above the diagonal.</summary>
    public int PlaceOf(int row, int column) => places.GetValueOrDefault((row, column), -1);

    /// <summary>The number of columns up to the last that is not all zero.</summary>
    public int ColumnsInUse(Vector values) =>
        1 + Array.FindLastIndex(Algebra.Range(Size), column => Column(column).Any(place => values[place] != 0));

    /// <summary>
    /// The rows in the order that puts the largest remaining spread first at each step, if the present order has a
    /// diagonal that is small beside the entries under it; otherwise null.
    /// </summary>
    public int[]? BetterOrder(Vector values)
    {
        var factor = Unitless(values);
        bool IsWeak(int column) => Math.Abs(factor[column, column]) < WeakPivot * factor.Column(column).InfinityNorm();
        if (!Algebra.Range(Size).Any(IsWeak))
            return null;

        var remaining = factor.TransposeAndMultiply(factor);
        var order = new List<int>();
        while (order.Count < Size)
        {
            var next = Algebra.Range(Size).Except(order).MaxBy(row => remaining[row, row]);
            order.Add(next);
            if (remaining[next, next] > 0)
                remaining -= remaining.Column(next).OuterProduct(remaining.Column(next)) / remaining[next, next];
        }
        return [.. order];
    }

    /// <summary>The rank of the covariance.</summary>
    public int Rank(Vector values)
    {
        // With a diagonal of ones, what is left of an empty column is rounding.
        const double Rounding = 1e-12;
        var factor = Unitless(values);
        var covariance = factor.TransposeAndMultiply(factor);
        return covariance.DivideBothSides(covariance.DiagonalScale()).Eigen().Values.Count(value => value > Rounding);
    }

    /// <summary>The same covariance, with a column turned round wherever its diagonal passes a test.</summary>
    public Vector Turned(Vector values, Func<double, bool> test)
    {
        var turned = values.Clone();
        foreach (var column in Algebra.Range(Size).Where(column => test(values[places[(column, column)]])))
        {
            foreach (var place in Column(column))
                turned[place] = 0 - values[place];
        }
        return turned;
    }

    /// <summary>
    /// The change in the parameters that doubles the covariance's smallest principal component, to first order.
    /// </summary>
    /// <param name="values">The parameters.</param>
    /// <param name="rank">The number of columns in use.</param>
    public Vector AlongSmallest(Vector values, int rank)
    {
        var factor = Unitless(values).SubMatrix(0, Size, 0, rank);
        var smallest = factor.TransposeThisAndMultiply(factor).Eigen().Vectors.Column(0);

        // L S L' and its transpose add up to L v v' L', and a lower triangular S keeps L S lower triangular.
        var square = smallest.OuterProduct(smallest);
        var lower = square.StrictlyLowerTriangle() + 0.5 * Matrix.Build.DenseOfDiagonalVector(square.Diagonal());
        return With(Vector.Build.Dense(values.Count), factor * lower);
    }

    /// <summary>The parameters without the covariance's smallest component, which empties the last column in use.</summary>
    public Vector WithoutSmallest(Vector values, int rank)
    {
        if (rank == 1)
            return With(values, Matrix.Build.Dense(Size, 1));
        var factor = Unitless(values).SubMatrix(0, Size, 0, rank);
        var kept = factor.TransposeThisAndMultiply(factor).Eigen().Vectors.SubMatrix(0, rank, 1, rank - 1);
        var wide = (factor * kept).Transpose();
        return Turned(With(values, Triangular(wide).Transpose()), diagonal => diagonal < 0);
    }

    /// <summary>The parameters with one column set to a direction, at a share of the typical spreads.</summary>
    public Vector WithColumn(Vector values, int column, Vector unitless)
    {
        var changed = values.Clone();
        foreach (var (below, place) in Column(column).Index())
            changed[place] = unitless[below] * Units[column + below];
        return Turned(changed, diagonal => diagonal < 0);
    }

    /// <summary>The typical spreads of one column's entries.</summary>
    public Vector UnitsOf(int column) => Units.SubVector(column, Size - column);

    /// <summary>Q' times a wide matrix, for the Q that makes it upper triangular.</summary>
    private static Matrix Triangular(Matrix wide) =>
        wide.SubMatrix(0, wide.RowCount, 0, wide.RowCount).QR().Q.TransposeThisAndMultiply(wide);

    private Matrix Unitless(Vector values)
    {
        var units = Units;
        return Matrix.Build.Dense(Size, Size, (row, column) =>
            column > row ? 0 : values[places[(row, column)]] / units[row]
        );
    }

    /// <summary>The parameters with the factor's first columns as given, and zeros after them.</summary>
    private Vector With(Vector values, Matrix unitless)
    {
        var units = Units;
        var changed = values.Clone();
        foreach (var ((row, column), place) in places)
            changed[place] = column < unitless.ColumnCount ? unitless[row, column] * units[row] : 0;
        return changed;
    }
}
