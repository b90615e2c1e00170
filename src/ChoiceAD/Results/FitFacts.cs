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
);
