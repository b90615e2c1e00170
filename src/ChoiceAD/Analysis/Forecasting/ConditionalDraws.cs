using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>
/// The adaptive draws of a forecast from past choices. The fit's own draws were chosen for a sum over people, in which
/// errors cancel, so they may be too few for one person's probabilities.
/// </summary>
/// <param name="Effort">The draws of a person whose need is 1.</param>
/// <param name="Warning">What to tell the user if the budget ran out first; otherwise null.</param>
internal sealed record ConditionalDraws(double Effort, string? Warning)
{
    /// <summary>At the usual tolerance a probability is good to 0.001, as a root mean square.</summary>
    private const double GoalPerTolerance = 0.01;

    /// <summary>The error is a mean over many probabilities, so it can be trusted for a long step.</summary>
    private const double MostGrowth = 16;

    /// <summary>Adds draws until the probabilities are as exact as the tolerance asks, or the budget is spent.</summary>
    public static ConditionalDraws Choose(History history, EstimationJob past, EstimationJob future)
    {
        var problems = future.AdaptiveFor(future.Function);
        var goal = GoalPerTolerance * past.Settings.Tolerance;

        // Each pass goes over both sets of data, so the larger one sets the budget.
        var larger = past.Sample.SituationCount > future.Sample.SituationCount ? past : future;
        var budget = new DrawBudget(larger.AdaptiveFor(larger.Function), past.Settings);

        var effort = history.FirstEffort;
        var draws = problems.DrawsOf(history.Proposals, effort).Mean;
        var error = Error(history, future, effort);
        while (error > goal && !budget.IsSpent(draws))
        {
            draws = budget.Raised(draws, error / goal, MostGrowth);
            effort = Math.Max(effort, problems.EffortFor(history.Proposals, draws));
            error = Error(history, future, effort);
        }

        var warning =
            $"The budget of {Text.Count(budget.Most)} adaptive draws for each person ran out with a simulation error "
            + $"of {Text.Number(error, 2)} in the probabilities, and more in the worst of them. "
            + "To go on, fit with a larger max_draws under [estimate].";
        return new(effort, error > goal ? warning : null);
    }

    /// <summary>The root mean square error of the probabilities, from two independent sets of draws.</summary>
    private static double Error(History history, EstimationJob future, double effort)
    {
        double[] Probabilities(int stream)
        {
            using var sums = new ForecastSums(history.Problem(future, effort, stream), null, history.Choices());
            return sums.ByCell(future.Start!).Probabilities;
        }

        var first = Probabilities(AdaptiveProblems.ReportedStream);
        var second = Probabilities(AdaptiveProblems.ReportedStream + 1);
        var cells = future.Sample.Situations.SelectMany(situation => situation.Cells);

        // A gap holds the errors of both.
        return Math.Sqrt(cells.Average(cell => Math.Pow(first[cell] - second[cell], 2)) / 2);
    }
}
