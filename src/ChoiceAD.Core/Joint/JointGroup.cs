namespace ChoiceAD.Core;

/// <summary>Coefficients that have a joint distribution.</summary>
/// <param name="Name">The group's.</param>
/// <param name="Members">The coefficients.</param>
/// <param name="Dependence">What ties them together.</param>
internal sealed record JointGroup(string Name, ImmutableArray<string> Members, Dependence Dependence)
{
    /// <summary>The one draw that each member reads. The dependence takes the place of those draws, whatever a margin does with its own.</summary>
    public ImmutableArray<string> Dimensions { get; init; } = Members;

    /// <summary>Every two members, the earlier first.</summary>
    public IEnumerable<(int First, int Second)> Pairs =>
        Algebra.Range(Members.Length).SelectMany(second => Algebra.Range(second).Select(first => (first, second)));

    /// <summary>A member with its distribution within the group. Any other coefficient stays as it is.</summary>
    public RandomCoefficient AsMember(RandomCoefficient random) =>
        Members.IndexOf(random.Name) is >= 0 and var place
            ? random with
            {
                Distribution = Dependence.Margin(this, place, random.Distribution),
                Latent = Name,
            }
            : random;

    /// <summary>A parameter of the group.</summary>
    public static Tensor Parameter(
        Tastes tastes,
        string name,
        double start,
        double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity,
        double nullValue = 0
    ) => tastes.Parameter(new(name, start, ParameterRole.Shape, lower, upper) { NullValue = nullValue });
}

/// <summary>A number that says how coefficients go together.</summary>
/// <param name="Name">As it is printed.</param>
/// <param name="Value">[1, 1].</param>
/// <param name="Least">The least that it can be. The most is 1.</param>
internal sealed record DependenceMeasure(string Name, Tensor Value, double Least);

/// <summary>The seam for dependence: from independent standard normals, one for each member, to those that the margins see.</summary>
internal abstract class Dependence
{
    /// <summary>The parts of a mixture, over which the likelihood sums.</summary>
    public virtual int Parts => 1;

    /// <summary>Whether it can leave a person's posterior of the normals with several modes or a sharp bend, which a grid sees best.</summary>
    public virtual bool BendsSharply => false;

    /// <summary>The same dependence as weights with a mean of exactly 1, where that suits adaptive draws better.</summary>
    public virtual Dependence? AsWeights => null;

    /// <summary>Each is [U, R].</summary>
    public abstract Tensor[] Scores(JointGroup group, Tastes tastes, Tensor[] normals);

    /// <summary>A member's distribution within the group.</summary>
    public virtual Distribution Margin(JointGroup group, int member, Distribution own) => own.AsMargin();

    /// <summary>What its parameters say of each pair.</summary>
    public virtual IEnumerable<DependenceMeasure> Measures(JointGroup group, Tastes tastes) => [];

    /// <summary>Those of its parts that can change places.</summary>
    public virtual IEnumerable<LikeParts> Alike(MixingPlan plan, JointGroup group) => [];

    /// <summary>The parameters whose null values make the members independent; none if no values do.</summary>
    public virtual IEnumerable<string> Independence(JointGroup group) => [];
}
