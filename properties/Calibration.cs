namespace ChoiceAD.Properties;

/// <summary>
/// A quick form of simulation-based calibration (Talts, Betancourt, Simpson, Vehtari and Gelman 2018). With the truth drawn from the
/// prior, its place in the posterior is uniform. The benchmark "calibration" is the whole study.
/// </summary>
public class Calibration
{
    private const int Samples = 24;

    [SkippableFact]
    public void The_truth_s_place_in_the_posterior_is_uniform()
    {
        SlowTests.SkipUnlessWanted();

        var model = Problems
            .Logit.Random("x", Distribution.Normal)
            .Prior("x", Prior.Normal(0.5, 0.5))
            .Prior("w", Prior.Normal(-0.5, 0.5))
            .Prior("sd:x", Prior.LogNormal(-0.4, 0.3))
            .Estimate(
                new()
                {
                    Method = Method.Bayes,
                    Chains = 2,
                    ChainLength = 150,
                    MeasureSimulationError = false,
                }
            );
        IEnumerable<double> Scores(int seed)
        {
            var z = new RandomStream(seed, 3).NextNormals(3);
            var truth = Values(
                ("x", 0.5 + 0.5 * z[0]),
                ("w", -0.5 + 0.5 * z[1]),
                ("sd:x", Math.Exp(-0.4 + 0.3 * z[2]))
            );
            var chains = model.Fit(new Known(model, truth, 10, 4).Data(seed: seed), OneThread).Chains;
            return chains
                .Where(each => truth.ContainsKey(each.Name))
                .Select(each => (truth[each.Name] - each.Mean) / each.StandardDeviation);
        }

        // Under a right posterior these have mean 0 and mean square 1, whatever its shape. The limits are about three errors.
        var scores = Enumerable.Range(1, Samples).SelectMany(Scores).ToList();
        Assert.InRange(scores.Average(), -0.35, 0.35);
        Assert.InRange(scores.Average(score => score * score), 0.55, 1.55);
    }
}
