using ChoiceAD.Binding;
using ChoiceAD.Estimation;
using ChoiceAD.Runtime;
using ChoiceAD.Specification;

namespace ChoiceAD.Analysis;

/// <summary>
/// Draws choices from a model: each person's class and tastes once, and the kernel's errors in each situation.
/// </summary>
internal static class ChoiceSimulator
{
    // Weighted draws are resampled from this many.
    private const int Candidates = 2000;

    /// <summary>The sample with fresh first choices, for each copy of a person where there are several.</summary>
    public static Sample Resampled(EstimationJob job, Vector values, int seed)
    {
        Sample Once(Sample sample, int ownSeed)
        {
            var scores = Draw(job with { Sample = sample }, values, ownSeed).Noisy;
            return sample.Map(situation => situation with { Chosen = situation.Cells.MaxBy(cell => scores[cell]) });
        }

        // The people behind one situation's counts share its cells, even if each count is 1.
        var people = job.Sample.People;
        var hasCopies =
            people.Any(person => person.Frequency != 1)
            || people.DistinctBy(person => person.FirstCell).Count() < people.Length;
        return hasCopies ? Copies.Resampled(job, values, seed, Once) : Once(job.Sample, seed);
    }

    /// <summary>
    /// The data with their choice column, and any column of worst choices, written afresh. A situation that the model
    /// leaves out has none. The people behind a column of frequencies get rows of their own, since they choose apart.
    /// </summary>
    public static Table Simulate(
        Model model,
        Table data,
        IReadOnlyDictionary<string, double> parameters,
        int seed,
        Session session
    )
    {
        if (model.Layout.None?.FollowUp is { } followUp)
            throw new ModelException(
                followUp.Place,
                "answers in dual response cannot be simulated",
                "Leave dual_response out, which simulates one question with None beside the products."
            );
        data = model.Layout.Arranged(data);
        var job = EstimationJob.For(BoundModel.Bind(model, data, null, withChoices: false), session);
        var layout = model.Layout;
        var values = Values(job.Function, model.AtPriors(job.Function.Parameters, parameters));
        int[]? settled = null;
        if (HasCopiesInAColumn(job))
        {
            (data, settled) = Copies.Apart(data, job, values, seed);
            job = EstimationJob.For(BoundModel.Bind(model, data, job.Bound.Vocabulary, withChoices: false), session);
        }

        var cells = job.Sample.Cells;
        data = WithAnswers(data, job, values, seed);
        if (layout.Response != ResponseKind.Choice)
            return AmountSimulator.Write(
                data,
                job,
                layout.Response == ResponseKind.Quantity
                    ? Draw(job, values, seed).Clean
                    : AmountSimulator.Probabilities(job, values),
                seed
            );

        var (clean, noisy) = Draw(job, values, seed);
        foreach (var (person, alternative) in job.Sample.People.Zip(settled ?? []))
            noisy[person.Situations[0].Cells.First(cell => cells.Alternatives[cell] == alternative)] =
                double.PositiveInfinity;
        var random = new RandomStream(seed, 12);
        var trials = layout.Trials is null ? null : cells.Numbers(job.Bound.Scope.Number(layout.Trials));
        string Code(int cell) =>
            layout.Alternatives.IsEmpty
                ? job.Sample.Alternatives.Names[cells.Alternatives[cell]]
                : layout.Alternatives[cells.Alternatives[cell]].Code;
        Table Write(Table table, string column, Func<Situation, IEnumerable<(int Cell, string Text)>> answers)
        {
            var texts = Enumerable
                .Repeat(layout.Alternative is null || layout.Ranked ? "" : "0", table.RowCount)
                .ToArray();
            foreach (var (cell, text) in job.Sample.Situations.SelectMany(answers))
                texts[cells.Rows[cell]] = text;

            // Answers that were a category's labels keep its levels.
            var old = table.Find(column, exact: false);
            return old?.Order is { } levels && texts.All(text => text.Length == 0 || levels.Contains(text))
                ? table.WithCategories(old.Name, texts, levels)
                : table.WithText(old?.Name ?? column, texts);
        }

        (int, string)[] Mark(int cell) => [(cell, layout.Alternative is null ? Code(cell) : "1")];
        int Best(Situation situation) => situation.Cells.MaxBy(cell => noisy[cell]);
        if (layout.Ranked && layout.Alternative is null)
        {
            var ranks = job
                .Sample.Situations.SelectMany(situation =>
                    situation.Cells.OrderByDescending(cell => noisy[cell]).Index()
                )
                .ToLookup(each => cells.Alternatives[each.Item]);
            return Algebra
                .Range(job.Sample.Alternatives.Count)
                .Aggregate(data, (table, position) =>
                {
                    var column =
                        (job.Bound.Scope.Lookup(layout.Choice.Text) as ByAlternative)?.Branches.GetValueOrDefault(
                            position
                        ) as ColumnValue;
                    var byRow = ranks[position].ToDictionary(each => cells.Rows[each.Item], each => each.Index + 1.0);
                    return table.WithNumbers(
                        column?.Column.Name ?? $"{layout.Choice.Text}.{job.Sample.Alternatives.Names[position]}",
                        Algebra.Range(table.RowCount).Select(row => byRow.GetValueOrDefault(row, double.NaN))
                    );
                });
        }

        var chosen = Write(data, layout.Choice.Text, situation => layout.Ranked
                ? situation
                    .Cells.OrderByDescending(cell => noisy[cell])
                    .Select((cell, place) => (cell, Text.Exact(place + 1)))
            : trials is null ? Mark(Best(situation))
            :
            [
                (
                    situation.Cells[0],
                    Text.Exact(
                        Counting.Successes(random, trials[situation.Cells[0]], Math.Exp(clean[situation.Cells[1]]))
                    )
                ),
            ]);
        return layout.Worst is null
            ? chosen
            : Write(chosen, layout.Worst.Text, situation =>
                Mark(
                    situation
                        .Cells.Where(cell => cell != Best(situation) || situation.Cells.Length == 1)
                        .MaxBy(cell => random.NextGumbel() - clean[cell])
                )
            );
    }

