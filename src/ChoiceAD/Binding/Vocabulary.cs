namespace ChoiceAD.Binding;

/// <summary>
/// How a fit read its data: the alternatives and levels that it met, and what it made of them. A saved result keeps
/// this, so that new data are read in the same way and get the same parameters.
/// </summary>
internal sealed record Vocabulary(
    IReadOnlyList<string> Alternatives,
    IReadOnlyDictionary<string, IReadOnlyList<string>> Levels,
    int Periods
)
{
    /// <summary>For each alternative that was taken as an opt-out, the terms that add nothing to its utility.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>> OptOuts { get; init; } =
        new Dictionary<string, IReadOnlyList<string>>();

    /// <summary>
    /// For each level that effects coding leaves without a parameter, the coefficients whose sum it is minus.
    /// </summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>> OmittedLevels { get; init; } =
        new Dictionary<string, IReadOnlyList<string>>();

    /// <summary>A hash of the design file's contents; null if there is none, or if the result is older than this.</summary>
    public string? DesignFingerprint { get; init; }
}
