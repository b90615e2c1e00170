namespace ChoiceAD.Core;

/// <summary>
/// A nest's member: a position among the alternatives followed by the nests, and its share if it has one.
/// </summary>
internal sealed record NestMember(int Node, Expr? Share);

/// <summary>A nest. Without an expression for its lambda it has a parameter of its own.</summary>
internal sealed record Nest(Entry Name, IReadOnlyList<NestMember> Members, Expr? Lambda)
{
    public string OwnLambda => $"lambda:{Name.Text}";

    /// <summary>The parameter that is this nest's lambda, if one is.</summary>
    public string? LambdaParameter => Lambda is null ? OwnLambda : (Lambda as ParameterValue)?.Name;
}

/// <summary>
/// Nested and cross-nested logit of any depth (McFadden's chapter, section 7), in log-sums throughout. A nest is worth
/// λ log Σ (share · exp(v))^(1/λ).
/// </summary>
/// <param name="leaves">The number of alternatives.</param>
/// <param name="nests">Each after the nests that it holds; the last is the root.</param>
internal sealed class NestedKernel(int leaves, IReadOnlyList<Nest> nests) : Kernel, IHasLevels
{
    public override bool HasLogSums => true;

    public bool LevelsOverlap => nests.Any(nest => nest.Members.Any(member => member.Share is not null));

    public override void Declare(Tastes tastes)
    {
        foreach (var nest in nests)
        {
            LogShares(nest, tastes);
            Lambda(nest, tastes);
        }
    }

    public override Tensor LogProbabilities(Tensor utilities, PeopleAtNodes people) =>
        Descend(Ascend(utilities, people).Conditionals).Where(people.Block.Available, Excluded);

    public override Tensor LogSums(Tensor utilities, PeopleAtNodes people) => Ascend(utilities, people).Root;

    public Tensor LevelByLevel(PeopleAtNodes people, double dominance)
    {
        var block = people.Block;
        var conditionals = torch.cat(Ascend(people.Utilities(), people).Conditionals, 2).squeeze(3);
        var taken = block.Cached((this, dominance), () =>
            block.Choices.flatten(0, 1).mm(block.Tensors.From(Paths(dominance))).view(conditionals.shape)
        );
        return (conditionals * taken).sum([1, 2]);
    }

    public override void CheckIdentification(ChoiceFunction function, Observations sample)
    {
        foreach (var nest in nests.Where(nest => nest.Members.Count == 1 && function.IsFree(nest.LambdaParameter)))
            if (nests.All(other => other.Members.Count == 1 || other.LambdaParameter != nest.LambdaParameter))
                throw new IdentificationException(
                    [nest.LambdaParameter!],
                    nest.Name.Place,
                    $"the nest '{nest.Name.Text}' has one member, so '{nest.LambdaParameter}' has no effect",
                    "Remove the nest, or fix that parameter at 1."
                );
    }

    public override IEnumerable<string> Warnings(Tastes tastes)
    {
        double LambdaOf(Nest nest) => Lambda(nest, tastes).ToValues()[0];
        foreach (var parent in nests)
        {
            var ceiling = parent == nests[^1] ? "1" : $"that of '{parent.Name.Text}'";
            var children = parent
                .Members.Where(member => member.Node >= leaves)
                .Select(member => nests[member.Node - leaves]);
            foreach (
                var child in children.Where(child =>
                    child.Members.Count > 1 && LambdaOf(child) > LambdaOf(parent) + 1e-9
                )
            )
                yield return $"The lambda of the nest '{child.Name.Text}' is {Text.Number(LambdaOf(child), 4)}, above "
                    + $"{ceiling}, so the model is not consistent with utility maximisation for all data.";
        }
    }

    /// <summary>[U, 1, 1, 1]. A lambda at or below 0 has no meaning; NaN makes the solver back off.</summary>
    private static Tensor Lambda(Nest nest, Tastes tastes)
    {
        var lambda = nest.Lambda is null
            ? tastes.Parameter(new(nest.OwnLambda, 0.8, ParameterRole.Kernel, 1e-3) { NullValue = 1 })
            : tastes.Evaluate(nest.Lambda);
        return lambda.Where(lambda > 0, double.NaN).expand(tastes.Units, 1).reshape(-1, 1, 1, 1);
    }

