namespace ChoiceAD.Core;

/// <summary>
/// Simulation error from two evaluations on independent draws. People's errors are independent, so their differences
/// estimate the variance of the total well, although there is only one pair of totals.
/// </summary>
internal static class SimulationNoise
{
    /// <summary>The root mean square error of either evaluation's log-likelihood.</summary>
    /// <param name="gaps">Each person's difference between the two.</param>
    /// <param name="weights">The people's weights.</param>
    /// <param name="allRanks">The processes that hold the other people.</param>
    public static double OfLogLikelihood(Vector gaps, double[] weights, AllRanks allRanks)
    {
        // The log of an unbiased estimate falls short by half its relative variance.
        var bias = 0.25 * allRanks.Sum(Algebra.Dot(weights, gaps.PointwiseMultiply(gaps).ToArray()));
        return Math.Sqrt(Variances(gaps.ToColumnMatrix(), weights, allRanks)[0] + bias * bias);
    }

    /// <summary>The root mean square error of each estimate.</summary>
    /// <param name="gaps">Each person's difference in log-likelihood.</param>
    /// <param name="moves">[people, P], each person's difference in scores, times the inverse Hessian.</param>
    /// <param name="weights">The people's weights.</param>
    /// <param name="allRanks">The processes that hold the other people.</param>
    public static Vector OfEstimates(Vector gaps, Matrix moves, double[] weights, AllRanks allRanks)
    {
        // A score is a ratio, whose bias is minus the covariance of its error with its denominator's.
        var bias = 0.5 * allRanks.Sum(moves.WeightedSums([.. weights.Zip(gaps, (weight, gap) => weight * gap)]));
        return (Variances(moves, weights, allRanks) + bias.PointwiseMultiply(bias)).PointwiseSqrt();
    }

    /// <summary>
    /// For each column, the variance of either evaluation's weighted sum, from the people's differences.
    /// </summary>
    public static Vector Variances(Matrix differences, double[] weights, AllRanks allRanks)
    {
        var squares = differences.PointwiseMultiply(differences);
        return 0.5 * allRanks.Sum(squares.WeightedSums(Array.ConvertAll(weights, weight => weight * weight)));
    }

    /// <summary>
    /// The root mean square of an error that was seen through noise. Where the noise is small this is what was seen;
    /// where it is large, what the people's own errors would add up to.
    /// </summary>
    /// <param name="seen">The error plus the noise.</param>
    /// <param name="noise">The noise's variance.</param>
    /// <param name="ofPeople">The variance of what was seen, from each person's share of it.</param>
    /// <param name="people">How many shares there were.</param>
    public static double Filtered(double seen, double noise, double ofPeople, int people)
    {
        var prior = Math.Max(Math.Max(ofPeople - noise, seen * seen - 6 * noise), noise / Math.Sqrt(people));
        var share = prior > 0 ? prior / (prior + noise) : 0;
        return Math.Sqrt(Math.Pow(share * seen, 2) + share * noise);
    }
}
