namespace ChoiceAD.Specification;

/// <summary>The columns and draws of a user's own criterion.</summary>
internal sealed record CustomLayout
{
    public string? Person { get; init; }

    public string? Weight { get; init; }

    public string? Cluster { get; init; }

    /// <summary>0 if the user gave no count.</summary>
    public int Draws { get; init; }

    public double Tolerance { get; init; } = new EstimationSettings().Tolerance;

    public int MaxDraws { get; init; }

    public int Seed { get; init; } = 1;
}
