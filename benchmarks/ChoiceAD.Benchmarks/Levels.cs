using static ChoiceAD.Benchmarks.Measure;

namespace ChoiceAD.Benchmarks;

/// <summary>The levels of the tests and intervals that a study file cannot ask for.</summary>
internal static class Levels
{
    private static readonly Model Logit = Model
        .LongLayout("situation", "alternative", "choice")
        .Person("person")
        .Generic("x");
    private static readonly Model Mixed = Logit
        .Random("x", Distribution.Normal)
        .Estimate(new() { Sequence = Sequence.Quadrature, Draws = 24 });
    private static readonly RunOptions Alone = new() { Threads = 1 };

    public static void Study()
    {
        Header("Event", "Replications", "Rate", "Monte Carlo error");
        Rates(1000, ["compare rejects an idle variable on a panel", "the plain ratio does"], IdleVariable);
        Rates(1000, ["compare rejects one slope for all"], seed =>
            [Compared(Model.LongLayout("situation", "alternative", "choice"), seed).PValue < 0.05]
        );
        Rates(400, ["a small spread's usual interval covers", "its profile interval does"], SmallSpread);
        Rates(80, ["a class's bootstrap interval covers"], ClassBootstrap);
        Rates(200, ["the class count by people's BIC is right"], ClassCount);
    }

    private static Model Classes => Logit.Classes(2).Estimate(new() { Starts = 3 });

    private static void Rates(int count, string[] events, Func<int, bool[]> replicate)
    {
        var outcomes = Enumerable.Range(1, count).AsParallel().Select(replicate).ToList();
        foreach (var (index, name) in events.Index())
        {
            var rate = outcomes.Average(each => each[index] ? 1.0 : 0);
            Row(name, $"{count:N0}", $"{rate:F3}", $"{Math.Sqrt(rate * (1 - rate) / count):F3}");
        }
    }

    private static Table Data(Model model, int people, int situations, int seed, params (string, double)[] truth)
    {
        var design = new Design("a", "b", "c") { Situations = situations }
            .Attribute("x", "normal(1)")
            .Characteristic("z", "normal(1)");
        return model.Simulate(design.Generate(people, seed), truth.ToDictionary(), seed, Alone);
    }

    private static TestResult Test(Model small, Model large, Table data) =>
        Comparison
            .Of(
                [Tuple.Create("small", small.Fit(data, Alone)), Tuple.Create("large", large.Fit(data, Alone))],
                data,
                options: Alone
            )
            .Tests[0];

    private static bool[] IdleVariable(int seed)
    {
        var test = Test(Logit, Logit.Generic("x * z"), Data(Mixed, 150, 12, seed, ("x", 1), ("sd:x", 1.5)));
        return [test.PValue < 0.05, test.Forms[0].PValue < 0.05];
    }

    private static TestResult Compared(Model bare, int seed) =>
        Test(bare.Generic("x"), bare.SlopeForEach("x"), Data(Logit, 500, 1, seed, ("x", 1)));

    private static bool[] SmallSpread(int seed)
    {
        var data = Data(Mixed, 100, 6, seed, ("x", 1), ("sd:x", 0.3));
        var result = Mixed.Fit(data, Alone);
        return
        [
            Covers(result["sd:x"], 0.3),
            result.Converged && Covers(result.Profile(data, ["sd:x"], options: Alone).Intervals[0], 0.3),
        ];
    }

    private static Table TwoClasses(int seed) => Data(Classes, 150, 8, seed, ("x@1", 1.5), ("x@2", -1), ("class@2", 0));

    private static bool[] ClassBootstrap(int seed)
    {
        var data = TwoClasses(seed);
        var first = Classes.Fit(data, Alone).Bootstrap(data, 99, seed, Alone)["x@1"];
        return [Covers(first, first.Estimate > 0 ? 1.5 : -1)];
    }

    private static bool[] ClassCount(int seed)
    {
        var data = TwoClasses(seed);
        return [Classes.Fit(data, Alone).BicByPerson < Math.Min(Logit.Fit(data, Alone).BicByPerson, Three(data))];
    }

    private static double Three(Table data)
    {
        try
        {
            return Classes.Classes(3).Fit(data, Alone).BicByPerson;
        }
        catch (IdentificationException)
        {
            // Two of the three classes coincide.
            return double.PositiveInfinity;
        }
    }

    private static bool Covers(Quantity interval, double truth) => interval.Lower <= truth && truth <= interval.Upper;
}
