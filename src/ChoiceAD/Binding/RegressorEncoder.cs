using ChoiceAD.Data;
using ChoiceAD.Results;

namespace ChoiceAD.Binding;

/// <summary>
/// Turns a listed variable into regressors: itself, or an indicator or a slope for each level of a category.
/// </summary>
internal sealed class RegressorEncoder(
    Model model,
    Scope scope,
    Sample sample,
    Vocabulary? fitted,
    DataProblems problems
)
{
    private const int MostLevelsOfAnId = 50;
    private readonly Dictionary<string, Regressor[]> regressors = [];

    public Dictionary<string, IReadOnlyList<string>> Levels { get; } = [];

    /// <summary>For each level that effects coding leaves out, the regressors of the other levels.</summary>
    public Dictionary<string, IReadOnlyList<string>> OmittedLevels { get; } = [];

    /// <summary>For each step of an ordered category, the sign that it must have.</summary>
    public Dictionary<string, int> StepSigns { get; } = [];

    /// <summary>A variable as itself or, if it is text, as an indicator for each level but the first.</summary>
    public Regressor[] Regressors(Entry entry)
    {
        lock (regressors)
            return regressors.TryGetValue(entry.Text, out var known) ? known : regressors[entry.Text] = Encode(entry);
    }

    private Regressor[] Encode(Entry entry)
    {
        var value = scope.Listed(entry);
        var wasText = fitted?.Levels.ContainsKey(entry.Text);

        // New data may hold only the codes 0 and 1 of a category that had more in the fit.
        var product = Interaction.Of(value, factor =>
            scope.WordsIn(factor) ?? DataDoubts.CodedCategory(factor, sample)
        );
        if (fitted?.Levels.ContainsKey(SlopesKey(entry)) ?? (product is not null && !value.IsText))
            return ByLevel(
                entry,
                product
                    ?? Interaction.Of(value, DataDoubts.Category)
                    ?? throw new ModelException(
                        entry.Place,
                        $"these data do not show which factor of '{entry.Text}' is its category",
                        "Forecast for them together with some of the fit's rows."
                    )
            );
        if (!(wasText ?? value.IsText))
            return [new(entry.Text, scope.Number(entry))];

        var levels = LevelsOf(entry, value);
        var coded = levels.Skip(Math.Min(1, levels.Count - 1)).ToList();
        if (model.Layout.Monotone.Any(each => each.Name.Text == entry.Text))
            return Steps(entry, value, levels);

        string Name(string level) => $"{entry.Text}={level}";
        return HasEffects(entry.Text)
            ? Effects(value, levels, Expr.One, Name)
            :
            [
                .. coded.Zip(ForEachLevel(entry, value, coded, Expr.One), (level, each) =>
                    new Regressor(Name(level), each)
                ),
            ];
    }

    /// <summary>For each level but the first, an indicator of that level or a later one. Its coefficient is the step up to it.</summary>
    private Regressor[] Steps(Entry entry, Expr category, IReadOnlyList<string> levels)
    {
        var signs = model
            .Layout.Monotone.Where(each => each.Name.Text == entry.Text)
            .Select(each => each.Sign)
            .Distinct()
            .ToList();
        if (
            signs is not [var sign]
            || HasEffects(entry.Text)
            || !model.GenericTerms.Any(each => each.Text == entry.Text)
        )
            throw new ModelException(
                entry.Place,
                $"'{entry.Text}' is ordered both ways, effects coded, or not generic",
                "Order a generic category one way, without effects."
            );

        if (levels.Any(level => NumberText.Read(level, out _) == NumberForm.Word))
            scope.Warnings.Add(
                $"The levels of '{entry.Text}' are taken in the order {Text.List(levels)}. If that is not theirs, give them numbers."
            );

        Regressor Step(int level) =>
            new(
                $"{entry.Text}>={levels[level]}",
                Expr.Sum([.. levels.Skip(level).Select(each => Indicator(category, each))])
            );
        Regressor[] steps = [.. Enumerable.Range(1, levels.Count - 1).Select(Step)];
        Array.ForEach(steps, step => StepSigns[step.Name] = sign);
        return steps;
    }

    private bool HasEffects(string category) =>
        model.Layout.EffectsCoded.Any(each => each.Text.Equals(category, StringComparison.OrdinalIgnoreCase));

    /// <summary>A value for each level but the first, and minus that value in the cells of the first.</summary>
    private Regressor[] Effects(Expr category, IReadOnlyList<string> levels, Expr value, Func<string, string> name)
    {
        var coded = levels.Skip(Math.Min(1, levels.Count - 1)).ToList();
        OmittedLevels[name(levels[0])] = coded.ConvertAll(level => name(level));
        return
        [
            .. coded.Select(level => new Regressor(
                name(level),
                (Indicator(category, level) + -Indicator(category, levels[0])) * value
            )),
        ];
    }

    /// <summary>A value in the cells of each level, and 0 in the rest. Many are indexed.</summary>
    private static IEnumerable<Expr> ForEachLevel(Entry entry, Expr category, IReadOnlyList<string> levels, Expr value)
    {
        if (levels.Count < IndexedColumns.Fewest)
            return levels.Select(level => Indicator(category, level) * value);

        // Both branches are the value, and the test makes it missing where the category is.
        var columns = new IndexedColumns(
            new LevelNumber(category, levels),
            Expr.If(Indicator(category, levels[0]), value, value),
            entry.Text
        );
        return levels.Select(
            (level, index) =>
                new Call(Functions.Multiply, Indicator(category, level), value) { Indexed = new(columns, index) }
        );
    }

    /// <summary>A product with a category, as a slope for each level.</summary>
    private Regressor[] ByLevel(Entry entry, Interaction product)
    {
        var levels = LevelsOf(entry, product.Category);

        // The first level is the base if the model has the other factor's own effect, or if that would cancel.
        var listedValues = model.GenericTerms.Concat(model.SpecificTerms).Concat(model.SlopeTerms).Select(scope.Listed);
        var cancels =
            !model.Kernel.HasOneIndex && model.GenericTerms.Contains(entry) && !VariesWithinSituations(product.Others);
        var key = SlopesKey(entry);
        if (fitted is null)
            scope.Warnings.Add(
                $"'{product.Name}' is a category, so '{entry.Text}' gets a "
                    + "coefficient for each level, not one for its code."
            );
        Levels[key] = fitted?.Levels[key] ?? [.. levels.Skip(cancels || listedValues.Contains(product.Others) ? 1 : 0)];

        // A result from before products were effects coded has no omitted level for them, and keeps its indicators.
        var omitted = product.NameOf(entry.Text, levels[0]);
        var isCoded = fitted?.OmittedLevels.ContainsKey(omitted)
            ?? (HasEffects(product.Name) && Levels[key].Count < levels.Count);
        if (isCoded)
            return Effects(product.Category, levels, product.Others, level => product.NameOf(entry.Text, level));

        var values = ForEachLevel(entry, product.Category, Levels[key], product.Others);
        return [.. Levels[key].Zip(values, (level, each) => new Regressor(product.NameOf(entry.Text, level), each))];
    }

    /// <summary>Under this name a result keeps the levels of a product that have a coefficient.</summary>
    private static string SlopesKey(Entry entry) => $"{entry.Text}, with a slope";

    private static Call Indicator(Expr category, string level) => new(Functions.Equal, category, new Literal(level));

    private IReadOnlyList<string> LevelsOf(Entry entry, Expr value)
    {
        var labels = sample.Cells.Labels(value);
        var used = sample.Situations.SelectMany(situation => situation.Cells).ToList();
        var levels = Levels[entry.Text] = fitted?.Levels[entry.Text]
            ?? Labels.InOrder(sample.AllRanks.Union(used.Select(cell => labels[cell])), ColumnValue.OrderOf(value));
        if (levels.Count == 0)
            throw new ModelException(
                entry.Place,
                $"'{entry.Text}' is blank on every row that is used",
                "Fill it in, or remove it from the model."
            );
        Limits.Require(
            levels.Count,
            Limits.Levels,
            entry.Place,
            $"levels of '{entry.Text}'",
            "If it should be a number, correct its cells; otherwise group its levels."
        );
        if (fitted is null && levels.Count > MostLevelsOfAnId)
            RefuseAnId(entry, labels, levels.Count);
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
        if (levels.Count < 2 && sample.AllRanks.All(used.All(cell => labels[cell] is not null)))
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
        scope.WarnOfHiddenCharacters(levels);
        foreach (var code in levels.Where(MissingCodes.LooksMissing))
            scope.Warnings.Add(
                $"'{entry.Text}' has the level '{code}'. If that means missing, add "
                    + $"missing_codes = [\"{code}\"] under [data]."
            );
        scope.Warnings.AddRange(
            value
                .Descendants()
                .OfType<ColumnValue>()
                .Select(each => each.Category is null ? each.Column.DoubtAsLabels : null)
                .OfType<string>()
        );
        return levels;
    }

    // A coefficient for each person cancels from a comparison, or has no maximum for whoever never varies their choice.
    // Finding that out by fitting would take very long.
    private void RefuseAnId(Entry entry, string?[] labels, int levels)
    {
        var people = sample.People;
        var isId =
            levels == sample.UnitCount
            && sample.AllRanks.All(
                people.All(person =>
                    person.Situations.All(situation =>
                        situation.Cells.All(cell => labels[cell] == labels[person.FirstCell])
                    )
                )
            );
        var cancels =
            !model.Kernel.HasOneIndex && model.GenericTerms.Any(each => each == entry && scope.Listed(each).IsText);
        bool Separates(Person person) =>
            person
                .Situations.Select(situation => situation.Chosen < 0 ? -1 : sample.AlternativeOf[situation.Chosen])
                .Distinct()
                .ToList()
                is var chosen
            && chosen[0] >= 0
            && chosen.Count < (model.SpecificTerms.Contains(entry) ? sample.Alternatives.Known : 2);
        if (isId && (cancels || sample.AllRanks.Any(people.Any(Separates))))
            throw new IdentificationException(
                [entry.Text],
                entry.Place,
                $"'{entry.Text}' has a level for each of the {Text.Count(levels)} people, so "
                    + "it is their id, and its coefficients cannot be estimated",
                "Name it as person under [data], and let tastes vary under [random]."
            );
    }

    public bool VariesWithinSituations(Expr value)
    {
        var values = sample.Numbers(value);
        return !sample.InAllSituations(situation =>
            situation.Cells.All(cell => values[cell].Equals(values[situation.Cells[0]]))
        );
    }
}
