using ChoiceAD.Runtime;

namespace ChoiceAD.Estimation;

/// <summary>
/// The solver and the sandwich for one list of parameters. Every estimator, and a user's own criterion, goes through
/// it.
/// </summary>
internal sealed record Optimiser(
    Session Session,
    ImmutableArray<ParameterDeclaration> Parameters,
    Person[] People,
    int MaxIterations
)
{
    /// <summary>For a criterion so cheap that the last digits cost nothing.</summary>
    public const double TightTolerance = 1e-10;

    /// <summary>Told of each point that the solver reaches, so that an interrupted fit can keep it.</summary>
    public Action<Vector>? Reached { get; init; }

    /// <summary>Likewise of each point whose log-likelihood and simulation error have been measured.</summary>
    public Action<Estimate>? Measured { get; init; }

    /// <summary>The processes that hold the other people.</summary>
    public AllRanks AllRanks { get; init; } = AllRanks.Alone;

    public int[] Free { get; } = FreeAmong(Parameters);

    public Vector Starts => Vector.Build.Dense([.. Parameters.Select(each => each.Start)]);

    public SolverSettings Settings =>
        new(
            Vector.Build.Dense([.. Free.Select(index => Parameters[index].Lower)]),
            Vector.Build.Dense([.. Free.Select(index => Parameters[index].Upper)])
        )
        {
            MaxIterations = MaxIterations,
        };

    public Restriction Around(Vector values) =>
        new(
            Vector.Build.Dense(values.Count, index =>
                Math.Clamp(values[index], Parameters[index].Lower, Parameters[index].Upper)
            ),
            Free
        );

    public SolverState Climb(
        string stage,
        IObjective objective,
        Restriction restriction,
        SolverSettings settings,
        Matrix? information = null
    )
    {
        var state = Session.Maximise(
            stage,
            objective,
            restriction.Start,
            settings with
            {
                Newton = objective is SumObjective { SuitsNewton: true },
            },
            information
        );
        if (state.Status != SolverStatus.Undefined)
            Reached?.Invoke(restriction.Expand(state.Point));
        return state.Status == SolverStatus.Cancelled ? throw new OperationCanceledException() : state;
    }

    /// <summary>A point near the maximum, for use as a start.</summary>
    public Vector Approach(string stage, Criterion criterion, Vector start, double tolerance, int iterations = 200)
    {
        var restriction = Around(start);
        var settings = Settings with { Tolerance = tolerance, Confirm = false, MaxIterations = iterations };
        return restriction.Expand(Climb(stage, new SumObjective(criterion, restriction), restriction, settings).Point);
    }

    /// <summary>Maximises a sum of contributions, diagnoses the end point, and gives its covariances.</summary>
    public Estimate Maximise(string stage, Criterion criterion, Vector start, double tolerance = TightTolerance)
    {
        var restriction = Around(start);
        var objective = new SumObjective(criterion, restriction);
        return Conclude(
            objective,
            restriction,
            Climb(stage, objective, restriction, Settings with { Tolerance = tolerance })
        );
    }

    /// <summary>The weighted sum over all people of their scores' outer products.</summary>
    public Matrix OuterProduct(Matrix scores) =>
        AllRanks.Sum(scores.WeightedGram([.. People.Select(person => person.Weight)]));

    public Estimate Conclude(SumObjective objective, Restriction restriction, SolverState state)
    {
        var estimate = Outcome(restriction, state);
        if (state.Status == SolverStatus.IterationLimit && state.Iterations < 50)
            return estimate;
        var inside = Inside(state);
        var detail = objective.Detail(state.Point, hessian: state.Source != CurvatureSource.Hessian);
        var information = (state.Source == CurvatureSource.Hessian ? state.Information : -detail.Hessian!).Select(
            inside
        );
        var scores = detail.Scores.Columns(inside);
        var outer = OuterProduct(scores);
        if (!information.IsFinite())
            return estimate;
        var finding = new Diagnosis(this, objective, state, inside, information, outer);
        if (finding.Divergence is { } divergence)
            return estimate with { Convergence = Convergence.Diverging, Warnings = [divergence] };
        var onBound = Free.Except(inside.Select(index => Free[index])).ToList();
        if (finding.Flat.Length > 0 && state.Decrement < 1e-3 && onBound.Count == 0)
            throw Diagnosis.FlatError([.. finding.Flat.Select(index => Parameters[Free[inside[index]]])]);
        if (!estimate.Converged)
            return estimate;
        if (finding.IsRough)
            return estimate with { Convergence = Convergence.Stalled, Warnings = [Rough(onBound)] };
        // With a scale at zero, whatever multiplies it has no effect, and the other parameters' errors take both as
        // given.
        var firm = Algebra.Range(inside.Length).Except(finding.Flat).ToArray();
        if (!information.Select(firm).IsPositiveDefinite())
            return estimate with
            {
                Convergence = Convergence.Stalled,
                Warnings =
                [
                    "The end point is not a maximum: the Hessian is not negative "
                        + "definite. Try other start values, or starts = 10.",
                ],
            };
        var bread = information.Select(firm).ScaledInverse();
        estimate = estimate
            .WithSandwich(People, [.. firm.Select(index => Free[inside[index]])], scores.Columns(firm), bread, AllRanks)
            .With(Covariance.Hessian, bread)
            .Warn(OnBounds(onBound, estimate.Values));
        if (finding.Flat.Length > 0)
            estimate = estimate.Warn(
                "With a parameter on its bound, the data cannot determine "
                    + $"{Text.List(finding.Flat.Select(index => Parameters[Free[inside[index]]].Name))}; no errors "
                    + "are given for them."
            );
        if (finding.Lopsided.Length > 0)
            estimate = estimate.Warn(
                "The fit is about as good with "
                    + $"{Text.List(finding.Lopsided.Select(index => Parameters[Free[inside[index]]].Name))} far to "
                    + "one side, so the errors there mean little. Fix or bound such a parameter under "
                    + "[parameters], or simplify the model."
            );
        var clusters = People.ClusterCount(AllRanks);
        if (clusters is > 0 and < 30)
            estimate = estimate.Warn($"There are only {clusters} clusters, so clustered errors are likely too small.");
        return outer.Select(firm).IsPositiveDefinite() && finding.ScoresSpan
            ? estimate.With(Covariance.Opg, outer.Select(firm).ScaledInverse())
            : estimate.Warn(
                "Some parameters rest on one or very few people, so their robust errors are "
                    + "too small. Use covariance = \"hessian\" for them."
            );
    }

    /// <summary>
    /// Climbs minus a distance whose curvature is Gauss-Newton's. The estimate has no covariance yet.
    /// </summary>
    public Estimate Minimise(string stage, IObjective objective, Restriction restriction)
    {
        var state = Climb(stage, objective, restriction, Settings with { Tolerance = 1e-8 });
        var estimate = Outcome(restriction, state);
        var inside = Inside(state).Select(index => Free[index]).ToArray();
        return estimate.Converged
            ? estimate.Warn(Free.Except(inside).Select(index => OnBound(index, estimate.Values))) with
            {
                Interior = inside,
            }
            : estimate;
    }

    /// <summary>
    /// Minimises m' W m for summed moments m. If that succeeds it also gives their Jacobian in the interior parameters.
    /// </summary>
    public (Estimate Estimate, Matrix? Jacobian) Match(string stage, Criterion moments, Vector start, Matrix weight)
    {
        if (weight.RowCount < Free.Length)
            throw new IdentificationException(
                [.. Free.Select(index => Parameters[index].Name)],
                "the moments",
                $"there are {weight.RowCount} independent moments for {Free.Length} parameters",
                "Add moments, or fix parameters."
            );
        var objective = new MomentObjective(moments, Around(start), weight);
        var estimate = Minimise(stage, objective, Around(start));
        if (!estimate.Converged)
            return (estimate, null);
        var jacobian = (
            objective.LastJacobian is { } known && !Session.Replays ? known : moments.Jacobian(estimate.Values, Free)
        ).Columns([.. estimate.Interior.Select(index => Array.IndexOf(Free, index))]);
        var lost = Algebra
            .Range(jacobian.ColumnCount)
            .Except(Algebra.IndependentColumns(jacobian.TransposeThisAndMultiply(weight * jacobian)))
            .ToList();
        if (weight.RowCount == estimate.Interior.Length && estimate.Criterion < -1e-3)
            return (
                estimate with
                {
                    Convergence = Convergence.Stalled,
                    Interior = [],
                    Warnings =
                    [
                        "The moment equations have no solution near the start. Try more draws or other instruments.",
                    ],
                },
                null
            );
        return lost.Count == 0
            ? (estimate, jacobian)
            : throw Diagnosis.FlatError([.. lost.Select(index => Parameters[estimate.Interior[index]])]);
    }

    private static int[] FreeAmong(ImmutableArray<ParameterDeclaration> parameters) =>
        [.. Algebra.Range(parameters.Length).Where(index => !parameters[index].IsFixed)];

    private Estimate Outcome(Restriction restriction, SolverState state)
    {
        var values = restriction.Expand(state.Point);
        if (state.Status == SolverStatus.Undefined)
            throw new UserFunctionException(
                "the criterion",
                "it or its derivative is NaN or infinite at the start, "
                    + $"{UserFunction.Describe(Parameters.Select(each => each.Name).Take(30), values)}",
                "Give start values and bounds under [parameters] at which every expression is defined."
            )
            {
                Point = values,
            };
        var estimate = new Estimate(
            values,
            state.Status switch
            {
                SolverStatus.Converged => Convergence.Converged,
                SolverStatus.IterationLimit => Convergence.IterationLimit,
                _ => Convergence.Stalled,
            },
            state.Iterations,
            state.Value
        )
        {
            Decrement = state.Decrement,
        };
        return estimate.Converged
            ? estimate
            : estimate.Warn(
                state.Status == SolverStatus.IterationLimit
                    ? $"Not converged in {MaxIterations} iterations. Raise max_iterations, or simplify the model."
                    : "Not converged: no step improves the criterion, yet its slope is not zero. Look for a "
                        + "kink or an undefined region in the model, or try other start values."
            );
    }

    private int[] Inside(SolverState state) =>
        [
            .. Free.Index()
                .Where(each =>
                    state.Point[each.Index] > Parameters[each.Item].Lower
                    && state.Point[each.Index] < Parameters[each.Item].Upper
                )
                .Select(each => each.Index),
        ];

    private string Rough(List<int> onBound) =>
        "Not converged: the criterion is rough, and the end point is only a small bump on "
        + "it, whose curvature would give errors far too small. "
        + (
            onBound.FindAll(index => Parameters[index].Role == ParameterRole.Kernel) is [_, ..] singular
                ? $"With {Text.List(singular.Select(index => Parameters[index].Name))} on a bound, each "
                    + "draw's probability is nearly a step. Use a simpler covariance or fewer nests, or set "
                    + "a bound further inside under [parameters]."
                : "Use more draws, or a distribution with a lighter tail, and look for a step or kink in the model."
        );

    /// <summary>The empty columns of a Cholesky factor get one sentence together, which names the rank.</summary>
    private List<string> OnBounds(List<int> onBound, Vector values)
    {
        var warnings = new List<string>();
        var rest = onBound.ToList();
        foreach (var factor in CholeskyFactor.In(Parameters))
        {
            var rank = factor.Rank(values);
            if (rank == factor.Size || rest.RemoveAll(factor.Entries.Contains) == 0)
                continue;
            var classIndex = Parameters[factor.Entries.First()].Class;
            warnings.Add(
                $"The covariance of the correlated coefficients{(classIndex < 0 ? "" : $" in class {classIndex + 1}")} "
                    + $"has rank {rank} of {factor.Size}: the data show no variation in "
                    + $"{(factor.Size - rank == 1 ? "one combination" : $"{factor.Size - rank} combinations")} of them. "
                    + "The Cholesky entries that are zero for that reason get no standard error. The means, spreads and "
                    + "correlations have theirs, which take the rank as given."
            );
        }
        return [.. warnings, .. rest.Select(index => OnBound(index, values))];
    }

    private string OnBound(int index, Vector values) =>
        $"'{Parameters[index].Name}' lies on its bound, {Text.Number(values[index])}. It gets no "
        + "standard error, and the other errors take it as fixed there."
        + (Parameters[index].Role == ParameterRole.Scale ? " The data show no such variation." : "");
}
