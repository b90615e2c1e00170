namespace ChoiceAD.Specification;

/// <summary>An expression for one alternative, or for all when <c>Alternative</c> is null.</summary>
internal sealed record Formula(Entry? Alternative, Entry Expression);

internal sealed record VariableDefinition(string Name, Formula Formula);

internal sealed record AlternativeDefinition(Entry Name, string Code);

internal sealed record RandomDefinition(Entry Name, Distribution Distribution);

internal sealed record FactorDefinition(string Name, ImmutableArray<Entry> Coefficients);

internal sealed record ClassDefinition(
    int Count,
    ImmutableArray<Entry> Membership,
    ImmutableArray<Entry> Shared,
    string Place
);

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

    /// <summary>Values that mean missing, in one column or, where that is null, in all but the ids.</summary>
    public ImmutableArray<(Entry? Column, string Code)> MissingCodes { get; init; } = [];
}
