namespace ChoiceAD.Core;

/// <summary>
/// A criterion's automatic derivatives in the contrasts, and the way that they are summed over the nodes. The two ways
/// give the same numbers, and differ in the shapes of data on which they are quick.
/// </summary>
internal abstract class ContrastCurvature
{
    /// <summary>F, [U, R].</summary>
    public abstract Tensor Conditional { get; }

    /// <summary>Its slopes in the contrasts, [U, T, J, R].</summary>
    public abstract Tensor Gradients { get; }

    /// <summary>Its second derivatives times a direction [U, T, J, 1].</summary>
    public abstract Tensor Times(Tensor direction);

    /// <summary>[P, P], Σ h (∇s + s s') for the part of the contrasts that is linear in the features.</summary>
    /// <param name="nodeWeights">h, [U, 1, R].</param>
    /// <param name="slopes">[U, P, K · M], those of the loadings where the nodes move; otherwise null.</param>
    public abstract Tensor ThroughLoadings(Tensor nodeWeights, Tensor? slopes);

    /// <summary>[U, P, R], slopes in the contrasts [U, T, J, R] taken back through that same part, node by node.</summary>
    public abstract Tensor ByNode(Tensor inContrasts, Tensor? slopes);
}
