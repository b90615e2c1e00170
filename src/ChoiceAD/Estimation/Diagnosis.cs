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
    private const int MostProbes = 12;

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

        var axes = new InformationAxes(information, outer);
        var probe = new Probe(objective, optimiser.Settings, state, inside, axes);
        var suspects = axes.Where((ratio, direction) => ratio < SuspectRatio || direction.L2Norm() > 3e4);
        ScoresSpan = axes.SmallestRatio > 1e-9;
        if (state.Status == SolverStatus.Converged)
        {
            var doubtful = axes.Where((ratio, _) => ratio < CurvatureCheck.DoubtfulRatio).Except(suspects);
            var check = CurvatureCheck.Of(doubtful, probe.FallAlong);
            IsRough = check.IsRough;
            Lopsided = axes.Involved(check.Lopsided);
        }
        if (suspects.Count == 0)
            return;

        // Diverging estimates have come a long way, so their own direction is the first to try.
        var outward = probe.Both(axes.PartAlong(suspects, state.Point.Select(inside)));
        var sides = suspects.Take(MostProbes).Select(probe.Both).ToList();
        if (sides.Prepend(outward).FirstOrDefault(probe.IsOneSided) is { } rising)
        {
            var toward = rising.FallsAhead ? -rising.Direction : rising.Direction;
            bool Rises(int place) =>
                (outward.Direction[place] != 0 && !outward.FallsAhead ? outward.Direction : toward)[place] > 0;
            var diverging = axes.Involved(suspects)
                .Select(place => (optimiser.Parameters[optimiser.Free[inside[place]]], Rises(place)));
            Divergence = Describe([.. diverging], state.Value);
            return;
        }

        bool IsRidge(Probe.Sides each) =>
            each is { FallsAhead: false, FallsBehind: false }
            || (
                axes.Involved([each.Direction]).Length > 1
                && probe.Plunges(each.Direction)
                && probe.Plunges(-each.Direction)
            );
        bool IsFlat(Vector direction, int index) =>
            axes.CurvatureAlong(direction) < FlatCurvature * direction.DotProduct(direction)
            || (index < sides.Count && IsRidge(sides[index]));
        Flat = axes.Involved([.. suspects.Where(IsFlat)]);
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
