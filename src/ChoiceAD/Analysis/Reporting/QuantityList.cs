using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>Some named quantities, with their errors and intervals.</summary>
public sealed class QuantityList : Printable
{
    private readonly string key;
    private readonly string title;
    private readonly Uncertainty uncertainty;

    internal QuantityList(string key, string title, IReadOnlyList<Quantity> quantities, Uncertainty uncertainty)
    {
        this.key = key;
        this.title = title;
        this.uncertainty = uncertainty;
        Quantities = quantities;
    }

    /// <summary>In the order in which they were asked for.</summary>
    public IReadOnlyList<Quantity> Quantities { get; }

    /// <summary>The quantity of this name.</summary>
    public Quantity this[string name] =>
        Quantities.FirstOrDefault(each => each.Name == name)
        ?? throw new ModelException(
            key,
            $"there is no '{name}'",
            Text.Suggest(name, Quantities.Select(each => each.Name))
        );

    internal override IEnumerable<Section> Sections() =>
        [Section.Of(title, "Of", Quantities, uncertainty.Percent, uncertainty.Note)];

    internal override IEnumerable<(string Key, object? Value)> Fields() => [(key, Quantities)];
}
