namespace ChoiceAD.Estimation;

/// <summary>
/// Tells a true maximum from a ridge and from a climb without end. At a true one the scores' outer product is about as
/// large as the Hessian in every direction. Where it is not, the criterion itself is probed: it falls on both sides of
/// a maximum, on neither along a ridge, and on one only if the estimates diverge. None of this depends on units.
/// </summary>
internal sealed class Diagnosis
{
    private const double SuspectRatio = 1e-4;
    private const double FlatCurvature = 1e-7;
    private const double Fall = 0.01;
    private const double PlungeFactor = 100;

    public Diagnosis(
        Optimiser optimiser,
        IObjective objective,
        SolverState state,
        int[] inside,
        Matrix information,
        Matrix outer
    )
    {
        if (inside.Length == 0)
            return;
        var scale = information.DiagonalScale();
        var scaled = information.DivideBothSides(scale);
        var (curvatures, axes) = scaled.Eigen();
        var sizes = curvatures.PointwiseAbs().PointwiseMaximum(1e-10);
        var whiten = axes * Matrix.Build.DenseOfDiagonalVector(1 / sizes.PointwiseSqrt());
        var (ratios, turns) = whiten.TransposeThisAndMultiply(outer.DivideBothSides(scale) * whiten).Eigen();
        // Each column is one standard error long.
        var directions = whiten * turns;
        var suspects = Algebra
            .Range(inside.Length)
            .Where(index => ratios[index] < SuspectRatio || directions.Column(index).L2Norm() > 3e4)
            .Select(directions.Column)
            .ToList();
        ScoresSpan = ratios[0] > 1e-9;
        var bounds = optimiser.Settings;
        double FallAlong(Vector direction)
        {
            var point = state.Point.Clone();
            foreach (var (k, index) in inside.Index())
                point[index] += direction[k] / scale[k];
            return Algebra
                .Range(point.Count)
                .Any(index => point[index] < bounds.Lower[index] || point[index] > bounds.Upper[index])
                ? double.NaN
                : state.Value - objective.Evaluate(point, Curvature.None).Value;
        }

        bool Falls(Vector direction) => !(FallAlong(direction) < Fall);

        // A parameter takes part in some directions when they carry most of its variance.
        int[] Involved(List<Vector> some) =>
            [
                .. Algebra
                    .Range(inside.Length)
                    .Where(k =>
                        some.Sum(each => each[k] * each[k]) > 0.5 * directions.Row(k).DotProduct(directions.Row(k))
                    ),
            ];
        if (state.Status == SolverStatus.Converged)
        {
            var doubtful = Algebra
                .Range(inside.Length)
                .Where(index => ratios[index] < CurvatureCheck.DoubtfulRatio)
                .Select(directions.Column);
            var check = CurvatureCheck.Of(doubtful.Except(suspects), FallAlong);
            IsRough = check.IsRough;
            Lopsided = Involved(check.Lopsided);
        }

        if (suspects.Count == 0)
            return;
        var coordinates = directions.Solve(state.Point.Select(inside).PointwiseMultiply(scale));
        var outward = Algebra
            .Range(inside.Length)
            .Where(index => suspects.Contains(directions.Column(index)))
            .Select(index => coordinates[index] * directions.Column(index))
            .Aggregate((sum, each) => sum + each);
        var probes = suspects
            .Take(12)
            .Prepend(outward)
            .Select(direction => (Direction: direction, Ahead: Falls(direction), Behind: Falls(-direction)))
            .ToList();
        if (
            probes.FirstOrDefault(probe =>
                probe.Ahead != probe.Behind && !IsBlocked(probe.Ahead ? probe.Direction : -probe.Direction)
            ) is
            { Direction: { } rising } found
        )
        {
            var toward = found.Ahead ? -rising : rising;
            Divergence = Describe(
                [
                    .. Involved(suspects)
                        .Select(k =>
                            (
                                optimiser.Parameters[optimiser.Free[inside[k]]],
                                (outward[k] != 0 && !probes[0].Ahead ? outward[k] : toward[k]) > 0
                            )
                        ),
                ],
                state.Value
            );
            return;
        }

        Flat = Involved([
            .. suspects.Where(
                (direction, index) =>
                    Math.Abs(direction * scaled * direction) < FlatCurvature * direction.DotProduct(direction)
                    || (index + 1 < probes.Count && !probes[index + 1].Ahead && !probes[index + 1].Behind)
                    || (
                        index + 1 < probes.Count
                        && Involved([direction]).Length > 1
                        && Plunges(direction)
                        && Plunges(-direction)
                    )
            ),
        ]);

        // A straight probe leaves a curved ridge, such as a product's, and falls far faster than the Hessian says.
        bool Plunges(Vector direction) =>
            ShortOfBounds(direction) is var step
            && (
                step.L2Norm() < 0.01 * direction.L2Norm()
                || !(FallAlong(step) < Fall + PlungeFactor * Math.Abs(step * scaled * step) / 2)
            );

        // A side that only a bound closes says nothing: a ridge may run on to it.
        bool IsBlocked(Vector direction) =>
            inside
                .Index()
                .Any(each =>
                    state.Point[each.Item] + direction[each.Index] / scale[each.Index] is var value
                    && (value < bounds.Lower[each.Item] || value > bounds.Upper[each.Item])
                ) && !Falls(ShortOfBounds(direction));
        Vector ShortOfBounds(Vector direction) =>
            direction
            * 0.99
            * inside
                .Index()
                .Min(each =>
                    direction[each.Index] == 0
                        ? 1
                        : Math.Min(
                            1,
                            (
                                (direction[each.Index] < 0 ? bounds.Lower : bounds.Upper)[each.Item]
                                - state.Point[each.Item]
                            )
                                * scale[each.Index]
                                / direction[each.Index]
                        )
                );
    }

