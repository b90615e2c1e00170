using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>How a model is tried out in a simulation.</summary>
public sealed record TrialOptions
{
    /// <summary>
    /// True values. The parameters that are not given take their estimates from the data, with these held.
    /// </summary>
    public IReadOnlyDictionary<string, double> Truth { get; init; } = ImmutableDictionary<string, double>.Empty;

    /// <summary>The sample sizes, in people; by default, that of the data.</summary>
    public IEnumerable<int> Sizes { get; init; } = [];

    /// <summary>The samples at each size.</summary>
    public int Replications { get; init; } = 50;

    /// <summary>The standard error that is wanted, as a share of the true value.</summary>
    public double Precision { get; init; } = 0.2;

    /// <summary>Fixes the samples.</summary>
    public int Seed { get; init; } = 1;
}

/// <summary>How well samples of one size reveal one parameter.</summary>
/// <param name="Name">The parameter.</param>
/// <param name="People">The sample size.</param>
/// <param name="Truth">The value that made the data.</param>
public sealed record TrialScore(string Name, int People, double Truth)
{
    /// <summary>
    /// "yes"; "weakly", if over a tenth of the samples give it no standard error or its estimates scatter over twice as
    /// far as their errors say; "no", if most samples leave the fit flat in it; or "unknown", if the fits fail for
    /// another reason.
    /// </summary>
    public string Identified { get; internal init; } = "unknown";

    /// <summary>The mean error of its estimates, with the Monte Carlo error of that.</summary>
    public Quantity Bias { get; internal init; } = Prediction.None;

    /// <summary>The standard deviation of its estimates.</summary>
    public double Spread { get; internal init; }

    /// <summary>The median of its standard errors.</summary>
    public double TypicalError { get; internal init; }

    /// <summary>The share of 95% intervals that hold the truth, with its Monte Carlo error.</summary>
    public Quantity Coverage { get; internal init; } = Prediction.None;

    /// <summary>The share of 95% intervals that leave out its null value, which is mostly 0.</summary>
    public Quantity Power { get; internal init; } = Prediction.None;

    /// <summary>
    /// The people at which its typical error would reach the wanted precision; NaN for a true value of 0.
    /// </summary>
    public double PeopleNeeded { get; internal init; }
}

/// <summary>One simulated sample.</summary>
/// <param name="People">Its size.</param>
/// <param name="Seed">With this seed, a simulation on the same people gives it again.</param>
/// <param name="Failure">Why it has no estimates; empty if it has.</param>
/// <param name="Estimates">Those of the free parameters.</param>
public sealed record TrialSample(int People, int Seed, string Failure, IReadOnlyList<Quantity> Estimates);

/// <summary>What simulated samples on the user's own design say about a model.</summary>
public sealed class TrialResult : Printable
{
    private readonly TrialOptions options;

    internal TrialResult(IReadOnlyList<TrialScore> scores, TrialOptions options)
    {
        Scores = scores;
        this.options = options;
    }

    /// <summary>By sample size and parameter.</summary>
    public IReadOnlyList<TrialScore> Scores { get; }

    /// <summary>Every sample, by size.</summary>
    public IReadOnlyList<TrialSample> Samples { get; internal init; } = [];

    internal override IEnumerable<Section> Sections() =>
        [
            new(
                $"Trial on {Text.Count(options.Replications)} simulated samples",
                [
                    "Parameter",
                    "People",
                    "Truth",
                    "Identified",
                    "Bias",
                    "Spread",
                    "Typical error",
                    "95% coverage",
                    "Power",
                    "People needed",
                ],
                [.. Scores.Select(Row)],
                "Monte Carlo errors are in brackets. Each fit starts at the truth.",
                $"The people needed bring the typical error to {Text.Number(100 * options.Precision)}% of the "
                    + "true value, if it falls as the root of their number."
            ),
        ];

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            ("replications", options.Replications),
            ("precision", options.Precision),
            ("parameters", Scores.Select(FieldsOf)),
            (
                "samples",
                Samples.Select(each =>
                    Json.Object(
                        ("people", each.People),
                        ("seed", each.Seed),
                        ("failure", each.Failure),
                        ("estimates", each.Estimates)
                    )
                )
            ),
        ];

    private static object[] Row(TrialScore each) =>
        [
            each.Name,
            each.People,
            each.Truth,
            each.Identified,
            Figure.WithError(each.Bias),
            each.Spread,
            each.TypicalError,
            Figure.Rate(each.Coverage),
            Figure.Rate(each.Power),
            Figure.Fixed(each.PeopleNeeded, 0),
        ];

    private static (string Key, object? Value)[] FieldsOf(TrialScore each) =>
        [
            ("name", each.Name),
            ("people", each.People),
            ("truth", each.Truth),
            ("identified", each.Identified),
            ("bias", each.Bias),
            ("spread", each.Spread),
            ("typicalError", each.TypicalError),
            ("coverage", each.Coverage),
            ("power", each.Power),
            ("peopleNeeded", each.PeopleNeeded),
        ];
}
