namespace ChoiceAD;

/// <summary>Changes to the data for a forecast. It never changes itself: each method gives a new scenario.</summary>
public sealed record Scenario
{
    private Scenario() { }

    /// <summary>The data as they are.</summary>
    public static Scenario Unchanged { get; } = new();

    internal ImmutableArray<(string Target, string Expression)> Changes { get; private init; } = [];

    internal ImmutableArray<(string Name, string Like)> Added { get; private init; } = [];

    internal ImmutableArray<string> Removed { get; private init; } = [];

    internal bool IsUnchanged => Changes.IsEmpty && Added.IsEmpty && Removed.IsEmpty;

    /// <summary>
    /// Replaces a column or variable by an expression. Derived variables follow. The name <c>alternative</c> is each
    /// row's alternative.
    /// </summary>
    public Scenario Set(string name, string expression) =>
        this with
        {
            Changes = Changes.Add((name.Trim().Trim('`'), expression)),
        };

    /// <summary>Adds an alternative that starts as a copy of another, with its data, parameters and nests.</summary>
    public Scenario Add(string name, string like) => this with { Added = Added.Add((name.Trim(), like.Trim())) };

    /// <summary>Takes an alternative off offer.</summary>
    public Scenario Remove(string alternative) => this with { Removed = Removed.Add(alternative.Trim()) };
}
