namespace ChoiceAD.Binding;

/// <summary>Checks a model's random coefficients, and resolves their formulas.</summary>
internal static class MixingBuilder
{
    public static MixingPlan Of(Model model, Scope scope, UtilityBuilder utilities)
    {
        var randoms = model
            .Randoms.Select(each => new RandomCoefficient(
                each.Name.Text,
                each.Distribution,
                each.Distribution.Formula is not { } formula
                    ? null
                    : scope.Resolve(
                        new(formula, each.Name.Place),
                        Uses.Data | Uses.Parameters | Uses.Draws,
                        ownDraws: true
                    ),
                each.Name.Place
            ))
            .Concat(
                model.Components.Select(each => new RandomCoefficient(
                    each.Name.Text,
                    Distribution.ErrorComponent,
                    null,
                    each.Name.Place
                ))
            )
            .ToList();
        if (randoms.GroupBy(each => each.Name).FirstOrDefault(same => same.Count() > 1) is { } twice)
            throw new ModelException(
                twice.Last().Place,
                $"'{twice.Key}' is defined twice",
                "Give the error component its own name."
            );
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
            var name in model
                .Factors.SelectMany(factor => factor.Coefficients)
                .Where(name => randoms.All(each => each.Name != name.Text))
        )
            randoms.Add(new(name.Text, Distribution.Degenerate, null, name.Place));
        foreach (var random in randoms.Where(each => each.Distribution.Value is null))
            throw new ModelException(
                random.Place,
                $"the distribution of '{random.Name}' was written in code, which a file cannot hold",
                "Load the result in that program: FitResult.Load(path, model => "
                    + $"model.Random(\"{random.Name}\", yourDistribution))."
            );
        return new(
            [.. randoms],
            [.. model.CorrelatedNames.Select(name => name.Text)],
            [
                .. model.Factors.Select(factor =>
                    (factor.Name, factor.Coefficients.Select(name => name.Text).ToImmutableArray())
                ),
            ],
            utilities.Regressors
        );
    }
}
