namespace ChoiceAD.Estimation;

/// <summary>The estimator that each method names.</summary>
internal static class Estimators
{
    /// <summary>The job must have a start.</summary>
    public static Estimate Run(EstimationJob job)
    {
        job.Require(
            job.Settings.IsLikelihood
                || job.Settings.Method is Method.Bayes or Method.Coded
                || !job.Function.NeedsLikelihood,
            "single choices, without indicators, quantities, ties, task weights or mixing within a person"
        );
        return ByMethod(job);
    }

    private static Estimate ByMethod(EstimationJob job) =>
        job.Settings.Method switch
        {
            Method.Composite => PairwiseEstimators.Composite(job),
            Method.Gmm => PairwiseEstimators.Gmm(job),
            Method.SimulatedMoments => SimulatedMoments.Run(job),
            Method.SimulatedScores => SimulatedScores.Run(job),
            Method.SimulatedEm => SimulatedEm.Run(job),
            Method.Indirect => IndirectLogit.Run(job),
            Method.Bayes => HierarchicalBayes.Run(job),
            Method.Mass => PanelMass.Run(job),
            Method.Sequential => SequentialNested.Run(job),
            Method.Berkson => BinaryEstimators.Berkson(job),
            Method.Discriminant => BinaryEstimators.Discriminant(job),
            Method.Coded => OpenProblem.Run(job),
            _ => OpenBounds.Run(job, MaximumLikelihood.Run),
        };
}
