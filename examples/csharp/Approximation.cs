namespace ChoiceAD.Examples;

/// <summary>
/// McFadden and Train's (2000) Theorem 1: a mixed logit comes as near as one likes to any random utility model. Its
/// coefficients hold the target's errors, times a scale that drowns the logit's own.
/// </summary>
internal static class Approximation
{
    private const double Lambda = 0.5;

    public static void Run()
    {
        var model = Model
            .LongLayout("situation", "alternative", "choice")
            .Generic("v")
            .Estimate(new() { Draws = 20_000 });
        var data = model.Simulate(
            new Design("a", "b", "c").Attribute("v", "normal(1)").Generate(20),
            new Dictionary<string, double> { ["v"] = 1 }
        );
        double[] Probabilities(Model fixedModel) =>
            fixedModel.Fit(data).Predict(data).Probabilities.Numbers("probability");

        var probit = Probabilities(
            model.Fix("v", 1).Probit(ProbitCovariance.Independent).ErrorCovariance("b", "c", "0.3")
        );
        string[] normalErrors =
        [
            "sqrt(0.5) * normal(1)",
            "sqrt(0.3) * normal(0) + sqrt(0.2) * normal(2)",
            "sqrt(0.3) * normal(0) + sqrt(0.2) * normal(3)",
        ];

        // At lambda = 1/2 the error that a nest shares is lambda times the log of a Lévy variable (Cardell 1997).
        var nested = Probabilities(model.Fix("v", 1).Nest("n", "b", "c").Fix("lambda:n", Lambda));
        string[] extremeErrors =
        [
            "-log(-log(uniform(1)))",
            .. Enumerable
                .Range(2, 2)
                .Select(k => $"-(log(-log(uniform({k}))) + log(2 * normal_quantile(uniform(0) / 2)^2)) / 2"),
        ];

        Console.WriteLine("Largest error in a probability\nScale  Probit  Nested logit");
        foreach (var scale in new[] { 1, 2, 4, 8, 16 })
        {
            double Error(double[] target, string[] errors) =>
                Probabilities(
                        "abc"
                            .Zip(errors)
                            .Aggregate(model.Fix("v", scale), (mixed, each) =>
                                mixed
                                    .Random($"error_{each.First}", Distribution.Expression(each.Second))
                                    .Term($"{each.First}", $"{scale} * error_{each.First}")
                            )
                    )
                    .Zip(target, (mixed, exact) => Math.Abs(mixed - exact))
                    .Max();
            Console.WriteLine(
                FormattableString.Invariant(
                    $"{scale, 5}  {Error(probit, normalErrors):F4}  {Error(nested, extremeErrors):F4}"
                )
            );
        }
    }
}
