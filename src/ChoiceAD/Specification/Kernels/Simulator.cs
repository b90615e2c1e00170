namespace ChoiceAD;

/// <summary>The simulators of normal rectangle probabilities in McFadden's lecture 4.</summary>
public enum Simulator
{
    /// <summary>Geweke, Hajivassiliou and Keane. Smooth and unbiased.</summary>
    Ghk,

    /// <summary>The share of draws inside. Unbiased, but not smooth, so it cannot drive a fit.</summary>
    Frequency,

    /// <summary>Importance sampling from independent truncated normals. Smooth and unbiased.</summary>
    Importance,

    /// <summary>Accept-reject from the GHK density. Unbiased, but not smooth, so it cannot drive a fit.</summary>
    AcceptReject,

    /// <summary>A logit kernel in place of the indicator. Smooth, with a small bias.</summary>
    LogitSmoothed,

    /// <summary>A probit kernel in place of the indicator. Smooth, with a small bias.</summary>
    ProbitSmoothed,

    /// <summary>Stern's decomposition. Smooth and unbiased.</summary>
    Stern,

    /// <summary>Random directions with exact radial integrals. Smooth and unbiased.</summary>
    ParabolicCylinder,

    /// <summary>Conditional probabilities averaged over short Gibbs chains. Smooth, with a small bias.</summary>
    Gibbs,
}
