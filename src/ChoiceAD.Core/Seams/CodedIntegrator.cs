namespace ChoiceAD.Core;

/// <summary>
/// A user's <see cref="IIntegrator"/>. It serves the likelihood. Forecasts and posteriors take nodes as a population of tastes,
/// which negative or sparse ones are not, so they keep ordinary draws.
/// </summary>
internal sealed class CodedIntegrator : Integrator
{
    /// <summary>Far above rounding, and far below any real mistake.</summary>
    private const double SumTolerance = 1e-8;

    private readonly string name;
    private readonly IIntegrator code;
    private readonly ImmutableArray<string> dimensions;
    private readonly Integrator ordinary;

    public CodedIntegrator(string name, IIntegrator code, ImmutableArray<string> dimensions, Integrator ordinary)
    {
        this.name = name;
        this.code = code;
        this.dimensions = dimensions;
        this.ordinary = ordinary;
        Count = Ask(0).Length;
    }

    /// <summary>The nodes of the user's rule.</summary>
    public int Count { get; }

    public override Func<ChoiceBlock, (Nodes Nodes, Tensor Signs)> SignedRule => RuleOf;

    public override int CountFor(int unit) => Math.Max(Count, ordinary.CountFor(unit));

    public override Nodes NodesOf(ChoiceBlock block) => ordinary.NodesOf(block);

    private (Nodes Nodes, Tensor Signs) RuleOf(ChoiceBlock block)
    {
        Tensor Table() =>
            block
                .Tensors.From(
                    [
                        .. block
                            .People.SelectMany(person => Ask(person.Index))
                            .SelectMany(node => node.Normals.Prepend(node.Weight)),
                    ],
                    block.Count,
                    Count,
                    1 + dimensions.Length
                )
                .transpose(1, 2);
        var table = block.KeptIfRoom(this, Table);
        var weights = table.select(1, 0);
        var nodes = Nodes.OfNormals(block, dimensions, table.narrow(1, 1, dimensions.Length));
        return (nodes with { LogWeights = weights.abs().log().clamp_min(Kernel.Excluded) }, weights.sign());
    }

    private Node[] Ask(int person)
    {
        var nodes = UserFunction.Run(
            name,
            () => $"person {person}",
            () => code.Nodes(dimensions.Length, person).Take(Limits.Draws + 1).ToArray()
        );
        Limits.Require(nodes.Length, Limits.Draws, name, "nodes", "Give fewer.");
        var sum = nodes.Sum(node => node.Weight);
        var fault =
            Count > 0 && nodes.Length != Count ? $"it gives {nodes.Length} nodes to one person and {Count} to another"
            : !nodes.All(node => node.Normals.Count == dimensions.Length && node.Normals.All(double.IsFinite))
                ? $"a node has not {dimensions.Length} finite values"
            : !(Math.Abs(sum - 1) < SumTolerance) ? $"its weights add up to {Text.Number(sum)}"
            : null;
        return fault is null
            ? nodes
            : throw new UserFunctionException(
                name,
                fault,
                "Give everyone equally many nodes for standard normals, with weights that add up to 1."
            );
    }
}
