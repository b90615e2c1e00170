using ChoiceAD.Binding;

namespace ChoiceAD.Results;

/// <summary>What the parameters imply about tastes.</summary>
internal sealed record TasteSummary(CoefficientSummary[] Distributions, Quantity[] Correlations, Quantity[] ClassShares)
{
    private static readonly string[] MomentNames = ["mean", "median", "standard deviation"];

    /// <summary>A correlation that is within this of zero, with its error, is what a copula leaves at independence.</summary>
    private const double NoCorrelation = 1e-5;

    /// <summary>What the parameters of copulas say of how tastes go together.</summary>
    public Quantity[] Dependence { get; init; } = [];

    public TestResult[] IndependenceTests { get; init; } = [];

    public Quantity[] PartShares { get; init; } = [];

    public static TasteSummary Of(ChoiceFunction function, Sample sample, Estimates fitted)
    {
        if (!fitted.Converged || !(function.IsMixed || function.Mixing.Randoms.Length > 0))
            return new([], [], []);

        var population = new Population(function, sample);
        var classes = Algebra.Range(function.Classes.Count);
        var draws =
            fitted.Outcome.Posterior is null || function.Mixing.Randoms.IsEmpty ? null : fitted.Outcome.Replicates;
        var drawn = Array.ConvertAll(classes, index =>
            draws is null ? null : TasteMoments.Of(function, sample, draws, index)
        );
        Quantity[]? OverDraws(int index, int place) =>
            drawn[index] is { } moments && TasteMoments.AreExactFor(function, function.Mixing.Randoms[place])
                ?
                [
                    .. MomentNames.Zip(
                        [moments.Means.Column(place), moments.Means.Column(place), moments.Spreads(place)],
                        (name, own) => Quantity.OfPosterior(name, own)
                    ),
                ]
                : null;
        CoefficientSummary[] summaries =
        [
            .. classes.SelectMany(index =>
                function.Mixing.Randoms.Select(
                    (random, place) =>
                        Summarise(population, fitted, random, index, function.Suffix(index), OverDraws(index, place))
                )
            ),
        ];
        return new(
            summaries,
            [
                .. classes.SelectMany(index =>
                    CorrelationsIn(population, function, fitted, index, summaries, drawn[index])
                ),
            ],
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
        )
        {
            Dependence =
            [
                .. classes.SelectMany(index =>
                    function.Mixing.Joints.SelectMany(group => JointSummary.Measures(function, fitted, group, index))
                ),
            ],
            IndependenceTests =
            [
                .. function.Mixing.Joints.SelectMany(group => JointSummary.Independence(function, fitted, group)),
            ],
            PartShares =
            [
                .. classes.SelectMany(index =>
                    function.Mixing.Parts.Latents.SelectMany(latent =>
                        SharesOfParts(population, function, fitted, latent, index)
                    )
                ),
            ],
        };
    }

    private static CoefficientSummary Summarise(
        Population population,
        Estimates fitted,
        RandomCoefficient random,
        int classIndex,
        string suffix,
        Quantity[]? known
    )
    {
        var coefficient = new RandomValue(random.Name);
        var shape = population.Shape(coefficient, fitted.Outcome.Values, classIndex);
        var moments = known
            ?? new Uncertainty().Apply(
                MomentNames,
                fitted,
                population.Moments(coefficient, classIndex, shape.HasVariance)
            );

        // What is zero by symmetry, or because a scale is, comes out as rounding. A median on a point mass has no
        // slope.
        var noise = 1e-12 * shape.Quantiles(0.01, 0.99).Sum(Math.Abs) + 1e-149;
        moments = Array.ConvertAll(moments, each => Math.Abs(each.Estimate) < noise
                ? Quantity.Symmetric(each.Name, 0, double.NaN)
            : each.StandardError < 1e3 * noise ? Quantity.Symmetric(each.Name, each.Estimate, double.NaN)
            : each);
        Quantity IfThere(bool exists, Quantity moment) =>
            exists ? moment : Quantity.Symmetric(moment.Name, double.NaN, double.NaN);

        // These families have one sign at any parameters.
        var distribution = random.Distribution;
        var least = distribution.OneSigned && !distribution.IsNegated ? 0 : double.NegativeInfinity;
        var most = distribution.OneSigned && distribution.IsNegated ? 0 : double.PositiveInfinity;
        return new(
            random.Name + suffix,
            distribution.SignedName,
            IfThere(shape.HasMean, moments[0].Between(least, most)),
            moments[1].Between(least, most),
            IfThere(shape.HasVariance, moments[2].Between(0, double.PositiveInfinity)),
            shape.ShareWithSign(1)
        );
    }

