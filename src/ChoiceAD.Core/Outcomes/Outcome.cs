namespace ChoiceAD.Core;

/// <summary>
/// The outcome seam: from data, parameters and latents to a log density. U is people, T situations, J alternatives and
/// R nodes.
/// </summary>
internal abstract class Outcome
{
    /// <summary>Whether it is seen once for each person, or in each situation.</summary>
    public abstract Level Level { get; }

    /// <summary>Where its own parameters stand in the table.</summary>
    public virtual ParameterRole Role => ParameterRole.Kernel;

    /// <summary>The uniforms that each of its own draws needs; 0 if it is not simulated.</summary>
    public virtual int DrawDimensions => 0;

    /// <summary>Whether those draws are for a person's whole path rather than for each situation.</summary>
    public virtual bool DrawsByPath => false;

    /// <summary>Whether its log density is concave in the utilities, whatever its own parameters.</summary>
    public virtual bool IsLogConcave => false;

    /// <summary>Whether latent classes share its own parameters.</summary>
    public virtual bool IsSameInEveryClass => false;

    /// <summary>
    /// Whether its density is no probability of one choice, so that only the likelihood can fit it and no test of
    /// choices applies.
    /// </summary>
    public virtual bool NeedsLikelihood => false;

    /// <summary>What to call the user's code in it, if it has any.</summary>
    public virtual string? UserCode => null;

    /// <summary>Asks for every parameter and latent that it will use.</summary>
    public virtual void Declare(Tastes tastes) { }

    /// <summary>[U, R], the log density of all that each person shows of it, given the latents.</summary>
    public abstract Tensor LogDensity(PeopleAtNodes people);

    /// <summary>[U, K, R], what a person would answer to each of its K questions, from uniforms [U, K, 1].</summary>
    public virtual Tensor Answers(PeopleAtNodes people, Func<int, Tensor> uniforms) =>
        throw new NotSupportedException("Only questions have answers.");
}
