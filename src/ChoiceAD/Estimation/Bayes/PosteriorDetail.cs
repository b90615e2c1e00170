namespace ChoiceAD.Estimation;

/// <summary>What Bayes adds to an estimate. The draws are its replicates, chain after chain.</summary>
internal sealed record PosteriorDetail(ChainSummary[] Chains, Table Individuals)
{
    /// <summary>Every prior that was used, in words.</summary>
    public StatedPrior[] Priors { get; init; } = [];

    /// <summary>The trajectories whose energy ran away after the warm-up.</summary>
    public int Divergences { get; init; }
}
