namespace ChoiceAD.Core;

/// <summary>The alternatives as a user's kernel sees them.</summary>
/// <param name="Names">Those of the fitted model.</param>
/// <param name="Templates">For each alternative in the data, the one whose parameters it has.</param>
/// <param name="Find">The position of a name.</param>
internal sealed record NamedAlternatives(
    IReadOnlyList<string> Names,
    IReadOnlyList<int> Templates,
    Func<string, int> Find
);

/// <summary>A user's <see cref="IKernel"/>, with its inputs arranged and its answers checked.</summary>
internal sealed class CodedKernel : Kernel
{
    /// <summary>The second derivative of a log is finite down to here.</summary>
    private const double LeastProbability = 1e-150;

    /// <summary>Past this size of utility a careless formula may overflow, and the solver should only step back.</summary>
    private const double ModerateUtility = 30;

    /// <summary>Far above rounding, and far below any real mistake.</summary>
    private const double SumTolerance = 1e-6;

    private readonly IKernel code;
    private readonly NamedAlternatives alternatives;
    private readonly SeamRequests requests;
    private readonly Dictionary<string, Expr> data;

    /// <param name="name">What to call it.</param>
    /// <param name="code">The user's.</param>
    /// <param name="alternatives">Those of the data.</param>
    /// <param name="resolve">Reads an expression of the data.</param>
    public CodedKernel(string name, IKernel code, NamedAlternatives alternatives, Func<string, Expr> resolve)
    {
        UserCode = name;
        this.code = code;
        this.alternatives = alternatives;
        long[] shape = [SeamRequests.Units, 2, alternatives.Names.Count, 1];
        requests = new(name, shape, sources =>
        {
            var ones = TensorFactory.Cpu.Full(1, shape);
            var inputs = new KernelInputs(
                ones.expand(-1, -1, -1, SeamRequests.Draws),
                ones,
                alternatives.Names,
                _ => ones,
                sources
            );
            UserFunction.Run(
                name,
                () => "its start values",
                () => (code.Probabilities(inputs), (code as IKernelWithLogSums)?.LogSums(inputs))
            );
        });
        data = requests.Data.ToDictionary(expression => expression, resolve);
    }

    public override string UserCode { get; }

    public override bool HasLogSums => code is IKernelWithLogSums;

    public override IEnumerable<Regressor> Data => data.Select(each => new Regressor(each.Key, each.Value));

    public override void Declare(Tastes tastes) => requests.Declare(tastes);

    public override Tensor LogProbabilities(Tensor utilities, PeopleAtNodes people) =>
        Probabilities(utilities, people).clamp_min(LeastProbability).log().Where(people.Block.Available, Excluded);

    public override Tensor Probabilities(Tensor utilities, PeopleAtNodes people)
    {
        var block = people.Block;
        var probabilities = Call(code.Probabilities, utilities, people, block.Slots).Where(block.Available, 0);
        var gaps = (probabilities.detach().SumOver(2) - 1).abs() + (-probabilities.detach()).relu().SumOver(2);
        var gap = gaps.Where(block.Present, 0).Largest();
        if (!(gap > SumTolerance))
            return probabilities;

        return utilities.abs().Largest() > ModerateUtility
            ? probabilities * double.NaN
            : throw new UserFunctionException(
                UserCode,
                $"at {people.Tastes.Describe()} its probabilities are negative or miss a sum of 1, by {Text.Number(gap, 3)}",
                "Give nothing to alternatives that are not Available, sum over dimension 2, and bound its parameters."
            );
    }

    public override Tensor LogSums(Tensor utilities, PeopleAtNodes people) =>
        Call(((IKernelWithLogSums)code).LogSums, utilities, people, 1).squeeze(2);

    private Tensor Call(Func<KernelInputs, Tensor> function, Tensor utilities, PeopleAtNodes people, long width)
    {
        var block = people.Block;
        var isCell = block.Mask.gt(0).unsqueeze(3);
        Tensor Is(string name)
        {
            var position = alternatives.Find(name);
            return block.Cached((this, name), () =>
                block
                    .BySlot(cell => alternatives.Templates[block.Sample.AlternativeOf[cell]] == position ? 1 : 0)
                    .unsqueeze(3)
            );
        }

        var inputs = new KernelInputs(
            utilities.Where(block.Available, 0),
            block.Available.to(torch.float64),
            alternatives.Names,
            Is,
            requests.From(people.Tastes, expression => people.View.Values(data[expression]).Where(isCell, 1))
        );
        long[] shape = [block.Count, block.Situations, width, utilities.shape[3]];
        return UserFunction.Evaluate(
            UserCode,
            people.Tastes.Describe,
            () => function(inputs),
            value => value.shape.SequenceEqual(shape),
            $"[people, situations, {(width == 1 ? "1" : "alternatives")}, draws], here {UserFunction.Describe(shape)}"
        );
    }
}
