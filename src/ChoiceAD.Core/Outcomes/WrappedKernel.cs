namespace ChoiceAD.Core;

/// <summary>
/// A kernel that changes one thing about another, and passes on the rest. It claims none of the other's shortcuts.
/// </summary>
internal abstract class WrappedKernel(Kernel inner) : Kernel
{
    public override ParameterRole Role => inner.Role;

    public override int DrawDimensions => inner.DrawDimensions;

    public override bool IsLogConcave => inner.IsLogConcave;

    public override bool IsSameInEveryClass => inner.IsSameInEveryClass;

    public override bool NeedsLikelihood => inner.NeedsLikelihood;

    public override bool HasOneIndex => inner.HasOneIndex;

    public override bool HasLogSums => inner.HasLogSums;

    public override bool IsUnbiased => inner.IsUnbiased;

    public override Kernel StartKernel => inner.StartKernel;

    public override double StartFactor => inner.StartFactor;

    public override string? UserCode => inner.UserCode;

    public override IEnumerable<Regressor> Data => inner.Data;

    public override IEnumerable<string> Coefficients => inner.Coefficients;

    public override bool DiffersByClass => inner.DiffersByClass;

    public override Expr? WholeBudgetBuys => inner.WholeBudgetBuys;

    protected Kernel Inner => inner;

    public override void Declare(Tastes tastes) => inner.Declare(tastes);

    public override Tensor LogProbabilities(Tensor utilities, PeopleAtNodes people) =>
        For(people).LogProbabilities(Changed(utilities, people), people);

    public override Tensor Probabilities(Tensor utilities, PeopleAtNodes people) =>
        For(people).Probabilities(Changed(utilities, people), people);

    public override Tensor LogChosen(Tensor utilities, PeopleAtNodes people) =>
        For(people).LogChosen(Changed(utilities, people), people);

    public override Tensor LogSums(Tensor utilities, PeopleAtNodes people) =>
        For(people).LogSums(Changed(utilities, people), people);

    public override Tensor Attractions(Tensor utilities, PeopleAtNodes people) =>
        For(people).Attractions(Changed(utilities, people), people);

    public override ErrorSampler Errors(Func<Tastes> tastes, Observations sample) => inner.Errors(tastes, sample);

    public override double? ConstantStart(Observations sample) => inner.ConstantStart(sample);

    public override string? OwnConstant(LatentModel model) => inner.OwnConstant(model);

    public override void CheckIdentification(ChoiceFunction function, Observations sample) =>
        inner.CheckIdentification(function, sample);

    public override string? Violation(Tastes tastes) => inner.Violation(tastes);

    public override IEnumerable<string> Warnings(Tastes tastes) => inner.Warnings(tastes);

    /// <summary>The kernel that these people follow.</summary>
    protected virtual Kernel For(PeopleAtNodes people) => inner;

    /// <summary>The utilities that it is given.</summary>
    protected virtual Tensor Changed(Tensor utilities, PeopleAtNodes people) => utilities;
}

/// <summary>Some classes follow the model's kernel, and the others a plain logit.</summary>
/// <param name="inner">The model's kernel. All classes that follow it share its own parameters.</param>
/// <param name="follows">For each class, whether it does.</param>
internal sealed class KernelByClass(Kernel inner, ImmutableArray<bool> follows) : WrappedKernel(inner)
{
    private readonly Kernel logit = inner.ForMaximisers;

    public override bool DiffersByClass => true;

    public override bool IsSameInEveryClass => true;

    protected override Kernel For(PeopleAtNodes people) => follows[people.ClassIndex] ? Inner : logit;
}

/// <summary>
/// Each source of choices, such as stated beside revealed ones, has its own scale of utility (Ben-Akiva and Morikawa
/// 1990). The first has the scale 1.
/// </summary>
/// <param name="inner">The kernel of every source.</param>
/// <param name="sources">An indicator of each source but the first.</param>
internal sealed class ScaledKernel(Kernel inner, ImmutableArray<Regressor> sources) : WrappedKernel(inner)
{
    public override IEnumerable<Regressor> Data => base.Data.Concat(sources);

    public override void Declare(Tastes tastes)
    {
        base.Declare(tastes);
        foreach (var source in sources)
            Scale(source, tastes);
    }

    /// <summary>In the first source's units, so that a change in it can be valued in money.</summary>
    public override Tensor LogSums(Tensor utilities, PeopleAtNodes people) =>
        base.LogSums(utilities, people) / Scales(people).squeeze(2);

    protected override Tensor Changed(Tensor utilities, PeopleAtNodes people) => utilities * Scales(people);

    private static Tensor Scale(Regressor source, Tastes tastes) =>
        tastes.Parameter(new($"scale:{source.Name}", 1, ParameterRole.Kernel, 1e-3) { NullValue = 1 });

    /// <summary>[U, T, 1, 1].</summary>
    private Tensor Scales(PeopleAtNodes people) =>
        sources
            .Select(source =>
                1
                + (Scale(source, people.Tastes).view(-1, 1, 1, 1) - 1)
                    * people.Block.Values(source.Value).amax([2], true)
            )
            .Aggregate((product, each) => product * each);
}

/// <summary>Each situation's probability is raised to the power of its weight.</summary>
internal sealed class WeightedKernel(Kernel inner) : WrappedKernel(inner)
{
    public override bool NeedsLikelihood => true;

    public override Tensor LogChosen(Tensor utilities, PeopleAtNodes people) =>
        base.LogChosen(utilities, people)
        * people.Block.Cached("task weights", () =>
            people.Block.OfSituations(situation => situation.Weight, 0).unsqueeze(2)
        );
}
