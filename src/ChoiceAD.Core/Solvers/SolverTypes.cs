namespace ChoiceAD.Core;

internal enum Curvature
{
    None,
    Cheap,
    Exact,
}

/// <summary>A value, its gradient and, if asked for, minus its Hessian or a stand-in for that.</summary>
internal sealed record Evaluation(double Value, Vector Gradient, Matrix? Information)
{
    public bool IsFinite => double.IsFinite(Value) && Gradient.All(double.IsFinite) && Information?.IsFinite() != false;
}

internal interface IObjective
{
    Evaluation Evaluate(Vector point, Curvature curvature);
}

internal sealed record SolverSettings(Vector Lower, Vector Upper)
{
    /// <summary>
    /// The solver stops when g' H⁻¹ g, the squared distance to the maximum in standard errors, is below this.
    /// </summary>
    public double Tolerance { get; init; } = 1e-8;

    /// <summary>
    /// Whether to take the exact Hessian at every step, which pays when it costs only a gradient or two.
    /// </summary>
    public bool Newton { get; init; }

    public int MaxIterations { get; init; } = 1000;

    /// <summary>
    /// Whether the exact Hessian must confirm the maximum. A stage that only finds start values does without.
    /// </summary>
    public bool Confirm { get; init; } = true;
}

internal enum SolverStatus
{
    Running,
    Converged,
    IterationLimit,
    Stalled,
    Undefined,
    Cancelled,
}

/// <summary>Where the solver's curvature came from.</summary>
internal enum CurvatureSource
{
    OuterProduct,
    Secant,
    Hessian,
}

/// <summary>
/// All that the solver knows between steps. <c>Scale</c> turns a step into standard errors, and <c>Radius</c> bounds it
/// in those.
/// </summary>
internal sealed record SolverState(
    Vector Point,
    double Value,
    Vector Gradient,
    Matrix Information,
    CurvatureSource Source,
    Vector Scale
)
{
    public double Radius { get; init; } = double.PositiveInfinity;

    public double Decrement { get; init; } = double.NaN;

    public int Iterations { get; init; }

    public int StepsSinceRefresh { get; init; }

    public SolverStatus Status { get; init; }
}