    private static IEnumerable<Quantity> SharesOfParts(
        Population population,
        ChoiceFunction function,
        Estimates fitted,
        PartLatent latent,
        int classIndex
    )
    {
        var owners = function.Mixing.Randoms.Where(random => random.Latent == latent.Name).ToList();
        string Label(int part) =>
            function.Mixing.Joints.Any(group => group.Name == latent.Name)
                ? $"{latent.Name}:{part + 1}{function.Suffix(classIndex)}"
                : string.Join(
                    ", ",
                    owners.Select(owner =>
                        owner.Parts.IsEmpty ? $"{owner.Name} = {Text.Number(owner.Distribution.Points[part], 4)}"
                        : owner.Parts[part].Distribution.FixedValue is { } value
                            ? $"{owner.Name} = {Text.Number(value)}"
                        : $"{owner.Name}:{part + 1}, {owner.Parts[part].Distribution.SignedName}"
                    )
                ) + function.Suffix(classIndex);

        return new Uncertainty()
            .Apply([.. Algebra.Range(latent.Count).Select(Label)], fitted, population.PartShares(latent, classIndex))
            .Select(share => share.Between(0, 1));
    }

    private static Quantity[] CorrelationsIn(
        Population population,
        ChoiceFunction function,
        Estimates fitted,
        int classIndex,
        CoefficientSummary[] summaries,
        TasteMoments? drawn
    )
    {
        var randoms = function.Mixing.Randoms.Select(random => new RandomValue(random.Name)).ToList();
        var latents = randoms.ConvertAll(random =>
            population.DimensionsOf(random).Append($"parts of {function.Mixing.Find(random.Name).Latent}").ToArray()
        );
        var hasVariance = randoms.ConvertAll(random =>
            double.IsFinite(
                summaries
                    .First(each => each.Name == random.Name + function.Suffix(classIndex))
                    .StandardDeviation.Estimate
            )
        );
        var pairs = new List<(int First, int Second)>();
        var names = new List<string>();
        for (var first = 0; first < randoms.Count; first++)
        {
            for (var second = first + 1; second < randoms.Count; second++)
            {
                if (!latents[first].Intersect(latents[second]).Any() || !hasVariance[first] || !hasVariance[second])
                    continue;
                pairs.Add((first, second));
                names.Add($"{randoms[first].Name}, {randoms[second].Name}{function.Suffix(classIndex)}");
            }
        }

        static Quantity WithoutResidue(Quantity correlation) =>
            Math.Abs(correlation.Estimate) + correlation.StandardError < NoCorrelation
                ? Quantity.Symmetric(correlation.Name, 0, double.NaN)
                : correlation;

        // One at a time, so that each derivative passes through its own pair alone.
        return
        [
            .. names
                .Zip(pairs, (name, pair) =>
                    drawn is not null
                        ? Quantity.OfPosterior(name, drawn.Correlations(pair.First, pair.Second))
                        : new Uncertainty()
                            .Apply(
                                [name],
                                fitted,
                                population.Correlation(randoms[pair.First], randoms[pair.Second], classIndex)
                            )[0]
                            .Between(-1, 1)
                )
                .Select(WithoutResidue),
        ];
    }
}
