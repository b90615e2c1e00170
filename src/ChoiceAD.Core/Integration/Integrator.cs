namespace ChoiceAD.Core;

/// <summary>
/// The integrator seam: from a block of people to nodes and log weights. A person's nodes depend on that person alone,
/// so they can be made again for any block, thread or rank.
/// </summary>
internal abstract class Integrator
{
    /// <summary>The rule for the latents that are drawn afresh in each situation.</summary>
    public virtual Integrator WithinSituations => this;

    /// <summary>Whether the nodes follow the parameters.</summary>
    public virtual bool MovesNodes => false;

    /// <summary>Nodes for the likelihood alone, whose weights have signs [U, R]; null if it takes the usual nodes.</summary>
    public virtual Func<ChoiceBlock, (Nodes Nodes, Tensor Signs)>? SignedRule => null;

    /// <summary>
    /// The number of draws of the person at this place in the sample. People who share a block have equally many.
    /// </summary>
    public abstract int CountFor(int unit);

    public abstract Nodes NodesOf(ChoiceBlock block);
}
