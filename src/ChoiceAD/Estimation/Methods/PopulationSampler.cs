using MathNet.Numerics.Distributions;

namespace ChoiceAD.Estimation;

/// <summary>The parameters, and the mean [people, K] and Cholesky factor [K, K] of tastes that they give.</summary>
internal sealed record PopulationState(Vector Values, Matrix Means, Matrix Factor)
{
    public Matrix Standardise(Matrix tastes) => (tastes - Means).Transform(Factor.Inverse());

    /// <summary>Each person's log density, up to a constant.</summary>
    public Vector LogDensities(Matrix tastes)
    {
        var standard = Standardise(tastes);
        return -0.5 * standard.PointwiseMultiply(standard).RowSums();
    }
}

/// <summary>
/// Gibbs steps for the mean and covariance of tastes. The means have flat priors; the covariance has Huang and Wand's
/// (2013) prior, with half-t spreads and uniform correlations, scaled to each coefficient so that units do not matter.
/// </summary>
internal sealed class PopulationSampler
{
    private const double PriorDegrees = 2;
    private const double PriorReach = 20;

    private readonly (int Parameter, int Row, double[] Values)[] regressors;
    private readonly int[][] blocks;
    private readonly int[] free;
    private readonly Vector reach,
        floor;
    private readonly Matrix design,
        gram;

    public PopulationSampler(EstimationJob job, NormalIndex index, Vector rough)
    {
        var function = job.Function;
        var people = job.Sample.People;
        var names = index.Names;
        var correlated = function.Mixing.Correlated.Length;
        regressors =
        [
            .. names
                .SelectMany(
                    (name, row) =>
                        function
                            .Mixing.Covariates(name, function.Mixing.Find(name).Distribution.MeanCovariates)
                            .Select(each => each with { Name = $"mean:{name}:{each.Name}" })
                            .Prepend(new(name, Expr.One))
                            .Select(each =>
                                (
                                    function.IndexOf(each.Name),
                                    row,
                                    Array.ConvertAll(people, person =>
                                        job.Sample.Cells.Numbers(each.Value)[person.FirstCell]
                                    )
                                )
                            )
                )
                .Where(each => each.Item1 >= 0),
        ];
        Scales =
        [
            .. names.SelectMany(
                (name, row) =>
                    row < correlated
                        ? Algebra
                            .Range(row + 1)
                            .Select(column => (function.IndexOf($"chol:{name}:{names[column]}"), row, column))
                        : [(function.IndexOf($"sd:{name}"), row, row)]
            ),
        ];
        job.Require(
            regressors.Length + Scales.Length == index.Parameters.Length
                && regressors
                    .Select(each => function.Parameters[each.Parameter])
                    .All(each => each.IsFixed || (double.IsInfinity(each.Lower) && double.IsInfinity(each.Upper)))
                && Scales
                    .Select(each => function.Parameters[each.Parameter])
                    .All(each => each.Lower <= 0 && double.IsInfinity(each.Upper)),
            "free, unbounded means and spreads, without variance covariates"
        );
        blocks =
        [
            .. Algebra
                .Range(names.Length)
                .GroupBy(row => Math.Max(row, correlated - 1))
                .Select(block => block.ToArray()),
        ];
        free =
        [
            .. Algebra.Range(regressors.Length).Where(at => !function.Parameters[regressors[at].Parameter].IsFixed),
        ];
        design = Matrix.Build.Dense(people.Length, regressors.Length, (person, at) => regressors[at].Values[person]);
        gram = design.TransposeThisAndMultiply(design);
        floor = 0.5 * FactorOf(rough).Diagonal();
        reach = PriorReach * FactorOf(rough).RowNorms(2).PointwiseMaximum(FactorOf(function.Starts).Diagonal());
    }

    /// <summary>The parameter behind each entry of the factor.</summary>
    public (int Parameter, int Row, int Column)[] Scales { get; }

