namespace ChoiceAD.Core;

/// <summary>
/// The likelihood of every model: latents at levels, under outcomes. For person n with situations t,
/// <code>
/// L(n) = E over the person's latents [ the person's outcomes
///          × Π_t E over the situation's latents [ the outcomes of t ] ]
/// </code>
/// U is people, T situations and R nodes. Each expectation is a weighted sum over an integrator's nodes.
/// </summary>
internal static class Likelihood
{
    /// <summary>[U], log L(n).</summary>
    public static Tensor LogLikelihood(this LatentModel model, Tensor parameters, BlockView view)
    {
        var (given, logWeights) = model.OverPersonLatents(parameters, view, GivenPersonLatents);
        return LogExpectation(given, logWeights);
    }

    /// <summary>[U], the same on the nodes that the block's integrator has for it. It is NaN where negative weights prevail.</summary>
    public static Tensor LogLikelihoodOn(this LatentModel model, Tensor parameters, ChoiceBlock block)
    {
        if (block.Integrator.SignedRule?.Invoke(block) is not var (nodes, signs))
            return model.LogLikelihood(parameters, block);

        var terms = model.LogJoint(parameters, new(block, nodes));
        var top = terms.detach().amax([1], true);
        return ((terms - top).exp() * signs.repeat(1, model.Branches)).SumOver(1).log() + top.squeeze(1);
    }

    /// <summary>
    /// [U, classes · R], the log of each node's weight times the density of the person's outcomes there.
    /// </summary>
    public static Tensor LogJoint(this LatentModel model, Tensor parameters, BlockView view)
    {
        var (given, logWeights) = model.OverPersonLatents(parameters, view, GivenPersonLatents);
        return given + logWeights;
    }

    /// <summary>[U, R], the log density of all of a person's outcomes, given their class and their latents.</summary>
    public static Tensor GivenPersonLatents(this PeopleAtNodes people)
    {
        var ofSituations = people.Model.SituationDimensions.IsEmpty
            ? Outcomes(people, Level.Situation)
            : OverSituationLatents(people);
        return Outcomes(people, Level.Person).Concat(ofSituations).Aggregate((sum, each) => sum + each);
    }

    /// <summary>
    /// A value for each class and node, joined along the last dimension, with those points' log weights
    /// [U, classes · R].
    /// </summary>
    public static (Tensor Values, Tensor LogWeights) OverPersonLatents(
        this LatentModel model,
        Tensor parameters,
        BlockView view,
        Func<PeopleAtNodes, Tensor> value
    )
    {
        var classes = Algebra
            .Range(model.Classes.Count)
            .Select(index => new PeopleAtNodes(model, model.ClassParameters(parameters, index), view, index))
            .ToList();
        var values = classes.ConvertAll(people => value(people));
        var logWeights = classes.ConvertAll(people => people.LogWeights());
        if (classes.Count == 1)
            return (values[0], logWeights[0]);

        var logShares = model.Classes.LogShares(parameters, view.Covariate).unsqueeze(2);
        return (torch.cat(values, -1), (torch.stack(logWeights, 1) + logShares).flatten(1));
    }

    /// <summary>
    /// [U], log Σ_r w_r exp(f_r) (McFadden and Train 2000, equation 4), from f and log w, both [U, R].
    /// </summary>
    public static Tensor LogExpectation(Tensor logValues, Tensor logWeights)
    {
        if (logValues.shape[1] == 1)
            return (logValues + logWeights).squeeze(1);

        // logsumexp by hand, since its own derivative would compute every exponential again. Equal weights stay
        // outside.
        var areEqual = logWeights.stride(1) == 0;
        var terms = areEqual ? logValues : logValues + logWeights;
        var top = terms.detach().amax([1]);
        var logSum = (terms - top.unsqueeze(1)).exp_().SumOver(1).log();
        return logSum + (areEqual ? top + logWeights.select(1, 0) : top);
    }

    private static IEnumerable<Tensor> Outcomes(PeopleAtNodes people, Level level) =>
        people.Model.Outcomes.Where(outcome => outcome.Level == level).Select(outcome => outcome.LogDensity(people));

    // The inner mean is taken for each situation, inside the product (Hess and Train 2011).
    private static IEnumerable<Tensor> OverSituationLatents(PeopleAtNodes people)
    {
        var (situations, innerLogWeights) = people.BySituation();
        var given = Outcomes(situations, Level.Situation).Aggregate((sum, each) => sum + each);
        var expected = LogExpectation(given.reshape(innerLogWeights.shape), innerLogWeights);
        var block = people.Block;
        return [expected.view(block.Count, block.Situations, -1).Where(block.Present, 0).SumOver(1)];
    }
}
