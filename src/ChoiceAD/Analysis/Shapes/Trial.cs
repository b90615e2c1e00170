using ChoiceAD.Binding;
using ChoiceAD.Estimation;
using ChoiceAD.Results;
using ChoiceAD.Runtime;
using ChoiceAD.Specification;
using MathNet.Numerics.Statistics;

namespace ChoiceAD.Analysis;

/// <summary>
/// Draws people from the user's own data, simulates their responses, and fits the model to them again.
/// </summary>
internal sealed class Trial
{
    // A replication gives these for each parameter.
    private const int Estimate = 0;
    private const int Error = 1;
    private const int Covered = 2;
    private const int Flat = 3;
    private const int Rejected = 4;
    private const int Figures = 5;

    private readonly Model model;
    private readonly TrialOptions options;
    private readonly Session session;
    private readonly BoundModel design;
    private readonly ImmutableDictionary<string, double> truth;
    private readonly string[] free;

    /// <summary>Each person's rows in the table.</summary>
    private readonly int[][] rows;

    public Trial(Model model, Table data, TrialOptions options, Session session)
    {
        Limits.Between(options.Replications, 2, Limits.Replications, "replications");
        if (!(options.Precision > 0 && double.IsFinite(options.Precision)))
            throw new ModelException(
                "precision",
                $"{Text.Number(options.Precision)} is not above 0",
                "Give a share, such as 0.2."
            );

        if (model.Layout.Response == ResponseKind.Share)
            throw new ModelException(
                model.Layout.Choice.Place,
                "shares do not say how many people chose, so a simulation of them has no noise to learn from",
                "Give counts in place of shares."
            );

        (model, data) = WithFrequencyColumn(model, data);
        design = BoundModel.Bind(model, data, null, withChoices: false);
        this.model = model;
        this.options = options;
        this.session = session;
        free =
        [
            .. EstimationJob
                .For(design, session)
                .Function.Parameters.Where(each => !each.IsFixed)
                .Select(each => each.Name),
        ];
        truth = TrueValues(model, data);
        rows =
        [
            .. design.Sample.People.Select(person =>
                person
                    .Situations.SelectMany(situation => situation.Cells)
                    .Select(cell => design.Sample.Cells.Rows[cell])
                    .Distinct()
                    .ToArray()
            ),
        ];
    }

    public TrialResult Run()
    {
        var scores = new List<TrialScore>();
        var all = new List<TrialSample>();
        var warnings = design.Warnings.ToList();
        foreach (var size in options.Sizes.DefaultIfEmpty(rows.Length))
        {
            Limits.Between(size, 2, 10_000_000, "people");
            var samples = session.Replicate($"{size} people", options.Replications, (index, inner) =>
                Replicate(size, SeedOf(size, index), inner)
            );
            var own = samples.Select((figures, index) => SampleOf(size, SeedOf(size, index), figures)).ToList();
            all.AddRange(own);
            scores.AddRange(
                free.Select(
                    (name, place) =>
                        Score(
                            name,
                            size,
                            [.. samples.Select(figures => figures[(Figures * place)..(Figures * (place + 1))])]
                        )
                )
            );
            if (own.FindAll(sample => sample.Failure != "") is [var first, ..] failed)
                warnings.Add(
                    $"With {Text.Count(size)} people, {failed.Count} of {samples.Length} samples have no single "
                        + $"maximum. The figures are over the rest. In the first, with the seed {first.Seed}, {first.Failure}."
                );
        }

        return new(scores, options) { Samples = all, Warnings = warnings };
    }

    /// <summary>Each copy of a person gets rows of their own in a simulation, so the frequency must be a column.</summary>
    private static (Model Model, Table Data) WithFrequencyColumn(Model model, Table data)
    {
        if (model.Layout.Frequency is not { } frequency)
            return (model, data);
        const string Name = "simulated frequency";
        var bound = BoundModel.Bind(model, data, null, withChoices: false);
        var byCell = bound.Sample.Numbers(bound.Scope.Number(frequency));
        var byRow = new double[bound.Table.RowCount];
        foreach (var (cell, row) in bound.Sample.Cells.Rows.Index())
            byRow[row] = byCell[cell];
        return (model.Frequency(Name), model.Layout.Arranged(data).WithNumbers(Name, byRow));
    }

