namespace ChoiceAD.Core;

/// <summary>
/// A block as one evaluation sees it: on its own nodes or on others, and with its data as they are or perturbed.
/// </summary>
internal sealed record BlockView(ChoiceBlock Block, Nodes Nodes)
{
    /// <summary>
    /// What to add to an expression of the data, [U, T, J, 1], or null for nothing. Elasticities differentiate through
    /// it.
    /// </summary>
    public Func<Expr, Tensor?>? Perturbation { get; init; }

    /// <summary>Whether the nodes also give a shift for each of the model's <see cref="SiteCoefficients"/>.</summary>
    public bool HasShifts { get; init; }

    public static implicit operator BlockView(ChoiceBlock block) => new(block, block.Integrator.NodesOf(block));

    /// <summary>[U, T, J, 1].</summary>
    public Tensor Values(Expr data) =>
        Perturbation?.Invoke(data) is { } perturbation ? Block.Values(data) + perturbation : Block.Values(data);

    /// <summary>[U, 1].</summary>
    public Tensor Covariate(Expr data) =>
        Perturbation?.Invoke(data) is { } perturbation
            ? Block.Covariate(data) + perturbation.select(1, 0).select(1, 0)
            : Block.Covariate(data);
}
