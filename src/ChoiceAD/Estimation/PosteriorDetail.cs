namespace ChoiceAD.Estimation;

/// <summary>What hierarchical Bayes adds to an estimate.</summary>
internal sealed record PosteriorDetail(ChainSummary[] Chains, Table Individuals);
