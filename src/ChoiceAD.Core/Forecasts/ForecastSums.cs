namespace ChoiceAD.Core;

/// <summary>A model's probabilities and log-sums on one version of the data.</summary>
/// <param name="problem">The model and the situations.</param>
/// <param name="price">
/// The marginal utility of the price as coefficients times slopes by cell; null if no money value is wanted.
/// </param>
/// <param name="history">Past choices, if they are to inform the tastes.</param>
internal sealed class ForecastSums(
    ChoiceProblem problem,
    (Expr Coefficient, double[] Slopes)[]? price,
    PastChoices? history
) : IDisposable
{
    /// <summary>
    /// For each person, summed over situations: each alternative's probability, the log-sum, that over the price's
    /// marginal utility, that marginal utility, and 1.
    /// </summary>
    public Criterion Sums
    {
        get
        {
            var alternatives = problem.Sample.AlternativeCount;
            Tensor ByPerson(Tensor parameters, ChoiceBlock block)
            {
                var (probabilities, welfare) = Evaluate(parameters, block);
                var none = block.Tensors.Full(0, block.Count, alternatives);
                var shares = none.scatter_add(1, block.Alternatives.flatten(1), probabilities.flatten(1));
                return torch.cat([shares, welfare.SumOver(1), block.Present.to(torch.float64).SumOver(1)], 1);
            }

            if (ShareSlopes.For(problem.Function, problem.Sample) is not { } shareSlopes)
                return problem.Criterion(ByPerson);

            Tensor Jacobian(Tensor parameters, Tensor weights, ChoiceBlock block)
            {
                Tensor Rest(Tensor at) =>
                    ByPerson(at.expand(block.Count, -1), block).narrow(1, alternatives, Means.Extras).t().mv(weights);
                return torch.cat([shareSlopes.Of(parameters, weights, block), Derivatives.Jacobian(Rest, parameters)]);
            }

            return problem.Criterion(ByPerson, Jacobian);
        }
    }

    /// <summary>For each person, summed over situations: the quantity of each good, and 1.</summary>
    public Criterion Quantities =>
        problem.Criterion(
            (parameters, block) =>
            {
                var quantities =
                    Evaluate(parameters, block).Item1
                    * block.Values(problem.Function.Kernel.WholeBudgetBuys!).squeeze(3);
                var sums = block
                    .Tensors.Full(0, block.Count, problem.Sample.AlternativeCount)
                    .scatter_add(1, block.Alternatives.flatten(1), quantities.flatten(1));
                return torch.cat([sums, block.Present.to(torch.float64).SumOver(1)], 1);
            }
        );

    /// <summary>
    /// From the totals of <see cref="Quantities"/> in the base case, and then in the scenario if there is one, to the
    /// mean quantities and their changes.
    /// </summary>
    public static SmoothFunction QuantitySummary(int before, int after) =>
        new(totals =>
        {
            var first = torch.cat([
                totals.narrow(0, 0, before) / totals[before],
                TensorFactory.Cpu.Full(0, after - before),
            ]);
            var last = totals.narrow(0, totals.shape[0] - after - 1, after) / totals[-1];
            return torch.cat([last, last - first]);
        });

    /// <summary>
    /// From the totals of the base case, followed by the scenario's if there is one, to: the shares, the base shares,
    /// their changes, the mean log-sum, its change, and the change in surplus.
    /// </summary>
    /// <param name="before">The base case's alternatives.</param>
    /// <param name="after">The scenario's.</param>
    /// <param name="atMeanPrice">
    /// Whether surplus is valued at the mean marginal utility, and not at each person's.
    /// </param>
    public static SmoothFunction Summary(int before, int after, bool atMeanPrice) =>
        new(totals =>
        {
            var first = Means.Of(totals.narrow(0, 0, before + Means.Extras));
            var last = Means.Of(totals.narrow(0, totals.shape[0] - after - Means.Extras, after + Means.Extras));
            var baseShares = torch.cat([first.Shares, TensorFactory.Cpu.Full(0, after - before)]);
            var gain = last.LogSum - first.LogSum;
            var surplus = atMeanPrice ? gain / -first.Price : first.LogSumOverPrice - last.LogSumOverPrice;
            return torch.cat([
                last.Shares,
                baseShares,
                last.Shares - baseShares,
                torch.stack([last.LogSum, gain, surplus]),
            ]);
        });

    public (double[] Probabilities, double[] LogSums) ByCell(Vector values)
    {
        var columns = problem.ByCell(values, (parameters, block) =>
        {
            var (probabilities, welfare) = Evaluate(parameters, block);
            return torch.stack([probabilities, welfare.narrow(2, 0, 1).expand_as(probabilities)], 3);
        });
        return (columns[0], columns[1]);
    }

    /// <summary>[U, T, R], that of the price, from coefficients and their attributes' slopes by cell.</summary>
    public static Tensor MarginalUtility((Expr Coefficient, double[] Slopes)[] price, PeopleAtNodes people)
    {
        // The slopes are the same for all of a situation's alternatives.
        var block = people.Block;
        var offered = block.Mask.SumOver(2, true).clamp_min(1);
        var slopes = torch.cat([.. price.Select(part => block.BySlot(part.Slopes).SumOver(2, true) / offered)], 2);
        return slopes.bmm(people.Coefficients(price.Select(part => part.Coefficient)));
    }

    public void Dispose()
    {
        problem.Dispose();
        history?.Dispose();
    }

    /// <summary>
    /// Probabilities [U, T, J], and [U, T, 3]: the means of the log-sum, of that over the price's marginal utility, and
    /// of the latter.
    /// </summary>
    private (Tensor Probabilities, Tensor Welfare) Evaluate(Tensor parameters, ChoiceBlock block)
    {
        var kernel = problem.Function.Kernel;
        var welfare = new List<Tensor>();
        BlockView view = block;
        var (byNode, logWeights) = problem.Model.OverPersonLatents(parameters, view, people =>
        {
            var utilities = people.Utilities();
            welfare.Add(
                Welfare(kernel.HasLogSums ? kernel.LogSums(utilities, people) : utilities.select(2, 0) * 0, people)
            );
            return kernel.Probabilities(utilities, people);
        });
        logWeights = history?.Posterior(parameters, view, logWeights) ?? logWeights;

        var means = ChoiceCriteria
            .MeanOverDraws(welfare.Count == 1 ? welfare[0] : torch.cat(welfare, 3), logWeights)
            .expand(-1, -1, 3);
        var probabilities = ChoiceCriteria.Normalised(ChoiceCriteria.MeanOverDraws(byNode, logWeights) * block.Mask);
        return (probabilities, means.Where(block.Present, 0));
    }

    /// <summary>[U, T, 1 or 3, R].</summary>
    private Tensor Welfare(Tensor logSums, PeopleAtNodes people)
    {
        if (price is null)
            return logSums.unsqueeze(2);

        var marginal = MarginalUtility(price, people);
        return torch.stack([logSums, logSums / marginal.Where(marginal.ne(0), 1), marginal], 2);
    }

    /// <summary>One case's totals, divided by its number of situations.</summary>
    private sealed record Means(Tensor Shares, Tensor LogSum, Tensor LogSumOverPrice, Tensor Price)
    {
        public const int Extras = 4;

        public static Means Of(Tensor totals)
        {
            var means = totals / totals[-1];
            return new(means.narrow(0, 0, means.shape[0] - Extras), means[-4], means[-3], means[-2]);
        }
    }
}
