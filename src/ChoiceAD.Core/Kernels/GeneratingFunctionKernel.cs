namespace ChoiceAD.Core;

/// <summary>Any GEV model: P_i = y_i H_i(y) / H(y) at y = exp(v) (McFadden's chapter, Theorem 1), with H_i found automatically.</summary>
/// <param name="generate">From y [U, T, J, R] to H [U, T, R].</param>
internal sealed class GeneratingFunctionKernel(Func<Tensor, Tensor> generate) : Kernel
{
    // An absent alternative keeps a trace of weight: powers of exactly 0 have no finite derivatives.
    private const double AbsentLevel = -32;

    public override Tensor LogProbabilities(Tensor utilities, IKernelInputs inputs)
    {
        using var recording = torch.enable_grad();
        var levels = Autograd.Variable(Levels(utilities, inputs).Levels);
        var probabilities = Autograd.PullSum(generate(levels.exp()).log(), levels, differentiable: true);
        return probabilities.clamp_min(1e-150).log().Where(inputs.Available, Excluded);
    }

    public override Tensor LogSums(Tensor utilities, IKernelInputs inputs)
    {
        var (levels, top) = Levels(utilities, inputs);
        return generate(levels.exp()).log() + top.squeeze(2);
    }

    /// <summary>What is wrong with H at the points y [U, T, J, R], or null: its sign, its homogeneity, and its first three mixed derivatives.</summary>
    public string? Violation(Tensor points)
    {
        var y = Autograd.Variable(points);
        var value = generate(y);
        if (!(value.Smallest() > 0))
            return "H is not positive";
        if (!((generate(2.5 * points) / value - 2.5).abs().Largest() < 1e-8))
            return "H is not homogeneous of degree one";
        var (alternatives, slack) = (y.shape[2], 1e-9 * value.Largest());
        var first = Autograd.PullSum(value, y, differentiable: true);
        if (!(first.Smallest() >= -slack))
            return "a first derivative of H is negative";
        for (var i = 0; i < alternatives - 1; i++)
        {
            var second = Autograd.PullSum(first.select(2, i), y, differentiable: true);
            if (!(second.narrow(2, i + 1, alternatives - i - 1).Largest() <= slack))
                return "a mixed second derivative of H is positive";
            for (var j = i + 1; j < alternatives - 1; j++)
                if (!(Autograd.PullSum(second.select(2, j), y).narrow(2, j + 1, alternatives - j - 1).Smallest() >= -slack))
                    return "a mixed third derivative of H is negative";
        }

        return null;
    }

    // Homogeneity lets the largest utility be taken out, so exp cannot overflow.
    private static (Tensor Levels, Tensor Top) Levels(Tensor utilities, IKernelInputs inputs)
    {
        var top = utilities.detach().Where(inputs.Available, Excluded).amax([2], true);
        return ((utilities - top).Where(inputs.Available, AbsentLevel), top);
    }
}
