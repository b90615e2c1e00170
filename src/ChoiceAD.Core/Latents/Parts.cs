namespace ChoiceAD.Core;

/// <summary>
/// A discrete latent: which part of a mixture, or which point of a grid, a person belongs to. It is summed over
/// exactly.
/// </summary>
/// <param name="Name">The coefficient that it is named after.</param>
/// <param name="Count">The number of parts.</param>
/// <param name="Covariates">What the shares depend on.</param>
internal sealed record PartLatent(string Name, int Count, ImmutableArray<Regressor> Covariates)
{
    /// <summary>Shares that are given and not estimated, as logs.</summary>
    public double[]? FixedLogShares { get; init; }

    /// <summary>The parameter for the log odds of a part, counted from 0, against the first.</summary>
    public string OddsName(int part) => $"part:{Name}:{part + 1}";

    /// <summary>That parameter, and then one for each covariate.</summary>
    public IEnumerable<string> OddsNames(int part) =>
        Covariates.Select(covariate => OddsName(part, covariate)).Prepend(OddsName(part));

    /// <summary>[U, parts].</summary>
    public Tensor LogShares(Tastes tastes)
    {
        if (FixedLogShares is { } given)
            return tastes.Tensors.From(given, 1, Count).expand(tastes.Units, Count);

        Tensor Odds(int part)
        {
            var odds = tastes.Parameter(new(OddsName(part), 0, ParameterRole.Shape) { IsLogOdds = true });
            foreach (var covariate in Covariates)
                odds +=
                    tastes.Parameter(new(OddsName(part, covariate), 0, ParameterRole.Shape))
                    * tastes.Covariate(covariate.Value);
            return odds;
        }

        return torch
            .cat([tastes.Tensors.Full(0, tastes.Units, 1), .. Enumerable.Range(1, Count - 1).Select(Odds)], 1)
            .log_softmax(1);
    }

    private string OddsName(int part, Regressor covariate) => $"{OddsName(part)}:{covariate.Name}";
}

/// <summary>
/// Every combination of the parts of a model's mixtures. Each combination gets its own copy of a person's nodes.
/// </summary>
internal sealed class PartPlan(ImmutableArray<PartLatent> latents)
{
    public static PartPlan None { get; } = new([]);

    public ImmutableArray<PartLatent> Latents => latents;

    /// <summary>C, the number of combinations.</summary>
    public int Count { get; } = latents.Aggregate(1, (count, each) => count * each.Count);

    public PartLatent Find(string name) => latents.First(each => each.Name == name);

    /// <summary>
    /// [C · R] nodes from R: all of them in the first combination, then all in the second, and so on.
    /// </summary>
    public Nodes Expand(Nodes nodes)
    {
        if (Count == 1 || nodes.Part is not null)
            return nodes;

        var tensors = TensorFactory.Beside(nodes.LogWeights);
        return new(Count * nodes.Count, key => nodes.Draw(key).repeat(1, Count), nodes.LogWeights.repeat(1, Count))
        {
            Part = name => PartOf(name, nodes.Count, tensors),
            // A simulated kernel pairs its own draws with the nodes, so they are copied alike.
            KernelUniforms = nodes.KernelUniforms is { } uniforms
                ? dimensions => uniforms(dimensions).repeat(1, 1, 1, Count)
                : null,
        };
    }

    /// <summary>[1, C · R], the part of one latent at each of the expanded nodes.</summary>
    public Tensor PartOf(string name, long nodes, TensorFactory tensors)
    {
        var position = latents.Select(each => each.Name).ToList().IndexOf(name);
        var stride = latents.Take(position).Aggregate(1, (count, each) => count * each.Count);
        var parts = tensors.Indices(
            Algebra.Range(Count).Select(combination => combination / stride % latents[position].Count)
        );
        return parts.unsqueeze(1).expand(Count, nodes).reshape(1, -1);
    }

    /// <summary>The expanded nodes' log weights [U, C · R], from those [U, R] before the expansion.</summary>
    public Tensor Weigh(Tensor logWeights, Tastes tastes)
    {
        if (Count == 1)
            return logWeights;
        var shares = latents.Select(each =>
            each.LogShares(tastes).index_select(1, PartOf(each.Name, 1, tastes.Tensors).squeeze(0))
        );
        return (shares.Aggregate((sum, each) => sum + each).unsqueeze(2) + logWeights.unsqueeze(1)).flatten(1);
    }
}
