namespace ChoiceAD.Results;

/// <summary>What a fit knows of its data and draws.</summary>
internal sealed record FitFacts(
    double LogLikelihood,
    double NullLogLikelihood,
    double Situations,
    double Persons,
    int Draws,
    Sequence Sequence,
    int Clusters,
    bool IsSimple,
    string DataPath
)
{
    /// <summary>
    /// What the distributions that were written in code gave at a few fixed draws, by which they are known again.
    /// </summary>
    public double[] Signature { get; init; } = [];

    /// <summary>The rank of the correlated coefficients' covariance, if it is reduced; with classes, the least.</summary>
    public int? ReducedRank { get; init; }
}
