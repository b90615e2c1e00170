namespace ChoiceAD;

/// <summary>The EM algorithm on any log joint [U, R] whose exponentials add up to each unit's likelihood: classes, or importance draws.</summary>
internal static class ExpectationMaximisation
{
    private const int MostRounds = 300;

    /// <summary>EM rounds until the log-likelihood creeps, from where direct maximisation is faster. No round lowers it.</summary>
    public static Vector Approach(Optimiser optimiser, Vector values, Criterion logJoint, double creep = 1e-6)
    {
        var (likelihood, previous) = (Likelihood(logJoint), double.NegativeInfinity);
        for (var round = 0; round < Math.Min(MostRounds, optimiser.MaxIterations); round++)
        {
            var reached = likelihood.Total(values)[0];
            if (!(reached - previous > creep * Math.Abs(reached)))
                break;
            var current = values;
            var expected = logJoint.Zip(logJoint, (parameters, joint, _) =>
                ChoiceCriteria.ExpectedLogJoint(
                    joint(parameters),
                    joint(logJoint.Tensors.From(current).expand(parameters.shape)).softmax(1)
                )
            );
            (previous, values) = (reached, optimiser.Approach("EM", expected, values, 1e-3, 4));
        }

        return values;
    }

    public static Estimate Fit(Optimiser optimiser, Vector start, Criterion logJoint) =>
        optimiser.Maximise("likelihood", Likelihood(logJoint), Approach(optimiser, start, logJoint, 1e-4));

    private static Criterion Likelihood(Criterion logJoint) => logJoint.Then(joint => joint.logsumexp(1));
}
