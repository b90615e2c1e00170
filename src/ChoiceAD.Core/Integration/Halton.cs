namespace ChoiceAD.Core;

/// <summary>
/// Halton draws: dimension k takes the k-th prime, and unit n the radical inverses of 100 + nR to 100 + nR + R - 1.
/// </summary>
internal static class Halton
{
    private const int Skipped = 100;

    public static UniformSource Source(int dimensions)
    {
        var primes = Enumerable.Range(2, int.MaxValue - 2).Where(IsPrime).Take(dimensions).ToArray();
        var tables = primes.Select(LowDigits).ToArray();
        return (draws, unit, dimension) =>
        {
            var prime = primes[dimension];
            var table = tables[dimension];
            var first = Skipped + (long)unit * draws.Length;
            for (var done = 0; done < draws.Length; )
            {
                var (high, low) = Math.DivRem(first + done, table.Length);
                var rest = RadicalInverse(high, prime) / table.Length;
                for (; low < table.Length && done < draws.Length; low++)
                    draws[done++] = table[low] + rest;
            }
        };
    }

    // The low digits come from a table, so that a draw costs one addition.
    private static double[] LowDigits(int prime)
    {
        var size = prime;
        while (size < 128)
            size *= prime;
        return [.. Enumerable.Range(0, size).Select(index => RadicalInverse(index, prime))];
    }

    private static double RadicalInverse(long index, int prime) =>
        index == 0 ? 0 : (index % prime + RadicalInverse(index / prime, prime)) / prime;

    private static bool IsPrime(int number) =>
        Enumerable.Range(2, (int)Math.Sqrt(number) - 1).All(divisor => number % divisor != 0);
}
