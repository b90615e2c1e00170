using ChoiceAD.Data;

namespace ChoiceAD.Binding;

/// <summary>Turns a model's generic and specific variables, constants, components and terms into utilities.</summary>
internal sealed class UtilityBuilder(Model model, Scope scope, Sample sample, Vocabulary? fitted, DataProblems problems)
{
    private readonly Dictionary<string, Regressor[]> regressors = [];
    private readonly HashSet<string> listed = [];

    public Dictionary<string, IReadOnlyList<string>> Levels { get; } = [];

    private AlternativeSet Alternatives => sample.Alternatives;

    public Utilities Build()
    {
        var kernel = model.Kernel;
        if (
            kernel.HasOneIndex
            && (
                model.SpecificTerms.Length > 0
                || model.Terms.Any(term => term.Alternative is not null)
                || (kernel.IsOrdered && model.HasConstants)
            )
        )
            throw new ModelException(
                kernel.Place,
                "a binary or ordered model has one index, and an ordered one has cut points for constants",
                "List its variables under generic, or in the term 'all'."
            );
        var others = Enumerable.Range(0, Alternatives.Known).Where(position => position != Alternatives.Base).ToList();
        var terms = model
            .GenericTerms.SelectMany(entry =>
                Regressors(entry).Select(each => Listed(each.Name, each.Value, entry.Place))
            )
            .ToList();
        if (model.HasConstants)
        {
            Limits.Require(
                others.Count,
                Limits.Parameters,
                "constants",
                "constants",
                "Leave them out, or give constants to groups of alternatives."
            );
            terms.AddRange(
                kernel.HasOneIndex
                    ? [Listed("constant", Expr.One, kernel.Place)]
                    : others.Select(position =>
                        Listed(
                            $"asc:{Alternatives.Names[position]}",
                            ByAlternative.Only(position, Expr.One),
                            "constants"
                        ) with
                        {
                            ConstantOf = position,
                        }
                    )
            );
        }

        foreach (var entry in model.SpecificTerms)
            terms.AddRange(
                Regressors(entry)
                    .SelectMany(each =>
                        others.Select(position =>
                            Listed(
                                $"{each.Name}:{Alternatives.Names[position]}",
                                ByAlternative.Only(position, each.Value),
                                entry.Place
                            )
                        )
                    )
            );
        terms.AddRange(
            model.Components.Select(each => new Term(
                each.Name.Text,
                new RandomValue(each.Name.Text),
                scope.Number(each.Expression)
            ))
        );
        var utilities = Utilities.None with { Terms = [.. terms] };
        foreach (var (alternative, source) in model.Terms)
        {
            var expanded = Utilities.Expand(
                Randomised(scope.Resolve(source, Uses.Data | Uses.Parameters | Uses.Draws)),
                source.Text
            );
            expanded = expanded with
            {
                Terms = [.. expanded.Terms.Select(term => term with { Place = source.Place, Source = source.Text })],
            };
            utilities = utilities.Plus(alternative is null ? expanded : expanded.Only(Alternatives.Find(alternative)));
        }

        return utilities.Merged();
    }

    /// <summary>A variable as itself or, if it is text, as an indicator for each level but the first.</summary>
    public Regressor[] Regressors(Entry entry)
    {
        lock (regressors)
            return regressors.TryGetValue(entry.Text, out var known) ? known : regressors[entry.Text] = Encode(entry);
    }

    private Regressor[] Encode(Entry entry)
    {
        var value = scope.Data(entry);
        var wasText = fitted?.Levels.ContainsKey(entry.Text);
        if (!(wasText ?? value.IsText))
            return [new(entry.Text, scope.Number(entry))];
        var labels = sample.Cells.Labels(value);
        var used = sample.Situations.SelectMany(situation => situation.Cells).ToList();
        var levels = Levels[entry.Text] = fitted?.Levels[entry.Text]
            ?? Labels.Sorted(used.Select(cell => labels[cell]));
        Limits.Require(
            levels.Count,
            Limits.Levels,
            entry.Place,
            $"levels of '{entry.Text}'",
            "If it should be a number, correct its cells; otherwise group its levels."
        );
        var known = levels.ToHashSet();
        foreach (
            var cell in used.Where(cell => labels[cell] is { } label && !known.Contains(label))
                .DistinctBy(cell => labels[cell])
        )
            problems.Add(
                cell,
                entry.Text,
                $"the level '{labels[cell]}' was not in the data that the model was fitted to",
                Text.Suggest(labels[cell]!, levels)
            );
        if (levels.Count < 2 && used.All(cell => labels[cell] is not null))
            throw new IdentificationException(
                [entry.Text],
                entry.Place,
                $"'{entry.Text}' has only the level {Text.List(levels)}",
                "Remove it."
            );
        if (
            fitted is null
            && levels.GroupBy(level => level, StringComparer.OrdinalIgnoreCase).FirstOrDefault(same => same.Count() > 1)
                is { } twins
        )
            scope.Warnings.Add(
                $"The levels {Text.List(twins)} of '{entry.Text}' differ only in "
                    + "letter case, and are taken as different."
            );
        return
        [
            .. levels
                .Skip(Math.Min(1, levels.Count - 1))
                .Select(level => new Regressor(
                    $"{entry.Text}={level}",
                    new Call(Functions.Equal, value, new Literal(level))
                )),
        ];
    }

    private Term Listed(string name, Expr attribute, string place)
    {
        if (!listed.Add(name))
            throw new ModelException(place, $"'{name}' is listed twice", "List it once.");
        Limits.Require(listed.Count, Limits.Parameters, place, "parameters", "Use fewer levels or specific variables.");
        return new(name, IsRandom(name) ? new RandomValue(name) : new ParameterValue(name), attribute)
        {
            Place = place,
        };
    }

    private bool IsRandom(string name) =>
        model.Randoms.Any(each => each.Name.Text == name)
        || model.Factors.Any(factor => factor.Coefficients.Any(each => each.Text == name));

    // A declared parameter that loads on a factor is random too.
    private Expr Randomised(Expr node) =>
        node switch
        {
            ParameterValue parameter when IsRandom(parameter.Name) => new RandomValue(parameter.Name),
            Call { IsData: false } call => new Call(call.Function, [.. call.Children.Select(Randomised)]),
            _ => node,
        };
}
