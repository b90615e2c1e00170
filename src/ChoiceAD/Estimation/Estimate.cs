namespace ChoiceAD.Estimation;

/// <summary>
/// What an estimator found. Vectors and matrices cover every parameter; a held one has zero variance.
/// </summary>
internal sealed record Estimate(Vector Values, Convergence Convergence, int Iterations, double Criterion)
{
    /// <summary>g' H⁻¹ g at the end.</summary>
    public double Decrement { get; init; } = double.NaN;

    /// <summary>The parameters that have standard errors: not fixed, and not on a bound.</summary>
    public int[] Interior { get; init; } = [];

    public ImmutableDictionary<Covariance, Matrix> Covariances { get; init; } = [];

    /// <summary>
    /// [units, P]: each unit's first-order effect on the estimate. Their weighted sum's variance is the sandwich.
    /// </summary>
    public Matrix? Influence { get; init; }

    public ImmutableList<string> Warnings { get; init; } = [];

    public ImmutableArray<LocalMaximum> Maxima { get; init; } = [];

    /// <summary>The test that comes with the estimator.</summary>
    public TestResult? Test { get; init; }

    /// <summary>Bootstrap estimates or posterior draws, one in each row.</summary>
    public Matrix? Replicates { get; init; }

    public PosteriorDetail? Posterior { get; init; }

    /// <summary>Each person's log-likelihood, where the estimator has it to hand.</summary>
    public double[]? Contributions { get; init; }

    /// <summary>Null if nothing was simulated.</summary>
    public SimulationError? SimulationError { get; init; }

    /// <summary>The adaptive draws that the fit settled on; null for fixed ones.</summary>
    public AdaptiveDraws? Adaptive { get; init; }

    public bool Converged => Convergence == Convergence.Converged;

    public Estimate Warn(params IEnumerable<string> warnings) => this with { Warnings = Warnings.AddRange(warnings) };

    /// <summary>
    /// Sets the influence and the sandwich from per-unit estimating equations and the matrix that turns their sum into
    /// a step.
    /// </summary>
    public Estimate WithSandwich(
        Person[] people,
        int[] interior,
        Matrix equations,
        Matrix bread,
        AllRanks? allRanks = null
    )
    {
        var placed = Matrix.Build.Dense(Values.Count, bread.ColumnCount);
        foreach (var (row, parameter) in interior.Index())
            placed.SetRow(parameter, bread.Row(row));
        var influence = equations.Transform(placed);
        return this with
        {
            Interior = interior,
            Influence = influence,
            Covariances = Covariances.SetItem(Covariance.Robust, people.VarianceOfSum(influence, allRanks)),
        };
    }

    /// <summary>The sandwich of moments.</summary>
    /// <param name="people">The units.</param>
    /// <param name="rows">Their moments, [units, Q].</param>
    /// <param name="jacobian">That of the sum, in the interior parameters.</param>
    /// <param name="weight">The moments' weight.</param>
    /// <param name="redrawn">Simulated moments once more, on other draws, from which their noise is measured.</param>
    public Estimate WithMoments(Person[] people, Matrix rows, Matrix jacobian, Matrix weight, Matrix? redrawn = null)
    {
        var weighted = jacobian.Transpose().Times(weight);
        var bread = -weighted.Times(jacobian).ScaledInverse().Times(weighted);
        var estimate = WithSandwich(people, Interior, rows, bread);
        if (redrawn is null || Interior.Length == 0)
            return estimate;

        var noise = SimulationNoise.Variances(
            (rows - redrawn).Transform(bread),
            [.. people.Select(person => person.Weight)],
            AllRanks.Alone
        );
        var shares = noise.PointwiseDivide(estimate.Covariances[Covariance.Robust].Diagonal().Select(Interior));
        return estimate with
        {
            SimulationError = SimulationError.Unknown with { Estimates = Math.Sqrt(shares.Maximum()) },
        };
    }

    /// <summary>
    /// For a criterion that is not a likelihood, whose Hessian and outer product are not inverse variances.
    /// </summary>
    public Estimate RobustOnly() =>
        this with
        {
            Covariances = Covariances.RemoveRange([Covariance.Hessian, Covariance.Opg]),
        };

    public Estimate With(Covariance kind, Matrix ofInterior)
    {
        var full = Matrix.Build.Dense(Values.Count, Values.Count);
        foreach (var (i, row) in Interior.Index())
        {
            foreach (var (j, column) in Interior.Index())
                full[row, column] = ofInterior[i, j];
        }
        return this with { Covariances = Covariances.SetItem(kind, full) };
    }
}
