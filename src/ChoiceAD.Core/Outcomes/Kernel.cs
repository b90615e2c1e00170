namespace ChoiceAD.Core;

/// <summary>
/// Adds a kernel's random errors to the attractions of one person's cells. The largest in each situation is then
/// chosen.
/// </summary>
internal delegate void ErrorSampler(Person person, RandomStream random, double[] attractions);

/// <summary>
/// A choice as an outcome: log probabilities given utilities [U, T, J, R]. Fitting, prediction and simulation share it,
/// and any mixing goes over it. Only <see cref="LogProbabilities"/> is required. Other code never asks which kernel it
/// has, only what that kernel can do.
/// </summary>
internal abstract class Kernel : Outcome
{
    /// <summary>Stands for log 0. It is finite so that masked cells have finite derivatives.</summary>
    public const double Excluded = -1e100;

    /// <summary>
    /// The contrast of a padding cell. Its exponential vanishes beside 1, yet is no slow subnormal number.
    /// </summary>
    public const double AbsentContrast = -200;

    public sealed override Level Level => Level.Situation;

    /// <summary>
    /// Whether the odds between two alternatives ignore the rest. Blocks then hold only those on offer, the chosen one
    /// first.
    /// </summary>
    public virtual bool ObeysIia => false;

    /// <summary>Whether one index, and not differences of utilities, decides the outcome.</summary>
    public virtual bool HasOneIndex => false;

    /// <summary>Whether <see cref="LogSums"/> exists.</summary>
    public virtual bool HasLogSums => false;

    /// <summary>Whether its probabilities are exact, or simulated without bias.</summary>
    public virtual bool IsUnbiased => true;

    /// <summary>
    /// The log-likelihood [U, R] as a function of the contrasts alone, where it is one. The fast evaluators need it.
    /// </summary>
    public virtual ContrastCriterion? OfContrasts => null;

    /// <summary>
    /// Where each probability is an alternative's own term over the sum of all terms: the terms [U, T, J, R] of some
    /// utilities.
    /// </summary>
    public virtual Func<Tensor, ChoiceBlock, Tensor>? ShareTerms => null;

    /// <summary>The kernel whose fit without mixing gives start values.</summary>
    public virtual Kernel StartKernel => new LogitKernel();

    /// <summary>The factor that carries that fit's coefficients over.</summary>
    public virtual double StartFactor => 1;

    /// <summary>
    /// The data that it reads beside the utilities, with names for messages. Elasticities follow them too.
    /// </summary>
    public virtual IEnumerable<Regressor> Data => [];

    /// <summary>The coefficients that it holds beside those of the utilities. They may be random.</summary>
    public virtual IEnumerable<string> Coefficients => [];

    /// <summary>
    /// The kernel of a class that maximises utility with independent errors, on the same coefficients.
    /// </summary>
    public virtual Kernel ForMaximisers => new LogitKernel();

    /// <summary>Whether the classes differ in their kernel, and so cannot trade places.</summary>
    public virtual bool DiffersByClass => false;

    /// <summary>
    /// Where the probabilities are shares of a budget: the quantity that the whole budget would buy in each cell.
    /// </summary>
    public virtual Expr? WholeBudgetBuys => null;

    /// <summary>[U, T, J, R].</summary>
    public abstract Tensor LogProbabilities(Tensor utilities, PeopleAtNodes people);

    /// <summary>[U, T, J, R].</summary>
    public virtual Tensor Probabilities(Tensor utilities, PeopleAtNodes people) =>
        LogProbabilities(utilities, people).clamp_min(-300).exp();

    public override Tensor LogDensity(PeopleAtNodes people) =>
        LogChosen(people.Utilities(), people).Where(people.Block.Present, 0).SumOver(1);

    /// <summary>[U, T, R], the expected maximum utility up to a constant.</summary>
    public virtual Tensor LogSums(Tensor utilities, PeopleAtNodes people) =>
        throw new NotSupportedException("Ask HasLogSums first.");

    /// <summary>[U, T, J, R], what <see cref="Errors"/> are added to when a choice is simulated.</summary>
    public virtual Tensor Attractions(Tensor utilities, PeopleAtNodes people) => LogProbabilities(utilities, people);

    /// <summary>Gumbel errors, with which each alternative wins with its probability.</summary>
    public virtual ErrorSampler Errors(Func<Tastes> tastes, Observations sample) =>
        (person, random, attractions) =>
        {
            foreach (var cell in person.Situations.SelectMany(situation => situation.Cells))
                attractions[cell] += random.NextGumbel();
        };

    /// <summary>A start for the parameter <c>constant</c>, where 0 will not do.</summary>
    public virtual double? ConstantStart(Observations sample) => null;

    /// <summary>
    /// Whether free parameters of its own already play the part of a constant, and what to call them.
    /// </summary>
    public virtual string? OwnConstant(LatentModel model) => null;

    /// <summary>Throws if the choices cannot determine some of its parameters.</summary>
    public virtual void CheckIdentification(ChoiceFunction function, Observations sample) { }

    /// <summary>Why it is not a valid kernel at these parameters, or null.</summary>
    public virtual string? Violation(Tastes tastes) => null;

    /// <summary>What a reader should know about it at these parameters.</summary>
    public virtual IEnumerable<string> Warnings(Tastes tastes) =>
        Violation(tastes) is { } violation
            ? [$"At the estimates {violation}, so the model is not consistent with utility maximisation."]
            : [];

    /// <summary>0 where a condition holds, and <see cref="Excluded"/> elsewhere.</summary>
    public static Tensor LogIndicator(Tensor holds) => TensorFactory.Beside(holds).Full(0).Where(holds, Excluded);

    /// <summary>[U, T, R].</summary>
    public virtual Tensor LogChosen(Tensor utilities, PeopleAtNodes people)
    {
        var all = LogProbabilities(utilities, people);
        return all.gather(2, people.Block.Chosen.unsqueeze(2).unsqueeze(3).expand(-1, -1, 1, all.shape[3])).squeeze(2);
    }
}

/// <summary>A kernel that can be estimated level by level.</summary>
internal interface IHasLevels
{
    bool LevelsOverlap { get; }

    /// <summary>
    /// [U], a likelihood in which the lowest level weighs <paramref name="dominance"/> times the top one.
    /// </summary>
    Tensor LevelByLevel(PeopleAtNodes people, double dominance);
}

/// <summary>A kernel whose paths of choices form a binary tree, as MASS needs.</summary>
internal interface IHasPaths
{
    /// <summary>[U, 2 · depth], the log probabilities of the observed histories, and then of their siblings.</summary>
    Tensor PathNodes(PeopleAtNodes people, int depth);
}

/// <summary>A binary kernel with independent errors, whose link can be inverted.</summary>
internal interface IHasLink
{
    /// <summary>Whether the log odds are the index.</summary>
    bool IsLinearInLogOdds { get; }

    /// <summary>The probability of a success at each index [1, N, 1].</summary>
    Tensor Cdf(Tensor indices, Tastes tastes);
}
