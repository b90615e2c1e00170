namespace ChoiceAD;

/// <summary>How moments are weighted.</summary>
public enum Weighting
{
    /// <summary>In two steps, by their inverse variance.</summary>
    Optimal,

    /// <summary>Equally.</summary>
    Identity,
}
