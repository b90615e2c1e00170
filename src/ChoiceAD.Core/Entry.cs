namespace ChoiceAD.Core;

/// <summary>Text from the user, and where it was written.</summary>
internal sealed record Entry(string Text, string Place);
