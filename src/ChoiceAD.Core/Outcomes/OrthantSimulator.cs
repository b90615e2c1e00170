namespace ChoiceAD.Core;

/// <summary>A simulator of P(Z ≤ b) for Z ~ N(0, Ω) in m dimensions (McFadden's lecture 4).</summary>
/// <param name="Dimensions">How many uniforms one draw needs, given m.</param>
/// <param name="LogTerms">
/// From b [B, m, 1 or R], Ω [B, m, m] and uniforms [B, dimensions, R] to the logs [B, R] of terms whose mean is the
/// probability.
/// </param>
internal sealed record OrthantSimulator(Func<int, int> Dimensions, Func<Tensor, Tensor, Tensor, Tensor> LogTerms)
{
    private const double Window = 0.1;
    private const int GibbsSweeps = 4;

    public bool IsUnbiased { get; private init; } = true;

    /// <summary>
    /// Geweke, Hajivassiliou and Keane: the product of each bound's probability given truncated draws of the earlier
    /// coordinates.
    /// </summary>
    public static OrthantSimulator Ghk =>
        new(
            m => m - 1,
            (bounds, covariance, uniforms) => Sum(Recursion(bounds, Cholesky(covariance), uniforms).LogMasses)
        );

    public static OrthantSimulator Frequency =>
        new(
            m => m,
            (bounds, covariance, uniforms) => Kernel.LogIndicator(Normals(covariance, uniforms).le(bounds).all(1))
        );

    /// <summary>
    /// Independent truncated normals, widened a little so that the weights stay bounded in more cases.
    /// </summary>
    public static OrthantSimulator Importance =>
        new(
            m => m,
            (bounds, covariance, uniforms) =>
            {
                var scale = 1.1 * Deviations(covariance);
                var factor = Cholesky(covariance);
                var logMass = StandardNormal.LogProbability(bounds / scale);
                var standard = StandardNormal.TruncatedAbove(logMass, uniforms);
                var logTarget =
                    StandardNormal.LogDensity(SolveLower(factor, standard * scale)) - Diagonal(factor).log();
                return (logTarget - StandardNormal.LogDensity(standard) + scale.log() + logMass).SumOver(1);
            }
        );

    /// <summary>
    /// Lemma 4.1 with the GHK density as the proposal: the bound on the density ratio times the share accepted.
    /// </summary>
    public static OrthantSimulator AcceptReject =>
        new(
            m => m,
            (bounds, covariance, uniforms) =>
            {
                var masses = Recursion(bounds, Cholesky(covariance), uniforms).LogMasses;
                return masses[0] + Kernel.LogIndicator(uniforms.select(1, -1).log().le(Sum(masses) - masses[0]));
            }
        );

    public static OrthantSimulator LogitSmoothed =>
        new(
            m => m,
            (bounds, covariance, uniforms) =>
                LogitKernel.LogLikelihoodOfContrasts(
                    ((Normals(covariance, uniforms) - bounds) / (Window * Deviations(covariance))).unsqueeze(1)
                )
        )
        {
            IsUnbiased = false,
        };

    public static OrthantSimulator ProbitSmoothed =>
        new(
            m => m,
            (bounds, covariance, uniforms) =>
                StandardNormal
                    .LogProbability((bounds - Normals(covariance, uniforms)) / (Window * Deviations(covariance)))
                    .SumOver(1)
        )
        {
            IsUnbiased = false,
        };

    /// <summary>Stern (1992): the probit kernel borrows its variance from Ω, which removes the bias.</summary>
    public static OrthantSimulator Stern =>
        new(
            m => m,
            (bounds, covariance, uniforms) =>
            {
                var identity = TensorFactory.Beside(covariance).Identity(covariance.shape[1]);
                var root = SolveLower(Cholesky(covariance), identity.expand_as(covariance));
                var precision = root.transpose(1, 2).bmm(root);
                // A smooth lower bound on the least eigenvalue.
                var borrowed = 0.98 * precision.bmm(precision).square().sum([1, 2], true).pow(-0.25);
                return StandardNormal
                    .LogProbability((bounds - Normals(covariance - borrowed * identity, uniforms)) / borrowed.sqrt())
                    .SumOver(1);
            }
        );

    /// <summary>
    /// Draws a direction from the corner b, and integrates the density along that ray in closed form.
    /// </summary>
    public static OrthantSimulator ParabolicCylinder =>
        new(
            m => m,
            (bounds, covariance, uniforms) =>
            {
                var size = covariance.shape[1];
                var factor = Cholesky(covariance);
                var deviations = Deviations(covariance);
                var direction = StandardNormal.Quantile(0.5 * uniforms).abs();
                var ray = SolveLower(factor, deviations * direction / direction.square().SumOver(1, true).sqrt());
                var corner = SolveLower(factor, bounds);
                var length = ray.square().SumOver(1).sqrt();
                var along = (ray * corner).SumOver(1) / length;
                var logMass = StandardNormal.LogProbability(along);
                var previous = TensorFactory.Beside(along).Full(1);
                var moment = along + (StandardNormal.LogDensity(along) - logMass).exp();
                for (var order = 2; order < size; order++)
                    (previous, moment) = (moment, along * moment + (order - 1) * previous);
                var logArea =
                    size / 2.0 * Math.Log(Math.PI)
                    + (1 - size) * Math.Log(2)
                    - MathNet.Numerics.SpecialFunctions.GammaLn(size / 2.0);
                return logArea
                    + (deviations / Diagonal(factor)).log().SumOver(1)
                    + StandardNormal.LogDensity(corner).SumOver(1)
                    - StandardNormal.LogDensity(along)
                    - size * length.log()
                    + logMass
                    + (size == 1 ? previous : moment).clamp_min(1e-150).log();
            }
        );

