using ChoiceAD.Analysis;
using ChoiceAD.Runtime;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>Several named scenarios beside the base case.</summary>
public sealed class ScenarioTable : Printable
{
    private const string BaseName = "base";

    private readonly string[] names;
    private readonly Uncertainty uncertainty;

    internal ScenarioTable(
        FitResult result,
        Table data,
        Tuple<string, Scenario>[] scenarios,
        ForecastOptions forecast,
        Session session
    )
    {
        names = [BaseName, .. scenarios.Select(each => each.Item1)];
        if (scenarios.Length == 0 || names.Distinct().Count() < names.Length)
            throw new ModelException(
                "the scenarios",
                $"there is none, or a name is '{BaseName}' or is used twice",
                "Give each its own name."
            );

        uncertainty = forecast.Uncertainty;
        var all = scenarios.Select(each => each.Item2).Prepend(Scenario.Unchanged);
        Predictions = names
            .Zip(all, (name, scenario) =>
                (name, Forecast.Run(result, data, forecast with { Scenario = scenario }, session))
            )
            .ToDictionary();
        var ofBase = Predictions[BaseName].Warnings;
        Warnings =
        [
            .. ofBase,
            .. names.SelectMany(name =>
                Predictions[name].Warnings.Except(ofBase).Select(warning => $"{name}: {warning}")
            ),
        ];
    }

    /// <summary>Each scenario's forecast by its name, and that of the data as they are as "base".</summary>
    public IReadOnlyDictionary<string, Prediction> Predictions { get; }

    internal override IEnumerable<Section> Sections()
    {
        var rows = names.SelectMany(name =>
            Offered(Predictions[name])
                .Select(each =>
                    new object[]
                    {
                        name,
                        each.Share.Name,
                        each.Share.Estimate,
                        each.Share.Lower,
                        each.Share.Upper,
                        each.Change.Estimate,
                        each.Change.Lower,
                        each.Change.Upper,
                    }
                )
        );
        var (lower, upper) = ($"{uncertainty.Percent} lower", $"{uncertainty.Percent} upper");
        yield return new(
            "Shares, and their changes from the base",
            ["Scenario", "Alternative", "Share", lower, upper, "Change", $"Its {lower}", $"Its {upper}"],
            [.. rows],
            uncertainty.Note
        );
        if (
            names
                .Select(name => Predictions[name].SurplusChange with { Name = name })
                .Where(each => double.IsFinite(each.Estimate))
                .ToList()
            is [_, ..] surplus
        )
            yield return Section.Of(
                "Change in consumer surplus, for each situation",
                "Scenario",
                surplus,
                uncertainty.Percent
            );
    }

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            (
                "scenarios",
                names.Select(name =>
                    Json.Object(
                        ("name", name),
                        (
                            "shares",
                            Offered(Predictions[name])
                                .Select(each =>
                                    Json.Object([.. each.Share.Fields(), ("change", each.Change.Fields()[1..])])
                                )
                        ),
                        ("consumerSurplusChange", Predictions[name].SurplusChange)
                    )
                )
            ),
        ];

    /// <summary>An alternative that a scenario does not offer has no row.</summary>
    private static IEnumerable<(Quantity Share, Quantity Change)> Offered(Prediction prediction) =>
        prediction
            .Shares.Select(
                (share, index) =>
                    (Share: share, Change: prediction.ShareChanges.ElementAtOrDefault(index) ?? Prediction.None)
            )
            .Where(each => each.Share.Estimate != 0);
}
