using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>
/// What a fit owes to its finite number of draws. Each figure is a root mean square, noise and bias together; NaN if it
/// is not known.
/// </summary>
/// <param name="Estimates">For the worst parameter, in its standard errors.</param>
/// <param name="LogLikelihood">For the log-likelihood.</param>
/// <param name="StandardErrors">For the worst standard error, as a share of it.</param>
public sealed record SimulationError(double Estimates, double LogLikelihood, double StandardErrors) : IJsonObject
{
    /// <summary>Past this many standard errors a fit warns.</summary>
    internal const double Serious = 0.25;

    /// <summary>That of a fit without simulation.</summary>
    internal static SimulationError None { get; } = new(0, 0, 0);

    internal static SimulationError Unknown { get; } = new(double.NaN, double.NaN, double.NaN);

    IEnumerable<(string Key, object? Value)> IJsonObject.Fields() =>
        [("estimates", Estimates), ("logLikelihood", LogLikelihood), ("standardErrors", StandardErrors)];

    /// <summary>The figures that are known, in words.</summary>
    internal string Describe()
    {
        (double Value, string Text)[] parts =
        [
            (Estimates, $"{Rounded(Estimates)} standard errors in the estimates"),
            (LogLikelihood, $"{Rounded(LogLikelihood)} in the log-likelihood"),
            (
                StandardErrors,
                $"{Math.Ceiling(100 * StandardErrors).ToString(CultureInfo.InvariantCulture)}% in the errors"
            ),
        ];
        return string.Join(
            ", ",
            parts.Where(part => !double.IsNaN(part.Value)).Select(part => part.Text).DefaultIfEmpty("not measured")
        );
    }

    private static string Rounded(double value) =>
        value < 0.001 ? "under 0.001"
        : value < 10 ? Text.Number(value, 2)
        : Text.Count(value);
}
