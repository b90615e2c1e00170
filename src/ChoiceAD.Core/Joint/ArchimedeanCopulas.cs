namespace ChoiceAD.Core;

/// <summary>
/// A copula with one parameter, drawn by inverting each member's distribution given those before it (Nelsen 2006). A rotation
/// mirrors the first member at 90 degrees, all at 180, and the second at 270.
/// </summary>
internal abstract class ArchimedeanCopula(int rotation) : Dependence
{
    protected abstract (double Start, double Lower, double Upper, double Independent) Range { get; }

    public sealed override Tensor[] Scores(JointGroup group, Tastes tastes, Tensor[] normals)
    {
        // The draws are mirrored both ways, so that at independence every rotation leaves them as they are.
        Tensor[] Mirrored(Tensor[] scores) => [.. scores.Select((score, index) => IsMirrored(index) ? -score : score)];
        return Mirrored(Unrotated(Theta(group, tastes), Mirrored(normals)));
    }

    public sealed override IEnumerable<DependenceMeasure> Measures(JointGroup group, Tastes tastes)
    {
        var theta = Theta(group, tastes);
        var tau = IsMirrored(0) == IsMirrored(1) ? Tau(theta) : -Tau(theta);
        yield return new($"Kendall's tau of {group.Name}", tau, Least: -1);
        if (Tail(theta) is not var (value, isUpper))
            yield break;

        var corner = group.Members.Select(
            (member, index) => $"{(isUpper != IsMirrored(index) ? "high" : "low")} for {member}"
        );
        yield return new($"Tail dependence, {string.Join(" and ", corner)}", value, Least: 0);
    }

    public sealed override IEnumerable<string> Independence(JointGroup group) => [$"theta:{group.Name}"];

    /// <summary>The normal score of a probability that is given by its log, with all its digits in both tails.</summary>
    protected static Tensor ScoreOfLog(Tensor logProbability)
    {
        var isHigh = logProbability > -0.5;
        var high = -StandardNormal.Quantile((-logProbability.Where(isHigh, -0.1).expm1()).clamp_min(1e-300));
        return torch.where(isHigh, high, StandardNormal.QuantileOfLog(logProbability.Where(isHigh.logical_not(), -1)));
    }

    /// <summary>log(exp(x) - 1) for x above 0, without overflow.</summary>
    protected static Tensor LogExpm1(Tensor x) => x + (-(-x).expm1()).log();

    /// <summary>Minus the log of a normal score's probability. It is kept above 0, where its own log is taken.</summary>
    protected static Tensor Surprise(Tensor score) => -StandardNormal.LogCdf(score.clamp_max(20));

    protected abstract Tensor[] Unrotated(Tensor theta, Tensor[] normals);

    protected abstract Tensor Tau(Tensor theta);

    protected virtual (Tensor Value, bool IsUpper)? Tail(Tensor theta) => null;

    private bool IsMirrored(int member) =>
        rotation == 180 || (rotation == 90 && member == 0) || (rotation == 270 && member == 1);

    private Tensor Theta(JointGroup group, Tastes tastes) =>
        JointGroup.Parameter(tastes, $"theta:{group.Name}", Range.Start, Range.Lower, Range.Upper, Range.Independent);
}

/// <summary>Members are low together.</summary>
internal sealed class ClaytonCopula(int rotation) : ArchimedeanCopula(rotation)
{
    /// <summary>The formulas divide by theta, so independence is stood for by a Kendall's tau of one in a million.</summary>
    private const double Weakest = 2e-6;

    protected override (double Start, double Lower, double Upper, double Independent) Range =>
        (0.5, Weakest, 40, Weakest);

    protected override Tensor[] Unrotated(Tensor theta, Tensor[] normals)
    {
        var scores = new List<Tensor> { normals[0] };
        var logSum = theta * Surprise(normals[0]);
        foreach (var normal in normals.Skip(1))
        {
            var step = theta / (1 + scores.Count * theta) * Surprise(normal);
            scores.Add(ScoreOfLog(torch.nn.functional.logsigmoid(-(logSum + LogExpm1(step))) / theta));
            logSum = logSum + step;
        }

        return [.. scores];
    }

    protected override Tensor Tau(Tensor theta) => theta / (theta + 2);

    protected override (Tensor Value, bool IsUpper)? Tail(Tensor theta) => ((-Math.Log(2) / theta).exp(), false);
}

/// <summary>Two members go together, or against each other, mostly in the middle.</summary>
internal sealed class FrankCopula(int rotation) : ArchimedeanCopula(rotation)
{
    protected override (double Start, double Lower, double Upper, double Independent) Range => (1, -30, 30, 0);

    protected override Tensor[] Unrotated(Tensor theta, Tensor[] normals)
    {
        // The copula is its own mirror image, so the upper half is found from the lower, where no digit is lost.
        var sign = 1 - 2 * (normals[0].detach() * theta.detach().sign() + normals[1].detach()).gt(0).to(torch.float64);
        var strength = OffZero(theta);
        var (first, own) = (StandardNormal.Cdf(sign * normals[0]), StandardNormal.Cdf(sign * normals[1]));
        var rest = StandardNormal.Cdf(-sign * normals[1]) * (-strength * first).exp();
        var second = -(own * (-strength).expm1() / (own + rest)).log1p() / strength;
        return [normals[0], sign * StandardNormal.Quantile(second.clamp(1e-300, 1 - 1e-16))];
    }

    /// <summary>By Debye's integral, on the midpoints of an even grid.</summary>
    protected override Tensor Tau(Tensor theta)
    {
        const int Points = 2000;
        var along =
            OffZero(theta)
            * TensorFactory
                .Beside(theta)
                .From([.. Algebra.Range(Points).Select(index => (index + 0.5) / Points)], 1, Points);
        return 1 + 4 * ((along / along.expm1()).SumOver(1, true) / Points - 1) / OffZero(theta);
    }

    private static Tensor OffZero(Tensor theta) => theta + 2e-5 * theta.detach().abs().lt(1e-5).to(torch.float64);
}

/// <summary>Two members are high together.</summary>
internal sealed class GumbelCopula(int rotation) : ArchimedeanCopula(rotation)
{
    private const int NewtonSteps = 6;

    protected override (double Start, double Lower, double Upper, double Independent) Range => (1.3, 1, 20, 1);

    protected override Tensor[] Unrotated(Tensor theta, Tensor[] normals)
    {
        // With x = -log u, the log of the ratio of (x₁^θ + x₂^θ)^(1/θ) to x₁ is the root of a convex function.
        var (first, wanted) = (Surprise(normals[0]), Surprise(normals[1]));

        // Far out, x is too small to survive being added to θ.
        var excess = theta - 1;
        Tensor Step(Tensor root, Tensor x, Tensor target, Tensor slope) =>
            root - (x * root.expm1() + slope * root - target) / (x * root.exp() + slope).detach();
        var ratio = torch.minimum((wanted / first).log1p(), wanted / (first + excess)).detach();
        for (var step = 0; step < NewtonSteps; step++)
            ratio = Step(ratio, first.detach(), wanted.detach(), excess.detach());

        // From the root, each further step in the graph makes one more order of derivatives right.
        ratio = Step(Step(ratio, first, wanted, excess), first, wanted, excess);
        return [normals[0], ScoreOfLog(-first * (LogExpm1(theta * ratio) / theta).exp())];
    }

    protected override Tensor Tau(Tensor theta) => 1 - 1 / theta;

    protected override (Tensor Value, bool IsUpper)? Tail(Tensor theta) => (2 - (Math.Log(2) / theta).exp(), true);
}
