using MathNet.Numerics.Statistics;

namespace ChoiceAD.Estimation;

/// <summary>The quantities whose chains must settle, and what a reader of a posterior should be told.</summary>
internal static class PosteriorChecks
{
    /// <summary>A prior that moves an answer by this many posterior spreads is worth a look.</summary>
    private const double NotableShift = 0.5;

    /// <summary>Every free parameter, and each coefficient's spread where that is no parameter itself.</summary>
    public static List<(string Name, double[] Draws)> Reported(EstimationJob job, Matrix draws)
    {
        var function = job.Function;
        var reported = job
            .Optimiser.Free.Select(at => (function.Parameters[at].Name, Draws: draws.Column(at).ToArray()))
            .ToList();
        for (var index = 0; index < function.Classes.Count && !function.Mixing.Randoms.IsEmpty; index++)
        {
            var moments = TasteMoments.Of(function, job.Sample, draws, index);
            var spreads = function.Mixing.Randoms.Select(
                (random, place) =>
                    ($"spread:{random.Name}{function.Suffix(index)}", Draws: moments.Spreads(place).ToArray())
            );
            reported.AddRange(
                spreads.Where(each =>
                    each.Draws.All(double.IsFinite) && each.Draws.Max() - each.Draws.Min() > 1e-9 * each.Draws.Max()
                )
            );
        }

        return reported;
    }

    public static IEnumerable<string> Warnings(
        EstimationJob job,
        PriorSet priors,
        Matrix draws,
        Matrix visited,
        int divergences,
        int steps
    )
    {
        if (divergences > steps / 200)
            yield return $"{Text.Count(divergences)} of {Text.Count(steps)} steps diverged, so the chains may miss a narrow part of the posterior. Give firmer priors.";

        if (Moved(job, priors, draws, visited) is [var worst, ..] moved)
            yield return $"The priors move {Text.List(moved.Select(each => each.Name))} by up to about {Text.Number(worst.Shift, 2)} posterior standard deviations, "
                + "against flat ones. Check that you believe them.";

        var function = job.Function;
        if (function.OwnDrawDimensions > 0 || !function.SituationDimensions.IsEmpty)
            yield return "The kernel, or what varies within a person, is integrated on fixed draws inside the chains, so this posterior is that of a simulated likelihood. "
                + "Raise draws or within_draws to see whether that matters.";

        if (
            job.Bound.Scope.Jumps.Count > 0
            || function.Mixing.Randoms.Any(random =>
                random.Formula?.Descendants().Any(node => node is Call { IsComparison: true, IsData: false }) == true
            )
        )
            yield return "A step in the model gives no gradient, so the chains cross it by Metropolis steps alone. The posterior is still right, but it takes longer.";
    }

    /// <summary>
    /// Reweighting the draws by a power of the priors moves each mean at the rate of its covariance with their log density
    /// (Kallioinen, Paananen, Bürkner and Vehtari 2024). The entries of a Cholesky factor are no answers, and are left out.
    /// </summary>
    private static List<(string Name, double Shift)> Moved(
        EstimationJob job,
        PriorSet priors,
        Matrix draws,
        Matrix visited
    )
    {
        const int MostDraws = 1000;
        var some = draws.EvenRows(MostDraws);

        // The priors hold under the labels that the chains had.
        var logs = visited
            .EvenRows(MostDraws)
            .EnumerateRows()
            .Select(draw => priors.Density.Terms(draw).Sum())
            .ToArray();
        var noise = 3 * logs.StandardDeviation() / Math.Sqrt(some.RowCount);
        var entries = job
            .Function.Parameters.Where(each => each.InCholesky is not null)
            .Select(each => each.Name)
            .ToHashSet();
        var shifts = Reported(job, some)
            .Where(each => !entries.Contains(each.Name))
            .Select(each => (each.Name, Shift: Math.Abs(each.Draws.Covariance(logs)) / each.Draws.StandardDeviation()));
        return
        [
            .. shifts.Where(each => each.Shift > Math.Max(NotableShift, noise)).OrderByDescending(each => each.Shift),
        ];
    }
}
