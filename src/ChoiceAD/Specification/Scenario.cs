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

    /// <summary>Reads steps that are parted by semicolons, such as "price = price * 1.1; add tram = bus; remove bus".</summary>
    public static Scenario Parse(string steps) =>
        steps
            .Split(';', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
            .Aggregate(Unchanged, (sofar, step) => (step.Split('=', 2), step.Split(' ', 2)) switch
                {
                    ([_], ["remove", var name]) => sofar.Remove(name),
                    ([var left, var like], ["add", not ['=', ..]]) => sofar.Add(left["add".Length..], like),
                    ([var name, var value], _) => sofar.Set(name, value),
                    _ => throw new ModelException(
                        "the scenario",
                        $"\"{step}\" is not a step",
                        "Write name = expression, add new = like, or remove name."
                    ),
                });
}
