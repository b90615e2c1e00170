using ChoiceAD.Analysis;
using ChoiceAD.Estimation;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>
/// Intervals that hold each value of a parameter that a likelihood ratio test would not reject. They follow a
/// likelihood that is skewed or near a bound.
/// </summary>
public sealed class ProfileIntervals : Printable
{
    private readonly double level;

    internal ProfileIntervals(FitResult result, EstimationJob job, string[] names, double level)
    {
        if (!result.Model.Settings.IsLikelihood)
            throw new ModelException("the profile", "it needs a likelihood fit", "Fit with the method 'likelihood'.");
        Limits.RequireLevel(level);
        foreach (var name in names.Where(name => !result.IsFree(result[name].Name)))
            throw new ModelException("the profile", $"'{name}' is fixed", "Name parameters that are estimated.");

        this.level = level;
        var wanted = names.Length > 0 ? names.Distinct() : result.Names.Where(result.IsFree);
        Intervals = [.. wanted.Select(name => new Profile(result, job, job.Function.IndexOf(name)).Interval(level))];
        string[] scaled = job.HasChiSquaredRatios
            ? []
            :
            [
                "With weights, clusters, or a panel without mixing, each ratio is scaled by "
                    + "its parameter's robust variance over the Hessian's.",
            ];
        var open = Intervals.Where(each => double.IsNaN(each.Lower + each.Upper));
        Warnings =
        [
            .. scaled,
            .. open.Select(each =>
                $"The profile of '{each.Name}' does not fall far enough on one side, so that end is left open."
            ),
        ];
    }

    /// <summary>
    /// Each parameter with its usual error and its profile interval. An end that was not found is NaN.
    /// </summary>
    public IReadOnlyList<Quantity> Intervals { get; }

    internal override IEnumerable<Section> Sections() =>
        [Section.Of("Profile likelihood intervals", "Parameter", Intervals, $"{Text.Number(100 * level)}%")];

    internal override IEnumerable<(string Key, object? Value)> Fields() => [("level", level), ("intervals", Intervals)];
}
