namespace ChoiceAD.Core;

/// <summary>
/// The discrete latent: the number of classes, the covariates of membership, and the parameters that classes share.
/// </summary>
internal sealed record ClassPlan(int Count, ImmutableArray<Regressor> Membership, ImmutableArray<Entry> Shared)
{
    public static ClassPlan Single { get; } = new(1, [], []);

    /// <summary>[U, classes], the log probabilities of membership. Its parameters are the last of [U, P].</summary>
    public Tensor LogShares(Tensor parameters, Func<Expr, Tensor> covariate)
    {
        var tensors = TensorFactory.Beside(parameters);
        var units = parameters.shape[0];
        var width = Membership.Length + 1;
        var size = (Count - 1) * width;
        var covariates = torch.cat([tensors.Full(1, units, 1), .. Membership.Select(each => covariate(each.Value))], 1);
        var slopes = parameters.narrow(1, parameters.shape[1] - size, size).reshape(units, Count - 1, width);
        var levels = (slopes * covariates.unsqueeze(1)).SumOver(2);

        // The first class is the base, at 0.
        return torch.cat([tensors.Full(0, units, 1), levels], 1).log_softmax(1);
    }
}
