namespace ChoiceAD.Analysis;

/// <summary>A test that this model or these data do not allow.</summary>
internal sealed class NotApplicableException(string reason) : Exception(reason);
