using System.Collections.Concurrent;
using System.Globalization;
using System.Numerics;
using Lanes = System.Numerics.Vector;

namespace ChoiceAD.Core;

/// <summary>
/// Sobol points (Joe and Kuo 2008) with a nested scramble (Owen 1995) of its own for each unit and dimension.
/// </summary>
internal static class Sobol
{
    public const int MostDimensions = 256;
    private const int Bits = 32;

    public static UniformSource Source(int dimensions, long seed)
    {
        using var table = new StreamReader(typeof(Sobol).Assembly.GetManifestResourceStream("SobolDirections.txt")!);
        uint[][] directions =
        [
            [.. Enumerable.Range(0, Bits).Select(bit => 1u << (Bits - 1 - bit))],
            .. table.ReadToEnd().Split('\n').Skip(1).Take(dimensions - 1).Select(Directions),
        ];
        var unscrambled = new ConcurrentDictionary<(int Dimension, int Count), uint[]>();
        return (draws, unit, dimension) =>
        {
            var points = unscrambled.GetOrAdd((dimension, draws.Length), key =>
                Points(directions[key.Dimension], key.Count)
            );
            var key = RandomStream.Hash(seed, unit, dimension);
            Span<double> batch = stackalloc double[Vector<uint>.Count];
            for (var first = 0; first < draws.Length; first += batch.Length)
            {
                Lanes.Widen(Scramble(new(points, first), key), out var low, out var high);
                Uniforms(low).CopyTo(batch);
                Uniforms(high).CopyTo(batch[Vector<double>.Count..]);
                batch[..Math.Min(batch.Length, draws.Length - first)].CopyTo(draws[first..]);
            }
        };
    }

    private static uint[] Directions(string line)
    {
        var numbers = line.Split(' ').Select(word => uint.Parse(word, CultureInfo.InvariantCulture)).ToArray();
        var polynomial = numbers[0];
        var degree = numbers.Length - 1;
        var directions = new uint[Bits];
        for (var bit = 0; bit < Bits; bit++)
        {
            directions[bit] = bit < degree ? numbers[bit + 1] << (Bits - 1 - bit) : directions[bit - degree] >> degree;
            for (var lag = 1; bit >= degree && lag <= degree; lag++)
                directions[bit] ^= ((polynomial >> (degree - lag)) & 1) * directions[bit - lag];
        }

        return directions;
    }

    /// <summary>The first points of one dimension, padded to a whole number of the processor's vectors.</summary>
    private static uint[] Points(uint[] directions, int count)
    {
        var points = new uint[count + Vector<uint>.Count];
        for (var draw = 1; draw < points.Length; draw++)
            points[draw] = points[draw - 1] ^ directions[BitOperations.TrailingZeroCount(draw)];
        return points;
    }

    private static Vector<double> Uniforms(Vector<ulong> points) =>
        (Lanes.ConvertToDouble(points) + new Vector<double>(0.5)) * (1.0 / (1L << Bits));

    // In reversed order, adding and multiplying let each digit depend on the coarser ones only (Laine and Karras 2011).
    private static Vector<uint> Scramble(Vector<uint> points, ulong key)
    {
        var bits = Reverse(points);
        bits ^= bits * 0x9E3779B8;
        bits += new Vector<uint>((uint)key);
        bits *= (uint)(key >> 32) | 1;
        bits ^= bits * 0x7F4A7C16;
        bits ^= bits * 0x1CE4E5BA;
        return Reverse(bits);
    }

    private static Vector<uint> Reverse(Vector<uint> bits)
    {
        bits = Swap(bits, 0x55555555, 1);
        bits = Swap(bits, 0x33333333, 2);
        bits = Swap(bits, 0x0F0F0F0F, 4);
        bits = Swap(bits, 0x00FF00FF, 8);
        return (bits << 16) | (bits >>> 16);
    }

    [System.Runtime.CompilerServices.MethodImpl(System.Runtime.CompilerServices.MethodImplOptions.AggressiveInlining)]
    private static Vector<uint> Swap(Vector<uint> bits, uint mask, int width) =>
        ((bits & new Vector<uint>(mask)) << width) | ((bits >>> width) & new Vector<uint>(mask));
}
