namespace ChoiceAD.Core;

/// <summary>A nest's member: a position among the alternatives followed by the nests, and its share [U, 1, 1] if it has one.</summary>
internal sealed record NestMember(int Node, Tensor? Share);

/// <summary>A nest with its lambda [U, 1, 1].</summary>
internal sealed record NestNode(IReadOnlyList<NestMember> Members, Tensor Lambda);

/// <summary>
/// Nested and cross-nested logit of any depth (McFadden's chapter, section 7), in log-sums throughout. A nest is worth
/// λ log Σ (share · exp(v))^(1/λ).
/// </summary>
/// <param name="nests">Each after the nests that it holds; the last is the root.</param>
internal sealed class NestedKernel(IReadOnlyList<NestNode> nests) : Kernel
{
    public override Tensor LogProbabilities(Tensor utilities, IKernelInputs inputs) =>
        Descend(Ascend(utilities, inputs).Conditionals, (int)utilities.shape[2]).Where(inputs.Available, Excluded);

    public override Tensor LogSums(Tensor utilities, IKernelInputs inputs) => Ascend(utilities, inputs).Root;

    /// <summary>For each nest, the log probabilities [U, T, members, R] of its members given the nest; and the root's log-sum.</summary>
    public (List<Tensor> Conditionals, Tensor Root) Ascend(Tensor utilities, IKernelInputs inputs)
    {
        // Along the third dimension stand the alternatives, and then each nest as it is reached.
        var (values, open, conditionals) = (utilities, inputs.Available, new List<Tensor>());
        foreach (var nest in nests)
        {
            var nodes = TensorFactory.Beside(utilities).Indices(nest.Members.Select(member => member.Node));
            var (members, offered) = (values.index_select(2, nodes), open.index_select(2, nodes));
            var (lambda, anyOffered) = (nest.Lambda.unsqueeze(3), offered.any(2, true));
            var scaled = ((LogShares(nest) is { } shares ? members + shares : members) / lambda).Where(offered, Excluded);
            open = torch.cat([open, anyOffered], 2);
            values = torch.cat([values, lambda * scaled.logsumexp(2, true).Where(anyOffered, 0)], 2);
            conditionals.Add(scaled.log_softmax(2));
        }

        return (conditionals, values.select(2, -1));
    }

    /// <summary>[U, 1, members, 1], or null if every member belongs wholly.</summary>
    private static Tensor? LogShares(NestNode nest)
    {
        if (nest.Members.All(member => member.Share is null))
            return null;
        var whole = TensorFactory.Beside(nest.Lambda).Full(1, nest.Lambda.shape);
        return torch.stack([.. nest.Members.Select(member => member.Share ?? whole)], 2).clamp_min(1e-100).log();
    }

    // A node's probability is the sum over the routes that lead to it from the root.
    private Tensor Descend(List<Tensor> conditionals, int alternatives)
    {
        var (routes, ends) = (conditionals[^1], nests[^1].Members.Select(member => member.Node).ToList());
        for (var index = nests.Count - 2; index >= 0; index--)
        {
            routes = torch.cat([routes, conditionals[index] + Reach(routes, ends, [alternatives + index])], 2);
            ends.AddRange(nests[index].Members.Select(member => member.Node));
        }

        return Reach(routes, ends, Algebra.Range(alternatives));
    }

    /// <summary>[U, T, nodes, R], from the log probabilities of routes and the node at which each ends.</summary>
    private static Tensor Reach(Tensor routes, List<int> ends, int[] nodes)
    {
        var (tensors, byEnd) = (TensorFactory.Beside(routes), Algebra.Range(ends.Count).ToLookup(route => ends[route]));
        var most = nodes.Max(node => byEnd[node].Count());
        if (most == 1)
            return routes.index_select(2, tensors.Indices(nodes.Select(node => byEnd[node].First())));
        var padded = torch.cat([routes, tensors.Full(Excluded, routes.shape[0], routes.shape[1], 1, routes.shape[3])], 2);
        var picks = nodes.SelectMany(node => byEnd[node].Concat(Enumerable.Repeat(ends.Count, most)).Take(most));
        return padded.index_select(2, tensors.Indices(picks)).unflatten(2, nodes.Length, most).logsumexp(3);
    }
}
