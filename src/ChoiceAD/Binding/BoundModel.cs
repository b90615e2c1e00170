using ChoiceAD.Data;
using ChoiceAD.Results;
using ChoiceAD.Specification;

namespace ChoiceAD.Binding;

/// <summary>
/// A model joined to data: its sample checked and arranged, and its utilities, mixing and kernel resolved.
/// </summary>
internal sealed record BoundModel(
    Model Model,
    Table Table,
    Scope Scope,
    SampleBuilder Ids,
    Sample Sample,
    UtilityBuilder Builder,
    ChoiceFunction Function,
    int Periods
)
{
    /// <summary>The table as it was given, before missing codes were blanked or rows numbered.</summary>
    public required Table Given { get; init; }

    /// <summary>For each opt-out, the terms that add nothing to its utility.</summary>
    public required IReadOnlyDictionary<string, IReadOnlyList<string>> OptOuts { get; init; }

    public Vocabulary Vocabulary =>
        new([.. Sample.Alternatives.Names.Take(Sample.Alternatives.Known)], Builder.Levels, Periods)
        {
            OptOuts = OptOuts,
            OmittedLevels = Builder.OmittedLevels,
            DesignFingerprint = Model.Layout.Design?.Contents.Value.Fingerprint(),
        };

    public IEnumerable<string> Warnings
    {
        get
        {
            var dropped = Sample.AllRanks.Sum(Ids.Dropped);
            var noun = dropped == 1 ? "situation was" : "situations were";
            string[] leftOut = dropped == 0 ? [] : [$"{Text.Count(dropped)} {noun} left out for missing values."];
            return DividedPeople.Warnings(Scope.Warnings, Sample.AllRanks).Concat(leftOut);
        }
    }

    /// <param name="model">The model.</param>
    /// <param name="table">The data.</param>
    /// <param name="fitted">
    /// The alternatives and levels of an earlier fit, or null to take them from these data.
    /// </param>
    /// <param name="withChoices">Whether the data must say what was chosen.</param>
    /// <param name="scenario">Changes to the data.</param>
    public static BoundModel Bind(
        Model model,
        Table table,
        Vocabulary? fitted = null,
        bool withChoices = true,
        Scenario? scenario = null
    )
    {
        scenario ??= Scenario.Unchanged;
        var given = table;
        table = DeclaredCodes.Remove(model, RowNumbers.Add(model, model.Layout.Arranged(table)), fitted);
        table = model.Plan?.InOrder(table, model.Layout.Alternative?.Text) ?? table;
        var alternatives = new AlternativeSet(model, table, fitted, scenario);
        var original = new Scope(model, table, alternatives, Scenario.Unchanged);
        var scope = scenario.Changes.IsEmpty ? original : new Scope(model, table, alternatives, scenario);
        var ids = new SampleBuilder(model, table, alternatives, original);
        var sample = ids.Build(Offered(model, scope, scenario), withChoices, isAfterFit: fitted is not null);
        DividedPeople.RequireWholePeople(ids, sample.Cells);
        CheckAlternatives(model, sample, ids, scope, fitted is null);
        var taskWeight = withChoices ? model.Layout.TaskWeight : null;
        sample = taskWeight is null ? sample : TaskWeights.Apply(taskWeight, sample, original, ids);
        while (true)
        {
            // Dropping a situation can remove a level, and so change the terms.
            RequirePeople(sample, ids, table);
            var builder = new UtilityBuilder(model, scope, sample, fitted, ids.Problems);
            var optOuts = new OptOuts(builder.Build(), sample, scope, fitted);
            var utilities = optOuts.Filled();
            var mixing = MixingBuilder.Of(model, scope, builder);
            var kernel = new KernelBinder(model, scope, original, builder, ids, sample, withChoices).Bind(
                fitted?.Periods
            );
            var reader = new AnswerReader(original, sample, ids, builder.Levels, fitted, withChoices);
            var indicators = new IndicatorBuilder(
                model,
                sample,
                [
                    .. model.IndicatorGroups.SelectMany(group =>
                        group.Columns.Select(column => reader.Read(column, group))
                    ),
                ]
            );
            mixing = MixingBuilder.Measured(mixing, model, indicators, utilities);
            var complete = Complete(sample, utilities, kernel, ids);
            ids.Problems.ThrowIfAny();
            var classes = model.ClassSettings is { Count: > 1 } settings
                ? new ClassPlan(
                    settings.Count,
                    [.. settings.Membership.SelectMany(builder.Regressors)],
                    settings.Shared
                )
                : ClassPlan.Single;
            TorchRuntime.Load();
            var own = OwnOutcomes.Of(model, original, sample);
            var function = new ChoiceFunction(
                utilities,
                mixing,
                kernel,
                classes,
                builder.Settings(),
                [.. indicators.Outcomes(), .. own]
            );
            MixingBuilder.CheckWithin(function, model);
            complete = WithCovariates(complete, function, ids);
            ids.Problems.ThrowIfAny();
            if (table.AllRanks.All(ReferenceEquals(complete, sample)))
            {
                foreach (var outcome in withChoices ? own : [])
                    OwnOutcomes.Check(outcome, original, sample, ids);
                ids.Problems.ThrowIfAny();
                scope.Warnings.AddRange([
                    .. original.Warnings.Except(scope.Warnings),
                    .. new DataDoubts(model, original, sample).Of(function),
                ]);
                sample = Normalised(taskWeight is null ? sample : TaskWeights.WithMeanOne(sample), ids, table);
                return new(
                    model,
                    table,
                    scope,
                    ids,
                    sample,
                    builder,
                    function,
                    fitted?.Periods ?? sample.MostSituations
                )
                {
                    Given = given,
                    OptOuts = optOuts.Found,
                };
            }
            sample = complete;
        }
    }

    /// <summary>Another model of the same people's choices, which may be only some of those in the table.</summary>
    public BoundModel With(Model model) => Bind(model, Given).Only(Sample.People);

    public BoundModel Only(Person[] people) => this with { Sample = Sample with { People = people } };

    private static Expr Offered(Model model, Scope scope, Scenario scenario)
    {
        static Expr Both(Expr first, Expr second) =>
            first == Expr.One ? second : new Call(Functions.ByName["and"], first, second);
        var rules = model.Layout.Available;
        var offered = rules
            .Where(rule => rule.Alternative is null)
            .Aggregate(
                scope.Combine(rules.Where(rule => rule.Alternative is not null), Expr.One, scope.Number, Both),
                (all, rule) => Both(all, scope.Number(rule.Expression))
            );
        if (model.Kernel.HasOneIndex && (offered != Expr.One || scenario.Added.Length + scenario.Removed.Length > 0))
            throw new ModelException(
                model.Kernel.Place,
                "every outcome of a binary or ordered model is always possible",
                "Do not give availability, or add or remove outcomes."
            );
        return scenario.Removed.Aggregate(offered, (all, name) =>
            Both(
                all,
                new Call(
                    Functions.NotEqual,
                    new AlternativeName(),
                    new Literal(scope.AlternativeNamed(new(name, "the removed alternative")))
                )
            )
        );
    }

    private static void CheckAlternatives(Model model, Sample sample, SampleBuilder ids, Scope scope, bool fitting)
    {
        var alternatives = sample.Alternatives;
        if (
            fitting
            && alternatives
                .Names.GroupBy(name => name, StringComparer.OrdinalIgnoreCase)
                .FirstOrDefault(same => same.Count() > 1)
                is { } twins
        )
            scope.Warnings.Add(
                $"The alternatives {Text.List(twins)} differ only in letter case, and are taken as different."
            );
        scope.WarnOfHiddenCharacters(alternatives.Names);
        var byName =
            model.HasConstants
            || !model.SpecificTerms.IsEmpty
            || !model.SlopeTerms.IsEmpty
            || !model.Kernel.ObeysIia
            || model
                .Terms.Concat(model.Variables.Select(variable => variable.Formula))
                .Any(formula => formula.Alternative is not null);
        if (!byName || alternatives.Known == alternatives.InData)
            return;
        foreach (
            var cell in sample
                .Situations.SelectMany(situation => situation.Cells)
                .DistinctBy(cell => sample.Cells.Alternatives[cell])
        )
            if (
                sample.Cells.Alternatives[cell] is var position
                && alternatives.Templates[position] >= alternatives.Known
            )
                ids.Problems.Add(
                    cell,
                    model.Layout.Alternative?.Text,
                    $"the alternative '{alternatives.Names[position]}' was not in the fit, so it has no parameters",
                    $"{Text.Suggest(alternatives.Names[position], alternatives.Names.Take(alternatives.Known))}"
                        + " A scenario can add one as a copy of another."
                );
        ids.Problems.ThrowIfAny();
    }

    private static void RequirePeople(Sample sample, SampleBuilder ids, Table table)
    {
        if (table.AllRanks.All(sample.People.Length > 0))
            return;
        ids.Problems.ThrowIfAny();
        if (table.AllRanks.Any(sample.People.Length > 0))
            throw new NotDivisibleException("a rank would have no people");
        throw new InputException(
            table.Source,
            "no situation is left",
            "Check keep, the weights and the missing values."
        );
    }

    private static Sample Complete(Sample sample, Utilities utilities, Kernel kernel, SampleBuilder ids)
    {
        Limits.RequireMemory(
            16.0 * sample.Cells.Count * utilities.RequiredData().Count(),
            "the rows times the coefficients",
            "Use fewer variables, or fewer rows."
        );
        var lacking = new bool[sample.Cells.Count];
        var offered = sample
            .Situations.Where(situation => situation.Stage == 0)
            .SelectMany(situation => situation.Cells)
            .ToArray();
        foreach (
            var (name, expression) in utilities
                .RequiredData()
                .Concat(kernel.Data.Select(each => (each.Name, each.Value)))
        )
        {
            var values = sample.Cells.Numbers(expression);
            foreach (var cell in offered)
            {
                if (double.IsFinite(values[cell]))
                    continue;
                ids.Problems.Lacking(expression, name, cell, isAttribute: true);
                lacking[cell] = true;
            }
        }

        if (!lacking.Contains(true))
            return sample;
        // A ranking's later stages go with its first.
        foreach (
            var situation in sample.Situations.Where(situation =>
                situation.Stage == 0 && situation.Cells.Any(cell => lacking[cell])
            )
        )
        {
            ids.Dropped++;
            Array.ForEach(situation.Cells, cell => lacking[cell] = true);
        }

        return sample.Map(situation => lacking[situation.Cells[0]] ? null : situation);
    }

    private static Sample WithCovariates(Sample sample, ChoiceFunction function, SampleBuilder ids)
    {
        var lacking = sample
            .People.Where(person =>
                double.IsNaN(
                    function.Covariates.Sum(each =>
                        ids.PersonValue(person, each, sample.Cells.Numbers(each), "a covariate of the mixing")
                    )
                )
            )
            .Select(person => person.FirstCell)
            .ToHashSet();
        ids.Dropped += sample
            .People.Where(person => lacking.Contains(person.FirstCell))
            .Sum(person => person.Situations.Count(situation => situation.Stage == 0));
        return lacking.Count == 0
            ? sample
            : sample with
            {
                People = [.. sample.People.Where(person => !lacking.Contains(person.FirstCell))],
            };
    }

    private static Sample Normalised(Sample sample, SampleBuilder ids, Table table)
    {
        var mean = sample.TotalWeight / sample.PersonCount;
        if (!(mean > 0))
            throw new InputException(table.Source, "every weight is 0", "Give some people a positive weight.");

        Person Placed(Person person, int index) =>
            person with
            {
                Index = index,
                SamplingWeight = person.SamplingWeight / mean,
            };
        return sample with
        {
            People = [.. sample.People.Zip(DividedPeople.Indices(sample, ids), Placed)],
            MostSituationsOnAnyRank = sample.AllRanks.IsDivided ? sample.AllRanks.Max(sample.MostSituations) : 0,
        };
    }
}
