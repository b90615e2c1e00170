namespace ChoiceAD;

/// <summary>Nests checked and put in order, each after those that it holds, with a root over whatever is in no nest.</summary>
internal sealed class NestTree
{
    private readonly Dictionary<string, int> nodeOfNest = [];

    public NestTree(NestedDefinition definition, Scope scope, AlternativeSet alternatives)
    {
        var slots = alternatives.Structured;
        Leaves = slots.Length;
        if (definition.Nests.GroupBy(nest => nest.Name.Text).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw new ModelException(twice.Last().Name.Place, $"the nest '{twice.Key}' is defined twice", "Give each nest its own name.");
        int Add(NestDefinition nest, ImmutableList<string> above)
        {
            var name = nest.Name.Text;
            if (above.Contains(name))
                throw new ModelException(
                    nest.Name.Place,
                    $"the nest '{name}' holds itself, through {Text.List(above)}",
                    "Nests must form a tree."
                );
            if (nodeOfNest.TryGetValue(name, out var done))
                return done;
            if (nest.Members.IsEmpty || nest.Members.DistinctBy(member => member.Text).Count() < nest.Members.Length)
                throw new ModelException(nest.Name.Place, $"the nest '{name}' is empty or lists a member twice", "List each member once.");
            foreach (var share in nest.Shares.Where(share => nest.Members.All(member => member.Text != share.Alternative!.Text)))
                throw new ModelException(
                    share.Alternative!.Place,
                    $"'{share.Alternative.Text}' has a share but is not a member of '{name}'",
                    Text.Suggest(share.Alternative.Text, nest.Members.Select(member => member.Text))
                );
            IEnumerable<int> Nodes(Entry member) =>
                // A nest may be named after its own alternative.
                definition.Nests.FirstOrDefault(other =>
                    other.Name.Text == member.Text && !(alternatives.Names.Contains(member.Text) && other == nest)
                )
                    is { } inner
                    ? [Add(inner, above.Add(name))]
                    : Algebra.Range(slots.Length).Where(slot => alternatives.Templates[slots[slot]] == alternatives.Find(member));
            var members = nest
                .Members.SelectMany(member =>
                    Nodes(member)
                        .Select(node =>
                            (
                                node,
                                nest.Shares.LastOrDefault(share => share.Alternative!.Text == member.Text) is { } share
                                    ? scope.Resolve(share.Expression, Uses.Parameters)
                                    : null
                            )
                        )
                )
                .ToList();
            Branches.Add(new(nest.Name, members, nest.Lambda is null ? null : scope.Resolve(nest.Lambda, Uses.Parameters)));
            return nodeOfNest[name] = Leaves + Branches.Count - 1;
        }

        foreach (var nest in definition.Nests)
            Add(nest, []);
        var parents = Branches.SelectMany(branch => branch.Members).CountBy(member => member.Node).ToDictionary();
        // With no share given, a member of several nests belongs to each equally.
        foreach (var members in Branches.Select(branch => branch.Members))
            for (var index = 0; index < members.Count; index++)
                if (members[index] is (var node, null) && parents[node] > 1)
                    members[index] = (node, new Constant(1.0 / parents[node]));
        Overlaps = Branches.Any(branch => branch.Members.Any(member => member.Share is not null));
        Branches.Add(
            new(
                new("root", ""),
                [.. Algebra.Range(Leaves + Branches.Count).Where(node => !parents.ContainsKey(node)).Select(node => (node, (Expr?)null))],
                Expr.One
            )
        );
    }

    public int Leaves { get; }

    public bool Overlaps { get; }

    public List<Branch> Branches { get; } = [];

    public KernelPlan Plan =>
        new(tastes => new NestedKernel([
            .. Branches.Select(branch =>
            {
                // A lambda at or below 0, or a negative share, has no meaning; NaN makes the solver back off.
                Tensor Checked(Tensor value, bool zeroAllowed) =>
                    value.Where(zeroAllowed ? value >= 0 : value > 0, double.NaN).expand(tastes.Units, 1).unsqueeze(2);
                return new NestNode(
                    [
                        .. branch.Members.Select(member => new NestMember(
                            member.Node,
                            member.Share is null ? null : Checked(tastes.Evaluate(member.Share), true)
                        )),
                    ],
                    Checked(Lambda(branch, tastes), false)
                );
            }),
        ]));

    public static Tensor Lambda(Branch branch, Tastes tastes) =>
        branch.Lambda is null ? tastes.Parameter(new(branch.OwnLambda, 0.8, ParameterRole.Kernel, 1e-3)) : tastes.Evaluate(branch.Lambda);

    internal sealed record Branch(Entry Name, List<(int Node, Expr? Share)> Members, Expr? Lambda)
    {
        public string OwnLambda => $"lambda:{Name.Text}";

        /// <summary>The parameter that is this nest's lambda, if one is.</summary>
        public string? LambdaParameter => Lambda is null ? OwnLambda : (Lambda as ParameterValue)?.Name;
    }
}
