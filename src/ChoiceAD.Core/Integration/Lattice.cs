namespace ChoiceAD.Core;

/// <summary>
/// Evenly spaced points in one or two dimensions, shifted at random for each person. On an integrand that is smooth and
/// vanishes at the edges, the error falls faster than any power of their number, as a quadrature rule's does; yet they
/// stay unbiased on one with steps.
/// </summary>
internal static class Lattice
{
    public const int MostDimensions = 2;

    public static UniformSource Source(long seed)
    {
        var steps = new System.Collections.Concurrent.ConcurrentDictionary<int, int>();
        return (draws, unit, dimension) =>
        {
            var count = draws.Length;
            var step = dimension == 0 ? 1 : steps.GetOrAdd(count, BestStep);
            var random = new RandomStream(seed, unit, dimension);
            var cell = random.Next(count);
            var within = Math.Clamp(random.NextDouble(), 1e-9, 1 - 1e-9);
            for (var draw = 0; draw < count; draw++, cell = (cell + step) % count)
                draws[draw] = (cell + within) / count;
        };
    }

    // The points lie most evenly when step / count has small partial quotients, as the golden ratio has (Zaremba 1966).
    private static int BestStep(int count) =>
        Enumerable.Range(1, Math.Max(1, count / 2)).MinBy(step => SumOfQuotients(count, step));

    private static long SumOfQuotients(int count, int step)
    {
        if (step == 0)
            return count == 1 ? 0 : int.MaxValue;
        return count / step + SumOfQuotients(step, count % step);
    }
}
