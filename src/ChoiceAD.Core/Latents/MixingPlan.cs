namespace ChoiceAD.Core;

internal sealed record RandomCoefficient(string Name, Distribution Distribution, Expr? Formula, string Place);

/// <summary>What the model without mixing says about a coefficient, for start values.</summary>
internal sealed record Guess(double Estimate, double Spread);

/// <summary>The random coefficients in the order written, and how they are tied together.</summary>
/// <param name="Randoms">
/// Those with a distribution, then error components, then those that only load on factors.
/// </param>
/// <param name="Correlated">In the order of the Cholesky factor's rows.</param>
/// <param name="Factors">Each factor's coefficients.</param>
/// <param name="Encode">Turns a covariate into numbers, a text one into indicators.</param>
internal sealed record MixingPlan(
    ImmutableArray<RandomCoefficient> Randoms,
    ImmutableArray<string> Correlated,
    ImmutableArray<(string Name, ImmutableArray<string> Members)> Factors,
    Func<Entry, Regressor[]> Encode
)
{
    public static MixingPlan None { get; } = new([], [], [], _ => []);

    public IReadOnlyDictionary<string, Guess> Guesses { get; init; } = new Dictionary<string, Guess>();

    /// <summary>Whether some distribution puts weights of its own on the draws.</summary>
    public bool HasWeights => Randoms.Any(random => random.Distribution.LogWeight is not null);

    public RandomCoefficient Find(string name) =>
        Randoms.FirstOrDefault(each => each.Name == name)
        ?? throw new ModelException(
            "random coefficients",
            $"'{name}' is not one",
            Text.Suggest(name, Randoms.Select(each => each.Name))
        );

    public IEnumerable<Regressor> Covariates(string coefficient, ImmutableArray<string> names) =>
        names.SelectMany(name => Encode(new(name, Find(coefficient).Place)));

    public Expr Covariate(string coefficient, string name) =>
        Covariates(coefficient, [name]).ToList() is [var only] && only.Name == name
            ? only.Value
            : throw new ModelException(
                Find(coefficient).Place,
                $"the covariate '{name}' holds text",
                $"Ask for a comparison, such as \"{name} == 'level'\"."
            );
}

/// <summary>A named number for each cell.</summary>
internal sealed record Regressor(string Name, Expr Value);
