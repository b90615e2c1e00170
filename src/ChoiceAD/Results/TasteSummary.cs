using ChoiceAD.Binding;

namespace ChoiceAD.Results;

/// <summary>What the parameters imply about tastes.</summary>
internal sealed record TasteSummary(CoefficientSummary[] Distributions, Quantity[] Correlations, Quantity[] ClassShares)
{
    public static TasteSummary Of(ChoiceFunction function, Sample sample, Estimates fitted)
    {
        if (!fitted.Converged || !(function.IsMixed || function.Mixing.Randoms.Length > 0))
            return new([], [], []);

        var population = new Population(function, sample);
        var classes = Algebra.Range(function.Classes.Count);
        return new(
            [
                .. classes.SelectMany(index =>
                    function.Mixing.Randoms.Select(random =>
                        Summarise(population, fitted, random, index, function.Suffix(index))
                    )
                ),
            ],
            [.. classes.SelectMany(index => CorrelationsIn(population, function, fitted, index))],
            classes.Length == 1
                ? []
                :
                [
                    .. new Uncertainty()
                        .Apply(
                            [.. classes.Select(index => Text.Exact(index + 1))],
                            fitted,
                            Population.ClassShares(function, sample)
                        )
                        .Select(share => share.Between(0, 1)),
                ]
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
        var coefficient = new RandomValue(random.Name);
        var moments = new Uncertainty().Apply(
            ["mean", "median", "standard deviation"],
            fitted,
            population.Moments(coefficient, classIndex)
        );

        // A point that is zero but for rounding counts for half.
        var (values, weights) = population.Points(coefficient, fitted.Outcome.Values, classIndex);
        var positive = values
            .Zip(weights, (value, weight) => value > 1e-12 * moments[2].Estimate ? weight
                : value > 0 ? weight / 2
                : 0)
            .Sum();

        // What is zero by symmetry, or because a scale is, comes out as rounding.
        var noise = 1e-12 * (Math.Abs(moments[0].Estimate) + moments[2].Estimate) + 1e-149;
        moments = Array.ConvertAll(moments, each =>
            Math.Abs(each.Estimate) < noise ? Quantity.Symmetric(each.Name, 0, double.NaN) : each
        );

        // These families have one sign at any parameters.
        var hasOneSign =
            random.Distribution.Name is "lognormal" or "censored-normal" or "truncated-normal" or "rayleigh" or "gamma";
        var least = hasOneSign && !random.Distribution.IsNegated ? 0 : double.NegativeInfinity;
        var most = hasOneSign && random.Distribution.IsNegated ? 0 : double.PositiveInfinity;
        return new(
            random.Name + suffix,
            (random.Distribution.IsNegated ? "-" : "") + random.Distribution.Name,
            moments[0].Between(least, most),
            moments[1].Between(least, most),
            moments[2].Between(0, double.PositiveInfinity),
            positive
        );
    }

    private static Quantity[] CorrelationsIn(
        Population population,
        ChoiceFunction function,
        Estimates fitted,
        int classIndex
    )
    {
        var randoms = function.Mixing.Randoms.Select(random => new RandomValue(random.Name)).ToList();
        var dimensions = randoms.ConvertAll(population.DimensionsOf);
        var pairs = new List<(Expr First, Expr Second)>();
        var names = new List<string>();
        for (var first = 0; first < randoms.Count; first++)
        {
            for (var second = first + 1; second < randoms.Count; second++)
            {
                if (!dimensions[first].Intersect(dimensions[second]).Any())
                    continue;
                pairs.Add((randoms[first], randoms[second]));
                names.Add($"{randoms[first].Name}, {randoms[second].Name}{function.Suffix(classIndex)}");
            }
        }

        // One at a time, so that each derivative passes through its own pair alone.
        return
        [
            .. names.Zip(pairs, (name, pair) =>
                new Uncertainty()
                    .Apply([name], fitted, population.Correlation(pair.First, pair.Second, classIndex))[0]
                    .Between(-1, 1)
            ),
        ];
    }
}
