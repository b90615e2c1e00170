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
        var values = utilities.unbind(2).ToList();
        var open = inputs.Available.unbind(2).ToList();
        var conditionals = new List<Tensor>();
        foreach (var nest in nests)
        {
            var members = nest.Members.Select(member =>
                member.Share is null ? values[member.Node] : values[member.Node] + member.Share.clamp_min(1e-100).log()
            );
            var offered = torch.stack([.. nest.Members.Select(member => open[member.Node])], 2);
            var scaled = (torch.stack([.. members], 2) / nest.Lambda.unsqueeze(3)).Where(offered, Excluded);
            open.Add(offered.any(2));
            values.Add(nest.Lambda * scaled.logsumexp(2).Where(open[^1], 0));
            conditionals.Add(scaled.log_softmax(2));
        }

        return (conditionals, values[^1]);
    }

    private Tensor Descend(List<Tensor> conditionals, int alternatives)
    {
        var paths = Enumerable.Range(0, alternatives + nests.Count).Select(_ => new List<Tensor>()).ToArray();
        static Tensor Total(List<Tensor> routes) => routes.Count == 1 ? routes[0] : torch.stack(routes).logsumexp(0);
        for (var index = nests.Count - 1; index >= 0; index--)
        {
            var joint =
                index == nests.Count - 1 ? conditionals[index] : conditionals[index] + Total(paths[alternatives + index]).unsqueeze(2);
            foreach (var (member, route) in nests[index].Members.Zip(joint.unbind(2)))
                paths[member.Node].Add(route);
        }

        return torch.stack([.. paths.Take(alternatives).Select(Total)], 2);
    }
}
