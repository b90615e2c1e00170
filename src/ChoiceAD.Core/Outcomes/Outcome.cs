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

    /// <summary>Asks for every parameter and latent that it will use.</summary>
    public virtual void Declare(Tastes tastes) { }

    /// <summary>[U, R], the log density of all that each person shows of it, given the latents.</summary>
    public abstract Tensor LogDensity(Respondents people);
}
