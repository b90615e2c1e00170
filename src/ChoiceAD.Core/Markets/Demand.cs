namespace ChoiceAD.Core;

/// <summary>
/// A market's shares, and the derivatives of shares and profits in the prices, all by autograd on the fitted model.
/// N is products and S segments.
/// </summary>
internal sealed class Demand(ChoiceProblem problem, MarketLayout layout, PastChoices? history) : IDisposable
{
    private readonly RepricedData data = new(layout);

    public MarketLayout Layout => layout;

    /// <summary>[N].</summary>
    public MarketFunction Shares => Sum((people, weights) => people.Probabilities(people.Prices).t().mv(weights));

    /// <summary>
    /// Each segment's part of the shares [S, N], and then of their slopes [S, N, N]: of the last dimension's share in
    /// the middle one's price. A product's slope in its own price is left at 0.
    /// </summary>
    public MarketFunction SharesAndCrossSlopes =>
        Sum(
            (people, weights) =>
            {
                var segments = (people.SegmentOfPerson * weights.unsqueeze(1)).t();
                var prices = Autograd.Variable(people.Prices);
                var shares = segments.mm(people.Probabilities(prices));
                var slopes = HasTerms
                    ? segments.mm(CrossSlopesOfTerms(people).flatten(1)).view(-1, layout.Products, layout.Products)
                    : Autograd
                        .Jacobian(shares.flatten(), prices, differentiable: true)
                        .view(-1, layout.Products, layout.Products)
                        .transpose(1, 2);
                var others = 1 - TensorFactory.Beside(shares).Identity(layout.Products);
                return torch.cat([shares.flatten(), (slopes * others).flatten()]);
            }
        );

    /// <summary>
    /// [N], the matrix Λ of Morrow and Skerlos (2011): each share's slope in its own price, if the competition that it
    /// meets did not weaken as it grew dearer.
    /// </summary>
    public MarketFunction OwnSlopes =>
        Sum(
            (people, weights) =>
            {
                var prices = Autograd.Variable(people.Prices);
                if (!HasTerms)
                {
                    var probabilities = people.Probabilities(prices);
                    var damped = (probabilities / (1 - probabilities.detach()).clamp_min(1e-6)).t().mv(weights);
                    return Autograd.Jacobian(damped, prices).diagonal();
                }

                var terms = people.Terms(prices);
                var ofPeople = (terms.SumOver(1) / terms.detach().SumOver(1) * people.NodeWeights).SumOver(1);
                return Autograd.PullSum(ofPeople.dot(weights), prices);
            }
        );

    private bool HasTerms => problem.Function.Kernel.ShareTerms is not null;

    /// <summary>[1], one product's share.</summary>
    public MarketFunction ShareOf(int product) =>
        Sum((people, weights) => people.Probabilities(people.Prices).narrow(1, product, 1).t().mv(weights));

    /// <summary>[1], the mean consumer surplus, up to a constant.</summary>
    public MarketFunction Surplus((Expr Coefficient, double[] Slopes)[] money) =>
        Sum((people, weights) => people.Surplus(money).dot(weights).unsqueeze(0));

    /// <summary>[N], the slope of its owner's profit in each product's price. An equilibrium is a zero of it.</summary>
    /// <param name="ownership">[owners, N], 1 where an owner has a product.</param>
    /// <param name="costs">Each product's.</param>
    public MarketFunction ProfitSlopes(Matrix ownership, Vector costs) =>
        Sum(
            (people, weights) =>
            {
                // Each owner tries its own prices while the others' stand, so one gradient serves them all.
                var tensors = TensorFactory.Beside(weights);
                var tried = Autograd.Variable(people.Prices);
                var margins = tried - tensors.From(costs);
                var profits = HasTerms
                    ? ProfitsOfTerms(people, tried, margins, tensors.From(ownership))
                    : Profits(people, tried, margins, tensors.From(ownership));
                return Autograd.PullSum(profits.dot(weights), tried, differentiable: people.Prices.requires_grad);
            }
        );

    public void Dispose()
    {
        problem.Dispose();
        history?.Dispose();
    }

    /// <summary>[U], the sum of all owners' profits from each person.</summary>
    private static Tensor Profits(MarketBlock people, Tensor tried, Tensor margins, Tensor ownership) =>
        ownership
            .unbind()
            .Select(owned => people.Probabilities(owned * tried + (1 - owned) * people.Prices).mv(owned * margins))
            .Aggregate((sum, each) => sum + each);

    /// <summary>The same where a price moves only its own product's term, which takes two evaluations in all.</summary>
    private static Tensor ProfitsOfTerms(MarketBlock people, Tensor tried, Tensor margins, Tensor ownership)
    {
        var owned = ownership.expand(people.ProductOfSlot.shape[0], -1, -1).bmm(people.ProductOfSlot.transpose(1, 2));
        var standing = people.Terms(people.Prices);
        var changed = people.Terms(tried);
        var totals = standing.SumOver(1, true) + owned.bmm(changed - standing);
        var earnings = (owned * people.BySlot(margins).unsqueeze(1)).bmm(changed);
        return ((earnings / totals).SumOver(1) * people.NodeWeights).SumOver(1);
    }

    /// <summary>[U, N, N]. A price reaches the other products' probabilities through the sum of the terms alone.</summary>
    private static Tensor CrossSlopesOfTerms(MarketBlock people)
    {
        var prices = Autograd.Variable(people.Prices);
        var terms = people.Terms(prices);
        var ones = TensorFactory.Beside(prices).Full(1, prices.shape);
        var ofTerms = Autograd.PushForward(terms, prices, differentiable: true)(ones);
        var totals = Autograd.Variable(terms.SumOver(1, true).expand_as(terms));
        var inTotals = Autograd.PullSum(terms / totals, totals, differentiable: true);
        var bySlot = (ofTerms * people.NodeWeights.unsqueeze(1)).bmm(inTotals.transpose(1, 2));
        return people.ProductOfSlot.transpose(1, 2).bmm(bySlot).bmm(people.ProductOfSlot);
    }

    private MarketFunction Sum(Func<MarketBlock, Tensor, Tensor> figures) =>
        new(problem, (point, weights, block) =>
            figures(new(problem.Function, layout, data, history, point, block), weights)
        );
}
