namespace ChoiceAD.Estimation;

/// <summary>
/// Whether the Hessian at a maximum describes the criterion two standard errors away, where it should have fallen by 2.
/// It is asked only where the scores vary much less than the Hessian says, since the sandwich then multiplies the
/// mistake.
/// </summary>
/// <param name="IsRough">
/// The criterion hardly falls on either side: the end point is a bump, such as one draw's step makes.
/// </param>
/// <param name="Lopsided">The directions in which it stays level on one side.</param>
internal sealed record CurvatureCheck(bool IsRough, List<Vector> Lopsided)
{
    public const double DoubtfulRatio = 0.2;

    private const int MostProbes = 3;
    private const double RoughFall = 0.6;
    private const double LevelFall = 0.1;

    /// <param name="doubtful">Directions one standard error long, the most doubtful first.</param>
    /// <param name="fall">How much the criterion falls over a step; NaN if that crosses a bound.</param>
    public static CurvatureCheck Of(IEnumerable<Vector> doubtful, Func<Vector, double> fall)
    {
        var probes = doubtful
            .Take(MostProbes)
            .Select(each => (Direction: each, Ahead: fall(2 * each), Behind: fall(-2 * each)))
            .ToList();
        return new(
            probes.Any(probe => probe.Ahead < RoughFall && probe.Behind < RoughFall),
            [
                .. probes
                    .Where(probe => probe.Ahead < LevelFall || probe.Behind < LevelFall)
                    .Select(probe => probe.Direction),
            ]
        );
    }
}
