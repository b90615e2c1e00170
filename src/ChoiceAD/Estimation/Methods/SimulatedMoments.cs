namespace ChoiceAD.Estimation;

/// <summary>
/// The method of simulated moments (McFadden and Train 2000, equation 7). The simulator in the residual is unbiased and
/// the instruments have draws of their own, so any number of draws gives a consistent estimate.
/// </summary>
internal static class SimulatedMoments
{
    public const int UsualDraws = 100;

    public static Estimate Run(EstimationJob job)
    {
        job.RequireUnbiasedSimulator();
        var values = Preliminary.Values(job);
        using var problem = job.IndependentProblem(1, job.DrawsOr(UsualDraws));
        var instruments =
            job.Settings.Variables.Count > 0
                ? Columns(ArtificialVariables.Named(job, job.Settings.Variables, job.Place))
            : job.Settings.Instruments == Instruments.Talvitie ? Columns(ArtificialVariables.Talvitie(job))
            : Scores(job, values);
        var moments = problem.ResidualMoments(instruments);
        using var other = job.IndependentProblem(3, job.DrawsOr(UsualDraws));
        return Gmm.Efficient(
            job.Optimiser,
            "simulated moments",
            moments,
            values,
            "the model does not fit its instruments",
            other.ResidualMoments(instruments)
        );

        double[][] Columns(Regressor[] regressors) =>
            [.. regressors.Select(each => job.Sample.Cells.Numbers(each.Value))];
    }

    private static double[][] Scores(EstimationJob job, Vector values)
    {
        using var problem = job.IndependentProblem(2, Math.Max(UsualDraws, job.Settings.Draws));
        return problem.LogProbabilitySlopes(values, job.Optimiser.Free);
    }
}
