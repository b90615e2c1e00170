using ChoiceAD.Analysis;
using ChoiceAD.Estimation;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>
/// How much each attribute matters: the range of its utility over the values in the data, as a part of the sum of those
/// ranges, in the mean over the fitted population. Constants and people's traits are no attributes.
/// </summary>
public sealed class Importance : Printable
{
    private readonly Uncertainty uncertainty;

    internal Importance(
        FitResult result,
        EstimationJob job,
        IReadOnlyDictionary<string, IReadOnlyList<string>> grouped,
        Uncertainty uncertainty
    )
    {
        this.uncertainty = uncertainty;
        var attributes = new AttributeRanges(job, grouped);
        var classes = job.Function.Classes.Count;
        string[] names = [.. Enumerable.Repeat(attributes.Names, 1 + classes).SelectMany(each => each)];
        var parts = uncertainty
            .Apply(names, result, attributes.Importance())
            .Select(each => each.Between(0, 1))
            .Chunk(attributes.Names.Length)
            .ToList();
        Overall = parts[0];
        ByClass = classes > 1 ? parts[1..] : [];
        Warnings = [.. result.Caveats(job), .. attributes.Warnings];
    }

    /// <summary>One for each attribute. They add up to 1.</summary>
    public IReadOnlyList<Quantity> Overall { get; }

    /// <summary>The same in each latent class; empty without classes.</summary>
    public IReadOnlyList<IReadOnlyList<Quantity>> ByClass { get; }

    internal override IEnumerable<Section> Sections() =>
        [
            Section.Of("Importance", "Attribute", Overall, uncertainty.Percent, uncertainty.Note),
            .. ByClass.Select(
                (own, index) => Section.Of($"In class {index + 1}", "Attribute", own, uncertainty.Percent)
            ),
        ];

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            ("importance", Overall),
            (
                "classes",
                ByClass.Select((own, index) => Json.Object(("name", Text.Exact(index + 1)), ("importance", own)))
            ),
        ];
}
