namespace ChoiceAD.Core;

/// <summary>Differentiable maps from standard draws to other distributions.</summary>
internal static class Quantiles
{
    // The gamma quantile is interpolated over these normal scores and held level beyond them, where 1e-9 of the mass
    // lies.
    private const double GammaReach = 6;
    private const int GammaNodes = 36;

    /// <summary>The symmetric triangular distribution on [-1, 1].</summary>
    public static Tensor Triangular(Tensor uniform)
    {
        var lower = uniform < 0.5;
        var root = (2 * torch.where(lower, uniform, 1 - uniform)).clamp_min(1e-30).sqrt();
        return torch.where(lower, root - 1, 1 - root);
    }

    /// <summary>
    /// A normal with this location and scale, conditional on being positive, from a standard normal score.
    /// </summary>
    public static Tensor PositiveNormal(Tensor location, Tensor scale, Tensor normal) =>
        location
        - scale
            * StandardNormal.QuantileOfLog(
                StandardNormal.LogCdf(location / scale) + StandardNormal.LogCdf(-normal).clamp_max(-1e-15)
            );

    /// <summary>
    /// The unit-scale gamma quantile at standard normal scores [U, R], for one shape that is copied for each unit
    /// [U, 1]. libtorch has no such function, so its log is solved at Chebyshev nodes and interpolated.
    /// </summary>
    public static Tensor Gamma(Tensor shape, Tensor normal)
    {
        var tensors = TensorFactory.Beside(shape);
        var centre = shape.detach().Smallest();
        if (!(centre is >= 0.01 and <= 1e4))
            return normal * shape * double.NaN;
        double Angle(int node) => Math.PI * (node + 0.5) / GammaNodes;
        var scores = Enumerable.Range(0, GammaNodes).Select(node => GammaReach * Math.Cos(Angle(node))).ToArray();
        var shapes = Autograd.Variable(tensors.Full(centre, GammaNodes));
        var value = LogGammaQuantile(shapes, centre, scores);
        var slope = Autograd.PullSum(value, shapes, differentiable: true);
        var curvature = Autograd.PullSum(slope, shapes);
        // Every unit has the same shape, so a Taylor polynomial carries the first two derivatives to each copy.
        var step = shape - centre;
        var atNodes = value.detach() + step * (slope.detach() + 0.5 * step * curvature);
        var transform = Matrix.Build.Dense(GammaNodes, GammaNodes, (node, degree) =>
            (degree == 0 ? 1.0 : 2.0) / GammaNodes * Math.Cos(degree * Angle(node))
        );
        var x = normal.clamp(-GammaReach, GammaReach) / GammaReach;
        var polynomials = new List<Tensor> { tensors.Full(1, x.shape), x };
        var twice = 2 * x;
        while (polynomials.Count < GammaNodes)
            polynomials.Add(twice * polynomials[^1] - polynomials[^2]);
        var basis = torch.stack(polynomials, 1).expand(shape.shape[0], -1, -1);
        return atNodes.mm(tensors.From(transform)).unsqueeze(1).bmm(basis).squeeze(1).exp();
    }

    private static Tensor LogGammaQuantile(Tensor shapes, double shape, double[] scores)
    {
        var tensors = TensorFactory.Beside(shapes);
        var targets = scores.Select(score => MathNet.Numerics.Distributions.Normal.CDF(0, 1, score)).ToArray();
        var roots = targets.Select(target => SolveLogQuantile(shape, target)).ToArray();
        var count = (int)(100 + 20 * Math.Sqrt(shape));
        var orders =
            shapes.unsqueeze(1)
            + tensors.From([.. Enumerable.Range(0, count).Select(order => (double)order)], 1, count);
        var y = tensors.From(roots, roots.Length);
        var logTargets = tensors.From(targets, targets.Length).log();
        // Two Newton steps from the root make its first two derivatives in the shape exact.
        for (var step = 0; step < 2; step++)
        {
            var logCdf = (orders * y.unsqueeze(1) - (orders + 1).lgamma()).logsumexp(1) - y.exp();
            var logDensity = shapes * y - y.exp() - shapes.lgamma();
            y -= (logCdf - logTargets) * (logCdf - logDensity).exp();
        }

        return y;
    }

    private static double SolveLogQuantile(double shape, double probability)
    {
        var small = (Math.Log(probability) + MathNet.Numerics.SpecialFunctions.GammaLn(shape + 1)) / shape;
        if (small < -25)
            return small;
        var low = small - 1;
        var high = Math.Log(shape + 10 * Math.Sqrt(shape) + 40);
        for (var step = 0; step < 48; step++)
        {
            var middle = (low + high) / 2;
            (low, high) =
                MathNet.Numerics.SpecialFunctions.GammaLowerRegularized(shape, Math.Exp(middle)) < probability
                    ? (middle, high)
                    : (low, middle);
        }

        return low;
    }
}
