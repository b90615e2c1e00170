using ChoiceAD.Binding;
using ChoiceAD.Estimation;
using ChoiceAD.Results;
using ChoiceAD.Runtime;

namespace ChoiceAD.Analysis;

/// <summary>
/// One sample of a study. Estimators and tests that share a model share its fit, and forms of a test share its run.
/// </summary>
internal sealed class Replication(Table data, Session session, int seed)
{
    private readonly Dictionary<Model, (BoundModel Bound, FitResult Result)> fits = new(
        ReferenceEqualityComparer.Instance
    );
    private readonly Dictionary<Model, TestBattery?> batteries = new(ReferenceEqualityComparer.Instance);
    private readonly Dictionary<(TestBattery, string), TestResult?> tests = [];

    public Table Data => data;

    public Session Session => session;

    public FitResult Fit(Model model)
    {
        if (fits.TryGetValue(model, out var known))
            return known.Result;
        var bound = BoundModel.Bind(
            model.Estimate(model.Settings with { Seed = seed, MeasureSimulationError = false }),
            data
        );
        Identification.Check(bound);
        return (fits[model] = (bound, Fitting.Fit(bound, session))).Result;
    }

    public TestResult? Test(Model model, TestName name, TestOptions options)
    {
        if (!batteries.TryGetValue(model, out var battery))
            batteries[model] = battery = Fitting.Attempt(() => Fit(model)) is { } result
                ? new(
                    EstimationJob.For(fits[model].Bound, session) with
                    {
                        Start = result.Outcome.Values,
                        Effort = result.Outcome.Adaptive,
                    },
                    result.Outcome
                )
                : null;
        return battery is null ? null
            : tests.TryGetValue((battery, $"{options}"), out var known) ? known
            : tests[(battery, $"{options}")] = battery.Try(name, options with { Seed = seed }).Test;
    }
}
