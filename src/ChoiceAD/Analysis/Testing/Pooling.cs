using ChoiceAD.Binding;
using ChoiceAD.Data;
using ChoiceAD.Results;
using ChoiceAD.Runtime;

namespace ChoiceAD.Analysis;

/// <summary>
/// Swait and Louviere's (1993) test of whether samples can be pooled: first whether their parameters are the same up to a scale,
/// and then whether that scale is 1.
/// </summary>
internal static class Pooling
{
    /// <summary>The column that numbers the samples.</summary>
    private const string Sample = "pooled_sample";

    public static TestReport Run(Model given, Table data, string by, Session session)
    {
        var model = given.Estimate(given.Settings with { Method = Method.Likelihood, Covariance = Covariance.Robust });
        var (table, names) = Numbered(BoundModel.Bind(model, data), by);
        FitResult Fit(Model variant, string what) =>
            Fitting.Fit(Fitting.BindAndCheck(variant, table), session) is { Converged: true } fit
                ? fit
                : throw new ModelException("the pooling test", $"{what} has no maximum", "Fit it alone, to see why.");
        var pooled = Fit(model, "the pooled model");
        var scaled = Fit(pooled.Starting(WithScales(model, names.Length)), "the pooled model with a scale");
        var apart = names
            .Select((name, index) => Fit(model.Keep($"{Sample} == {index}"), $"the model of '{name}' alone"))
            .ToList();
        TestResult Ratio(string name, IReadOnlyList<FitResult> large, FitResult small, string finding)
        {
            var statistic = 2 * (large.Sum(fit => fit.LogLikelihood) - small.LogLikelihood);
            var error = Math.Sqrt(large.Append(small).Sum(fit => Math.Pow(fit.SimulationError.LogLikelihood, 2)));
            return TestResult
                .ChiSquared(name, Math.Max(0, statistic), large.Sum(fit => fit.FreeCount) - small.FreeCount, finding)
                .Within(2 * error);
        }

        var scales = scaled
            .Parameters.Where(each => !pooled.Names.Contains(each.Name))
            .Zip(names.Skip(1), (each, name) =>
                Quantity.Symmetric($"scale of {name}, less 1", each.Estimate - 1, each.StandardError)
            );
        TestResult[] tests =
        [
            Ratio("same tastes", apart, scaled, $"the samples of '{by}' differ by more than a scale"),
            Ratio(
                "same scale",
                [scaled],
                pooled,
                "their scales differ, which means something only if their tastes do not"
            ) with
            {
                Variables = [.. scales],
            },
        ];
        string[] doubt = pooled.On(table, session, withChoices: true).HasChiSquaredRatios
            ? []
            :
            [
                "With weights, clusters, or a panel without mixing, these ratios are not chi-squared and mostly reject too often. Let tastes vary, or test interactions with the sample by test --restrict.",
            ];
        return new(tests, [], [.. pooled.Warnings, .. doubt]);
    }

    /// <summary>A sample has one scale, whatever the classes.</summary>
    private static Model WithScales(Model model, int samples)
    {
        var scaled = model.Categorical(Sample).ScaleBy(Sample);
        return model.ClassSettings is null
            ? scaled
            : scaled.Shared(Enumerable.Range(1, samples - 1).Select(index => $"scale:{Sample}={index}"));
    }

    private static (Table Table, string[] Names) Numbered(BoundModel bound, string by)
    {
        var labels = bound.Sample.Cells.Labels(bound.Scope.Data(new(by, $"the samples by {by}")));
        var cells = bound.Sample.Situations.SelectMany(situation => situation.Cells).ToList();
        var names = Labels.Sorted(cells.Select(cell => labels[cell]));
        var isWhole = bound.Sample.Situations.All(situation =>
            situation.Cells.All(cell => labels[cell] is { } own && own == labels[situation.Cells[0]])
        );
        if (!isWhole || names.Length is < 2 or > 20)
            throw new InputException(
                bound.Table.Source,
                $"'{by}' does not split the situations into 2 to 20 samples",
                "Name a column that says which sample each situation is from."
            );

        var numbers = new double[bound.Table.RowCount];
        foreach (var (cell, row) in bound.Sample.Cells.Rows.Index())
            numbers[row] = Math.Max(0, Array.IndexOf(names, labels[cell]));

        return (bound.Model.Layout.Arranged(bound.Given).Extended(new(Sample, numbers, null)), names);
    }
}
