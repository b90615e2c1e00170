namespace ChoiceAD.Estimation;

/// <summary>A bound just short of where a model ceases to exist.</summary>
/// <param name="Value">The bound.</param>
/// <param name="IsUpper">Whether it is an upper one.</param>
/// <param name="Reason">What to tell the user if the fit ends on it.</param>
internal sealed record InnerBound(double Value, bool IsUpper, string Reason)
{
    public ParameterDeclaration On(ParameterDeclaration parameter) =>
        IsUpper ? parameter with { Upper = Value } : parameter with { Lower = Value };
}

/// <summary>
/// Some maxima lie where the model does not exist: a density with no spread, an indicator with no noise, or a mixture's
/// part with no share. The fit then stops just short of that, and says so.
/// </summary>
internal static class OpenBounds
{
    /// <summary>How near a bound the fit goes, as a share of the way from the start.</summary>
    private const double Margin = 1e-3;

    /// <summary>A share of about one in a million.</summary>
    private const double FarthestLogOdds = 14;

    /// <summary>Runs an estimator with bounds just inside such places.</summary>
    public static Estimate Run(EstimationJob job, Func<EstimationJob, Estimate> estimator)
    {
        // Adaptive draws would follow a vanishing noise for as long as the budget lasts, so its bound is there at once.
        if (job.IsAdaptive)
            job = With(job, (parameter, _) => OfNoise(parameter));

        Estimate estimate;
        try
        {
            estimate = estimator(job);
        }
        catch (UserFunctionException error) when (error.Point is { } point)
        {
            var narrower = With(job, (parameter, index) => OfUndefined(parameter, job.Start![index], point[index]));
            if (narrower.InnerBounds.Count == job.InnerBounds.Count)
                throw;
            return Explained(estimator(narrower), narrower);
        }

        return estimate.Convergence == Convergence.Diverging
            ? WithoutEmptyParts(job, estimate, estimator) ?? estimate
            : Explained(estimate, job);
    }

    /// <summary>The fit with the shares that ran to zero held there; null if that gives no maximum either.</summary>
    private static Estimate? WithoutEmptyParts(
        EstimationJob job,
        Estimate diverged,
        Func<EstimationJob, Estimate> estimator
    )
    {
        var held = With(job, (parameter, index) => OfEmptyPart(parameter, diverged.Values[index]));
        if (held.InnerBounds.Count == job.InnerBounds.Count)
            return null;

        var start = diverged.Values.MapIndexed(
            (index, value) =>
                job.Function.Parameters[index].IsLogOdds
                && held.InnerBounds.TryGetValue(job.Function.Parameters[index].Name, out var bound)
                    ? bound.Value
                    : value
        );
        held = held with { Start = start, Settings = job.Settings with { Starts = 1 } };
        try
        {
            return estimator(held) is { Converged: true } estimate ? Explained(estimate, held) : null;
        }
        catch (IdentificationException)
        {
            return null;
        }
    }

    private static EstimationJob With(EstimationJob job, Func<ParameterDeclaration, int, InnerBound?> boundOf)
    {
        var bounds = job.InnerBounds;
        foreach (var (index, parameter) in job.Function.Parameters.Index())
        {
            if (!parameter.IsFixed && boundOf(parameter, index) is { } bound)
                bounds = bounds.SetItem(parameter.Name, bound);
        }
        return job with { InnerBounds = bounds };
    }

    private static InnerBound? OfNoise(ParameterDeclaration noise) =>
        noise.Floor > noise.Lower && noise.Floor < Math.Min(noise.Start, noise.Upper)
            ? new(
                noise.Floor,
                IsUpper: false,
                $"The indicator with '{noise.Name}' has almost no noise of its own (a Heywood case), so that spread is "
                    + $"held on a bound, {Text.Number(noise.Floor)}. Add indicators or people. To look further, give it "
                    + "a start below that under [parameters]."
            )
            : null;

    /// <summary>For a parameter that began above its lower bound, and has come down to it.</summary>
    private static InnerBound? OfUndefined(ParameterDeclaration parameter, double start, double reached) =>
        reached == parameter.Lower && Math.Min(start, parameter.Start) > parameter.Lower
            ? new(
                parameter.Lower + Margin * (parameter.Start - parameter.Lower),
                IsUpper: false,
                $"The fit improves as '{parameter.Name}' falls to {Text.Number(parameter.Lower)}, where the model is not "
                    + "defined, so its bound was moved just above that."
            )
            : null;

    /// <summary>For log odds that are well on their way to infinity.</summary>
    private static InnerBound? OfEmptyPart(ParameterDeclaration odds, double reached)
    {
        var bound = Math.CopySign(FarthestLogOdds, reached);
        return odds.IsLogOdds && Math.Abs(reached) > FarthestLogOdds / 2 && bound > odds.Lower && bound < odds.Upper
            ? new(
                bound,
                IsUpper: reached > 0,
                $"The share of {(reached > 0 ? "the mixture's first part, against" : "the part with")} '{odds.Name}' lies on its "
                    + "bound of zero. The mixture without that part fits as well."
            )
            : null;
    }

    private static Estimate Explained(Estimate estimate, EstimationJob job) =>
        estimate.Warn(
            job.Function.Parameters.Select(
                    (each, index) =>
                        job.InnerBounds.GetValueOrDefault(each.Name) is { } bound
                        && estimate.Values[index] == bound.Value
                            ? bound.Reason
                            : null
                )
                .OfType<string>()
        );
}
