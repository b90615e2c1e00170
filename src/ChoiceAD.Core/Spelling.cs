namespace ChoiceAD.Core;

/// <summary>Enum values as the model file and the command line spell them.</summary>
internal static class Spelling
{
    public static string Of<T>(T value)
        where T : struct, Enum =>
        string.Concat(
                value.ToString().Select((letter, at) => char.IsUpper(letter) && at > 0 ? $"-{letter}" : $"{letter}")
            )
            .ToLowerInvariant();

    public static T Parse<T>(string text, string place)
        where T : struct, Enum
    {
        var known = Enum.GetValues<T>().ToDictionary(Of, StringComparer.OrdinalIgnoreCase);
        return known.TryGetValue(text.Trim().Replace('_', '-'), out var value)
            ? value
            : throw new ModelException(place, $"'{text}' is not a known choice", Text.Suggest(text, known.Keys));
    }
}
