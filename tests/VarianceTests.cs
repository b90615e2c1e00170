namespace ChoiceAD.Tests;

/// <summary>The sandwich's sums against their definitions, with weights and frequencies that all differ.</summary>
public class VarianceTests
{
    private static readonly double[] Frequencies = [1, 3, 2, 5];
    private static readonly double[] Weights = [0.5, 1.25, 2, 0.75];
    private static readonly Vector Figures = Vector.Build.Dense([1, -2, 4, 0.5]);

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_frequency_repeats_a_person_and_a_weight_scales_them(bool isClustered)
    {
        var people = Array.ConvertAll(Algebra.Range(4), index => new Person(index, [])
        {
            Frequency = Frequencies[index],
            SamplingWeight = Weights[index],
            Cluster = isClustered ? index % 2 : -1,
        });
        var copies = Algebra.Range(4).SelectMany(index => Enumerable.Repeat(index, (int)Frequencies[index])).ToList();
        double Variance(Vector figures) =>
            copies
                .Index()
                .GroupBy(copy => isClustered ? copy.Item % 2 : copy.Index)
                .Sum(group => Math.Pow(group.Sum(copy => Weights[copy.Item] * figures[copy.Item]), 2));

        Close(Variance(Figures), people.VarianceOfSum(Figures.ToColumnMatrix())[0, 0]);
        var mean = copies.Sum(index => Weights[index] * Figures[index]) / copies.Sum(index => Weights[index]);
        Close(Math.Sqrt(Variance(Figures - mean)), people.ErrorOfSum(Figures));
        var partners = people.Partners(Figures.ToColumnMatrix());
        Close(Variance(Figures), copies.Sum(index => Weights[index] * Figures[index] * partners[index, 0]));
        Assert.Equal(isClustered ? 2 : 0, people.ClusterCount(AllRanks.Alone));
    }

    /// <summary>Each person's true likelihood is 1 and true score 0, and two streams estimate them with known noise.</summary>
    [Fact]
    public void The_simulation_error_is_the_root_mean_square_of_noise_and_bias()
    {
        const int People = 400;
        const int Samples = 400;
        var random = new RandomStream(1);
        var weights = Array.ConvertAll(Algebra.Range(People), index => Weights[index % 4]);
        (Vector Logs, Vector Scores) Stream()
        {
            var noise = 0.1 * random.NextNormals(People);
            return ((1 + noise).PointwiseLog(), noise.PointwiseDivide(1 + noise));
        }

        var (stated, actual) = (Vector.Build.Dense(2), Vector.Build.Dense(2));
        for (var sample = 0; sample < Samples; sample++)
        {
            var (own, other) = (Stream(), Stream());
            var gaps = own.Logs - other.Logs;
            var moves = (own.Scores - other.Scores).ToColumnMatrix();
            stated[0] += Math.Pow(SimulationNoise.OfLogLikelihood(gaps, weights, AllRanks.Alone), 2);
            stated[1] += Math.Pow(SimulationNoise.OfEstimates(gaps, moves, weights, AllRanks.Alone)[0], 2);
            actual[0] += Math.Pow(Algebra.Dot(weights, [.. own.Logs]), 2);
            actual[1] += Math.Pow(Algebra.Dot(weights, [.. own.Scores]), 2);
        }

        Assert.All(stated.PointwiseDivide(actual), ratio => Assert.InRange(ratio, 0.88, 1.14));
        Close(
            0.5 * (4 * 1 + 9 * 4),
            SimulationNoise.Variances(Vector.Build.Dense([1.0, 2]).ToColumnMatrix(), [2, 3], AllRanks.Alone)[0]
        );
    }

    [Fact]
    public void The_test_of_no_mixing_counts_the_spreads_and_their_covariances()
    {
        var data = Problems.All["correlated"].Data(120);
        var fit = Problems.All["correlated"].Model.Fit(data);
        var test = TestBattery.Quick(fit, fit.On(data, new(OneThread), withChoices: true))["no mixing"];
        Assert.Equal(3, test.DegreesOfFreedom);
        Close(2 * (fit.LogLikelihood - Problems.Logit.Fit(data).LogLikelihood), test.Statistic, 1e-6);
    }
}
