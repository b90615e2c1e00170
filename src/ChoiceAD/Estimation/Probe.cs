namespace ChoiceAD.Estimation;

/// <summary>Looks at a criterion some way off from where the solver ended.</summary>
/// <param name="objective">The criterion.</param>
/// <param name="bounds">The parameters' bounds.</param>
/// <param name="state">The end point.</param>
/// <param name="inside">The positions of the parameters that directions move.</param>
/// <param name="axes">The units of those directions.</param>
internal sealed class Probe(
    IObjective objective,
    SolverSettings bounds,
    SolverState state,
    int[] inside,
    InformationAxes axes
)
{
    private const double Fall = 0.01;
    private const double PlungeFactor = 100;

    /// <summary>How far the criterion falls; NaN beyond a bound.</summary>
    public double FallAlong(Vector direction) =>
        LeavesBounds(direction)
            ? double.NaN
            : state.Value - objective.Evaluate(PointAt(direction), Curvature.None).Value;

    public Sides Both(Vector direction) => new(direction, Falls(direction), Falls(-direction));

    /// <summary>
    /// Whether the criterion falls on one side alone. A side that only a bound closes says nothing: a ridge may run on
    /// to it.
    /// </summary>
    public bool IsOneSided(Sides sides)
    {
        var falling = sides.FallsAhead ? sides.Direction : -sides.Direction;
        return sides.FallsAhead != sides.FallsBehind && (!LeavesBounds(falling) || Falls(ShortOfBounds(falling)));
    }

    /// <summary>
    /// A straight probe leaves a curved ridge, such as a product's, and falls far faster than the Hessian says.
    /// </summary>
    public bool Plunges(Vector direction)
    {
        var step = ShortOfBounds(direction);
        return step.L2Norm() < 0.01 * direction.L2Norm()
            || !(FallAlong(step) < Fall + PlungeFactor * axes.CurvatureAlong(step) / 2);
    }

    private bool Falls(Vector direction) => !(FallAlong(direction) < Fall);

    private Vector PointAt(Vector direction)
    {
        var point = state.Point.Clone();
        foreach (var (place, index) in inside.Index())
            point[index] += direction[place] / axes.Scale[place];
        return point;
    }

    private bool LeavesBounds(Vector direction) =>
        PointAt(direction)
            .Index()
            .Any(each => each.Item < bounds.Lower[each.Index] || each.Item > bounds.Upper[each.Index]);

    private Vector ShortOfBounds(Vector direction)
    {
        var share = 1.0;
        foreach (var (place, index) in inside.Index().Where(each => direction[each.Index] != 0))
        {
            var bound = direction[place] < 0 ? bounds.Lower[index] : bounds.Upper[index];
            share = Math.Min(share, (bound - state.Point[index]) * axes.Scale[place] / direction[place]);
        }
        return direction * 0.99 * share;
    }

    /// <summary>Whether the criterion falls along a direction, and against it.</summary>
    public sealed record Sides(Vector Direction, bool FallsAhead, bool FallsBehind);
}
