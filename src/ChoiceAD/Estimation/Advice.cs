using ChoiceAD.Binding;

namespace ChoiceAD.Estimation;

/// <summary>Warnings on a converged fit that only the choice model can give.</summary>
internal static class Advice
{
    public const string JumpRemedy =
        "Write a kink with min or max, a step with logistic, and types of people with mixture = [...] or "
        + "[classes]; or fix the parameter at several values and compare the fits.";

    public static IEnumerable<string> After(EstimationJob job, Estimate estimate)
    {
        if (!estimate.Converged)
            yield break;
        var function = job.Function;
        var settings = job.Settings;
        if (
            function.IsSimulated
            && settings
                is {
                    IsLikelihood: true,
                    MeasureSimulationError: false,
                    Sequence: not (Sequence.Quadrature or Sequence.Adaptive)
                }
            && settings.Draws > 0
            && settings.Draws < Math.Max(50, Math.Sqrt(job.Sample.UnitCount))
        )
        {
            yield return $"{settings.Draws} draws are few for "
                + $"{Text.Count(job.Sample.UnitCount)} people, so simulated "
                + "likelihood may be biased. Raise draws, or measure it with --simulation-check.";
        }

        if (settings.Sequence == Sequence.Halton && function.Dimensions.Length + function.Kernel.DrawDimensions > 10)
            yield return "Halton draws are correlated in more than 10 dimensions. Use sequence = \"sobol\".";
        if (!job.Sample.IsSimple && settings.Covariance is Covariance.Hessian or Covariance.Opg)
            yield return "With sampling weights or clusters, only robust and bootstrap errors are valid.";
        var model = job.Bound.Model;
        if (
            settings.Method != Method.Bayes
            && model.Plan is null
            && (!model.Priors.IsEmpty || model.PriorOfCovariance is not null)
        )
            yield return $"The method '{Spelling.Of(settings.Method)}' does not use the priors. For that, set method = \"bayes\".";

        foreach (var jump in settings.Method == Method.Bayes ? [] : job.Bound.Scope.Jumps.ToList())
            yield return $"{jump.Place}: {JumpCause(jump)}. The fit is wrong unless the "
                + $"expression is continuous there. {JumpRemedy}";
        foreach (
            var same in function
                .CodedValues(estimate.Values)
                .GroupBy(each => string.Join(' ', each.Values.Select(Text.Exact)), each => each.Name)
                .Where(same => same.Count() > 1)
        )
            yield return $"The coefficients {Text.List(same)} come out identical for every person. Inside RandomJointly, Location, Spread and Normal are all the first "
                + "coefficient's. RandomTogether gives each its own.";

        foreach (var warning in SamePosition.Warnings(function, job.Sample))
            yield return warning;

        foreach (var warning in function.KernelWarnings(estimate.Values, job.Sample))
            yield return warning;
    }

    public static string JumpCause(Entry parameter) =>
        $"'{parameter.Text}' stands in a comparison or a floor, whose jump has no derivative";
}