    /// <summary>
    /// The state with other means and each spread times exp(stretch), and the log of its prior density ratio with the
    /// Jacobian.
    /// </summary>
    public (PopulationState State, double LogPrior) Stretch(PopulationState state, Vector values, Vector stretches)
    {
        var precision = state.Factor.Inverse().ColumnNorms(2).PointwisePower(2);
        double Term(int row, double stretch, int size) =>
            (1 - PriorDegrees - size) * stretch
            - (PriorDegrees + size)
                / 2
                * Math.Log(PriorDegrees * precision[row] * Math.Exp(-2 * stretch) + 1 / (reach[row] * reach[row]));
        return (
            StateOf(values, state.Factor.MapIndexed((row, _, entry) => entry * Math.Exp(stretches[row]))),
            blocks.Sum(rows => rows.Sum(row => Term(row, stretches[row], rows.Length) - Term(row, 0, rows.Length)))
        );
    }

    public PopulationState Start(Vector values, RandomStream random)
    {
        var factor = FactorOf(values);
        factor.SetDiagonal(
            factor
                .Diagonal()
                .PointwiseMaximum(floor)
                .PointwiseMultiply((0.2 * random.NextNormals(floor.Count)).PointwiseExp())
        );
        return StateOf(values, factor);
    }

    /// <summary>The parameters with every mean 0 and the identity as factor.</summary>
    public Vector Standardised(Vector values)
    {
        values = values.Clone();
        Array.ForEach(regressors, each => values[each.Parameter] = 0);
        Array.ForEach(Scales, each => values[each.Parameter] = each.Row == each.Column ? 1 : 0);
        return values;
    }

    public PopulationState Next(PopulationState state, Matrix tastes, RandomStream random)
    {
        var precision = state.Factor.TransposeAndMultiply(state.Factor).ScaledInverse();
        var values = state.Values.Clone();
        if (free.Length > 0)
        {
            // Seemingly unrelated regressions with a known covariance.
            var pulls = design.TransposeThisAndMultiply(tastes - state.Means) * precision;
            var variance = Matrix
                .Build.Dense(free.Length, free.Length, (i, j) =>
                    gram[free[i], free[j]] * precision[regressors[free[i]].Row, regressors[free[j]].Row]
                )
                .ScaledInverse();
            var move =
                variance * Vector.Build.Dense([.. free.Select(at => pulls[at, regressors[at].Row])])
                + variance.Cholesky().Factor * random.NextNormals(free.Length);
            foreach (var (step, at) in move.Zip(free))
                values[regressors[at].Parameter] += step;
        }

        var residuals = tastes - StateOf(values, state.Factor).Means;
        var squares = residuals.TransposeThisAndMultiply(residuals);
        var factor = Matrix.Build.Dense(floor.Count, floor.Count);
        foreach (var rows in blocks)
        {
            var prior = Array.ConvertAll(rows, row =>
                2
                * PriorDegrees
                * Gamma.Sample(
                    random.AsRandom,
                    (PriorDegrees + rows.Length) / 2,
                    PriorDegrees * precision[row, row] + 1 / (reach[row] * reach[row])
                )
            );

            // Bartlett's decomposition of a Wishart matrix.
            var root =
                (squares.Select(rows) + Matrix.Build.DenseOfDiagonalArray(prior)).ScaledInverse().Cholesky().Factor
                * Matrix.Build.Dense(rows.Length, rows.Length, (i, j) => i < j ? 0
                    : i > j ? random.NextNormal()
                    : Math.Sqrt(
                        Gamma.Sample(random.AsRandom, (PriorDegrees + rows.Length - 1 + tastes.RowCount - i) / 2, 0.5)
                    ));
            factor.SetSubMatrix(rows[0], rows[0], root.TransposeAndMultiply(root).ScaledInverse().Cholesky().Factor);
        }

        return StateOf(values, factor);
    }

    private Matrix FactorOf(Vector values) =>
        Matrix.Build.DenseOfIndexed(
            Scales[^1].Row + 1,
            Scales[^1].Row + 1,
            Scales.Select(each => (each.Row, each.Column, values[each.Parameter]))
        );

    private PopulationState StateOf(Vector values, Matrix factor)
    {
        values = values.Clone();
        Array.ForEach(Scales, each => values[each.Parameter] = factor[each.Row, each.Column]);
        return new(
            values,
            regressors.Length == 0
                ? Matrix.Build.Dense(design.RowCount, factor.RowCount)
                : design.Transform(
                    Matrix.Build.DenseOfIndexed(
                        factor.RowCount,
                        regressors.Length,
                        regressors.Select((each, at) => (each.Row, at, values[each.Parameter]))
                    )
                ),
            factor
        );
    }
}