    /// <summary>[U, 1, members, 1], or null if every member belongs wholly.</summary>
    private static Tensor? LogShares(Nest nest, Tastes tastes)
    {
        if (nest.Members.All(member => member.Share is null))
            return null;
        var shares = torch.stack(
            [.. nest.Members.Select(member => tastes.Evaluate(member.Share ?? Expr.One).expand(tastes.Units, 1))],
            2
        );
        return shares.Where(shares >= 0, double.NaN).clamp_min(1e-100).log().unsqueeze(3);
    }

    /// <summary>[U, T, nodes, R], from the log probabilities of routes and the node at which each ends.</summary>
    private static Tensor Reach(Tensor routes, List<int> ends, int[] nodes)
    {
        var tensors = TensorFactory.Beside(routes);
        var byEnd = Algebra.Range(ends.Count).ToLookup(route => ends[route]);
        var most = nodes.Max(node => byEnd[node].Count());
        if (most == 1)
            return routes.index_select(2, tensors.Indices(nodes.Select(node => byEnd[node].First())));
        var padded = torch.cat(
            [routes, tensors.Full(Excluded, routes.shape[0], routes.shape[1], 1, routes.shape[3])],
            2
        );
        var picks = nodes.SelectMany(node => byEnd[node].Concat(Enumerable.Repeat(ends.Count, most)).Take(most));
        return padded.index_select(2, tensors.Indices(picks)).unflatten(2, nodes.Length, most).logsumexp(3);
    }

    /// <summary>
    /// For each nest, the log probabilities [U, T, members, R] of its members given the nest; and the root's log-sum.
    /// </summary>
    private (List<Tensor> Conditionals, Tensor Root) Ascend(Tensor utilities, PeopleAtNodes people)
    {
        // Along the third dimension stand the alternatives, and then each nest as it is reached.
        var values = utilities;
        var open = people.Block.Available;
        var conditionals = new List<Tensor>();
        foreach (var nest in nests)
        {
            var nodes = TensorFactory.Beside(utilities).Indices(nest.Members.Select(member => member.Node));
            var members = values.index_select(2, nodes);
            var offered = open.index_select(2, nodes);
            var anyOffered = offered.any(2, true);
            var lambda = Lambda(nest, people.Tastes);
            var scaled = ((LogShares(nest, people.Tastes) is { } shares ? members + shares : members) / lambda).Where(
                offered,
                Excluded
            );
            open = torch.cat([open, anyOffered], 2);
            values = torch.cat([values, lambda * scaled.logsumexp(2, true).Where(anyOffered, 0)], 2);
            conditionals.Add(scaled.log_softmax(2));
        }
        return (conditionals, values.select(2, -1));
    }

    // A node's probability is the sum over the routes that lead to it from the root.
    private Tensor Descend(List<Tensor> conditionals)
    {
        var routes = conditionals[^1];
        var ends = nests[^1].Members.Select(member => member.Node).ToList();
        for (var index = nests.Count - 2; index >= 0; index--)
        {
            routes = torch.cat([routes, conditionals[index] + Reach(routes, ends, [leaves + index])], 2);
            ends.AddRange(nests[index].Members.Select(member => member.Node));
        }
        return Reach(routes, ends, Algebra.Range(leaves));
    }

    /// <summary>[J, members of every nest]: the level's weight where an alternative's path takes that member.</summary>
    private Matrix Paths(double dominance)
    {
        var heights = new int[leaves].ToList();
        var below = Algebra.Range(leaves).Select(leaf => new[] { leaf }).ToList();
        foreach (var nest in nests)
        {
            heights.Add(1 + nest.Members.Max(member => heights[member.Node]));
            below.Add([.. nest.Members.SelectMany(member => below[member.Node])]);
        }

        double Weight(int height) => Math.Pow(dominance, (heights[^1] - height) / (heights[^1] - 1.0));
        var edges = nests
            .SelectMany(
                (nest, index) => nest.Members.Select(member => (member.Node, Weight: Weight(heights[leaves + index])))
            )
            .ToList();
        return Matrix.Build.Dense(leaves, edges.Count, (leaf, edge) =>
            below[edges[edge].Node].Contains(leaf) ? edges[edge].Weight : 0
        );
    }
}
