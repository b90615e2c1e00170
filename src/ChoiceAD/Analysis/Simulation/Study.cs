using ChoiceAD.Analysis;
using ChoiceAD.Estimation;
using ChoiceAD.Results;
using ChoiceAD.Runtime;

namespace ChoiceAD;

/// <summary>One replication's data, and the parameter values that made them.</summary>
/// <param name="Data">The sample.</param>
/// <param name="Truth">The true values, by the names that the estimators use.</param>
public sealed record SimulatedData(Table Data, IReadOnlyDictionary<string, double> Truth);

/// <summary>
/// A Monte Carlo study: data processes, estimators and tests. It never changes: each method gives a new study.
/// </summary>
public sealed record Study
{
    /// <summary>Replications for each process and sample size.</summary>
    public int Replications { get; init; } = 1000;

    /// <summary>The sample sizes, in people.</summary>
    public IReadOnlyList<int> Sizes { get; init; } = [1000];

    /// <summary>Fixes every replication's own seed.</summary>
    public int Seed { get; init; } = 1;

    internal ImmutableArray<(
        string Name,
        Func<int, int, RunOptions, SimulatedData> Generate,
        bool Estimated
    )> Processes { get; init; } = [];

    internal ImmutableArray<(string Name, Func<Replication, Estimates> Fit)> Estimators { get; private init; } = [];

    internal ImmutableArray<(string Name, Func<Replication, TestResult?> Run)> Tests { get; private init; } = [];

    /// <summary>What a checkpoint depends on, as far as it is not code.</summary>
    internal string Identity { get; init; } = "";

    /// <summary>Reads a study file.</summary>
    public static Study Read(string path) => StudyReader.Read(path, file => file);

    /// <summary>
    /// Adds a data process: a function of the number of people and a seed. The first is the null that size-corrects the
    /// others' power.
    /// </summary>
    public Study Process(string name, Func<int, int, SimulatedData> generate) =>
        this with
        {
            Processes = Processes.Add((name, (people, seed, _) => generate(people, seed), true)),
            Identity = $"{Identity}\n{name}",
        };

    /// <summary>
    /// Adds the process that draws choices from a model at these parameters, on a design's covariates.
    /// </summary>
    public Study Process(string name, Model model, Design design, IReadOnlyDictionary<string, double> truth) =>
        this with
        {
            Processes = Processes.Add(
                (
                    name,
                    (people, seed, options) =>
                        new(
                            ChoiceSimulator.Simulate(
                                model,
                                design.GenerateFor(model, people, seed),
                                truth,
                                seed,
                                new(options)
                            ),
                            truth
                        ),
                    true
                )
            ),
            Identity =
                $"{Identity}\n{name}\n{model}\n{design}\n"
                + string.Join(
                    ' ',
                    truth
                        .OrderBy(each => each.Key, StringComparer.Ordinal)
                        .Select(each => $"{each.Key} {Text.Exact(each.Value)}")
                ),
        };

    /// <summary>Adds a model as an estimator. Each replication gives it another seed.</summary>
    public Study Estimator(string name, Model model) =>
        this with
        {
            Estimators = Estimators.Add((name, replication => replication.Fit(model))),
            Identity = $"{Identity}\n{name}\n{model}",
        };

    /// <summary>
    /// Adds any estimator. It must pass the options on to its fit, since replications already share the threads.
    /// </summary>
    public Study CustomEstimator(string name, Func<Table, RunOptions, Estimates> fit) =>
        this with
        {
            Estimators = Estimators.Add((name, replication => fit(replication.Data, replication.Session.Options))),
            Identity = $"{Identity}\n{name}",
        };

    /// <summary>Adds a specification test of a model, or the named form of it.</summary>
    public Study Test(string name, Model model, TestName test, TestOptions? options = null, string form = "")
    {
        var settings = (options ?? new()) with { Only = [test] };
        return this with { Tests = Tests.Add((name, replication => replication.Test(model, test, settings)
                        is not { } result
                        ? null
                    : form.Length == 0 ? result
                    : result.Forms.FirstOrDefault(each => each.Name == form)
                        ?? throw new ModelException(
                            $"the test {name}",
                            $"it has no form '{form}'",
                            Text.Suggest(form, result.Forms.Select(each => each.Name))
                        ))), Identity = $"{Identity}\n{name}\n{model}\n{settings} {form}" };
    }

    /// <summary>Runs the replications in parallel. With a checkpoint, a killed run can be resumed.</summary>
    public StudyResult Run(RunOptions? options = null)
    {
        if (Processes.IsEmpty || Estimators.Length + Tests.Length == 0 || Sizes.Count == 0)
            throw new ModelException(
                "the study",
                "it needs a process, a sample size, and an estimator or a test",
                "Add them."
            );
        Limits.Between(Replications, 2, Limits.Replications, "replications");
        var session = new Session(options, () => $"{Identity}\n{string.Join(' ', Sizes)} {Seed}");
        return new(
            this,
            [.. Processes.SelectMany((process, index) => Sizes.Select(size => Cell(index, size, session)))]
        );
    }

    private StudyCell Cell(int process, int size, Session session)
    {
        var (name, generate, estimated) = Processes[process];
        int SeedOf(int index) => (int)RandomStream.Hash(Seed, process, size, index);
        string[] parameters =
            estimated && !Estimators.IsEmpty ? [.. generate(size, SeedOf(0), session.Inner().Options).Truth.Keys] : [];
        var rows = session.Replicate($"{name}, {size} people", Replications, (index, inner) =>
        {
            var (data, truth) = generate(size, SeedOf(index), inner.Options);
            var replication = new Replication(data, inner, SeedOf(index));
            return
            [
                .. Tests
                    .Select(test => test.Run(replication))
                    .SelectMany(result => new[] { result?.Statistic ?? double.NaN, result?.PValue ?? double.NaN }),
                .. parameters.Length == 0
                    ? []
                    : Estimators.SelectMany(estimator =>
                        Errors(Fitting.Attempt(() => estimator.Fit(replication)), parameters, truth)
                    ),
            ];
        });
        return new(name, size, parameters, rows);
    }

    /// <summary>
    /// 1 if the fit converged, the joint Wald test's p-value, then each parameter's error and whether its interval
    /// covers the truth.
    /// </summary>
    private static IEnumerable<double> Errors(
        Estimates? fit,
        string[] parameters,
        IReadOnlyDictionary<string, double> truth
    )
    {
        if (fit is null)
            return [0, .. Enumerable.Repeat(double.NaN, 1 + 2 * parameters.Length)];
        var tested = fit.Outcome.Interior.Where(index => truth.ContainsKey(fit.Names[index])).ToArray();
        var gaps = Vector.Build.Dense([.. tested.Select(index => fit.Outcome.Values[index] - truth[fit.Names[index]])]);
        return
        [
            1,
            tested.Length == 0
                ? double.NaN
                : TestResult.Tail(gaps * fit.Variance!.Select(tested).ScaledInverse() * gaps, tested.Length),
            .. parameters.SelectMany(name =>
                fit.IsFree(name)
                    ? new[]
                    {
                        fit[name].Estimate - truth[name],
                        fit[name].Lower <= truth[name] && truth[name] <= fit[name].Upper ? 1 : 0,
                    }
                    : [double.NaN, double.NaN]
            ),
        ];
    }
}
