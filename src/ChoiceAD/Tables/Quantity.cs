using ChoiceAD.Estimation;
using ChoiceAD.Tables;
using MathNet.Numerics.Distributions;

namespace ChoiceAD;

/// <summary>An estimate with its standard error and interval, which are NaN where there are none.</summary>
/// <param name="Name">What is estimated.</param>
/// <param name="Estimate">Its value.</param>
/// <param name="StandardError">Its standard error.</param>
/// <param name="Lower">The interval's lower end.</param>
/// <param name="Upper">The interval's upper end.</param>
public sealed record Quantity(string Name, double Estimate, double StandardError, double Lower, double Upper)
    : IJsonObject
{
    /// <summary>The estimate over its error.</summary>
    public double Z => Estimate / StandardError;

    /// <summary>The two-sided p-value against 0.</summary>
    public double PValue => double.IsNaN(Z) ? double.NaN : 2 * Normal.CDF(0, 1, -Math.Abs(Z));

    internal static Quantity Symmetric(string name, double estimate, double error, double level = 0.95)
    {
        var reach = Normal.InvCDF(0, 1, (1 + level) / 2) * error;
        return new(name, estimate, error, estimate - reach, estimate + reach);
    }

    /// <summary>With the spread and the percentile interval of replicates.</summary>
    internal static Quantity OfReplicates(
        string name,
        double estimate,
        IEnumerable<double> replicates,
        double level = 0.95
    )
    {
        var sorted = replicates.Where(double.IsFinite).Order().ToArray();
        double Percentile(double share) => MathNet.Numerics.Statistics.SortedArrayStatistics.Quantile(sorted, share);
        return new(
            name,
            estimate,
            MathNet.Numerics.Statistics.ArrayStatistics.StandardDeviation(sorted),
            Percentile((1 - level) / 2),
            Percentile((1 + level) / 2)
        );
    }

    /// <summary>The same around the mean of posterior draws.</summary>
    internal static Quantity OfPosterior(string name, IEnumerable<double> draws, double level = 0.95) =>
        OfReplicates(name, draws.Where(double.IsFinite).DefaultIfEmpty(double.NaN).Average(), draws, level);

    /// <summary>
    /// With its interval cut off at the values that are possible, which leaves its coverage as it was.
    /// </summary>
    internal Quantity Between(double least, double most) =>
        this with
        {
            Lower = Math.Max(Lower, least),
            Upper = Math.Min(Upper, most),
        };

    internal (string Key, object? Value)[] Fields() =>
        [("name", Name), ("estimate", Estimate), ("standardError", StandardError), ("lower", Lower), ("upper", Upper)];

    IEnumerable<(string Key, object? Value)> IJsonObject.Fields() => Fields();
}
