namespace ChoiceAD.Core;

/// <summary>
/// A coefficient's distribution as weighted points: which moments it has, its point masses, and its density.
/// </summary>
/// <param name="Values">Its value at each point.</param>
/// <param name="Weights">Their weights, which sum to 1.</param>
/// <param name="Grain">
/// The most weight that one node of the rule carries. A value with much more is a point mass.
/// </param>
internal sealed record TasteShape(double[] Values, double[] Weights, double Grain)
{
    /// <summary>One person in 10¹³ lies beyond this normal score.</summary>
    private const double FarTail = 7.5;

    /// <summary>
    /// Each node's distance from the centre, in normal scores. The points repeat the nodes for each kind of person.
    /// </summary>
    public double[] Distances { get; init; } = [0];

    public bool HasMean => HasMoment(1);

    public bool HasVariance => HasMoment(2);

    /// <summary>The values that many people share exactly, and their shares.</summary>
    public (double Value, double Share)[] PointMasses => [.. Distinct.Where(IsMass)];

    /// <summary>Each distinct value with its weight, ascending.</summary>
    private (double Value, double Share)[] Distinct =>
        field ??= [
            .. Values
                .Zip(Weights)
                .GroupBy(point => point.First + 0.0, point => point.Second)
                .Select(same => (same.Key, same.Sum()))
                .Order(),
        ];

    /// <summary>The distribution over all classes.</summary>
    public static TasteShape Pooled(IReadOnlyList<TasteShape> classes, IReadOnlyList<double> shares) =>
        new(
            [.. classes.SelectMany(each => each.Values)],
            [.. classes.SelectMany((each, index) => each.Weights.Select(weight => weight * shares[index]))],
            classes.Max(each => each.Grain)
        );

    public double[] Quantiles(params double[] shares) => Spread.QuantilesOf(Values, Weights, shares);

    /// <summary>
    /// The share of people whose value has this sign. A lone point at zero stands for people on both sides of it.
    /// </summary>
    public double ShareWithSign(int sign)
    {
        var zero = 1e-12 * Math.Abs(Quantiles(0.25, 0.75).Sum(Math.Abs));
        return Distinct.Sum(point =>
            sign * point.Value > zero ? point.Share
            : Math.Abs(point.Value) <= zero && !IsMass(point) ? point.Share / 2
            : 0
        );
    }

    /// <summary>
    /// The density of all but the point masses, as corners of an outline between two ends. It stops at the
    /// distribution's own bounds.
    /// </summary>
    public (double X, double Height)[] Outline(double low, double high, int bins)
    {
        var points = Array.FindAll(Distinct, point => !IsMass(point));
        if (points.Sum(point => point.Share) < 1e-3)
            return [];

        var below = new double[points.Length];
        for (var index = 1; index < points.Length; index++)
            below[index] = below[index - 1] + (points[index - 1].Share + points[index].Share) / 2;
        var cumulative = MathNet.Numerics.Interpolation.LinearSpline.InterpolateSorted(
            Array.ConvertAll(points, point => point.Value),
            below
        );

        low = Math.Max(low, points[0].Value);
        high = Math.Min(high, points[^1].Value);
        var width = (high - low) / bins;
        var heights = Array.ConvertAll(Algebra.Range(bins), bin =>
            (cumulative.Interpolate(low + (bin + 1) * width) - cumulative.Interpolate(low + bin * width)) / width
        );

        // A rule with few points leaves a sawtooth, which this takes out while it keeps the area.
        heights =
        [
            .. heights.Select(
                (height, bin) => (heights[Math.Max(0, bin - 1)] + 2 * height + heights[Math.Min(bins - 1, bin + 1)]) / 4
            ),
        ];
        return width > 0
            ?
            [
                (low, 0),
                (low, heights[0]),
                .. heights.Select((height, bin) => (low + (bin + 0.5) * width, height)),
                (high, heights[^1]),
                (high, 0),
            ]
            : [];
    }

    /// <summary>The share of people at or below each of some evenly spaced values.</summary>
    public (double X, double Share)[] Cumulative(double low, double high, int steps)
    {
        var curve = new List<(double, double)>();
        var next = 0;
        var below = 0.0;
        foreach (var value in MathNet.Numerics.Generate.LinearSpaced(steps, low, high))
        {
            for (; next < Distinct.Length && Distinct[next].Value <= value; next++)
                below += Distinct[next].Share;
            curve.Add((value, below));
        }
        return [.. curve];
    }

    private bool IsMass((double Value, double Share) point) => point.Share > Math.Min(2.5 * Grain, 0.5);

    /// <summary>
    /// A moment that does not exist shows as a sum that the far tail, or the one node nearest to a pole, still adds to.
    /// </summary>
    private bool HasMoment(int order)
    {
        var median = Quantiles(0.5)[0];
        var byNode = new double[Distances.Length];
        for (var point = 0; point < Values.Length; point++)
            byNode[point % byNode.Length] += Weights[point] * Math.Pow(Math.Abs(Values[point] - median), order);

        var total = byNode.Sum();
        var far = byNode.Where((_, node) => Distances[node] > FarTail).Sum();
        return double.IsFinite(total) && far <= 0.01 * total && byNode.Max() <= Math.Max(0.03, 8 * Grain) * total;
    }
}
