namespace ChoiceAD.Estimation;

/// <summary>
/// A rough simulated likelihood fit, where other methods start and evaluate their instruments. Its bias costs them only
/// efficiency.
/// </summary>
internal static class Preliminary
{
    private const int Draws = 70;

    public static Estimate Fit(EstimationJob job) =>
        MaximumLikelihood.Run(
            job with
            {
                Bound = job.Bound with { Model = job.Bound.Model.WithoutOwnDraws() },
                Settings = job.Settings with
                {
                    Method = Method.Likelihood,
                    Draws = Draws,
                    Sequence = Sequence.Mlhs,
                    Antithetic = false,
                    Seed = (int)RandomStream.Hash(job.Settings.Seed, 0),
                    MaxIterations = 300,
                },
                Reached = null,
            }
        );

    public static Vector Values(EstimationJob job) => AwayFromZero(job, Fit(job).Values);

    /// <summary>At a scale of zero the slopes in it vanish, and with them its instruments.</summary>
    public static Vector AwayFromZero(EstimationJob job, Vector values) =>
        Vector.Build.Dense([
            .. job.Function.Parameters.Select(
                (each, index) =>
                    each is { Role: ParameterRole.Scale, IsFixed: false }
                        ? Math.Min(each.Upper, Math.Max(values[index], 0.3 * each.Start))
                        : values[index]
            ),
        ]);
}
