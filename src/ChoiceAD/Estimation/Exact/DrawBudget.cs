namespace ChoiceAD.Estimation;

/// <summary>How exact an adaptive fit should be, and how many draws it takes to get there. All counts are means.</summary>
internal sealed class DrawBudget(AdaptiveProblems problems, EstimationSettings settings)
{
    /// <summary>The utilities that one pass over the data may compute, unless the user sets a budget.</summary>
    private const double UsualWork = 2e8;

    /// <summary>Errors are themselves estimates, so the draws aim this much further than the goal.</summary>
    private const double Margin = 1.15;

    /// <summary>One round raises the draws by no less than this, or its passes would be wasted.</summary>
    private const double LeastGrowth = 1.6;

    /// <summary>Nor by more, since a large error on few draws is often one person's bad luck.</summary>
    private const double MostGrowth = 4;

    /// <summary>At the usual tolerance the log-likelihood is good to 0.2, and the worst standard error to 7%.</summary>
    public SimulationError Goal => new(settings.Tolerance, 2 * settings.Tolerance, 0.7 * settings.Tolerance);

    /// <summary>The most draws for each person.</summary>
    public double Most { get; } = settings.MaxDraws > 0 ? settings.MaxDraws : Math.Max(settings.Draws, Usual(problems));

    /// <summary>
    /// The error falls about as this power of the number of draws. Even points gain less over random ones the more
    /// dimensions there are; these are the slopes seen in the study of the stated errors.
    /// </summary>
    private double Rate =>
        (problems.Model.Dimensions.Length + problems.Model.OwnDrawDimensions) switch
        {
            _ when !problems.Model.SituationDimensions.IsEmpty => 0.5,
            <= Lattice.MostDimensions => problems.Model.SuitsGrid ? 1.5 : 0.8,
            <= 6 => 0.65,
            _ => 0.55,
        };

    /// <summary>Whether a fit on so many has had about all that it may.</summary>
    public bool IsSpent(double draws) => draws > 0.9 * Most;

    /// <summary>The draws for the first climb, from how many times too large the error is on the settling draws.</summary>
    public double First(double shortfall)
    {
        // A simulated kernel's own error is hardly seen on so few.
        var least = problems.Model.OwnDrawDimensions > 0 ? 4 : 1;
        var growth = Math.Clamp(double.IsNaN(shortfall) ? 2 : Growth(shortfall), least, 2 * MostGrowth);
        return Math.Min(Most, Math.Max(settings.Draws, problems.FewDraws * growth));
    }

    /// <summary>The draws that should bring an error this many times too large within its goal.</summary>
    public double Raised(double draws, double shortfall, double most = MostGrowth)
    {
        var raised = draws * Math.Clamp(Growth(shortfall), LeastGrowth, most);

        // A round just short of the budget would only be followed by one at the budget.
        return LeastGrowth * raised > Most ? Most : raised;
    }

    /// <summary>The draws for each of the first two Hessians, beside a climb on so many.</summary>
    public double ForHessian(double draws) =>
        Math.Min(
            draws,
            Math.Max(
                problems.FewDraws,
                draws
                    / (
                        problems.NodesMove ? 8
                        : problems.Model.SuitsGrid ? 2
                        : 1
                    )
            )
        );

    /// <summary>The draws for another Hessian, after so many in all have left an error this many times too large.</summary>
    public double MoreForHessian(double draws, double shortfall) =>
        Math.Min(Most, draws * Math.Clamp(Growth(shortfall) - 1, 1, 7));

    /// <summary>What to tell the user if a converged fit has missed its goal; otherwise null.</summary>
    public string? Warning(Estimate estimate)
    {
        var error = estimate.SimulationError!;
        double[] shortfalls =
        [
            error.Estimates / Goal.Estimates,
            error.LogLikelihood / Goal.LogLikelihood,
            error.StandardErrors / Goal.StandardErrors,
        ];
        if (!(shortfalls.Max() > 1))
            return null;
        var needed = Math.Min(Limits.Draws, 1000 * Math.Ceiling(Most * Growth(shortfalls.Max()) / 1000));
        return $"The budget of {Text.Count(Most)} adaptive draws for each person ran out with a "
            + $"simulation error of {error.Describe()}. "
            + $"To go on, set max_draws = {Text.Exact(needed)} under [estimate] and start from this result.";
    }

    private static double Usual(AdaptiveProblems problems)
    {
        const int InnerDraws = 16;
        var model = problems.Model;
        var cells = problems.Sample.AllRanks.Sum(
            problems.Sample.Situations.Sum(situation => (double)situation.Cells.Length)
        );
        var forEachDraw =
            cells
            * model.Branches
            * (model.SituationDimensions.IsEmpty ? 1 : InnerDraws)
            * (1 + model.OwnDrawDimensions);
        return Math.Round(Math.Clamp(UsualWork / forEachDraw, 512, 65_536));
    }

    private double Growth(double shortfall) => Math.Pow(Margin * shortfall, 1 / Rate);
}
