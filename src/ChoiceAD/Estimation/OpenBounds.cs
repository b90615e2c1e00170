namespace ChoiceAD.Estimation;

/// <summary>
/// Some models do not exist on a parameter's lower bound: a density with no spread, or an indicator with no noise. If
/// the maximum lies there, the fit stops just short of it, and says so.
/// </summary>
internal static class OpenBounds
{
    /// <summary>How near a bound the fit goes, as a share of the way from the start.</summary>
    private const double Margin = 1e-3;

    /// <summary>Runs an estimator with floors just above such bounds.</summary>
    public static Estimate Run(EstimationJob job, Func<EstimationJob, Estimate> estimator)
    {
        // Adaptive draws would follow a vanishing noise for as long as the budget lasts, so its floor is there at once.
        var floored = job.Function.Parameters.Where(each =>
            job.IsAdaptive && each.Floor > each.Lower && each.Floor < Math.Min(each.Start, each.Upper)
        );
        job = job with { Floors = floored.ToImmutableDictionary(each => each.Name, each => each.Floor) };
        try
        {
            return Explained(estimator(job), job);
        }
        catch (UserFunctionException error) when (error.Point is { } point && Reached(job, point).Any())
        {
            job = job with { Floors = job.Floors.SetItems(Reached(job, point)) };
            return Explained(estimator(job), job);
        }
    }

    /// <summary>Floors for the parameters that began above their lower bounds and have come down to them.</summary>
    private static IEnumerable<KeyValuePair<string, double>> Reached(EstimationJob job, Vector point) =>
        job
            .Function.Parameters.Where(
                (each, index) => point[index] == each.Lower && each.Start > each.Lower && job.Start![index] > each.Lower
            )
            .Select(each => KeyValuePair.Create(each.Name, each.Lower + Margin * (each.Start - each.Lower)));

    private static Estimate Explained(Estimate estimate, EstimationJob job) =>
        estimate.Warn(
            job.Function.Parameters.Where(
                    (each, index) => job.Floors.TryGetValue(each.Name, out var floor) && estimate.Values[index] <= floor
                )
                .Select(each =>
                    each.Floor > each.Lower
                        ? $"The indicator with '{each.Name}' has almost no noise of its own (a Heywood case), so that "
                            + $"spread is held on a bound, {Text.Number(each.Floor)}. Add indicators or people. To look "
                            + "further, give it a start below that under [parameters]."
                        : $"The fit improves as '{each.Name}' falls to {Text.Number(each.Lower)}, where the model is "
                            + "not defined, so its bound was moved just above that."
                )
        );
}