    private ImmutableDictionary<string, double> TrueValues(Model given, Table data)
    {
        var known = given.AtPriors(design.Function.Parameters, options.Truth);
        if (free.Length == 0)
            throw new ModelException(
                "the model",
                "every parameter is fixed, so there is nothing to try",
                "Give true values with --at, and leave them free."
            );
        if (free.All(known.ContainsKey))
            return known;

        if (given.Plan is not null && data.Find(given.Layout.Choice.Text, exact: false) is null)
            throw new ModelException(
                "the true values",
                $"a design has no answers from which to estimate {Text.List(free.Except(known.Keys))}",
                "Give each a value under [priors], or with --at."
            );

        var held = known.Aggregate(given, (sofar, each) => sofar.Fix(each.Key, each.Value));
        var fit = Fitting.Fit(BoundModel.Bind(held, data), session);
        return fit.Converged
            ? fit.Parameters.ToImmutableDictionary(each => each.Name, each => each.Estimate)
            : throw new ModelException(
                "the true values",
                "the data give no estimates to take them from",
                "Give the distribution's parameters, or all, with --at."
            );
    }

    /// <summary>
    /// The design's own people at its own size; otherwise people drawn from them, each with a new id.
    /// </summary>
    private Table People(int size, int seed)
    {
        var random = new RandomStream(seed, 23);
        var drawn = Array.ConvertAll(Algebra.Range(size), place =>
            rows[size == rows.Length ? place : (int)(random.NextDouble() * rows.Length)]
        );
        var table = design.Table.Pick([.. drawn.SelectMany(own => own)]);
        return (model.Layout.Person ?? model.Layout.Situation) is { } id
            ? table.WithNumbers(table.Get(id.Text).Name, drawn.SelectMany((own, place) => own.Select(_ => place + 1.0)))
            : table;
    }

    private double[] Replicate(int size, int seed, Session inner)
    {
        var data = ChoiceSimulator.Simulate(model, People(size, seed), truth, seed, inner);
        var fromTruth = model.Estimate(model.Settings with { Covariance = Covariance.Robust }) with
        {
            WarmStart = truth,
        };
        IReadOnlyList<string> flat = [];
        var ending = double.NaN;
        var fit = Fitting.Attempt(() =>
        {
            try
            {
                var result = new Replication(data, inner, seed).Fit(fromTruth);
                ending = (int)result.Convergence;
                return result;
            }
            catch (IdentificationException error)
            {
                flat = error.Parameters;
                throw;
            }
        });

        // A small sample may lack a level, and with it a parameter.
        double[] Of(string name) =>
            fit?.IsFree(name) == true && fit[name] is var found
                ?
                [
                    found.Estimate,
                    found.StandardError,
                    found.Lower <= truth[name] && truth[name] <= found.Upper ? 1 : 0,
                    0,
                    found.Lower > NullValue(name) || found.Upper < NullValue(name) ? 1 : 0,
                ]
                : [double.NaN, double.NaN, double.NaN, flat.Contains(name) ? 1 : 0, double.NaN];
        return [.. free.SelectMany(Of), ending];
    }

    private int SeedOf(int size, int index) => (int)RandomStream.Hash(options.Seed, size, index);

    /// <summary>A replication's last figure says how its fit ended, or is NaN if it threw.</summary>
    private TrialSample SampleOf(int size, int seed, double[] figures)
    {
        var flat = free.Where((_, place) => figures[Figures * place + Flat] == 1).ToList();
        var failure =
            flat.Count > 0 ? $"the data do not determine {Text.List(flat)}"
            : double.IsNaN(figures[^1]) ? "the model was undefined on the way"
            : (Convergence)figures[^1] is not Convergence.Converged and var ending
                ? $"the fit ended as {Spelling.Of(ending)}"
            : "";
        var estimates = free.Select(
            (name, place) =>
                Quantity.Symmetric(name, figures[Figures * place + Estimate], figures[Figures * place + Error])
        );
        return new(size, seed, failure, failure == "" ? [.. estimates] : []);
    }

    private double NullValue(string name) => design.Function.Parameters.First(each => each.Name == name).NullValue;

    private TrialScore Score(string name, int size, double[][] samples)
    {
        double[] Finite(int figure) => [.. samples.Select(each => each[figure]).Where(double.IsFinite)];
        var spread = Finite(Estimate).StandardDeviation();
        var error = Finite(Error).Median();
        var isShaky = Finite(Error).Length < 0.9 * samples.Length || spread > 2 * error;
        var copies = design.Sample.PersonCount / rows.Length;
        var needed = Math.Ceiling(size * copies * Math.Pow(error / (options.Precision * truth[name]), 2));
        return new(name, size, truth[name])
        {
            Identified =
                Finite(Flat).Average() > 0.5 ? "no"
                : Finite(Estimate).Length < 0.5 * samples.Length ? "unknown"
                : isShaky ? "weakly"
                : "yes",
            Bias = StudyResult.Mean("bias", Finite(Estimate).Select(value => value - truth[name])),
            Spread = spread,
            TypicalError = error,
            Coverage = StudyResult.Mean("coverage", Finite(Covered)),
            Power = StudyResult.Mean("power", Finite(Rejected)),
            PeopleNeeded = double.IsFinite(needed) ? needed : double.NaN,
        };
    }
}
