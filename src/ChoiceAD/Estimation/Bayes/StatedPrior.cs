namespace ChoiceAD;

/// <summary>A prior that a fit used.</summary>
/// <param name="Name">The parameter, or the covariance.</param>
/// <param name="Prior">The prior in words.</param>
/// <param name="IsDefault">Whether the model left it to the default.</param>
public sealed record StatedPrior(string Name, string Prior, bool IsDefault);
