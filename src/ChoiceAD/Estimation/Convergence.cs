namespace ChoiceAD;

/// <summary>How a fit ended.</summary>
public enum Convergence
{
    /// <summary>At a maximum.</summary>
    Converged,

    /// <summary>The iterations ran out, or the chains disagree.</summary>
    IterationLimit,

    /// <summary>No step helps, yet the point is not a maximum.</summary>
    Stalled,

    /// <summary>No finite maximum exists, as under separation.</summary>
    Diverging,

    /// <summary>It was stopped, and holds the best point so far.</summary>
    Cancelled,
}
