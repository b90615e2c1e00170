using System.Collections.Concurrent;

namespace ChoiceAD;

/// <summary>People's past choices, which turn the weights of their draws into posterior ones (Train 2009, chapter 11).</summary>
internal sealed class History : IDisposable
{
    private readonly EstimationJob past;
    private readonly int[] matches;
    private readonly ConcurrentDictionary<ChoiceBlock, ChoiceBlock> blocks = new();

    public History(EstimationJob past, EstimationJob future)
    {
        if (past.Bound.Model.Layout.Person is null || past.Function.Kernel.DrawsByPath || !past.Function.IsMixed)
            throw new ModelException(
                "the past choices",
                "they inform a forecast only in a panel with random coefficients or classes",
                "Add person under [data] and some mixing, or leave them out."
            );
        this.past = past;
        var units = past.Sample.People.Index().ToDictionary(each => past.Bound.Ids.PersonId(each.Item.FirstCell), each => each.Index);
        matches = Array.ConvertAll(future.Sample.People, person =>
            units.GetValueOrDefault(future.Bound.Ids.PersonId(person.FirstCell), -1)
        );
    }

    public string[] Warnings =>
        matches.Count(match => match < 0) is > 0 and var count
            ? [$"{Text.Count(count)} of {Text.Count(matches.Length)} people have no past choices, and get the population's tastes."]
            : [];

    /// <summary>The same people with the draws that their past choices were weighed on.</summary>
    public EstimationJob Align(EstimationJob future) =>
        future with
        {
            Sample = future.Sample with
            {
                People =
                [
                    .. future.Sample.People.Select(
                        (person, unit) => matches[unit] < 0 ? person : person with { Index = past.Sample.People[matches[unit]].Index }
                    ),
                ],
            },
        };

    /// <summary>[U, classes · R], the log posterior weights, or the prior ones for a person with no past.</summary>
    public Tensor Posterior(Tensor parameters, ChoiceBlock block, Tensor prior)
    {
        var earlier = blocks.GetOrAdd(block, _ =>
            new(
                past.Sample,
                [.. block.Units.Select(unit => Math.Max(0, matches[unit]))],
                past.Function.Kernel.IsLogit,
                block.Draws,
                block.Tensors,
                keepsDraws: false
            )
        );
        var known = block.Tensors.From([.. block.Units.Select(unit => (double)matches[unit])], block.Count, 1).ge(0);
        return torch.where(known, past.Function.LogJoint(parameters, earlier).log_softmax(1), prior);
    }

    public void Dispose() => blocks.Values.ToList().ForEach(block => block.Dispose());
}
