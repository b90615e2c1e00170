namespace ChoiceAD;

/// <summary>A fitted model's probabilities and log-sums on one version of the data.</summary>
internal sealed class Forecast : IDisposable
{
    private readonly EstimationJob job;
    private readonly Problem problem;
    private readonly History? history;
    private readonly MoneyValue? price;

    private Forecast(EstimationJob job, EstimationJob? past, MoneyValue? price, int draws = 0)
    {
        history = past is null ? null : new(past, job);
        this.job = history?.Align(job) ?? job;
        (problem, this.price) = (this.job.Problem(draws), price);
    }

    /// <summary>
    /// For each person: the probabilities of each alternative, the log-sum, that over the price coefficient, that coefficient, and 1, each
    /// summed over situations.
    /// </summary>
    private Criterion Sums =>
        problem.Criterion(
            (parameters, block) =>
            {
                var (probabilities, welfare) = Evaluate(parameters, block);
                var shares = block
                    .Tensors.Full(0, block.Count, job.Sample.Alternatives.Count)
                    .scatter_add(1, block.Alternatives.flatten(1), probabilities.flatten(1));
                return torch.cat([shares, welfare.SumOver(1), block.Present.to(torch.float64).SumOver(1)], 1);
            }
        );

    public static Prediction Run(FitResult result, Table data, ForecastOptions options, Session session)
    {
        var job = result.On(data, session, withChoices: false);
        var changed = options.Scenario.IsUnchanged ? null : result.On(data, session, withChoices: false, options.Scenario);
        if (changed is not null && changed.Sample.SituationCount != job.Sample.SituationCount)
            throw new InputException(
                data.Source,
                "the scenario leaves some situations with a missing value or no alternative",
                "Change it, or leave those situations out of the data."
            );
        var past = options.Given.RowCount == 0 ? null : result.On(options.Given, session, withChoices: true);
        var warnings = result.Caveats(changed ?? job).ToList();
        var hasLogSums = result.Model.Kernel is not (ProbitDefinition or IndexDefinition);
        var surplus = changed is null ? new() : SurplusPlan.Of(job, changed, options);
        warnings.AddRange(surplus.Warnings);
        var cases = new[] { job, changed }.OfType<EstimationJob>().ToList();
        var forecasts = cases.Select((each, index) => new Forecast(each, past, surplus.Values?[index])).ToList();
        var rough = past is null
            ? [.. cases.Select((each, index) => new Forecast(each, null, surplus.Values?[index], each.DrawsForSlopes))]
            : forecasts;
        try
        {
            var (before, after) = (job.Sample.Alternatives.Count, cases[^1].Sample.Alternatives.Count);
            Tensor Summarise(Tensor totals)
            {
                var (first, last) = (
                    totals.narrow(0, 0, before + 4) / totals[before + 3],
                    totals.narrow(0, totals.shape[0] - after - 4, after + 4) / totals[-1]
                );
                var (shares, baseShares) = (
                    last.narrow(0, 0, after),
                    torch.cat([first.narrow(0, 0, before), TensorFactory.Cpu.Full(0, after - before)])
                );
                var gain = last[after] - first[before];
                return torch.cat([
                    shares,
                    baseShares,
                    shares - baseShares,
                    torch.stack([
                        last[after],
                        gain,
                        surplus.Values is null ? gain
                        : surplus.AtMean ? gain / -first[before + 2]
                        : first[before + 1] - last[after + 1],
                    ]),
                ]);
            }

            var names = cases[^1].Sample.Alternatives.Names;
            var all = options.Uncertainty.Apply(
                [
                    .. names,
                    .. names,
                    .. names,
                    "Mean log-sum",
                    "Change in log-sum",
                    $"Change in consumer surplus, in units of {surplus.Price}",
                ],
                result,
                forecasts.ConvertAll(each => each.Sums),
                Summarise,
                rough.ConvertAll(each => each.Sums)
            );
            if (changed is not null && all[(2 * after)..(3 * after)].Append(all[^2]).All(each => each.Estimate == 0))
                warnings.Add("The scenario changes no probability. The model may not use what it sets.");
            var shown = Algebra
                .Range(after)
                .Where(position => position < job.Sample.Alternatives.Known || all[position].Estimate + all[after + position].Estimate > 0)
                .ToList();
            return new(options.Uncertainty, () => ProbabilityTable.Of([.. cases.Select(each => ByCell(each, past))], hasLogSums))
            {
                Shares = shown.ConvertAll(position => all[position]),
                BaseShares = changed is null ? [] : shown.ConvertAll(position => all[after + position]),
                ShareChanges = changed is null ? [] : shown.ConvertAll(position => all[2 * after + position]),
                MeanLogSum = hasLogSums ? all[^3] : Prediction.None,
                LogSumChange = hasLogSums && changed is not null ? all[^2] : Prediction.None,
                SurplusChange = surplus.Values is not null ? all[^1] : Prediction.None,
                Warnings = [.. warnings, .. forecasts[0].history?.Warnings ?? []],
            };
        }
        finally
        {
            forecasts.Union(rough).ToList().ForEach(each => each.Dispose());
        }
    }

    public void Dispose()
    {
        problem.Dispose();
        history?.Dispose();
    }

    private static (EstimationJob Job, double[] Probabilities, double[] LogSums) ByCell(EstimationJob job, EstimationJob? past)
    {
        using var forecast = new Forecast(job, past, null);
        var columns = forecast.problem.ByCell(job.Start!, (parameters, block) =>
        {
            var (probabilities, welfare) = forecast.Evaluate(parameters, block);
            return torch.stack([probabilities, welfare.narrow(2, 0, 1).expand_as(probabilities)], 3);
        });
        return (job, columns[0], columns[1]);
    }

    /// <summary>Probabilities [U, T, J], and [U, T, 3]: the means of the log-sum, of that over the price coefficient, and of that coefficient.</summary>
    private (Tensor Probabilities, Tensor Welfare) Evaluate(Tensor parameters, ChoiceBlock block)
    {
        var welfare = new List<Tensor>();
        var (probabilities, logWeights) = job.Function.OverMixture(parameters, block, one =>
        {
            var utilities = one.Utilities();
            var logSums = one.Kernel.LogSums(utilities, block) ?? utilities.select(2, 0) * 0;
            var coefficient = price?.Evaluate(one.Tastes, block);
            welfare.Add(
                coefficient is null
                    ? logSums.unsqueeze(2)
                    : torch.stack([logSums, logSums / coefficient.Where(coefficient.ne(0), 1), coefficient.expand_as(logSums)], 2)
            );
            return one.Kernel.Probabilities(utilities, block);
        });
        logWeights = history?.Posterior(parameters, block, logWeights) ?? logWeights;
        var means = ChoiceCriteria.MeanOverDraws(welfare.Count == 1 ? welfare[0] : torch.cat(welfare, 3), logWeights).expand(-1, -1, 3);
        return (
            ChoiceCriteria.Normalised(ChoiceCriteria.MeanOverDraws(probabilities, logWeights) * block.Mask),
            means.Where(block.Present, 0)
        );
    }
}
