namespace ChoiceAD.Estimation;

/// <summary>
/// The EM algorithm on any log joint [U, R] whose exponentials add up to each unit's likelihood: classes, or importance
/// draws.
/// </summary>
internal static class ExpectationMaximisation
{
    private const int MostRounds = 300;

    /// <summary>
    /// EM rounds until the log-likelihood creeps, from where direct maximisation is faster. No round lowers it.
    /// </summary>
    public static Vector Approach(Optimiser optimiser, Vector values, Criterion logJoint, double creep = 1e-6)
    {
        var likelihood = logJoint.Marginal();
        var previous = double.NegativeInfinity;
        for (var round = 0; round < Math.Min(MostRounds, optimiser.MaxIterations); round++)
        {
            var reached = likelihood.Total(values)[0];
            if (!(reached - previous > creep * Math.Abs(reached)))
                break;
            var expected = logJoint.ExpectedAt(values);
            previous = reached;
            values = optimiser.Approach("EM", expected, values, 1e-3, 4);
        }

        return values;
    }

    public static Estimate Fit(Optimiser optimiser, Vector start, Criterion logJoint) =>
        optimiser.Maximise("likelihood", logJoint.Marginal(), Approach(optimiser, start, logJoint, 1e-4));
}
