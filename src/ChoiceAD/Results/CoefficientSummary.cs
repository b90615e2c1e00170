using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>A random coefficient's distribution over the population, with delta-method errors.</summary>
/// <param name="Name">The coefficient, with its class if there are several.</param>
/// <param name="Distribution">The name of its family.</param>
/// <param name="Mean">Its mean.</param>
/// <param name="Median">Its median.</param>
/// <param name="StandardDeviation">Its standard deviation.</param>
/// <param name="SharePositive">The share of people for whom it is above 0.</param>
public sealed record CoefficientSummary(
    string Name,
    string Distribution,
    Quantity Mean,
    Quantity Median,
    Quantity StandardDeviation,
    double SharePositive
) : IJsonObject
{
    IEnumerable<(string Key, object? Value)> IJsonObject.Fields() =>
        [
            ("name", Name),
            ("distribution", Distribution),
            ("mean", Mean),
            ("median", Median),
            ("standardDeviation", StandardDeviation),
            ("sharePositive", SharePositive),
        ];
}
