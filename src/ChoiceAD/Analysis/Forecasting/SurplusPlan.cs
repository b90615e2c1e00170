using ChoiceAD.Binding;
using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>Whether and how a scenario's change in log-sums can be put in money.</summary>
/// <param name="Warnings">Why it cannot, or what it rests on.</param>
internal sealed record SurplusPlan(params string[] Warnings)
{
    public string? Price { get; private init; }

    /// <summary>For the base case and the scenario; null if there is no surplus to give.</summary>
    public MoneyValue[]? Values { get; private init; }

    /// <summary>Whether the marginal utility reaches zero, so that only its mean can be divided by.</summary>
    public bool AtMean { get; private init; }

    /// <param name="before">The base case.</param>
    /// <param name="after">The scenario.</param>
    /// <param name="options">What the scenario sets, and the price if the user named it.</param>
    public static SurplusPlan Of(EstimationJob before, EstimationJob after, ForecastOptions options)
    {
        var named = options.Price.Length > 0;
        var scope = before.Bound.Scope;
        if (!before.Function.Kernel.HasLogSums)
            return named
                ? new("This kind of model has no log-sum, so there is no consumer surplus to value at the price.")
                : new();
        var price = named ? options.Price : Marginals.UsualPrice(before);
        var value = price is null ? null : MoneyValue.Of(before, price);

        if (
            ChangesPeople(before, after)
            || options.Scenario.Changes.Any(change => value?.Modifiers.Contains(scope.Lookup(change.Target)) == true)
        )
            return new(
                "The scenario changes the people, and not only what they are offered. The change in log-sum "
                    + "then depends on how utility is normalised, so no consumer surplus is given."
            );
        if (price is null)
            return new("Name the price to get the change in consumer surplus in money.");
        if (value is null)
            return new($"{MoneyValue.NoneFor(price)}, so the log-sum gives no consumer surplus.");
        var sign = Marginals.Sign(before, value.Extremes(before.Sample));
        return new(
            sign switch
            {
                PriceSign.ReachesZero =>
                [
                    $"The coefficient of '{price}' comes near zero for some people, so surplus has no "
                        + "mean. It is valued at the mean coefficient instead.",
                ],
                PriceSign.Positive => [Marginals.PositivePrice(price)],
                _ => [],
            }
        )
        {
            Price = value.Price.Unit,
            Values = [value, value.CarriedOver(before.Sample, after.Sample)],
            AtMean = sign == PriceSign.ReachesZero,
        };
    }

    private static bool ChangesPeople(EstimationJob before, EstimationJob after)
    {
        static IEnumerable<Expr> Traits(EstimationJob job) =>
            job.Function.Covariates.Concat(
                job.Bound.Model.SpecificTerms.SelectMany(job.Bound.Builder.Regressors).Select(each => each.Value)
            );

        // Null for an attribute of the alternatives.
        static double[]? BySituation(Sample sample, Expr trait) =>
            sample.Cells.Numbers(trait) is var values
            && sample.Situations.All(situation =>
                situation.Cells.All(cell => values[cell].Equals(values[situation.Cells[0]]))
            )
                ? [.. sample.Situations.Select(situation => values[situation.Cells[0]])]
                : null;
        return Traits(before)
            .Zip(Traits(after), (first, last) =>
                (First: BySituation(before.Sample, first), Last: BySituation(after.Sample, last))
            )
            .Any(trait => trait is { First: not null, Last: not null } && !trait.First.SequenceEqual(trait.Last));
    }
}
