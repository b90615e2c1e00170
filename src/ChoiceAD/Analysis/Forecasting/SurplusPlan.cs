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

        if (!before.Function.Kernel.HasLogSums)
            return named
                ? new("This kind of model has no log-sum, so there is no consumer surplus to value at the price.")
                : new();
        var price = named ? options.Price : Marginals.UsualPrice(before);
        var value = price is null ? null : MoneyValue.Of(before, price);

        var people = new ChangedPeople(before, after, options.Scenario, value);
        if (people.IsCertain)
            return new(
                "The scenario changes the people or the scale of their errors, and not only what they are offered. The "
                    + "change in log-sum then depends on how utility is normalised, so no consumer surplus is given."
            );
        if (price is null)
            return new("Name the price to get the change in consumer surplus in money.");
        if (value is null)
            return new($"{MoneyValue.NoneFor(price)}, so the log-sum gives no consumer surplus.");
        var sign = Marginals.Sign(before, value.Extremes(before.Sample));
        string[] ofSign = sign switch
        {
            PriceSign.ReachesZero =>
            [
                $"The coefficient of '{price}' comes near zero for some people, so surplus has no "
                    + "mean. It is valued at the mean coefficient instead.",
            ],
            PriceSign.Positive => [Marginals.PositivePrice(price)],
            _ => [],
        };
        var doubts = people.Suspects.Select(name =>
            $"'{name}' is the same for all of a situation's alternatives. If it describes the person, and not what "
            + "they are offered, the change in consumer surplus means nothing."
        );
        return new([.. ofSign, .. doubts])
        {
            Price = value.Price.Unit,
            Values = [value, value.CarriedOver(before.Sample, after.Sample)],
            AtMean = sign == PriceSign.ReachesZero,
        };
    }
}
