namespace ChoiceAD;

/// <summary>A maximum that a multistart reached.</summary>
/// <param name="LogLikelihood">Its height; NaN counts the starts that reached none.</param>
/// <param name="Count">How many starts led to it.</param>
public sealed record LocalMaximum(double LogLikelihood, int Count);
