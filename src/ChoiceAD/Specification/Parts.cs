using ChoiceAD.Data;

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
)
{
    /// <summary>Each class's kernel by name; empty if all have the model's.</summary>
    public ImmutableArray<Entry> Kernels { get; init; } = [];
}

internal sealed record IndicatorDefinition(
    Entry Name,
    ImmutableArray<Entry> Columns,
    ImmutableArray<Entry> On,
    IndicatorKind Kind,
    ImmutableArray<string> Skip,
    ImmutableArray<string> Levels
);

/// <summary>What the choice column holds.</summary>
internal enum ResponseKind
{
    Choice,

    /// <summary>How many people chose each alternative.</summary>
    Count,

    /// <summary>The share who did, of a number that is not known.</summary>
    Share,

    /// <summary>How much of each was consumed.</summary>
    Quantity,
}

/// <summary>The [data] table: which columns say what.</summary>
internal sealed record DataLayout(Entry Choice)
{
    public string File { get; init; } = "";

    public ReadOptions Reading { get; init; } = new();

    public Entry? Situation { get; init; }

    /// <summary>Null in the wide layout.</summary>
    public Entry? Alternative { get; init; }

    public ImmutableArray<AlternativeDefinition> Alternatives { get; init; } = [];

    public ResponseKind Response { get; init; }

    /// <summary>Counts, shares or quantities by alternative, in place of one column.</summary>
    public ImmutableArray<Formula> Amounts { get; init; } = [];

    /// <summary>
    /// Whether a long file has no column of alternatives, which are then numbered in the order of its rows.
    /// </summary>
    public bool NumbersRows { get; init; }

    public bool Ranked { get; init; }

    public Entry? Worst { get; init; }

    public Entry? Trials { get; init; }

    public Entry? Person { get; init; }

    public ImmutableArray<Formula> Available { get; init; } = [];

    public Entry? Keep { get; init; }

    public Entry? Frequency { get; init; }

    public Entry? Weight { get; init; }

    public Entry? TaskWeight { get; init; }

    public Entry? Cluster { get; init; }

    public ImmutableArray<Entry> Categorical { get; init; } = [];

    /// <summary>Categories whose base level counts as -1 in every indicator.</summary>
    public ImmutableArray<Entry> EffectsCoded { get; init; } = [];

    /// <summary>Categories whose utility may only rise, at a sign of 1, or only fall from each level to the next.</summary>
    public ImmutableArray<(Entry Name, int Sign)> Monotone { get; init; } = [];

    public bool DropMissing { get; init; }

    /// <summary>The patterns of the columns that stand side by side, one for each task.</summary>
    public ImmutableArray<Entry> Tasks { get; init; } = [];

    public DesignFile? Design { get; init; }

    public NoneOption? None { get; init; }

    /// <summary>
    /// A survey's export with its tasks stacked and its design joined. A table that is already so stays as it is.
    /// </summary>
    public Table Arranged(Table table)
    {
        if (!Tasks.IsEmpty && !table.ColumnNames.Contains(TaskStacker.Task, StringComparer.OrdinalIgnoreCase))
            table = TaskStacker.Stack(table, Tasks);
        if (None is not null && Design is null)
            throw new ModelException(
                None.Answer.Place,
                "None is added to a design, and there is none",
                "Name the design. In other data, give None a row or columns of its own, with its attributes blank."
            );
        return Design?.Join(table, joined => None?.AddedTo(joined, this) ?? joined.Table) ?? table;
    }

    /// <summary>Values that mean missing, in one column or, where that is null, in all but the ids.</summary>
    public ImmutableArray<(Entry? Column, string Code)> MissingCodes { get; init; } = [];
}
