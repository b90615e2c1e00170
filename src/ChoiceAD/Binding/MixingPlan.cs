namespace ChoiceAD;

internal sealed record RandomCoefficient(string Name, Distribution Distribution, Expr? Formula, string Place);

/// <summary>What the model without mixing says about a coefficient, for start values.</summary>
internal sealed record Guess(double Estimate, double Spread);

/// <summary>The random coefficients in the order written, and how they are tied together.</summary>
/// <param name="Randoms">Those with a distribution, then error components, then those that only load on factors.</param>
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

    public static MixingPlan Of(Model model, Scope scope, UtilityBuilder utilities)
    {
        var randoms = model
            .Randoms.Select(each => new RandomCoefficient(
                each.Name.Text,
                each.Distribution,
                each.Distribution.Formula is not { } formula
                    ? null
                    : scope.Resolve(new(formula, each.Name.Place), Uses.Data | Uses.Parameters | Uses.Draws, ownDraws: true),
                each.Name.Place
            ))
            .Concat(
                model.Components.Select(each => new RandomCoefficient(each.Name.Text, Distribution.ErrorComponent, null, each.Name.Place))
            )
            .ToList();
        if (randoms.GroupBy(each => each.Name).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw new ModelException(twice.Last().Place, $"'{twice.Key}' is defined twice", "Give the error component its own name.");
        foreach (var names in model.Factors.Select(factor => factor.Coefficients).Append(model.CorrelatedNames))
            if (names.GroupBy(each => each.Text).FirstOrDefault(same => same.Count() > 1) is { } repeated)
                throw new ModelException(repeated.Last().Place, $"'{repeated.Key}' is listed twice", "List it once.");
        foreach (var name in model.CorrelatedNames.Where(name => randoms.All(each => each.Name != name.Text)))
            throw new ModelException(
                name.Place,
                $"'{name.Text}' is correlated but has no distribution",
                $"{Text.Suggest(name.Text, randoms.Select(each => each.Name))} Give it one under [random]."
            );
        foreach (
            var name in model.Factors.SelectMany(factor => factor.Coefficients).Where(name => randoms.All(each => each.Name != name.Text))
        )
            randoms.Add(new(name.Text, Distribution.Degenerate, null, name.Place));
        foreach (var random in randoms.Where(each => each.Distribution.Value is null))
            throw new ModelException(
                random.Place,
                $"the distribution of '{random.Name}' was written in code, which a file cannot hold",
                $"Load the result in that program: FitResult.Load(path, model => model.Random(\"{random.Name}\", yourDistribution))."
            );
        return new(
            [.. randoms],
            [.. model.CorrelatedNames.Select(name => name.Text)],
            [.. model.Factors.Select(factor => (factor.Name, factor.Coefficients.Select(name => name.Text).ToImmutableArray()))],
            utilities.Regressors
        );
    }

    public RandomCoefficient Find(string name) =>
        Randoms.FirstOrDefault(each => each.Name == name)
        ?? throw new ModelException("random coefficients", $"'{name}' is not one", Text.Suggest(name, Randoms.Select(each => each.Name)));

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
