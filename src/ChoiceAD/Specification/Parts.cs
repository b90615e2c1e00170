namespace ChoiceAD;

/// <summary>Text from the user, and where it was written.</summary>
internal sealed record Entry(string Text, string Place);

/// <summary>An expression for one alternative, or for all when <c>Alternative</c> is null.</summary>
internal sealed record Formula(Entry? Alternative, Entry Expression);

internal sealed record VariableDefinition(string Name, Formula Formula);

internal sealed record AlternativeDefinition(Entry Name, string Code);

internal sealed record ParameterSetting(Entry Name, double? Start, double Lower, double Upper, bool Fixed);

internal sealed record RandomDefinition(Entry Name, Distribution Distribution);

internal sealed record FactorDefinition(string Name, ImmutableArray<Entry> Coefficients);

internal sealed record ClassDefinition(int Count, ImmutableArray<Entry> Membership, ImmutableArray<Entry> Shared, string Place);

internal sealed record NestDefinition(Entry Name, ImmutableArray<Entry> Members, Entry? Lambda, ImmutableArray<Formula> Shares);

/// <summary>The [data] table: which columns say what.</summary>
internal sealed record DataLayout(Entry Choice)
{
    public string File { get; init; } = "";

    public ReadOptions Reading { get; init; } = new();

    public Entry? Situation { get; init; }

    /// <summary>Null in the wide layout.</summary>
    public Entry? Alternative { get; init; }

    public ImmutableArray<AlternativeDefinition> Alternatives { get; init; } = [];

    public bool Ranked { get; init; }

    public Entry? Worst { get; init; }

    public Entry? Trials { get; init; }

    public Entry? Person { get; init; }

    public ImmutableArray<Formula> Available { get; init; } = [];

    public Entry? Keep { get; init; }

    public Entry? Frequency { get; init; }

    public Entry? Weight { get; init; }

    public Entry? Cluster { get; init; }

    public ImmutableArray<Entry> Categorical { get; init; } = [];

    public bool DropMissing { get; init; }
}

internal abstract record KernelDefinition(string Place);

internal sealed record LogitDefinition() : KernelDefinition("model");

internal sealed record NestedDefinition(ImmutableArray<NestDefinition> Nests) : KernelDefinition(Nests[0].Name.Place);

internal sealed record GevDefinition(Entry? Expression, Func<GevInputs, Tensor>? Function, string Place) : KernelDefinition(Place);

internal sealed record ProbitDefinition(ProbitCovariance Covariance, int Factors, Simulator Simulator, string Place)
    : KernelDefinition(Place)
{
    public ImmutableArray<(Entry First, Entry Second, Entry Expression)> Entries { get; init; } = [];
}

internal sealed record IndexDefinition(bool Ordered, Link Link, string Place) : KernelDefinition(Place)
{
    public PanelErrors Errors { get; init; }

    public int Factors { get; init; } = 1;
}

/// <summary>Enum values as the model file and the command line spell them.</summary>
internal static class Spelling
{
    public static string Of<T>(T value)
        where T : struct, Enum =>
        string.Concat(value.ToString().Select((letter, at) => char.IsUpper(letter) && at > 0 ? $"-{letter}" : $"{letter}"))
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
