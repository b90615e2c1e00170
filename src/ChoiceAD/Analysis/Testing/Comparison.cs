using ChoiceAD.Analysis;
using ChoiceAD.Estimation;
using ChoiceAD.Results;
using ChoiceAD.Runtime;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>
/// Fits side by side, with information criteria, the test that suits each pair, and cross-validation by person.
/// </summary>
public sealed class Comparison : Printable
{
    private readonly string[] names;
    private readonly FitResult[] results;

    private Comparison(string[] names, FitResult[] results)
    {
        this.names = names;
        this.results = results;
    }

    /// <summary>
    /// For each pair: the likelihood ratio if one model is nested in the other, and otherwise Vuong's test.
    /// </summary>
    public IReadOnlyList<TestResult> Tests { get; private init; } = [];

    /// <summary>Each model's log-likelihood of the people left out of each fold, summed; empty without folds.</summary>
    public IReadOnlyList<double> HeldOutLogLikelihoods { get; private init; } = [];

    /// <summary>Each model's score of people left out one at a time, by PSIS-LOO; NaN without a posterior, and empty if none has one.</summary>
    public IReadOnlyList<double> LeaveOneOutScores => Scores.Find(each => each.Key == "loo")?.Totals ?? [];

    private List<PredictiveScores> Scores { get; init; } = [];

    /// <summary>
    /// Compares named fits on the data that they share. With two or more folds, each is also refitted without each fold
    /// of people.
    /// </summary>
    public static Comparison Of(
        IEnumerable<Tuple<string, FitResult>> fits,
        Table data,
        int folds = 0,
        int seed = 1,
        RunOptions? options = null
    ) => Of([.. fits.Select(fit => (fit.Item1, fit.Item2, data))], folds, seed, options);

    /// <summary>
    /// The same for fits of which each is known to be a special case of any with more parameters. Each pair then gets a
    /// likelihood ratio, also where the nesting could not be found.
    /// </summary>
    public static Comparison OfNested(
        IEnumerable<Tuple<string, FitResult>> fits,
        Table data,
        int folds = 0,
        int seed = 1,
        RunOptions? options = null
    ) => Of([.. fits.Select(fit => (fit.Item1, fit.Item2, data))], folds, seed, options, areNested: true);

    internal static Comparison Of(
        (string Name, FitResult Result, Table Data)[] fits,
        int folds,
        int seed,
        RunOptions? options,
        bool areNested = false
    )
    {
        if (fits.Length == 0 || folds is < 0 or 1)
            throw new ModelException(
                "compare",
                "it needs a result, and no folds or at least 2",
                "Correct the arguments."
            );
        var session = new Session(options, () =>
            $"{string.Join('\n', fits.Select(fit => Fitting.Identity(fit.Result.Model, fit.Data)))}\n{folds} {seed}"
        );
        var models = Array.ConvertAll(fits, fit => new Contender(
            fit.Name,
            fit.Result,
            fit.Result.On(fit.Data, session, withChoices: true)
        ));
        var pairs = models
            .SelectMany((second, index) => models.Take(index).Select(first => (First: first, Second: second)))
            .ToList();
        var leftOut = Array.ConvertAll(models, LeaveOneOut.Of);
        List<PredictiveScores> scores = folds == 0 ? [] : [PredictiveScores.HeldOut(models, folds, seed)];
        var heldOut = scores.FirstOrDefault()?.Totals ?? [];
        if (leftOut.Any(each => each is not null))
        {
            scores.Add(
                PredictiveScores.Of(
                    "PSIS-LOO by person",
                    "loo",
                    models,
                    Array.ConvertAll(leftOut, each => each?.ByPerson)
                )
            );
            scores.Add(
                PredictiveScores.Of(
                    "WAIC by person, as a log score",
                    "waic",
                    models,
                    Array.ConvertAll(leftOut, each => each?.Waic)
                )
            );
        }

        return new([.. fits.Select(fit => fit.Name)], [.. fits.Select(fit => fit.Result)])
        {
            Tests =
            [
                .. pairs
                    .Where(pair =>
                        pair.First.HasSameChoices(pair.Second)
                        && pair.First.Result.Converged
                        && pair.Second.Result.Converged
                    )
                    .Select(pair => Contender.Test(pair.First, pair.Second, areNested)),
            ],
            HeldOutLogLikelihoods = heldOut,
            Scores = scores,
            Warnings =
            [
                .. models
                    .Where(model => !model.IsOnOwnData)
                    .Select(model =>
                        $"These are not the data that '{model.Name}' was fitted to. Its figures are from its own data, "
                        + "so they cannot be compared with the others', and it gets no test."
                    ),
                .. pairs
                    .Where(pair =>
                        pair.First.IsOnOwnData && pair.Second.IsOnOwnData && !pair.First.HasSameChoices(pair.Second)
                    )
                    .Select(pair =>
                        $"'{pair.First.Name}' and '{pair.Second.Name}' "
                        + (
                            pair.First.HasSameSampling(pair.Second)
                                ? "explain different choices"
                                : "were not fitted on the same samples of alternatives"
                        )
                        + ", so their fit cannot be compared."
                    ),
                .. pairs
                    .Where(pair => pair.First.HasSameChoices(pair.Second))
                    .SelectMany(pair => CloseCalls(pair.First, pair.Second)),
                .. models
                    .Zip(leftOut)
                    .Where(each => each.Second?.Unreliable > 0)
                    .Select(each =>
                        $"In '{each.First.Name}', {Text.Count(each.Second!.Unreliable)} people move the posterior so much that their part of PSIS-LOO is unreliable. Use folds."
                    ),
                .. models.Where(model => !model.Result.Converged).Select(model => $"'{model.Name}' did not converge."),
                .. models
                    .Where((_, index) => folds > 0 && double.IsNaN(heldOut[index]))
                    .Select(model => $"'{model.Name}' has no maximum without one of the folds."),
            ],
        };
    }

