using MathNet.Numerics.Distributions;

namespace ChoiceAD.Core;

/// <summary>Random counts, in a time that hardly grows with their size.</summary>
internal static class Counting
{
    /// <summary>Math.NET draws a binomial one trial at a time, which is quick up to about here.</summary>
    private const int MostTrialsOneByOne = 1000;

    /// <summary>The successes in so many trials.</summary>
    public static double Successes(RandomStream random, double trials, double probability)
    {
        // The middle one of the trials' uniforms is a beta variable, and settles half of them (Devroye 1986).
        var successes = 0.0;
        while (trials > MostTrialsOneByOne)
        {
            var middle = Math.Floor(trials / 2) + 1;
            var uniform = Beta.Sample(random.AsRandom, middle, trials + 1 - middle);
            var isSuccess = uniform < probability;
            successes += isSuccess ? middle : 0;
            trials = isSuccess ? trials - middle : middle - 1;
            probability = isSuccess ? (probability - uniform) / (1 - uniform) : probability / uniform;
        }
        return successes
            + (trials > 0 ? Binomial.Sample(random.AsRandom, Math.Clamp(probability, 0, 1), (int)trials) : 0);
    }

    /// <summary>A total, split at random in proportion to some weights.</summary>
    public static double[] Multinomial(RandomStream random, double total, double[] weights)
    {
        var rests = new double[weights.Length + 1];
        for (var place = weights.Length - 1; place >= 0; place--)
            rests[place] = weights[place] + rests[place + 1];

        var counts = new double[weights.Length];
        for (var place = 0; place < weights.Length && total > 0; place++)
        {
            counts[place] = Successes(random, total, weights[place] / rests[place]);
            total -= counts[place];
        }
        return counts;
    }
}
