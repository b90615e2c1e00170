using ChoiceAD.Tables;
using MathNet.Numerics.Statistics;

namespace ChoiceAD;

/// <summary>How one value in money differs between two fits.</summary>
/// <param name="Difference">The first fit's value less the second's, with the interval of all pairs of their draws.</param>
/// <param name="ShareNotAbove">The share of those pairs in which the first is not the greater: a one-sided p-value.</param>
public sealed record ValueDifference(Quantity Difference, double ShareNotAbove)
{
    /// <summary>The two-sided p-value.</summary>
    public double PValue => 2 * Math.Min(ShareNotAbove, 1 - ShareNotAbove);
}

/// <summary>The complete combinatorial test of Poe, Giraud and Loomis (2005), for fits to independent samples.</summary>
public sealed class ValueComparison : Printable
{
    /// <summary>All pairs of this many draws are four million.</summary>
    private const int MostDraws = 2000;

    private readonly Uncertainty uncertainty;

    internal ValueComparison(
        (FitResult Fit, WillingnessToPay Values) first,
        (FitResult Fit, WillingnessToPay Values) second,
        Uncertainty uncertainty
    )
    {
        this.uncertainty = uncertainty;
        ValueDifference Compared(Valuation one, Valuation other)
        {
            var ours = uncertainty.Draws(first.Fit, one.Source!.Summary).Take(MostDraws).ToArray();
            var theirs = (uncertainty with { Seed = uncertainty.Seed + 1 })
                .Draws(second.Fit, other.Source!.Summary)
                .Take(MostDraws)
                .ToArray();
            var gaps = ours.SelectMany(value => theirs.Select(each => value - each)).ToArray();
            var notAbove = gaps.Count(gap => gap <= 0) / (double)gaps.Length;
            double Point(double share) => ArrayStatistics.QuantileInplace(gaps, share);
            var difference = new Quantity(
                one.Value.Name,
                one.Value.Estimate - other.Value.Estimate,
                gaps.StandardDeviation(),
                Point((1 - uncertainty.Level) / 2),
                Point((1 + uncertainty.Level) / 2)
            );
            return new(difference, notAbove);
        }

        static IEnumerable<Valuation> Existing(WillingnessToPay values) =>
            values.Values.Where(each => each.Source is not null);
        Differences =
        [
            .. Existing(first.Values)
                .Join(Existing(second.Values), each => each.Value.Name, each => each.Value.Name, Compared),
        ];
        if (Differences.Count == 0)
            throw new ModelException(
                "the comparison",
                "the two fits value nothing of the same name",
                "Give their attributes the same names."
            );

        var isSameSample =
            first.Fit.Fingerprint == second.Fit.Fingerprint
            && first.Fit.Model.Layout.Keep?.Text == second.Fit.Model.Layout.Keep?.Text;
        string[] doubt = isSameSample
            ?
            [
                "Both fits are to the same data, and this test takes their samples as independent. Its p-values are not valid.",
            ]
            : [];
        Warnings = [.. first.Values.Warnings.Union(second.Values.Warnings), .. doubt];
    }

    /// <summary>One for each value that both fits have.</summary>
    public IReadOnlyList<ValueDifference> Differences { get; }

    internal override IEnumerable<Section> Sections() =>
        [
            new(
                "Willingness to pay in the first fit, less that in the second",
                [
                    "For",
                    "Difference",
                    $"{uncertainty.Percent} lower",
                    $"{uncertainty.Percent} upper",
                    "One-sided p",
                    "Two-sided p",
                ],
                [
                    .. Differences.Select(each =>
                        new object[]
                        {
                            each.Difference.Name,
                            each.Difference.Estimate,
                            each.Difference.Lower,
                            each.Difference.Upper,
                            Figure.PValue(each.ShareNotAbove),
                            Figure.PValue(each.PValue),
                        }
                    ),
                ],
                "The one-sided p is the share of all pairs of draws in which the first value is not the greater."
            ),
        ];

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            (
                "differences",
                Differences.Select(each =>
                    Json.Object([
                        .. each.Difference.Fields(),
                        ("oneSidedPValue", each.ShareNotAbove),
                        ("pValue", each.PValue),
                    ])
                )
            ),
        ];
}