    internal override IEnumerable<Section> Sections()
    {
        object[] Row(string label, Func<FitResult, object> value) => [label, .. results.Select(value)];
        var parameters = results
            .SelectMany(result => result.Names)
            .Distinct()
            .SelectMany(name =>
                new[]
                {
                    Row(name, result => result.Names.Contains(name) ? result[name].Estimate : double.NaN),
                    Row("", result =>
                        result.Names.Contains(name) && result[name].StandardError is var error && double.IsFinite(error)
                            ? new Figure(error, $"({Figure.Of(error).Text})")
                            : double.NaN
                    ),
                }
            );
        object[][] sampling = results.All(result => result.Model.Settings.SampleAlternatives == 0)
            ? []
            :
            [
                Row("Choice sets", result =>
                    result.Model.Settings.SampleAlternatives is > 0 and var size ? $"samples of {size}" : "whole"
                ),
            ];
        var validation = Scores.SelectMany(each =>
            new object[][]
            {
                [each.Label, .. each.Totals.Select(value => Figure.Fixed(value, 3))],
                ["  less the best's", .. each.Gaps.Select(Figure.WithError)],
            }
        );
        return
        [
            new(
                "Models (errors below the estimates)",
                ["", .. names],
                [
                    .. parameters,
                    Row("Situations", result => Figure.Fixed(result.Situations, 0)),
                    .. sampling,
                    Row("Parameters", result => result.FreeCount),
                    Row("Log-likelihood", result => Figure.Fixed(result.LogLikelihood, 3)),
                    Row("Rho-squared", result => Figure.Fixed(result.RhoSquared, 4)),
                    Row("AIC", result => Figure.Fixed(result.Aic, 2)),
                    Row("BIC", result => Figure.Fixed(result.Bic, 2)),
                    .. results.Any(result => result.Persons < result.Situations)
                        ? [Row("BIC by people", result => Figure.Fixed(result.BicByPerson, 2))]
                        : Array.Empty<object[]>(),
                    .. validation,
                ]
            ),
            .. TestResult
                .Table("Tests", Tests)
                .Select(section =>
                    section with
                    {
                        Notes = [.. section.Notes, .. Tests.SelectMany(test => test.Warnings)],
                    }
                ),
        ];
    }

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            (
                "models",
                results.Select(
                    (result, index) =>
                        Json.Object([
                            ("name", names[index]),
                            ("freeParameters", result.FreeCount),
                            ("converged", result.Converged),
                            ("logLikelihood", result.LogLikelihood),
                            ("sampledAlternatives", result.Model.Settings.SampleAlternatives),
                            ("aic", result.Aic),
                            ("bic", result.Bic),
                            ("bicByPerson", result.BicByPerson),
                            (
                                "heldOutLogLikelihood",
                                HeldOutLogLikelihoods.Count > 0 ? HeldOutLogLikelihoods[index] : null
                            ),
                            .. Scores
                                .Where(each => each.Key != "heldOut")
                                .Select(each => (each.Key, (object?)each.Totals[index])),
                            .. Scores.Select(each => ($"{each.Key}Gap", (object?)each.Gaps[index].Fields()[1..])),
                            ("parameters", result.Parameters),
                        ])
                )
            ),
            ("tests", Tests),
        ];

    private static IEnumerable<string> CloseCalls(Contender first, Contender second)
    {
        // Each criterion counts the log-likelihood twice.
        var error = 2 * Contender.ErrorOfGap(first.Result, second.Result);
        (string Name, double Gap)[] criteria =
        [
            ("AIC", first.Result.Aic - second.Result.Aic),
            ("BIC", first.Result.Bic - second.Result.Bic),
        ];
        return criteria
            .Where(each => Math.Abs(each.Gap) < 2 * error)
            .Select(each =>
                $"Simulation leaves the gap in {each.Name} between '{first.Name}' and '{second.Name}' "
                + $"uncertain by {Text.Number(error, 2)}, which could change the verdict. Fit with "
                + "adaptive draws, or with a smaller tolerance."
            );
    }
}
