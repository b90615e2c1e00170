using ChoiceAD.Analysis;
using ChoiceAD.Estimation;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>The money value of one coefficient's unit.</summary>
/// <param name="Value">The ratio or, if it varies between people, its mean; its median if it has no mean.</param>
/// <param name="Summary">"ratio", "mean" or "median".</param>
/// <param name="Quantiles">If it varies: the 5%, 25%, 50%, 75% and 95% points of its distribution.</param>
public sealed record Valuation(Quantity Value, string Summary, IReadOnlyList<Quantity> Quantiles)
{
    /// <summary>Null for a value that does not exist.</summary>
    internal MoneyRatio? Source { get; init; }
}

/// <summary>Minus each coefficient over that of the price.</summary>
public sealed class WillingnessToPay : Printable
{
    private readonly string price;
    private readonly string unit;
    private readonly Uncertainty uncertainty;
    private readonly Lazy<Table> byPerson;

    internal WillingnessToPay(
        FitResult result,
        EstimationJob job,
        string price,
        Uncertainty uncertainty,
        bool isOneGroup = false
    )
    {
        this.uncertainty = uncertainty;
        this.price = price;
        var valuer = new Valuer(result, job, price, uncertainty);
        unit = valuer.Unit;
        Values = valuer.Values(isOneGroup);
        byPerson = new(() => PersonalValues.Of(result.On(job.Bound.Given, job.Session, withChoices: true), Ratios));
        Warnings = [.. result.Caveats(job), .. valuer.Warnings.Distinct()];
    }

    /// <summary>One for each other coefficient, in each class.</summary>
    public IReadOnlyList<Valuation> Values { get; }

    /// <summary>
    /// Each person's values given their choices, which the data must hold. Where a value has no mean, it is their mean gain over
    /// their mean marginal utility of the price.
    /// </summary>
    public Table ByPerson => byPerson.Value;

    /// <summary>One for each change, whatever the class, and whether its ratio has a mean.</summary>
    internal (MoneyRatio Ratio, bool HasMean)[] Ratios =>
        [
            .. Values
                .Where(each => each.Source is not null)
                .GroupBy(each => each.Source!.Name)
                .Select(same => (same.First().Source!, same.All(each => each.Summary != "median"))),
        ];

    /// <summary>The value for the coefficient of this name.</summary>
    public Valuation this[string name] =>
        Values.FirstOrDefault(each => each.Value.Name == name)
        ?? throw new ModelException(
            "willingness to pay",
            $"there is none for '{name}'",
            Text.Suggest(name, Values.Select(each => each.Value.Name))
        );

    internal override IEnumerable<Section> Sections()
    {
        yield return Section.Of(
            $"Willingness to pay, in units of {unit}",
            "For",
            Values.Select(each =>
                each.Summary == "ratio" ? each.Value : each.Value with { Name = $"{each.Value.Name} ({each.Summary})" }
            ),
            uncertainty.Percent,
            uncertainty.Note
        );
        if (Values.Where(each => each.Quantiles.Count > 0).ToList() is [var first, ..] random)
            yield return new(
                "Its distribution over people (errors in brackets)",
                ["For", .. first.Quantiles.Select(each => each.Name)],
                [.. random.Select(each => (object[])[each.Value.Name, .. each.Quantiles.Select(Figure.WithError)])]
            );
    }

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [("price", price), ("wtp", Values.Select(FieldsOf))];

    internal static (string Key, object? Value)[] FieldsOf(Valuation each) =>
        [.. each.Value.Fields(), ("summary", each.Summary), ("quantiles", each.Quantiles)];
}
