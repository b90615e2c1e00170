using ChoiceAD.Analysis;

namespace ChoiceAD;

/// <summary>What a search for products makes as large as it can.</summary>
public enum MarketGoal
{
    /// <summary>Their share.</summary>
    Share,

    /// <summary>Their profit, with that of their owners' other products.</summary>
    Profit,
}

/// <summary>What to work out for a market. Each name is that of a column of the products; empty leaves the step out.</summary>
/// <param name="Price">The column of prices.</param>
public sealed record MarketOptions(string Price)
{
    /// <summary>Each product's cost: a column, or an expression of the columns.</summary>
    public string Cost { get; init; } = "";

    /// <summary>Known shares. Each product first gets the constant that gives it its own.</summary>
    public string Calibrate { get; init; } = "";

    /// <summary>Who owns each product, for the owners' profits.</summary>
    public string Owners { get; init; } = "";

    /// <summary>Owners, each of which sets its prices against the others'. A product with none keeps its price.</summary>
    public string Equilibrium { get; init; } = "";

    /// <summary>The owners before a merger. Changes are then from their equilibrium, and not from the given prices.</summary>
    public string Before { get; init; } = "";

    /// <summary>A change to one product, as in "s1: wifi = 1", whose worth against its rivals is wanted.</summary>
    public string Worth { get; init; } = "";

    /// <summary>A column or variable of the fit's data that splits its people into segments.</summary>
    public string By { get; init; } = "";

    /// <summary>Whether each respondent has the tastes that their own choices reveal, and not the population's.</summary>
    public bool OwnTastes { get; init; }

    /// <summary>Whether to trace each product's share along its own price.</summary>
    public bool Curves { get; init; }

    /// <summary>The products whose best <see cref="Levels"/> are searched for.</summary>
    public IReadOnlyList<string> Search { get; init; } = [];

    /// <summary>For each column that a search may change, the values that it may take.</summary>
    public IReadOnlyDictionary<string, IReadOnlyList<string>> Levels { get; init; } =
        ImmutableDictionary<string, IReadOnlyList<string>>.Empty;

    /// <summary>What the search aims at.</summary>
    public MarketGoal Goal { get; init; }

    /// <summary>The draws of tastes, over all the market's people together.</summary>
    public int Draws { get; init; } = 8192;

    /// <summary>How errors and intervals are found.</summary>
    public Uncertainty Uncertainty { get; init; } = new();
}
