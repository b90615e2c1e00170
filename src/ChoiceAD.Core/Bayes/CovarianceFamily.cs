namespace ChoiceAD.Core;

/// <summary>The kinds of prior on a covariance matrix.</summary>
internal enum CovarianceFamily
{
    InverseWishart,
    HalfT,
    Lkj,
}
