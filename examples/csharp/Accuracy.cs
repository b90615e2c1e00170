using TorchSharp;

namespace ChoiceAD.Examples;

/// <summary>
/// The three tables of McFadden's lecture 1: small errors of approximation that no sample averages away, and how a
/// little randomness mends one.
/// </summary>
internal static class Accuracy
{
    public static void Run()
    {
        Digits();
        MillsRatio();
        Randomisation();
    }

    // Cutting a number off after r digits loses half a unit of the last on average, and x has the variance 1 / 18.
    private static void Digits()
    {
        Console.WriteLine("People, and the digits that keep the bias of a mean within its standard error:");
        foreach (var people in new[] { 100, 1000, 100_000, 10_000_000 })
        {
            var error = Math.Sqrt(1.0 / 18 / people);
            Console.WriteLine($"{people, 12:N0} {Math.Ceiling(Math.Log10(0.5 / error))}");
        }
    }

    private static void MillsRatio()
    {
        Console.WriteLine("t, the inverse Mills ratio from logarithms, and the same from 1 + erf:");
        TorchRuntime.Load();
        using var scope = torch.NewDisposeScope();
        for (var point = -5.0; point >= -10; point--)
        {
            var t = torch.tensor(point, torch.float64);
            var logDensity = -0.5 * t * t - 0.5 * Math.Log(2 * Math.PI);
            var exact = (logDensity - StandardNormal.LogCdf(t)).exp().ToDouble();
            var naive = (logDensity.exp() / (0.5 + 0.5 * (t / Math.Sqrt(2)).erf())).ToDouble();
            Console.WriteLine($"{point, 12} {exact:F5} {naive:F5}");
        }
    }

    // Ten evaluations of log(1 + exp(x z)) for each person: at the ends of ten strips, or at random within them.
    private static void Randomisation()
    {
        static double Mean(double z, int strips, Func<double> place) =>
            Enumerable.Range(0, strips).Average(strip => Math.Log(1 + Math.Exp(z * (strip + place()) / strips)));
        var random = new Random(1);
        Console.WriteLine("People, and the error of a mean of integrals with fixed points and with random ones:");
        foreach (var people in new[] { 100, 1000, 5000 })
        {
            double[] sample = [.. Enumerable.Range(0, people).Select(_ => random.NextDouble())];
            var exact = sample.Average(z => Mean(z, 1000, () => 0.5));
            var atFixed = sample.Average(z => Mean(z, 10, () => 1));
            var atRandom = sample.Average(z => Mean(z, 10, random.NextDouble));
            Console.WriteLine($"{people, 12:N0} {Math.Abs(atFixed - exact):F6} {Math.Abs(atRandom - exact):F6}");
        }
    }
}