    /// <summary>The given values, and the model's own for those that it fixes or starts.</summary>
    public static Vector Values(ChoiceFunction function, IReadOnlyDictionary<string, double> given)
    {
        var declared = function.Parameters;
        foreach (var name in given.Keys.Where(name => declared.All(each => each.Name != name)))
            throw new ModelException(
                "the parameter values",
                $"'{name}' is not a parameter",
                Text.Suggest(name, declared.Select(each => each.Name))
            );
        if (declared.Where(each => !given.ContainsKey(each.Name) && !each.HasUserStart).ToList() is [_, ..] lacking)
            throw new ModelException(
                "the parameter values",
                $"{Text.List(lacking.Select(each => each.Name))} {(lacking.Count == 1 ? "has" : "have")} no value",
                "Give each one, or put it under [parameters]."
            );
        foreach (
            var each in declared.Where(each =>
                given.TryGetValue(each.Name, out var value)
                && !(double.IsFinite(value) && (each.IsFixed || (value >= each.Lower && value <= each.Upper)))
            )
        )
            throw new ModelException(
                "the parameter values",
                $"'{each.Name}' is not a number between {Text.Number(each.Lower)} and {Text.Number(each.Upper)}",
                "Correct it."
            );
        return Vector.Build.Dense([.. declared.Select(each => given.GetValueOrDefault(each.Name, each.Start))]);
    }

