namespace ChoiceAD.Core;

/// <summary>
/// Values over weighted points that stand for the population; both are [N], and the weights sum to 1.
/// </summary>
internal sealed record Spread(Tensor Values, Tensor Weights)
{
    public Tensor Mean => Values.dot(Weights);

    public Tensor Deviation => ((Values - Mean).square().dot(Weights) + 1e-300).sqrt();

    /// <summary>
    /// The value is interpolated. The derivative is that of a local mean, since a single point's is noisy in several
    /// dimensions.
    /// </summary>
    public Tensor Quantiles(params double[] shares)
    {
        var order = Values.detach().argsort();
        var sorted = Values.index_select(0, order);
        var weights = Weights.index_select(0, order);
        var ranks = weights.cumsum(0) - 0.5 * weights;
        var points = sorted.ToValues();
        var places = ranks.ToValues();
        return torch.stack([
            .. shares.Select(share =>
            {
                int Place(double rank) =>
                    Math.Min(
                        places.Length - 1,
                        Array.BinarySearch(places, rank) is var found && found < 0 ? ~found : found
                    );
                var above = Place(share);
                var below = Math.Max(0, Place(share) - 1);
                var exact =
                    above == below
                        ? points[above]
                        : double.Lerp(
                            points[below],
                            points[above],
                            Math.Clamp((share - places[below]) / (places[above] - places[below]), 0, 1)
                        );
                var width = Math.Max(Math.Min(0.01, Math.Min(share, 1 - share) / 10), places[above] - places[below]);
                var first = Place(share - 4 * width);
                var count = Place(share + 4 * width) - Place(share - 4 * width) + 1;
                var near =
                    (-0.5 * ((ranks.narrow(0, first, count) - share) / width).square()).exp()
                    * weights.narrow(0, first, count);
                var local = near.dot(sorted.narrow(0, first, count)) / near.sum();
                return local - local.detach() + exact;
            }),
        ]);
    }

    /// <summary>The quantiles of plain numbers.</summary>
    public static double[] QuantilesOf(double[] values, double[] weights, params double[] shares) =>
        TensorWork.Run(() =>
            new Spread(TensorFactory.Cpu.From(values, values.Length), TensorFactory.Cpu.From(weights, values.Length))
                .Quantiles(shares)
                .ToValues()
        );
}
