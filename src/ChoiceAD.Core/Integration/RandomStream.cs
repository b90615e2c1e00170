namespace ChoiceAD.Core;

/// <summary>
/// SplitMix64 (Steele, Lea and Flood 2014), started from a hash of several keys. Each person, dimension or replication
/// has its own stream, so no result depends on the order of work or on the .NET version.
/// </summary>
internal sealed class RandomStream(params long[] keys)
{
    private const ulong Golden = 0x9E3779B97F4A7C15;
    private ulong state = Hash(keys);

    public static ulong Hash(params ReadOnlySpan<long> keys)
    {
        var hash = Golden;
        foreach (var key in keys)
            hash = Mix(hash + Golden + Mix((ulong)key + Golden));
        return hash;
    }

    /// <summary>A uniform strictly between 0 and 1.</summary>
    public static double Uniform(ref ulong state) => ((Mix(state += Golden) >> 12) + 0.5) / (1UL << 52);

    /// <summary>
    /// The same stream for a library's samplers. Made on demand, since seeding the base class costs more than a
    /// person's draws.
    /// </summary>
    public Random AsRandom => field ??= new Adapter(this);

    public double NextDouble() => Uniform(ref state);

    public int Next(int maxValue) => (int)(NextDouble() * maxValue);

    public double NextNormal() => Math.Sqrt(-2 * Math.Log(NextDouble())) * Math.Cos(2 * Math.PI * NextDouble());

    public double NextGumbel() => -Math.Log(-Math.Log(NextDouble()));

    public Vector NextNormals(int count) => Vector.Build.Dense(count, _ => NextNormal());

    /// <summary>The numbers below <paramref name="count"/> in random order.</summary>
    public int[] NextPermutation(int count) => [.. Enumerable.Range(0, count).OrderBy(_ => NextDouble())];

    private static ulong Mix(ulong bits)
    {
        bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9;
        bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EB;
        return bits ^ (bits >> 31);
    }

    private sealed class Adapter(RandomStream stream) : Random(0)
    {
        public override double NextDouble() => stream.NextDouble();

        public override int Next() => stream.Next(int.MaxValue);

        public override int Next(int maxValue) => stream.Next(maxValue);

        public override int Next(int minValue, int maxValue) => minValue + stream.Next(maxValue - minValue);

        protected override double Sample() => stream.NextDouble();
    }
}
