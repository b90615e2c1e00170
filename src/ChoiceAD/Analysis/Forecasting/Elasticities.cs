using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>How one alternative's share responds to one variable.</summary>
/// <param name="Variable">The column or variable.</param>
/// <param name="Of">The alternative whose value of it changes, or "all".</param>
/// <param name="On">The alternative whose share responds.</param>
/// <param name="Elasticity">The share's percentage change when everyone's value rises by one percent.</param>
/// <param name="MarginalEffect">The share's change when everyone's value rises by one unit.</param>
public sealed record Response(string Variable, string Of, string On, Quantity Elasticity, Quantity MarginalEffect);

/// <summary>Own and cross elasticities and marginal effects.</summary>
public sealed class Elasticities : Printable
{
    private readonly Uncertainty uncertainty;
    private readonly Lazy<Table> byPerson;

    internal Elasticities(IReadOnlyList<Response> aggregate, Uncertainty uncertainty, Func<Table> byPerson)
    {
        Aggregate = aggregate;
        this.uncertainty = uncertainty;
        this.byPerson = new(byPerson);
    }

    /// <summary>The responses of the shares: people's elasticities weighted by their probabilities.</summary>
    public IReadOnlyList<Response> Aggregate { get; }

    /// <summary>The response of each probability in each person's situations.</summary>
    public Table ByPerson => byPerson.Value;

    internal override IEnumerable<Section> Sections() =>
        [
            new(
                "Aggregate elasticities and marginal effects",
                ["Variable", "Of", "On the share of", "Elasticity", "Std. error", "Marginal effect", "Std. error"],
                [
                    .. Aggregate.Select(each =>
                        new object[]
                        {
                            each.Variable,
                            each.Of,
                            each.On,
                            each.Elasticity.Estimate,
                            each.Elasticity.StandardError,
                            each.MarginalEffect.Estimate,
                            each.MarginalEffect.StandardError,
                        }
                    ),
                ],
                uncertainty.Note
            ),
        ];

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            (
                "elasticities",
                Aggregate.Select(each =>
                    Json.Object([
                        ("variable", each.Variable),
                        ("of", each.Of),
                        ("on", each.On),
                        .. each.Elasticity.Fields()[1..],
                        ("marginalEffect", each.MarginalEffect.Fields()[1..]),
                    ])
                )
            ),
        ];
}