    /// <summary>
    /// The product over k of P(Z_k ≤ b_k | earlier bounds), each averaged over Gibbs draws of the earlier coordinates.
    /// </summary>
    public static OrthantSimulator Gibbs =>
        new(
            m => (m - 1) * (1 + GibbsSweeps),
            (bounds, covariance, uniforms) =>
            {
                var size = covariance.shape[1];
                var factor = Cholesky(covariance);
                var (masses, standard) = Recursion(bounds, factor, uniforms);
                var total = Sum([.. masses.Take(2).Select(mass => mass.LogMeanExp())]);
                for (var k = 2; k < size; k++)
                {
                    var leading = factor.narrow(1, 0, k).narrow(2, 0, k);
                    var state = leading.bmm(torch.stack(standard.Take(k), 1));
                    for (var sweep = 1; sweep <= GibbsSweeps; sweep++)
                        state = GibbsSweep(
                            state,
                            bounds.narrow(1, 0, k),
                            leading,
                            uniforms.narrow(1, sweep * (size - 1), k)
                        );
                    var row = factor.narrow(1, k, 1);
                    var gap = bounds.select(1, k) - row.narrow(2, 0, k).bmm(SolveLower(leading, state)).squeeze(1);
                    total += StandardNormal.LogProbability(gap / row.select(2, k)).LogMeanExp();
                }

                return total.unsqueeze(1);
            }
        )
        {
            IsUnbiased = false,
        };

    /// <summary>One probability, from uniforms [dimensions, draws].</summary>
    public double Probability(double[] bounds, Matrix covariance, double[] uniforms, int draws)
    {
        using var work = new TensorWork();
        var tensors = TensorFactory.Cpu;
        var terms = LogTerms(
            tensors.From(bounds, 1, bounds.Length, 1),
            tensors.From(covariance).unsqueeze(0),
            tensors.From(uniforms, 1, uniforms.Length / draws, draws)
        );
        return terms.LogMeanExp().exp().item<double>();
    }

    /// <summary>Redraws each coordinate of a state [B, m, R] from its truncated normal given the others.</summary>
    public static Tensor GibbsSweep(Tensor state, Tensor bounds, Tensor factor, Tensor uniforms)
    {
        var root = SolveLower(factor, TensorFactory.Beside(factor).Identity(factor.shape[1]).expand_as(factor));
        var precision = root.transpose(1, 2).bmm(root);
        var coordinates = state.unbind(1);
        for (var i = 0; i < coordinates.Length; i++)
        {
            var own = precision.select(1, i).narrow(1, i, 1);
            var mean = coordinates[i] - precision.narrow(1, i, 1).bmm(torch.stack(coordinates, 1)).squeeze(1) / own;
            var logMass = StandardNormal.LogProbability((bounds.select(1, i) - mean) * own.sqrt());
            coordinates[i] = mean + StandardNormal.TruncatedAbove(logMass, uniforms.select(1, i)) / own.sqrt();
        }

        return torch.stack(coordinates, 1);
    }

    /// <summary>
    /// The GHK recursion: each bound's conditional log probability, and the truncated standard normal draws, all
    /// [B, R].
    /// </summary>
    public static (List<Tensor> LogMasses, List<Tensor> Draws) Recursion(Tensor bounds, Tensor factor, Tensor uniforms)
    {
        var masses = new List<Tensor>();
        var draws = new List<Tensor>();
        var diagonal = Diagonal(factor);
        var gaps = (bounds / diagonal).unbind(1);
        var slopes = (factor / diagonal).unbind(1);
        for (var j = 0; j < gaps.Length; j++)
        {
            var gap =
                j == 0
                    ? gaps[0]
                    : gaps[j] - slopes[j].narrow(1, 0, j).unsqueeze(1).bmm(torch.stack(draws, 1)).squeeze(1);
            masses.Add(StandardNormal.LogProbability(gap));
            if (j < gaps.Length - 1)
                draws.Add(StandardNormal.TruncatedAbove(masses[j], uniforms.select(1, j)));
        }

        return (masses, draws);
    }

    /// <summary>
    /// The lower Cholesky factor [B, m, m]. Unlike libtorch's it gives NaN rather than throwing, so a solver can back
    /// off.
    /// </summary>
    public static Tensor Cholesky(Tensor matrix)
    {
        var columns = new List<Tensor>();
        for (var j = 0; j < matrix.shape[1]; j++)
        {
            var column = matrix.narrow(2, j, 1);
            columns.Add(column / column.narrow(1, j, 1).sqrt());
            matrix -= columns[j] * columns[j].transpose(1, 2);
        }

        return torch.cat(columns, 2).tril();
    }

    private static Tensor SolveLower(Tensor factor, Tensor right) =>
        torch.linalg.solve_triangular(factor, right, upper: false);

    private static Tensor Normals(Tensor covariance, Tensor uniforms) =>
        Cholesky(covariance).bmm(StandardNormal.Quantile(uniforms));

    private static Tensor Diagonal(Tensor matrix) => matrix.diagonal(0, 1, 2).unsqueeze(2);

    private static Tensor Deviations(Tensor covariance) => Diagonal(covariance).sqrt();

    private static Tensor Sum(List<Tensor> terms) => terms.Aggregate((total, term) => total + term);
}
