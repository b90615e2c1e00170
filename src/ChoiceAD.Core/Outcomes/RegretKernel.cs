namespace ChoiceAD.Core;

/// <summary>
/// Random regret minimisation (Chorus 2010; van Cranenburgh, Guevara and Chorus 2015): a logit in the utility less the
/// regret, R_i = Σ_j Σ_m μ log(1 + exp(β_m (x_jm - x_im) / μ)) over the other alternatives on offer. The classic form
/// has μ = 1, and the pure form is the limit at 0.
/// </summary>
internal sealed class RegretKernel(ImmutableArray<Regressor> attributes, RegretKernel.Shape shape, string place)
    : Kernel
{
    public enum Shape
    {
        Classic,
        Mu,
        Pure,

        /// <summary>No regret: the attributes enter utility linearly.</summary>
        Linear,
    }

    public override ParameterRole Role => ParameterRole.Coefficient;

    public override IEnumerable<Regressor> Data => attributes;

    public override IEnumerable<string> Coefficients => attributes.Select(each => each.Name);

    public override Kernel StartKernel =>
        shape == Shape.Classic ? this : new RegretKernel(attributes, Shape.Classic, place);

    public override Kernel ForMaximisers => new RegretKernel(attributes, Shape.Linear, place);

    public override void Declare(Tastes tastes)
    {
        foreach (var attribute in attributes)
            Coefficient(attribute, tastes);
        Mu(tastes);
    }

    public override Tensor LogProbabilities(Tensor utilities, PeopleAtNodes people)
    {
        var block = people.Block;
        var mu = Mu(people.Tastes).view(-1, 1, 1, 1, 1);

        // [U, T, i, j, 1]: whether j is another alternative on offer.
        var rivals = block.Cached("rivals", () =>
            (block.Mask.unsqueeze(2) * (1 - block.Tensors.Identity(block.Slots))).unsqueeze(4)
        );
        foreach (var attribute in attributes)
        {
            var values = people.View.Values(attribute.Value);
            var coefficient = Coefficient(attribute, people.Tastes).reshape(block.Count, 1, 1, -1);
            if (shape == Shape.Linear)
            {
                utilities += coefficient * values;
                continue;
            }

            var advantages = coefficient.unsqueeze(3) * (values.unsqueeze(2) - values.unsqueeze(3));
            var regrets =
                shape == Shape.Pure ? advantages.relu() : -mu * torch.nn.functional.logsigmoid(-advantages / mu);
            utilities -= (regrets * rivals).SumOver(3);
        }

        return LogitKernel.LogShares(utilities, block);
    }

    public override void CheckIdentification(ChoiceFunction function, Observations sample)
    {
        foreach (
            var attribute in attributes.Where(each =>
                function.IsFree(each.Name)
                && sample.AllRanks.All(function.Variation(sample, each.Value).All(value => value == 0))
            )
        )
            throw new IdentificationException(
                [attribute.Name],
                place,
                $"'{attribute.Name}' is the same for all alternatives, so it causes no regret",
                "List it under specific in [utility], or remove it."
            );
        if (
            function.IsFree("mu")
            && shape == Shape.Mu
            && sample.InAllSituations(situation => situation.Cells.Length < 3)
        )
            throw new IdentificationException(
                ["mu"],
                place,
                "'mu' is not identified: between two alternatives every form of regret is the same logit",
                "Use the classic form."
            );
    }

    private static Tensor Coefficient(Regressor attribute, Tastes tastes) =>
        tastes.Evaluate(
            tastes.Mixing.Has(attribute.Name) ? new RandomValue(attribute.Name) : new ParameterValue(attribute.Name)
        );

    private Tensor Mu(Tastes tastes) =>
        shape == Shape.Mu
            ? tastes.Parameter(new("mu", 1, ParameterRole.Kernel, 0.01, 100))
            : tastes.Tensors.Full(1, 1, 1);
}
