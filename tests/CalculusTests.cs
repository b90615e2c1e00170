using MathNet.Numerics.Distributions;

namespace ChoiceAD.Tests;

public class CalculusTests
{
    private static readonly Func<Tensor, Tensor> Function = x => x[0].pow(3) * x[1] + x[1].exp();

    [Fact]
    public void Operators_match_the_closed_forms()
    {
        var (at, e) = (Numbers(2, 1), Math.E);
        Close([12, 8 + e], Derivatives.Gradient(Function, at).ToValues());
        Close([12, 12, 12, e], Derivatives.Hessian(Function, at).ToValues());
        Close([0, 12 - e], Derivatives.HessianVectorProduct(Function, at, Numbers(1, -1)).ToValues());
        Close(
            [1, 2, 4, 0, 0, 1],
            Derivatives.Jacobian(x => torch.stack([x[0] * x[1], x[0] * x[0], x[1]]), at).ToValues()
        );
        Close(
            [4, 1, 8, 2, 12, 3],
            Derivatives
                .Scores(copies => (copies.select(1, 0).square() + copies.select(1, 1)) * Numbers(1, 2, 3), at, 3)
                .ToValues()
        );
    }

    [Fact]
    public void An_unused_input_has_a_zero_derivative_and_does_not_abort()
    {
        Close([0, 0], Derivatives.Gradient(_ => Numbers(3).sum(), Numbers(2, 1)).ToValues());
        Close([0, 0, 0, 0], Derivatives.Hessian(x => x.sum(), Numbers(2, 1)).ToValues());
    }

    [Fact]
    public void A_faulty_function_gives_an_error()
    {
        Fails<UserFunctionException>(() => Derivatives.Gradient(x => x.mm(x), Numbers(2, 1)), "failed at [2, 1]");
        Fails<UserFunctionException>(() => Derivatives.Gradient(x => x, Numbers(2, 1)), "shape [2]", "scalar");
        Fails<UserFunctionException>(
            () => Derivatives.Gradient(x => x.sum().to(torch.float32), Numbers(2, 1)),
            "Float32"
        );
        Fails<UserFunctionException>(() => Derivatives.Gradient(x => x.exp().add_(1).sum(), Numbers(2, 1)), "inplace");
    }

    [Theory]
    [InlineData(-40, -804.6084420137538, 40.02496884720726)]
    [InlineData(-10, -53.23128515051247, 10.098093233962511)]
    [InlineData(0, -0.6931471805599453, 0.7978845608028654)]
    [InlineData(9, -1.1285884059538422e-19, 1.0279773571668917e-18)]
    public void The_log_normal_cdf_is_right_in_both_tails(double x, double value, double mills)
    {
        Close(1, StandardNormal.LogCdf(Numbers(x)).ToValues()[0] / value);
        Close(1, Derivatives.Gradient(at => StandardNormal.LogCdf(at).sum(), Numbers(x)).ToValues()[0] / mills);
        Close(
            1,
            Derivatives.Hessian(at => StandardNormal.LogCdf(at).sum(), Numbers(x)).ToValues()[0]
                / (-mills * (x + mills)),
            1e-7
        );
        Close(
            Math.Min(x, 0),
            StandardNormal.QuantileOfLog(StandardNormal.LogCdf(Numbers(Math.Min(x, 0)))).ToValues()[0]
        );
    }

    [Theory]
    [InlineData(0.4)]
    [InlineData(3)]
    [InlineData(50)]
    public void The_gamma_quantile_inverts_the_gamma_cdf(double shape)
    {
        double[] scores = [-3, -0.5, 0, 1.2, 1.35, 4];
        var quantiles = Quantile.GammaOfScore(Numbers(scores).view(1, -1), Numbers(shape).view(1, 1)).ToValues();
        Close(
            scores.Select(score => Normal.CDF(0, 1, score)),
            quantiles.Select(value => Gamma.CDF(shape, 1, value)),
            1e-10
        );
    }

    [Theory]
    [InlineData(1.4)]
    [InlineData(30)]
    [InlineData(100)]
    public void The_t_distribution_keeps_its_digits_where_one_tail_is_found_from_the_other(double freedom)
    {
        double[] values = [-6, -1.4, 0, 1.35, 1.5, 1.65, 6];
        var below = Cumulative.StudentT(Numbers(values), Numbers(freedom));
        Close(values.Select(value => StudentT.CDF(0, 1, freedom, value)), below.ToValues(), 1e-11);
        Close(values, Quantile.StudentT(below, Numbers(freedom)).ToValues(), 1e-8);
    }

    [Fact]
    public void Halton_draws_follow_their_definition()
    {
        var draws = new double[3];
        Halton.Source(2)(draws, 1, 1);

        // 103, 104 and 105 are 10211, 10212 and 10220 in base 3.
        Close([(81 + 27 + 18 + 1) / 243.0, (162 + 27 + 18 + 1) / 243.0, (54 + 18 + 1) / 243.0], draws);
    }

    [Fact]
    public void Stratified_draws_fill_every_stratum_and_differ_between_people()
    {
        foreach (var source in new[] { Sobol.Source(30, 1), UniformDraws.LatinHypercube(1) })
        {
            var (first, second) = (new double[64], new double[64]);
            source(first, 0, 29);
            source(second, 1, 29);
            Assert.Equal(Enumerable.Range(0, 64), first.Select(draw => (int)(64 * draw)).Order());
            Assert.Empty(first.Intersect(second));
        }
    }

    [Fact]
    public void Antithetic_draws_mirror_each_other()
    {
        var draws = new double[6];
        UniformDraws.Antithetic(UniformDraws.PseudoRandom(1))(draws, 0, 0);
        Close([1, 1, 1], draws[..3].Zip(draws[3..], (first, second) => first + second));
    }

    [Fact]
    public void Quadrature_integrates_normal_moments()
    {
        var rule = new GaussHermite(10, 2);
        Close(
            3,
            rule.LogWeights.Select(
                    (weight, point) =>
                        Math.Exp(weight) * Math.Pow(rule.Normals(0)[point], 4) * Math.Pow(rule.Normals(1)[point], 2)
                )
                .Sum()
        );
    }
}
