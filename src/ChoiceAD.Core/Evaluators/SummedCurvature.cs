namespace ChoiceAD.Core;

/// <summary>
/// The second derivatives in a fixed number of backward passes, for many alternatives or parameters. The criterion is
/// <see cref="SummedTerms"/>, f(Σ_j t(v_j)), so they are f' t'' on the diagonal plus f'' t' t'. Autograd gives those
/// four factors, and <see cref="ContrastMap"/> takes them to the parameters, with the indexed terms kept sparse.
/// </summary>
internal sealed class SummedCurvature : ContrastCurvature
{
    private readonly LinearPoint at;
    private readonly ContrastMap map;
    private readonly Tensor sums;
    private readonly Tensor termSlopes;
    private readonly Tensor sumSlopes;

    public SummedCurvature(LinearPoint at, Func<Tensor, SummedTerms> inTerms)
    {
        this.at = at;
        map = new(at);

        // Each term depends on its own contrast alone, so one pass gives all their slopes.
        var (terms, ofSum) = inTerms(at.Contrasts);
        termSlopes = Autograd.PullSum(terms, at.Contrasts, differentiable: true);
        sums = Autograd.Variable(terms.detach().SumOver(2, true));
        var bySituation = ofSum(sums);
        sumSlopes = Autograd.PullSum(bySituation, sums, differentiable: true);
        Conditional = bySituation.sum([1, 2]);
        Gradients = termSlopes.detach() * sumSlopes.detach();
    }

    public override Tensor Conditional { get; }

    public override Tensor Gradients { get; }

    /// <summary>t'', [U, T, J, R].</summary>
    private Tensor TermBends => field ??= Autograd.PullSum(termSlopes, at.Contrasts);

    /// <summary>f'', [U, T, 1, R].</summary>
    private Tensor SumBends => field ??= Autograd.PullSum(sumSlopes, sums);

    public override Tensor Times(Tensor direction)
    {
        var ofSum = SumBends * (termSlopes.detach() * direction).SumOver(2, true);
        return TermBends * sumSlopes.detach() * direction + termSlopes.detach() * ofSum;
    }

    public override Tensor ThroughLoadings(Tensor nodeWeights, Tensor? slopes)
    {
        var products = map.NoProducts();
        map.AddDiagonal(products, TermBends * (sumSlopes.detach() * nodeWeights.unsqueeze(1)));
        map.AddBySituation(products, termSlopes.detach(), SumBends * nodeWeights.unsqueeze(1));

        // With one node, the square of its score and that of the person's cancel.
        if (!at.HasOneNode)
            map.AddByPerson(products, Gradients, nodeWeights);
        return map.InParameters(products);
    }

    public override Tensor ByNode(Tensor inContrasts, Tensor? slopes) => map.ByNode(inContrasts);
}
