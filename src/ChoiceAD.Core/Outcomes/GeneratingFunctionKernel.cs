namespace ChoiceAD.Core;

/// <summary>
/// Any GEV model: P_i = y_i H_i(y) / H(y) at y = exp(v) (McFadden's chapter, Theorem 1), with H_i found automatically.
/// </summary>
/// <param name="alternatives">How many there are.</param>
/// <param name="function">From each alternative's y [U, T, R], and the parameters, to H [U, T, R].</param>
internal sealed class GeneratingFunctionKernel(int alternatives, Func<Tensor[], Tastes, Tensor> function) : Kernel
{
    // An absent alternative keeps a trace of weight: powers of exactly 0 have no finite derivatives.
    private const double AbsentLevel = -32;
    private const int PointsTried = 200;

    public override bool HasLogSums => true;

    public override string UserCode => "the generating function";

    public override void Declare(Tastes tastes) =>
        Generate(tastes.Tensors.Full(1, tastes.Units, 2, alternatives, 5), tastes);

    public override Tensor LogProbabilities(Tensor utilities, PeopleAtNodes people)
    {
        var levels = Autograd.Variable(Levels(utilities, people.Block).Levels);
        var probabilities = Autograd.PullSum(Generate(levels.exp(), people.Tastes).log(), levels, differentiable: true);
        return probabilities.clamp_min(1e-150).log().Where(people.Block.Available, Excluded);
    }

    public override Tensor LogSums(Tensor utilities, PeopleAtNodes people)
    {
        var (levels, top) = Levels(utilities, people.Block);
        return Generate(levels.exp(), people.Tastes).log() + top.squeeze(2);
    }

    /// <summary>
    /// What is wrong with H at some seeded points: its sign, its homogeneity, or its first three mixed derivatives.
    /// </summary>
    public override string? Violation(Tastes tastes)
    {
        var normals = tastes.Tensors.From(new RandomStream(0).NextNormals(PointsTried * alternatives));
        var points = normals.reshape(1, 1, alternatives, PointsTried).exp().expand(tastes.Units, -1, -1, -1);
        var y = Autograd.Variable(points);
        var value = Generate(y, tastes);
        if (!(value.Smallest() > 0))
            return "H is not positive";
        if (!((Generate(2.5 * points, tastes) / value - 2.5).abs().Largest() < 1e-8))
            return "H is not homogeneous of degree one";
        var slack = 1e-9 * value.Largest();
        var first = Autograd.PullSum(value, y, differentiable: true);
        if (!(first.Smallest() >= -slack))
            return "a first derivative of H is negative";
        for (var i = 0; i < alternatives - 1; i++)
        {
            var second = Autograd.PullSum(first.select(2, i), y, differentiable: true);
            if (!(second.narrow(2, i + 1, alternatives - i - 1).Largest() <= slack))
                return "a mixed second derivative of H is positive";
            for (var j = i + 1; j < alternatives - 1; j++)
                if (
                    !(
                        Autograd.PullSum(second.select(2, j), y).narrow(2, j + 1, alternatives - j - 1).Smallest()
                        >= -slack
                    )
                )
                    return "a mixed third derivative of H is negative";
        }

        return null;
    }

    // Homogeneity lets the largest utility be taken out, so exp cannot overflow.
    private static (Tensor Levels, Tensor Top) Levels(Tensor utilities, ChoiceBlock block)
    {
        var top = utilities.detach().Where(block.Available, Excluded).amax([2], true);
        return ((utilities - top).Where(block.Available, AbsentLevel), top);
    }

    private Tensor Generate(Tensor y, Tastes tastes)
    {
        var levels = y.unbind(2);
        return UserFunction.Evaluate(
            UserCode,
            tastes.Describe,
            () => function(levels, tastes),
            value => value.shape.SequenceEqual(levels[0].shape),
            "the shape of an alternative's y, [people, situations, draws]"
        );
    }
}
