namespace ChoiceAD;

/// <summary>
/// A rule that turns utilities into choice probabilities, in the logit's place. Mixing, classes, errors, forecasts and
/// simulation all follow from it. It must be pure: it runs on several threads, and once on made-up inputs to find its parameters.
/// </summary>
public interface IKernel
{
    /// <summary>[people, situations, alternatives, draws]. They add up to 1 over the alternatives that are on offer.</summary>
    Tensor Probabilities(KernelInputs choice);
}

/// <summary>A kernel that knows the expected maximum utility, and so has log-sums and consumer surplus.</summary>
public interface IKernelWithLogSums : IKernel
{
    /// <summary>[people, situations, 1, draws], up to a constant.</summary>
    Tensor LogSums(KernelInputs choice);
}

/// <summary>
/// What a kernel may read. Every tensor has the dimensions [people, situations, alternatives, draws], with a length of 1 where it
/// does not vary, so that plain arithmetic combines them.
/// </summary>
public sealed class KernelInputs
{
    private readonly SeamSources sources;
    private readonly Func<string, Tensor> alternative;

    internal KernelInputs(
        Tensor utilities,
        Tensor available,
        IReadOnlyList<string> alternatives,
        Func<string, Tensor> alternative,
        SeamSources sources
    )
    {
        Utilities = utilities;
        Available = available;
        Alternatives = alternatives;
        this.alternative = alternative;
        this.sources = sources;
    }

    /// <summary>Each alternative's utility at each draw; 0 for one that is not on offer.</summary>
    public Tensor Utilities { get; }

    /// <summary>1 for an alternative that is on offer, and 0 for the rest.</summary>
    public Tensor Available { get; }

    /// <summary>The names of the fitted model's alternatives.</summary>
    public IReadOnlyList<string> Alternatives { get; }

    /// <summary>A column, a variable, or an expression of them; 1 where an alternative is not on offer.</summary>
    public Tensor this[string expression] => sources.Data(expression);

    /// <summary>1 for the alternative of this name, and for any that a scenario adds as its copy; 0 for the rest.</summary>
    public Tensor Is(string name) => alternative(name);

    /// <summary>A parameter. Asking for it declares it.</summary>
    public Tensor Parameter(
        string name,
        double start = 0,
        double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity
    ) => sources.Parameter(new(name, start, ParameterRole.Kernel, lower, upper)).view(-1, 1, 1, 1);

    /// <summary>A coefficient that the model lists as random.</summary>
    public Tensor Random(string name) => sources.Random(name).unsqueeze(1).unsqueeze(1);

    /// <summary>The logit probabilities of any utilities, over the alternatives on offer.</summary>
    public Tensor Logit(Tensor utilities) => (utilities + Kernel.LogIndicator(Available.gt(0))).softmax(2);
}