    /// <summary>A frequency that is computed cannot be written back, and so keeps one answer for all its copies.</summary>
    private static bool HasCopiesInAColumn(EstimationJob job) =>
        job.Bound.Model.Layout
            is { Frequency: { } frequency, Trials: null, Response: ResponseKind.Choice or ResponseKind.Quantity }
        && job.Bound.Scope.Lookup(frequency.Text) is ColumnValue column
        && column.Column.Name.Equals(frequency.Text, StringComparison.OrdinalIgnoreCase)
        && job.Sample.People.Any(person => person.Frequency > 1);

    private static (double[] Clean, double[] Noisy) Draw(EstimationJob job, Vector values, int seed)
    {
        using var problem = OnOneDraw(job, seed);
        return ChoiceDraws.Of(problem, values, seed);
    }

    private static ChoiceProblem OnOneDraw(EstimationJob job, int seed)
    {
        var settings = new EstimationSettings
        {
            Draws = job.Function.Mixing.HasWeights ? Candidates : 1,
            WithinDraws = 1,
            Sequence = Sequence.Random,
            Seed = (int)RandomStream.Hash(seed, 13),
        };
        return job.On(DrawSet.Of(job.Function, job.Sample, settings).Integrator);
    }

    /// <summary>The data with every indicator answered, on each of a person's rows.</summary>
    private static Table WithAnswers(Table data, EstimationJob job, Vector values, int seed)
    {
        foreach (var own in job.Function.Outcomes.OfType<CodedOutcome>())
            data = WithOutcome(data, job, own, values, seed);
        foreach (var (index, outcome) in job.Function.Outcomes.Index().Where(each => each.Item is Indicators))
        {
            using var problem = OnOneDraw(job, seed);
            var answers = ChoiceDraws.Answers(problem, index, values, seed);
            foreach (var (column, question) in ((Indicators)outcome).Questions.Index())
            {
                var texts = Enumerable.Repeat("", data.RowCount).ToArray();
                foreach (var (person, answer) in job.Sample.People.Zip(answers.Column(column)))
                {
                    foreach (var cell in person.Situations.SelectMany(situation => situation.Cells))
                        texts[job.Sample.Cells.Rows[cell]] =
                            question.Levels.Count > 0 ? question.Levels[(int)answer] : Text.Exact(answer);
                }

                data = data.WithText(AmountSimulator.ColumnFor(new(question.Name, "indicators"), job), texts);
            }
        }

        return data;
    }

    private static Table WithOutcome(Table data, EstimationJob job, CodedOutcome outcome, Vector values, int seed)
    {
        if (outcome.SimulatedColumn is not { } column)
            throw new ModelException(outcome.UserCode, "it cannot be simulated", "Make it an IOutcomeWithSimulator.");

        // Nothing is chosen yet, so an outcome of the situation cannot read the chosen alternative's row.
        var readsChoice =
            outcome.Level == Level.Situation
            && outcome
                .Data.Where(each => each != column)
                .Any(each =>
                    job.Sample.Numbers(job.Bound.Scope.Number(new(each, outcome.UserCode))) is var cells
                    && job.Sample.Situations.Any(situation =>
                        situation.Cells.Any(cell => !cells[cell].Equals(cells[situation.Cells[0]]))
                    )
                );
        if (readsChoice || (outcome.Level == Level.Situation && !job.Function.SituationDimensions.IsEmpty))
            throw new ModelException(
                outcome.UserCode,
                "it cannot be simulated with mixing within a person, or when it reads a column that differs between alternatives",
                "Simulate the choices without it, and the outcome in your own code."
            );

        using var problem = OnOneDraw(job, seed);
        var simulated = ChoiceDraws.Simulated(problem, outcome, values, seed);
        var numbers = Enumerable.Repeat(double.NaN, data.RowCount).ToArray();
        foreach (var cell in job.Sample.Situations.SelectMany(situation => situation.Cells))
            numbers[job.Sample.Cells.Rows[cell]] = simulated[cell];
        return data.WithNumbers(AmountSimulator.ColumnFor(new(column, outcome.UserCode), job), numbers);
    }
}
