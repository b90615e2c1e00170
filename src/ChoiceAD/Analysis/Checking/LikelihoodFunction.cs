namespace ChoiceAD;

/// <summary>
/// A log-likelihood and its automatic derivatives as plain arrays, against which to check a hand derivation.
/// </summary>
public sealed class LikelihoodFunction
{
    private readonly ImmutableArray<ParameterDeclaration> declared;
    private readonly Vector start;
    private readonly Func<(Vector Point, bool Hessian), CriterionValue> evaluate;
    private readonly Func<Table> draws;

    internal LikelihoodFunction(
        ImmutableArray<ParameterDeclaration> declared,
        Vector start,
        string[] persons,
        Func<(Vector Point, bool Hessian), CriterionValue> evaluate,
        Func<Table> draws
    )
    {
        this.declared = declared;
        this.start = start;
        Persons = persons;
        this.evaluate = evaluate;
        this.draws = draws;
    }

    /// <summary>The order of every array of parameters, fixed ones included.</summary>
    public IReadOnlyList<string> Parameters => [.. declared.Select(each => each.Name)];

    /// <summary>The order of every array of people: sorted by id.</summary>
    public IReadOnlyList<string> Persons { get; }

    /// <summary>The start values.</summary>
    public double[] Start => [.. start];

    /// <summary>Each person's log-likelihood, before any weights.</summary>
    public double[] LogLikelihoods(double[] values) => At(values, false).Contributions;

    /// <summary>Each person's score, before any weights.</summary>
    public double[][] Scores(double[] values) => At(values, false).Scores.ToRowArrays();

    /// <summary>The Hessian of the weighted sum.</summary>
    public double[][] Hessian(double[] values) => At(values, true).Hessian!.ToRowArrays();

    /// <summary>
    /// A row for each person and draw, with each dimension's <c>uniform:</c> and the <c>normal:</c> that it gives.
    /// </summary>
    public Table Draws() => draws();

    /// <summary>
    /// Compares your scores, a row for each person or one row for their weighted sum, at seeded points around the
    /// start.
    /// </summary>
    public DerivativeCheck CheckScores(Func<double[], double[][]> scores, int points = 3, int seed = 1) =>
        Check("score", scores, points, seed);

    /// <summary>Compares your Hessian of the weighted sum at seeded points around the start.</summary>
    public DerivativeCheck CheckHessian(Func<double[], double[][]> hessian, int points = 3, int seed = 1) =>
        Check("Hessian", hessian, points, seed);

    internal CriterionValue At(double[] values, bool hessian) =>
        values.Length == declared.Length && values.All(double.IsFinite)
            ? evaluate((Vector.Build.Dense([.. values]), hessian))
            : throw new ModelException(
                "the parameter values",
                $"there are {values.Length}, or one is not finite",
                $"Give {declared.Length} numbers, for {Text.List(Parameters)}."
            );

    private DerivativeCheck Check(string what, Func<double[], double[][]> mine, int points, int seed)
    {
        var random = new RandomStream(seed, 20);
        var isHessian = what == "Hessian";

        // A step that one person's choices would just notice, so that units do not matter.
        var steps = At(Start, false)
            .Scores.EnumerateColumns()
            .Select(column => column.L2Norm() / Math.Sqrt(column.Count) is > 1e-12 and var size ? 0.2 / size : 0.2)
            .ToArray();
        double Moved(ParameterDeclaration each, int index)
        {
            var reach =
                each.Role == ParameterRole.Coefficient
                    ? steps[index]
                    : Math.Min(steps[index], 0.5 + Math.Abs(start[index]));
            var moved = start[index] + reach * random.NextNormal();
            return moved <= each.Lower ? (start[index] + each.Lower) / 2
                : moved >= each.Upper ? (start[index] + each.Upper) / 2
                : moved;
        }

        var pairs = Algebra
            .Range(Limits.Between(points, 1, 1000, "points"))
            .Select(_ =>
            {
                var point = declared.Select(Moved).ToArray();
                string Values() => UserFunction.Describe(Parameters, point);
                var here = At(point, isHessian);
                var rows = UserFunction.Run($"your {what}", Values, () => mine([.. point]));
                var automatic =
                    isHessian ? here.Hessian!
                    : rows?.Length == 1 ? here.Gradient.ToRowMatrix()
                    : here.Scores;
                return
                    rows is not null
                    && rows.Length == automatic.RowCount
                    && rows.All(row => row?.Length == declared.Length)
                    ? (Automatic: automatic, Mine: Matrix.Build.DenseOfRowArrays(rows))
                    : throw new UserFunctionException(
                        $"your {what}",
                        $"it has the wrong shape at {Values()}",
                        $"Return {automatic.RowCount} rows of {declared.Length}, for {Text.List(Parameters)}."
                    );
            })
            .ToList();
        return new(
            what,
            Parameters,
            isHessian ? Parameters
                : pairs[0].Mine.RowCount == Persons.Count ? Persons
                : ["the sum"],
            pairs,
            1e-6
        );
    }
}
