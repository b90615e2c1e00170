namespace ChoiceAD.Core;

/// <summary>
/// The tensor parts of the binary estimators that need no iteration (McFadden's chapter, sections 3 and 5).
/// </summary>
internal static class BinaryFormulas
{
    /// <summary>The link's value and density at each index.</summary>
    public static (double Value, double Density)[] Link(
        ChoiceFunction function,
        IHasLink kernel,
        Vector values,
        Vector indices
    )
    {
        using var work = new TensorWork();
        var at = Autograd.Variable(TensorFactory.Cpu.From(indices));
        var shares = kernel.Cdf(at.view(1, -1, 1), function.TastesAt(TensorFactory.Cpu.From(values))).flatten();
        return [.. shares.ToValues().Zip(Autograd.PullSum(shares, at).ToValues())];
    }

    /// <summary>
    /// The discriminant estimator β = Ω⁻¹ (μ₁ - μ₀) and α = log(n₁ / n₀) - ½ (μ₁ + μ₀)' β, as a function of each
    /// person's weight. Its derivative there is that person's influence.
    /// </summary>
    /// <param name="variables">A row for each situation.</param>
    /// <param name="outcomes">0 or 1 for each.</param>
    /// <param name="units">The person behind each.</param>
    /// <param name="constant">The place of α among the parameters.</param>
    /// <param name="place">Where the user asked for it.</param>
    public static SmoothFunction Discriminant(
        Matrix variables,
        double[] outcomes,
        int[] units,
        int constant,
        string place
    ) =>
        new(personWeights =>
        {
            var tensors = TensorFactory.Cpu;
            var x = tensors.From(variables);
            var y = tensors.From(outcomes, outcomes.Length);
            var w = personWeights.index_select(0, tensors.Indices(units));

            var ones = w.dot(y);
            var zeros = w.dot(1 - y);
            var high = x.t().mv(w * y) / ones;
            var low = x.t().mv(w * (1 - y)) / zeros;
            var within = x - y.outer(high) - (1 - y).outer(low);
            var pooled = (within.t() * w).mm(within) / (ones + zeros);
            if (!pooled.ToMatrix().IsPositiveDefinite())
                throw new IdentificationException(
                    [],
                    place,
                    "a combination of the variables is constant within each outcome, which is separation",
                    "Remove it."
                );

            var beta = torch.linalg.solve(pooled, high - low);
            var alpha = (ones / zeros).log() - 0.5 * (high + low).dot(beta);
            return torch.cat([
                beta.narrow(0, 0, constant),
                alpha.unsqueeze(0),
                beta.narrow(0, constant, variables.ColumnCount - constant),
            ]);
        });
}
