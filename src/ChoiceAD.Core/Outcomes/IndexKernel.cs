namespace ChoiceAD.Core;

/// <summary>
/// What binary and ordered kernels share: one index, which every position holds, and the law of its error.
/// </summary>
internal abstract class IndexKernel(ErrorLaw law) : Kernel
{
    public override bool HasOneIndex => true;

    public override bool IsLogConcave => law.IsLogConcave;

    public override Kernel StartKernel => this;

    public override string? UserCode => law.UserCode;

    protected ErrorLaw Law => law;

    public override void Declare(Tastes tastes) => law.LogCdf(tastes.Tensors.Full(0.5, tastes.Units, 2, 5), tastes);

    public override void CheckIdentification(ChoiceFunction function, Observations sample)
    {
        if (law == ErrorLaw.Normal)
            NormalErrors.RefuseNormalConstants(function, sample);
    }

    /// <summary>[U, T, 2, R], the log probabilities of a failure and of a success.</summary>
    protected Tensor BothTails(Tensor utilities, Tastes tastes)
    {
        var index = utilities.select(2, 0);
        return torch.stack([law.LogSurvival(index, tastes), law.LogCdf(index, tastes)], 2);
    }
}

/// <summary>Binary response, P(1) = F(v) (McFadden's chapter, section 1).</summary>
internal sealed class BinaryKernel(ErrorLaw law) : IndexKernel(law), IHasLink
{
    public bool IsLinearInLogOdds => Law == ErrorLaw.Logistic;

    public override Tensor LogProbabilities(Tensor utilities, PeopleAtNodes people) =>
        BothTails(utilities, people.Tastes);

    public Tensor Cdf(Tensor indices, Tastes tastes) => Law.LogCdf(indices, tastes).exp();

    public override double? ConstantStart(Observations sample)
    {
        var counts = sample.ChoiceCounts(person => person.Weight);
        return Law.ConstantFor?.Invoke(counts[1] / counts.Sum());
    }
}

/// <summary>Ordered response, P(j) = F(c_j - v) - F(c_(j-1) - v), for a symmetric F and cut points c.</summary>
internal sealed class OrderedKernel(ErrorLaw law, ImmutableArray<ParameterDeclaration> cuts) : IndexKernel(law)
{
    /// <summary>A cut point above each level but the last, started where the levels' counts put it.</summary>
    public static ImmutableArray<ParameterDeclaration> Cuts(
        string prefix,
        IReadOnlyList<string> levels,
        double[] counts,
        ErrorLaw law
    )
    {
        double Start(int level)
        {
            var below = (counts.Take(level + 1).Sum() + level + 1) / (counts.Sum() + counts.Length);
            return Math.Log(below / (1 - below)) * (law == ErrorLaw.Normal ? 0.6 : 1);
        }
        return
        [
            .. Algebra
                .Range(levels.Count - 1)
                .Select(level => new ParameterDeclaration(
                    $"{prefix}:{levels[level]}",
                    Start(level),
                    ParameterRole.Kernel
                )),
        ];
    }

    public override void Declare(Tastes tastes) => CutPoints(tastes);

    public override string? OwnConstant(LatentModel model) =>
        model.Parameters.All(each => each.Role != ParameterRole.Kernel || !each.IsFixed) ? "the cut points" : null;

    public override Tensor LogProbabilities(Tensor utilities, PeopleAtNodes people)
    {
        Tensor LogCdf(Tensor x) => Law.LogCdf(x, people.Tastes);
        var gaps = CutPoints(people.Tastes).unsqueeze(1).unsqueeze(3) - utilities.narrow(2, 0, 1);
        var inner = gaps.shape[2] - 1;
        var lower = gaps.narrow(2, 0, inner);
        var upper = gaps.narrow(2, 1, inner);

        // An interval far to the right is mirrored, so that no two numbers near 1 are subtracted.
        var mirrored = lower > 0;
        var high = LogCdf(torch.where(mirrored, -lower, upper));
        var low = LogCdf(torch.where(mirrored, -upper, lower));
        var between = high + (-(low - high).expm1()).log();
        return torch.cat([LogCdf(gaps.narrow(2, 0, 1)), between, LogCdf(-gaps.narrow(2, inner, 1))], 2);
    }

    /// <summary>[U, J - 1].</summary>
    private Tensor CutPoints(Tastes tastes) => torch.cat([.. cuts.Select(tastes.Parameter)], 1);
}
