namespace ChoiceAD.Core;

/// <summary>What follows by arithmetic from a market's shares, their slopes and its prices.</summary>
internal static class MarketAccounts
{
    /// <summary>
    /// From <see cref="Demand.SharesAndCrossSlopes"/> and then the prices. For the whole market, and then for each
    /// segment if there are several, it gives the shares, revenues and profits [N] and the diversion ratios [N, N].
    /// Each owner's profit comes last.
    /// </summary>
    public static SmoothFunction Of(MarketLayout layout, Vector costs, Matrix ownership) =>
        new(inputs =>
        {
            var (segments, products) = (layout.Segments, layout.Products);
            var parts = inputs.split([segments * products, segments * products * products, products]);
            var sold = parts[0].view(segments, products);
            var slopes = parts[1].view(segments, products, products);
            var margins = parts[2] - TensorFactory.Cpu.From(costs);
            Tensor Figures(Tensor ofShares, Tensor ofSlopes)
            {
                var shares = ofShares / ofShares.sum();
                var leaving = ofSlopes.SumOver(1, true);
                var diversion = ofSlopes / leaving.Where(leaving.ne(0), 1);
                return torch.cat([shares, shares * parts[2], shares * margins, diversion.flatten()]);
            }

            var bySegment = Algebra
                .Range(segments > 1 ? segments : 0)
                .Select(each => Figures(sold[each], slopes[each]));
            var ofOwners = TensorFactory.Cpu.From(ownership).mv(sold.SumOver(0) * margins);
            return torch.cat([Figures(sold.SumOver(0), slopes.SumOver(0)), .. bySegment, ofOwners]);
        });
}
