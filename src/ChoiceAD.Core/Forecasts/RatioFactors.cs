namespace ChoiceAD.Core;

/// <summary>
/// Probabilities that are each their own term over a sum, P_i = t(v_i) / S, with the three automatic derivatives from
/// which all their slopes follow. Each tensor is [U, T, J, R].
/// </summary>
/// <param name="Probabilities">P_i.</param>
/// <param name="TermSlopes">Each term's slope in its own utility.</param>
/// <param name="AtFixedSum">Each probability's slope in its own term, with the sum held.</param>
/// <param name="ThroughSum">Its slope in the sum.</param>
internal sealed record RatioFactors(Tensor Probabilities, Tensor TermSlopes, Tensor AtFixedSum, Tensor ThroughSum)
{
    /// <summary>The kernel must have <see cref="Kernel.ShareTerms"/>.</summary>
    public static RatioFactors Of(Kernel kernel, Tensor utilities, ChoiceBlock block, bool differentiable)
    {
        var own = Autograd.Variable(utilities);
        var terms = kernel.ShareTerms!(own, block);
        var termSlopes = Autograd.PullSum(terms, own, differentiable);

        // Each probability has copies of its own of the term and the sum, so that one pass gives all their slopes.
        var numerators = Autograd.Variable(terms);
        var sums = Autograd.Variable(terms.SumOver(2, true).expand_as(terms));
        var probabilities = numerators / sums;
        var atFixedSum = Autograd.PullSum(probabilities, numerators, differentiable);
        var throughSum = Autograd.PullSum(probabilities, sums, differentiable);
        return new(probabilities, termSlopes, atFixedSum, throughSum);
    }
}
