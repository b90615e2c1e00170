namespace ChoiceAD.Examples;

/// <summary>A mixing distribution that is not built in: minus a Weibull, for the coefficient of waiting time.</summary>
internal static class NewDistribution
{
    public static void Run()
    {
        var weibull = Distribution.Custom(x =>
            -x.Scale("scale", start: 0.1) * (-x.Uniform().log()).pow(1 / x.Parameter("shape", start: 2, lower: 0.1))
        );

        var data = Table.Read("examples/data/travel-mode.csv");
        var result = Model
            .LongLayout("individual", "mode", "choice")
            .Generic("gc", "ttme")
            .Constants()
            .Random("ttme", weibull)
            .Fit(data);
        Console.WriteLine(result);
        Console.WriteLine(result.WillingnessToPay(data, price: "gc"));
    }
}
