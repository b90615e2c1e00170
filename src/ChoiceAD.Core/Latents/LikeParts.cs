namespace ChoiceAD.Core;

/// <summary>Parts of one mixture that can change places and leave the distribution as it was.</summary>
/// <param name="Latent">The mixture's.</param>
/// <param name="Parts">Which of its parts they are, from 0.</param>
/// <param name="Parameters">Each one's parameters, in the same order for all.</param>
internal sealed record LikeParts(PartLatent Latent, int[] Parts, string[][] Parameters)
{
    /// <summary>
    /// In a joint mixture the parameters begin with so many locations, and as many spreads. Those of a later part are in
    /// units of the first part's.
    /// </summary>
    public int Margins { get; init; }

    public static IEnumerable<LikeParts> In(MixingPlan plan)
    {
        var own = plan.Randoms.SelectMany(random => OfCoefficient(plan, random));
        var joint = plan.Joints.SelectMany(group => group.Dependence.Alike(plan, group));
        return own.Concat(joint).Where(each => each.Parts.Length > 1);
    }

    private static IEnumerable<LikeParts> OfCoefficient(MixingPlan plan, RandomCoefficient random)
    {
        // A formula names its parameters itself, so no other part has copies of them.
        var named = random
            .Parts.Index()
            .Where(each => each.Item.Distribution is { Formula: null, Density: null, FixedValue: null });
        foreach (var alike in named.GroupBy(each => KindOf(each.Item.Distribution)))
            yield return new(
                plan.Parts.Find(random.Latent),
                [.. alike.Select(each => each.Index)],
                [.. alike.Select(each => ParametersOf(plan, each.Item))]
            );
    }

    private static (string Text, Delegate? Code) KindOf(Distribution part)
    {
        var arguments = string.Join(',', part.Arguments);
        var means = string.Join(',', part.MeanCovariates);
        var variances = string.Join(',', part.VarianceCovariates);
        return (
            $"{part.SignedName};{arguments};{means};{variances};{part.VariesWithin}",
            part.IsCoded ? part.Value : null
        );
    }

    private static string[] ParametersOf(MixingPlan plan, RandomCoefficient part)
    {
        using var work = new TensorWork();
        var tensors = TensorFactory.Cpu;
        var sources = new TasteSources(
            each => tensors.Full(each.Start, 1, 1),
            _ => tensors.Full(0.5, 1, 1),
            _ => tensors.Full(1, 1, 1)
        );
        var tastes = new Tastes(plan, tensors, 1, 1, sources);
        new MixingInputs(tastes, part).Value();
        return [.. tastes.ParameterNames];
    }
}
