using System.Globalization;
using System.Numerics;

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
        return (draws, unit, dimension) =>
        {
            var key = RandomStream.Hash(seed, unit, dimension);
            var point = 0u;
            for (var draw = 0; draw < draws.Length; draw++)
            {
                draws[draw] = (Scramble(point, key) + 0.5) / (1L << Bits);
                point ^= directions[dimension][BitOperations.TrailingZeroCount(~draw)];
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

    // In reversed order, adding and multiplying let each digit depend on the coarser ones only (Laine and Karras 2011).
    private static uint Scramble(uint point, ulong key)
    {
        var bits = Reverse(point);
        bits ^= bits * 0x9E3779B8;
        bits += (uint)key;
        bits *= (uint)(key >> 32) | 1;
        bits ^= bits * 0x7F4A7C16;
        bits ^= bits * 0x1CE4E5BA;
        return Reverse(bits);
    }

    private static uint Reverse(uint bits)
    {
        bits = ((bits & 0x55555555) << 1) | ((bits >> 1) & 0x55555555);
        bits = ((bits & 0x33333333) << 2) | ((bits >> 2) & 0x33333333);
        bits = ((bits & 0x0F0F0F0F) << 4) | ((bits >> 4) & 0x0F0F0F0F);
        return System.Buffers.Binary.BinaryPrimitives.ReverseEndianness(bits);
    }
}
