namespace ChoiceAD;

/// <summary>A random coefficient's distribution over the population, with delta-method errors.</summary>
/// <param name="Name">The coefficient, with its class if there are several.</param>
/// <param name="Distribution">The name of its family.</param>
/// <param name="Mean">Its mean.</param>
/// <param name="Median">Its median.</param>
/// <param name="StandardDeviation">Its standard deviation.</param>
/// <param name="SharePositive">The share of people for whom it is above 0.</param>
public sealed record CoefficientSummary(
    string Name,
    string Distribution,
    Quantity Mean,
    Quantity Median,
    Quantity StandardDeviation,
    double SharePositive
) : IJsonObject
{
    IEnumerable<(string Key, object? Value)> IJsonObject.Fields() =>
        [
            ("name", Name),
            ("distribution", Distribution),
            ("mean", Mean),
            ("median", Median),
            ("standardDeviation", StandardDeviation),
            ("sharePositive", SharePositive),
        ];
}

/// <summary>What the parameters imply about tastes.</summary>
internal sealed record TasteSummary(CoefficientSummary[] Distributions, Quantity[] Correlations, Quantity[] ClassShares)
{
    public static TasteSummary Of(ChoiceFunction function, Sample sample, Estimates fitted)
    {
        if (!fitted.Converged || !(function.IsMixed || function.Mixing.Randoms.Length > 0))
            return new([], [], []);
        using var scope = torch.NewDisposeScope();
        var (population, classes) = (new Population(function, sample), Algebra.Range(function.Classes.Count));
        return new(
            [
                .. classes.SelectMany(index =>
                    function.Mixing.Randoms.Select(random => Summarise(population, fitted, random, index, function.Suffix(index)))
                ),
            ],
            [.. classes.SelectMany(index => CorrelationsIn(population, function, fitted, index))],
            classes.Length == 1
                ? []
                : new Uncertainty().Apply([.. classes.Select(index => Text.Exact(index + 1))], fitted, parameters =>
                    LatentClasses.Shares(function, sample, parameters)
                )
        );
    }

    private static CoefficientSummary Summarise(
        Population population,
        Estimates fitted,
        RandomCoefficient random,
        int classIndex,
        string suffix
    )
    {
        var positive = double.NaN;
        var moments = new Uncertainty().Apply(["mean", "median", "standard deviation"], fitted, parameters =>
        {
            var spread = population.Of(parameters, classIndex, tastes => tastes.Random(random.Name));
            positive = (0.5 * (spread.Values.gt(0).to(torch.float64) + spread.Values.gt(1e-12 * spread.Deviation).to(torch.float64)))
                .dot(spread.Weights)
                .item<double>();
            return torch.stack([spread.Mean, spread.Quantiles(0.5)[0], spread.Deviation]);
        });

        // What is zero by symmetry, or because a scale is, comes out as rounding.
        var noise = 1e-12 * (Math.Abs(moments[0].Estimate) + moments[2].Estimate) + 1e-149;
        moments = Array.ConvertAll(moments, each => Math.Abs(each.Estimate) < noise ? Quantity.Symmetric(each.Name, 0, double.NaN) : each);
        return new(
            random.Name + suffix,
            (random.Distribution.IsNegated ? "-" : "") + random.Distribution.Name,
            moments[0],
            moments[1],
            moments[2],
            positive
        );
    }

    private static Quantity[] CorrelationsIn(Population population, ChoiceFunction function, Estimates fitted, int classIndex)
    {
        var names = function.Mixing.Randoms.Select(random => random.Name).ToList();
        var at = TensorFactory.Cpu.From(fitted.Outcome.Values);
        var reach = names.ConvertAll(name => population.Slopes(at, classIndex, tastes => tastes.Random(name)).ColumnAbsoluteSums());
        var pairs = Algebra
            .Range(names.Count)
            .SelectMany(second => Algebra.Range(second).Select(first => (First: first, Second: second)))
            .Where(pair => reach[pair.First].DotProduct(reach[pair.Second]) > 0)
            .Order()
            .ToList();
        return pairs.Count == 0
            ? []
            : new Uncertainty().Apply(
                [.. pairs.Select(pair => $"{names[pair.First]}, {names[pair.Second]}{function.Suffix(classIndex)}")],
                fitted,
                parameters =>
                {
                    var spreads = population.OnCloud(
                        parameters,
                        classIndex,
                        names.Select(name => (Func<Tastes, Tensor>)(tastes => tastes.Random(name)))
                    );
                    var standard = torch.stack([.. spreads.Select(spread => (spread.Values - spread.Mean) / spread.Deviation)]);
                    return (standard * spreads[0].Weights)
                        .mm(standard.t())
                        .flatten()
                        .index_select(0, TensorFactory.Cpu.Indices(pairs.Select(pair => pair.First * names.Count + pair.Second)));
                }
            );
    }
}