    /// <summary>A sentence on the parameters that run off to infinity, or null.</summary>
    public string? Divergence { get; }

    /// <summary>The positions, among those examined, of parameters on a ridge.</summary>
    public int[] Flat { get; } = [];

    /// <summary>The positions of parameters whose criterion stays level on one side.</summary>
    public int[] Lopsided { get; } = [];

    public bool IsRough { get; }

    /// <summary>Whether the scores vary in every direction, as the sandwich needs.</summary>
    public bool ScoresSpan { get; } = true;

    public static IdentificationException FlatError(IReadOnlyList<ParameterDeclaration> parameters) =>
        new(
            [.. parameters.Select(each => each.Name)],
            "the model",
            parameters.Count == 1
                ? $"'{parameters[0].Name}' is not identified: the fit is flat in it"
                : $"{Text.List(parameters.Select(each => each.Name))} are not identified: "
                    + "the fit is flat along a combination of them",
            parameters.Any(each => each.Role == ParameterRole.Membership)
                ? "Two classes may coincide, or one be empty: use fewer classes."
                : $"Fix {(parameters.Count == 1 ? "it" : "one of them")} under [parameters], or remove it."
        );

    private static string Describe(List<(ParameterDeclaration Parameter, bool Rises)> diverging, double value)
    {
        var list = string.Join(
            ", ",
            diverging.Take(12).Select(each => $"'{each.Parameter.Name}' to {(each.Rises ? "+" : "-")}infinity")
        );
        var forms = diverging
            .Select(each => each.Parameter)
            .Where(each => each.Role is ParameterRole.Kernel or ParameterRole.Shape)
            .ToList();
        var advice =
            value > -1e-3
                ? "This is complete separation: the model predicts every choice "
                    + "perfectly. Use fewer variables or more data."
            : diverging.Any(each => each.Parameter.Role == ParameterRole.Membership || each.Parameter.Class >= 0)
                ? "This is separation within a class, or a class that empties. Use "
                    + "fewer classes, or share these parameters."
            : forms.Count > 0
                ? "Either the data do not support this form of the errors or tastes, or there is "
                    + $"separation. Fix or bound {Text.List(forms.Take(12).Select(each => each.Name))} "
                    + "under [parameters], or simplify the model."
            : diverging.Any(each => each.Parameter.Role == ParameterRole.Location && !each.Rises)
                ? "Either a one-signed distribution has the sign that the data contradict, or there is separation."
            : "This is separation: some choices are predicted perfectly. Remove or merge the variables "
                + "concerned, drop those situations, or bound the parameters.";
        return $"No finite maximum exists: the fit keeps improving with {list}. {advice}";
    }
}
