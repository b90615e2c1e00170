using ChoiceAD.Estimation;
using ChoiceAD.Runtime;

namespace ChoiceAD.Analysis;

/// <summary>A fitted model's shares, log-sums and surplus, in the base case and under a scenario.</summary>
internal sealed class Forecast
{
    private readonly FitResult result;
    private readonly ForecastOptions options;
    private readonly ConditionalDraws? conditionalDraws;
    private readonly SurplusPlan surplus;

    /// <summary>The base case, and then the scenario if there is one.</summary>
    private readonly EstimationJob[] cases;

    /// <summary>One for each case, so that its people's draws are adapted once; null without past choices.</summary>
    private readonly History[]? histories;

    private Forecast(FitResult result, Table data, ForecastOptions options, Session session)
    {
        this.result = result;
        this.options = options;
        var job = result.On(data, session, withChoices: false);

        // The scenario may fill the blanks by which the base case knew an opt-out.
        var read = result.Vocabulary with { OptOuts = job.Bound.OptOuts };
        cases = options.Scenario.IsUnchanged
            ? [job]
            : [job, result.On(data, session, withChoices: false, options.Scenario, read)];
        if (cases[^1].Sample.SituationCount != job.Sample.SituationCount)
            throw new InputException(
                data.Source,
                "the scenario leaves some situations with a missing value or no alternative",
                "Change it, or leave those situations out of the data."
            );

        var past = options.Given.RowCount == 0 ? null : result.On(options.Given, session, withChoices: true);
        surplus = HasScenario ? SurplusPlan.Of(job, cases[^1], options) : new();
        if (past is null)
            return;

        histories = Array.ConvertAll(cases, each => new History(past, each));
        conditionalDraws = job.IsAdaptive ? ConditionalDraws.Choose(histories[^1], past, cases[^1]) : null;
    }

    private bool HasScenario => cases.Length > 1;

    private bool HasLogSums => cases[0].Function.Kernel.HasLogSums;

    public static Prediction Run(FitResult result, Table data, ForecastOptions options, Session session) =>
        new Forecast(result, data, options, session).Predict();

    private Prediction Predict()
    {
        var alternatives = cases[^1].Sample.Alternatives;
        var figures = Figures(
            ShareLabels(),
            ForecastSums.Summary(cases[0].Sample.Alternatives.Count, alternatives.Count, surplus.AtMean),
            sums => sums.Sums
        );
        var quantities = cases[0].Function.Kernel.WholeBudgetBuys is null
            ? []
            : Figures(
                [.. alternatives.Names, .. alternatives.Names],
                ForecastSums.QuantitySummary(cases[0].Sample.Alternatives.Count, alternatives.Count),
                sums => sums.Quantities
            );
        var shares = Array.ConvertAll(figures[..alternatives.Count], share => share.Between(0, 1));
        var baseShares = Array.ConvertAll(figures[alternatives.Count..(2 * alternatives.Count)], share =>
            share.Between(0, 1)
        );
        var changes = figures[(2 * alternatives.Count)..(3 * alternatives.Count)];
        var logSum = figures[^3];
        var logSumChange = figures[^2];
        var surplusChange = figures[^1];

        List<string> warnings = [.. result.Caveats(cases[^1]), .. surplus.Warnings];
        if (HasScenario && changes.Append(logSumChange).All(each => each.Estimate == 0))
            warnings.Add("The scenario changes no probability. The model may not use what it sets.");
        if (histories is not null)
            warnings.AddRange(histories[0].Warnings);
        if (conditionalDraws?.Warning is { } tooFewDraws)
            warnings.Add(tooFewDraws);

        // An alternative that the fit did not know is shown only if it is on offer somewhere.
        var shown = Algebra
            .Range(alternatives.Count)
            .Where(position =>
                position < alternatives.Known || shares[position].Estimate + baseShares[position].Estimate > 0
            )
            .ToList();
        return new(options.Uncertainty, () =>
            ProbabilityTable.Of(Array.ConvertAll(Algebra.Range(cases.Length), ByCell), HasLogSums)
        )
        {
            Shares = shown.ConvertAll(position => shares[position]),
            BaseShares = HasScenario ? shown.ConvertAll(position => baseShares[position]) : [],
            ShareChanges = HasScenario ? shown.ConvertAll(position => changes[position]) : [],
            MeanLogSum = HasLogSums ? logSum : Prediction.None,
            LogSumChange = HasLogSums && HasScenario ? logSumChange : Prediction.None,
            SurplusChange = surplus.Values is not null ? surplusChange : Prediction.None,
            Quantities =
                quantities.Length == 0
                    ? []
                    : shown.ConvertAll(position => quantities[position].Between(0, double.PositiveInfinity)),
            QuantityChanges =
                quantities.Length == 0 || !HasScenario
                    ? []
                    : shown.ConvertAll(position => quantities[alternatives.Count + position]),
            Warnings = warnings,
        };
    }

    /// <summary>The names of all that <see cref="ForecastSums.Summary"/> gives.</summary>
    private string[] ShareLabels()
    {
        var names = cases[^1].Sample.Alternatives.Names;
        return
        [
            .. names,
            .. names,
            .. names,
            "Mean log-sum",
            "Change in log-sum",
            $"Change in consumer surplus, in units of {surplus.Price}",
        ];
    }

    /// <summary>A function of some sums over each case, with errors.</summary>
    private Quantity[] Figures(string[] labels, SmoothFunction summary, Func<ForecastSums, Criterion> sums)
    {
        // Fewer draws serve for the slopes behind the errors, unless a posterior rests on fixed ones.
        var full = cases.Select((_, index) => SumsOf(index, surplus.Values?[index], isRough: false)).ToList();
        var rough =
            histories is null || conditionalDraws is not null
                ? [.. cases.Select((_, index) => SumsOf(index, surplus.Values?[index], isRough: true))]
                : full;
        try
        {
            return options.Uncertainty.Apply(
                labels,
                result,
                [.. full.Select(sums)],
                summary,
                [.. rough.Select(sums)],
                cheaperServesReplicates: conditionalDraws is not null
            );
        }
        finally
        {
            foreach (var each in full.Union(rough))
                each.Dispose();
        }
    }

    private (EstimationJob Job, double[] Probabilities, double[] LogSums) ByCell(int caseIndex)
    {
        var job = cases[caseIndex];
        using var sums = SumsOf(caseIndex, null, isRough: false);
        var (probabilities, logSums) = sums.ByCell(job.Start!);
        return (job, probabilities, logSums);
    }

    private ForecastSums SumsOf(int caseIndex, MoneyValue? price, bool isRough)
    {
        var job = cases[caseIndex];
        if (histories is null)
            return new(job.Problem(isRough ? job.DrawsForSlopes : 0), price?.Parts, null);

        var history = histories[caseIndex];
        return new(history.Problem(job, isRough ? null : conditionalDraws?.Effort), price?.Parts, history.Choices());
    }
}
