namespace ChoiceAD;

/// <summary>A rule for the mean of a function of independent standard normals, in place of the built-in draws.</summary>
public interface IIntegrator
{
    /// <summary>One person's nodes. All get equally many, and the same arguments must give the same nodes.</summary>
    /// <param name="dimensions">How many normals the model has.</param>
    /// <param name="person">The person's number, from 0. A fixed rule ignores it.</param>
    IEnumerable<Node> Nodes(int dimensions, int person);
}

/// <summary>A point of an integration rule.</summary>
/// <param name="Normals">Its value in each dimension.</param>
/// <param name="Weight">The weights of a rule add up to 1. Some may be negative, as a sparse grid's are.</param>
public sealed record Node(IReadOnlyList<double> Normals, double Weight);
