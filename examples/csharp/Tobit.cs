using TorchSharp;
using static TorchSharp.torch;

namespace ChoiceAD.Examples;

/// <summary>Your own criterion: a Tobit model by its exact likelihood, by simulated moments, and by MASS.</summary>
internal static class Tobit
{
    public static void Run()
    {
        var data = new Design()
            .Attribute("x", "normal(1)")
            .Attribute("y", "max(0, 0.3 + x + 1.5 * normal(1))")
            .Generate(people: 2000);

        Tensor Mean(CriterionInputs x) => x.Parameter("a") + x.Parameter("b") * x["x"];
        Tensor Spread(CriterionInputs x) => x.Parameter("s", start: 1, lower: 0.01);
        Tensor Standard(CriterionInputs x, Tensor y) => (y - Mean(x)) / Spread(x);

        var exact = CustomModel.Likelihood(x =>
            torch.where(
                x["y"] > 0,
                StandardNormal.LogDensity(Standard(x, x["y"])) - Spread(x).log(),
                StandardNormal.LogCdf(Standard(x, x["y"]))
            )
        );

        var moments = CustomModel
            .Moments(x =>
            {
                var simulated = (Mean(x) + Spread(x) * x.Normal(1)).relu();
                var gaps = cat(
                    [x["y"] - simulated.mean([1], true), x["y"].square() - simulated.square().mean([1], true)],
                    1
                );
                return cat([gaps, gaps * x["x"]], 1);
            })
            .Draws(20);

        double[][] partitions =
        [
            [0, 2],
            [0, 1, 2, 3],
            [0, 0.5, 1, 1.5, 2, 2.5, 3, 4],
            [0, 0.25, 0.5, 0.75, 1, 1.5, 2, 2.5, 3, 3.5, 4, 5],
        ];
        var mass = CustomModel.Mass("y", partitions, (x, lower, upper) =>
            StandardNormal.Cdf(Standard(x, upper)) - StandardNormal.Cdf(Standard(x, lower))
        );

        foreach (
            var (name, model) in new[] { ("Exact likelihood", exact), ("Simulated moments", moments), ("MASS", mass) }
        )
            Console.WriteLine($"== {name} ==\n{model.Fit(data)}");
    }
}
