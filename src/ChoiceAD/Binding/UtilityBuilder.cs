using ChoiceAD.Results;

namespace ChoiceAD.Binding;

/// <summary>Turns a model's generic and specific variables, constants, components and terms into utilities.</summary>
internal sealed class UtilityBuilder(Model model, Scope scope, Sample sample, Vocabulary? fitted, DataProblems problems)
{
    private readonly RegressorEncoder encoder = new(model, scope, sample, fitted, problems);

    private readonly HashSet<string> listed = [];

    public Dictionary<string, IReadOnlyList<string>> Levels => encoder.Levels;

    public Dictionary<string, IReadOnlyList<string>> OmittedLevels => encoder.OmittedLevels;

    private AlternativeSet Alternatives => sample.Alternatives;

    private Expr Position =>
        field ??= new ByAlternative(
            Algebra
                .Range(Alternatives.Known)
                .ToDictionary(position => position, position => (Expr)new Constant(position)),
            new Constant(-1)
        );

    public Utilities Build()
    {
        var kernel = model.Kernel;
        if (
            kernel.HasOneIndex
            && (
                model.SpecificTerms.Length + model.SlopeTerms.Length > 0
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
            var constants = Indexed("the constants", Expr.One, others);
            terms.AddRange(
                kernel.HasOneIndex
                    ? [Listed("constant", Expr.One, kernel.Place)]
                    : others.Select(position =>
                        Listed(
                            $"asc:{Alternatives.Names[position]}",
                            ByAlternative.Only(position, Expr.One, constants),
                            "constants"
                        ) with
                        {
                            ConstantOf = position,
                        }
                    )
            );
        }

        foreach (var entry in model.SpecificTerms)
        {
            terms.AddRange(Slopes(entry, others));
            WarnOfLostSlope(entry);
        }
        terms.AddRange(model.SlopeTerms.SelectMany(entry => Slopes(entry, Algebra.Range(Alternatives.Known))));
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

    public Regressor[] Regressors(Entry entry) => encoder.Regressors(entry);

    /// <summary>The model's settings of its parameters, with the bounds that ordered categories add. Call it after building.</summary>
    public ImmutableArray<ParameterSetting> Settings()
    {
        foreach (var (name, _) in model.Layout.Monotone.Where(each => !Levels.ContainsKey(each.Name.Text)))
            throw new ModelException(
                name.Place,
                $"'{name.Text}' is ordered, and is not listed in the utility",
                "List it under generic."
            );

        var settings = model.Parameters;
        foreach (var (step, sign) in encoder.StepSigns)
        {
            if (IsRandom(step))
            {
                RequireSign(step, sign);
                continue;
            }

            var own = settings.FirstOrDefault(each => each.Name.Text == step)
                ?? new(
                    new(step, "the ordered category"),
                    null,
                    double.NegativeInfinity,
                    double.PositiveInfinity,
                    false
                );
            settings = settings
                .Remove(own)
                .Add(
                    sign > 0 ? own with { Lower = Math.Max(0, own.Lower) } : own with { Upper = Math.Min(0, own.Upper) }
                );
        }

        return settings;
    }

    /// <summary>An order must hold for every person, and not only on average.</summary>
    private void RequireSign(string step, int sign)
    {
        var random = model.Randoms.FirstOrDefault(each => each.Name.Text == step);
        if (random?.Distribution is not { OneSigned: true } distribution || distribution.IsNegated != sign < 0)
            throw new ModelException(
                random?.Name.Place ?? "factors",
                $"the distribution of the step '{step}' would break its order for some people",
                $"Give it one of the right sign, such as \"{(sign < 0 ? "-" : "")}lognormal\"."
            );
    }

    private IEnumerable<Term> Slopes(Entry entry, IReadOnlyList<int> positions)
    {
        foreach (var (name, value) in Regressors(entry))
        {
            var slopes = Indexed(name, value, positions);
            foreach (var position in positions)
                yield return Listed(
                    $"{name}:{Alternatives.Names[position]}",
                    ByAlternative.Only(position, value, slopes),
                    entry.Place
                );
        }
    }

    /// <summary>A value for each of these alternatives, as indexed columns; null if they are few.</summary>
    private IndexedColumns? Indexed(string name, Expr value, IReadOnlyList<int> positions) =>
        positions.Count < IndexedColumns.Fewest
            ? null
            : new(
                Position,
                new ByAlternative(positions.ToDictionary(position => position, _ => value), Expr.Zero),
                name
            );

    private void WarnOfLostSlope(Entry entry)
    {
        bool VariesForTheBase(Regressor each)
        {
            var values = sample.Numbers(each.Value);
            var ofBase = sample
                .Situations.SelectMany(situation => situation.Cells)
                .Where(cell => sample.AlternativeOf[cell] == Alternatives.Base);
            return encoder.VariesWithinSituations(each.Value)
                && sample.AllRanks.Union(ofBase.Select(cell => values[cell]).Distinct().Take(2)).Length > 1;
        }
        var hasOwn =
            model.GenericTerms.Any(each => each.Text == entry.Text)
            || model.Terms.Any(term => term.Expression.Text.Contains(entry.Text, StringComparison.Ordinal));
        if (fitted is null && !hasOwn && Regressors(entry).Any(VariesForTheBase))
            scope.Warnings.Add(
                $"'{entry.Text}' is an attribute of the alternatives, but specific gives it no "
                    + $"slope for the base, '{Alternatives.Names[Alternatives.Base]}'. For a slope on "
                    + "every alternative, list it under slope_for_each."
            );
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
