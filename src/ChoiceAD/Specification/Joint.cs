using ChoiceAD.Specification;

namespace ChoiceAD;

/// <summary>The families of copulas.</summary>
public enum CopulaFamily
{
    /// <summary>That of correlated normals.</summary>
    Gaussian,

    /// <summary>Members are extreme together, in either direction.</summary>
    StudentT,

    /// <summary>Members are low together.</summary>
    Clayton,

    /// <summary>Two members go together or against each other, with no dependence in the tails.</summary>
    Frank,

    /// <summary>Two members are high together.</summary>
    Gumbel,
}

/// <summary>How several random coefficients go together. Each keeps its own distribution as its margin, except under a joint density.</summary>
public sealed record Joint
{
    private Joint(JointKind kind, int size = 0)
    {
        Kind = kind;
        Size = size;
    }

    /// <summary>A mixture of correlated normals, with as many parts as predict held-out people better.</summary>
    public static Joint AutomaticMixture { get; } = new(JointKind.Mixture, 1) { IsAutomatic = true };

    /// <summary>A smooth transform of normals that grows while it predicts held-out people better.</summary>
    public static Joint AutomaticFlexible { get; } = new(JointKind.Flexible) { IsAutomatic = true };

    internal JointKind Kind { get; }

    /// <summary>The rotation, the parts or the degree.</summary>
    internal int Size { get; }

    internal CopulaFamily Family { get; private init; }

    internal bool IsAutomatic { get; private init; }

    internal string? Formula { get; private init; }

    internal ImmutableArray<string> Layers { get; private init; } = [];

    internal ImmutableArray<(string Member, double Lower, double Upper)> Bounds { get; private init; } = [];

    /// <summary>A copula of the margins' own uniforms. A rotation of 90 degrees mirrors the first, one of 270 the second, and one of 180 all.</summary>
    public static Joint Copula(CopulaFamily family, int rotation = 0) =>
        rotation == 0 || (rotation is 90 or 180 or 270 && family >= CopulaFamily.Clayton)
            ? new(JointKind.Copula, rotation) { Family = family }
            : throw new ModelException(
                "rotation",
                $"a {Spelling.Of(family)} copula cannot be turned by {rotation} degrees",
                "Turn a Clayton, Frank or Gumbel copula by 90, 180 or 270."
            );

    /// <summary>A log density, up to a constant, in the coefficients' own names and declared parameters.</summary>
    public static Joint LogDensity(string formula) => new(JointKind.LogDensity) { Formula = formula };

    /// <summary>A mixture of correlated normals, under each margin's transform.</summary>
    public static Joint Mixture(int parts) => new(JointKind.Mixture, Limits.Between(parts, 1, 12, "mixture"));

    /// <summary>A smooth transform of normals with these layers, each "skew:a", "gap:a", or "curve:b:a" for b along the square of an earlier a.</summary>
    public static Joint Flexible(params IEnumerable<string> layers) => new(JointKind.Flexible) { Layers = [.. layers] };

    /// <summary>Train's (2016) joint weights: products of polynomials in each two margins' uniforms, up to this total degree.</summary>
    public static Joint Weights(int degree) => new(JointKind.Weights, Limits.Between(degree, 2, 8, "weights"));

    /// <summary>Bounds one coefficient of a <see cref="LogDensity"/>.</summary>
    public Joint Between(string coefficient, double lower, double upper) =>
        Kind == JointKind.LogDensity && lower < upper
            ? this with
            {
                Bounds = Bounds.Add((coefficient, lower, upper)),
            }
            : throw new ModelException(
                "the joint distribution",
                $"'{coefficient}' cannot have these bounds",
                "Only a log density takes them, with lower below upper."
            );

    /// <summary>The joint distribution in words.</summary>
    public override string ToString() =>
        Kind switch
        {
            JointKind.Copula => $"{Spelling.Of(Family)} copula{(Size == 0 ? "" : $", {Size} degrees")}",
            JointKind.Mixture => $"mixture of {Size}",
            JointKind.Flexible => $"flexible: {(Layers.IsEmpty ? "correlated normals" : string.Join(", ", Layers))}",
            JointKind.Weights => $"weights of degree {Size}",
            _ => "log density",
        };
}

/// <summary>Joint distributions of random coefficients.</summary>
public sealed partial record Model
{
    internal ImmutableArray<(Entry Name, ImmutableArray<Entry> Members, Joint Joint)> Joints { get; private init; } =
    [];

    /// <summary>Gives some coefficients a joint distribution. It replaces any group of the same name.</summary>
    public Model Joint(string name, IEnumerable<string> coefficients, Joint joint)
    {
        var members = At(coefficients, $"joint {name}");
        var joined = this with
        {
            Joints = Joints.RemoveAll(each => each.Name.Text == name).Add((At(name, $"joint {name}"), members, joint)),
        };
        var lacking = members.Where(member =>
            joint.Kind == JointKind.LogDensity && Randoms.All(each => each.Name.Text != member.Text)
        );
        return lacking.Aggregate(joined, (model, member) => model.Random(member.Text, Distribution.OfJointDensity));
    }

    /// <summary>With these coefficients independent of all others.</summary>
    internal Model Unjoined(IReadOnlyCollection<string> coefficients) =>
        this with
        {
            Joints = Joints.RemoveAll(group => group.Members.Any(member => coefficients.Contains(member.Text))),
            CorrelatedNames = CorrelatedNames.RemoveAll(each => coefficients.Contains(each.Text)),
        };
}
