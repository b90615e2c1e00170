using ChoiceAD.Specification;

namespace ChoiceAD.Binding;

/// <summary>Checks a model's random coefficients, and resolves their formulas.</summary>
internal static class MixingBuilder
{
    public static MixingPlan Of(Model model, Scope scope, UtilityBuilder utilities)
    {
        var randoms = model
            .Randoms.Select(each => Resolved(each.Name, each.Name.Text, each.Distribution, scope))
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
        foreach (
            var random in randoms.SelectMany(each => each.WithParts).Where(each => each.Distribution.Value is null)
        )
            throw new ModelException(
                random.Place,
                $"the distribution of '{random.Name}' was written in code, which a file cannot hold",
                "Give the tool its assembly with --assembly, or load the result in that program: "
                    + "FitResult.Load(path, model => "
                    + $"model.Random(\"{random.Name}\", yourDistribution))."
            );
        // A name that is no column or variable may be another random coefficient, as in a structural equation.
        Regressor[] Encode(Entry name) =>
            scope.Lookup(name.Text) is null && randoms.Exists(each => each.Name == name.Text)
                ? [new(name.Text, new RandomValue(name.Text))]
                : utilities.Regressors(name);

        var plan = new MixingPlan(
            [.. randoms],
            [.. model.CorrelatedNames.Select(name => name.Text)],
            [
                .. model.Factors.Select(factor =>
                    (factor.Name, factor.Coefficients.Select(name => name.Text).ToImmutableArray())
                ),
            ],
            Encode
        )
        {
            Parts = PartsOf(randoms, utilities),
        };
        return JointBuilder.Join(WithGrid(plan, model), model, scope);
    }

    /// <summary>A latent variable that is no coefficient takes its start from its indicators.</summary>
    public static MixingPlan Measured(MixingPlan plan, Model model, IndicatorBuilder indicators, Utilities utilities)
    {
        foreach (var latent in model.IndicatorGroups.SelectMany(group => group.On))
        {
            if (!plan.Has(latent.Text))
                throw new ModelException(
                    latent.Place,
                    $"the latent variable '{latent.Text}' has no distribution",
                    $"Give it one under [random], as in {latent.Text} = \"normal\"."
                );
            if (plan.Find(latent.Text).Distribution.VariesWithin)
                throw new ModelException(
                    latent.Place,
                    $"'{latent.Text}' varies within a person, and an indicator is answered once",
                    "Put the indicators on another latent variable, and that in this one's mean."
                );
        }

        var latents = indicators.Latents.Where(latent => utilities.Terms.All(term => term.Simple != latent));
        return plan with { Guesses = latents.ToDictionary(latent => latent, indicators.GuessOf) };
    }

    /// <summary>A situation's own draws need one exact probability for each situation.</summary>
    public static void CheckWithin(ChoiceFunction function, Model model)
    {
        var layout = model.Layout;
        var isExact = function.OwnDrawDimensions == 0 || layout.Response == ResponseKind.Quantity;
        if (
            !function.SituationDimensions.IsEmpty
            && (!isExact || layout.Ranked || (layout.Worst ?? layout.TaskWeight) is not null)
        )
            throw new ModelException(
                model.Randoms.FirstOrDefault(each => each.Distribution.VariesWithin)?.Name.Place
                    ?? "random coefficients",
                "mixing within a person cannot go with a simulated probit, rankings, worst choices or task weights",
                "Remove one of them."
            );
    }

    private static RandomCoefficient Resolved(Entry name, string stem, Distribution distribution, Scope scope)
    {
        var formula =
            distribution.Formula is not { } text ? null
            : distribution.Density is null
                ? scope.Resolve(new(text, name.Place), Uses.Data | Uses.Parameters | Uses.Draws, ownDraws: true)
            : scope.Resolve(new(text, name.Place), Uses.Data | Uses.Parameters, symbol =>
                symbol == "x" ? new Placeholder("x") : null
            );
        if (distribution.Density is not null && formula?.Descendants().OfType<Placeholder>().Any() == false)
            throw new ModelException(
                name.Place,
                $"the log density of '{name.Text}' does not use x",
                "Write it as a function of x, the coefficient's value. For a flat one use \"uniform\"."
            );

        // A lone part with parameters keeps the usual names.
        var estimated = distribution.Parts.Count(part => part.FixedValue is null);
        RandomCoefficient Part(Distribution part, int index)
        {
            var rank = distribution.Parts.Take(index).Count(earlier => earlier.FixedValue is null);
            var own = Resolved(name, estimated > 1 ? $"{stem}:{index + 1}" : stem, part, scope);
            return own with { Shift = 1.5 * (rank - (estimated - 1) / 2.0) };
        }

        if (distribution.Parts.Any(part => !part.Parts.IsEmpty))
            throw new ModelException(
                name.Place,
                $"a part of '{name.Text}' is itself a mixture",
                "List all the parts in one mixture."
            );
        return new(name.Text, distribution, formula, name.Place)
        {
            Stem = stem,
            Parts = [.. distribution.Parts.Select(Part)],
        };
    }

    private static PartPlan PartsOf(List<RandomCoefficient> randoms, UtilityBuilder utilities)
    {
        var mixtures = randoms.FindAll(each => !each.Parts.IsEmpty);
        Limits.Require(
            mixtures.Aggregate(1.0, (count, each) => count * each.Parts.Length),
            Limits.PartCombinations,
            "random coefficients",
            "combinations of the mixtures' parts",
            "Use fewer mixtures, or [classes], which share one membership."
        );
        return new([
            .. mixtures.Select(each => new PartLatent(
                each.Name,
                each.Parts.Length,
                [.. each.Distribution.ShareCovariates.SelectMany(name => utilities.Regressors(new(name, each.Place)))]
            )),
        ]);
    }

    /// <summary>The nonparametric coefficients share one list of points.</summary>
    private static MixingPlan WithGrid(MixingPlan plan, Model model)
    {
        var own = plan.Randoms.Where(each => each.Distribution.IsNonparametric).ToList();
        if (own.Count == 0)
            return plan;
        if (own.Count > 2)
            throw new ModelException(
                own[2].Place,
                $"{own.Count} coefficients are nonparametric, and a grid covers one or two",
                "Give the others a family, or use [classes]."
            );
        if (
            model.ClassSettings is { Count: > 1 }
            || own.Exists(each => each.Distribution.IsNegated || !each.Distribution.MeanCovariates.IsEmpty)
        )
            throw new ModelException(
                own[0].Place,
                "a nonparametric distribution takes no sign, covariates or classes",
                "Remove them. To keep a sign, give lower and upper; put covariates in a term."
            );
        if (own.DistinctBy(each => each.Distribution.Points.Length).Count() > 1)
            throw new ModelException(
                own[1].Place,
                "the two supports differ in length",
                "List both coordinates of each point, or leave both out."
            );
        return own[0].Distribution.Points.IsEmpty
            ? plan
            : plan.OnPoints([.. own.Select(each => each.Distribution.Points.ToArray())]);
    }
}
