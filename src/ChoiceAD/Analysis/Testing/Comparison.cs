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
        var heldOut =
            folds == 0 ? [] : Array.ConvertAll(models, model => CrossValidation.ByPerson(model, folds, seed).Sum());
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
        object[][] validation =
            HeldOutLogLikelihoods.Count == 0
                ? []
                :
                [
                    ["Held-out log-likelihood", .. HeldOutLogLikelihoods.Select(value => Figure.Fixed(value, 3))],
                ];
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
                        Json.Object(
                            ("name", names[index]),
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
                            ("parameters", result.Parameters)
                        )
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
