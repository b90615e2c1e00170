using System.CommandLine;

namespace ChoiceAD.Cli;

/// <summary>The flags that stand in for a model file's draw settings.</summary>
internal sealed class DrawOptions(ToolCommand command)
{
    private readonly Option<int?> draws = command.Option<int?>(
        "--draws",
        "N",
        "Fixed draws for each person, in place of adaptive ones"
    );
    private readonly Option<int?> seed = command.Option<int?>("--seed", "N", "Fixes everything random");
    private readonly Option<string?> sequence = command.Option<string?>(
        "--sequence",
        "NAME",
        "adaptive, halton, sobol, mlhs, random or quadrature"
    );

    public EstimationSettings Apply(Invocation run, EstimationSettings settings) =>
        settings with
        {
            Draws = run.Get(draws) is { } count ? Limits.Between(count, 1, Limits.Draws, draws.Name) : settings.Draws,
            Seed = run.Get(seed) ?? settings.Seed,
            Sequence = run.Choice<Sequence>(sequence.Name) ?? settings.Sequence,
        };
}

/// <summary>The flags that choose errors and intervals.</summary>
internal sealed class IntervalOptions(ToolCommand command)
{
    private readonly Option<string?> method = command.Option<string?>(
        "--intervals",
        "METHOD",
        "delta (the default), krinsky-robb, bootstrap, none, or posterior (the default after Bayes)"
    );
    private readonly Option<double?> level = command.Option<double?>(
        "--level",
        "SHARE",
        "The intervals' coverage; 0.95 by default"
    );
    private readonly Option<int?> replications = command.Option<int?>(
        "--replications",
        "N",
        "For Krinsky-Robb (1000) or the bootstrap (200)"
    );
    private readonly Option<int?> seed = command.Option<int?>("--seed", "N", "Fixes those replications");

    /// <summary>A result without bootstrap replications gets them now, from its own data.</summary>
    public (FitResult Result, Uncertainty Uncertainty) Apply(Invocation run, FitResult result, Func<Table> data)
    {
        var uncertainty = new Uncertainty
        {
            Method = run.Choice<IntervalMethod>(method.Name) ?? IntervalMethod.Delta,
            Level = run.Get(level) ?? 0.95,
            Replications = run.Get(replications) ?? 1000,
            Seed = run.Get(seed) ?? 1,
        };
        return (
            uncertainty.Method == IntervalMethod.Bootstrap && result.Outcome.Replicates is null
                ? result.Bootstrap(
                    result.Model.DataFile == "" ? data() : run.ReadData(result.Model, null),
                    run.Get(replications) ?? 200,
                    uncertainty.Seed,
                    run.Options()
                )
                : result,
            uncertainty
        );
    }
}

/// <summary>The flags that give parameter values.</summary>
internal sealed class ValueOptions(ToolCommand command)
{
    private readonly Option<string[]> values = command.Option<string[]>(
        "--at",
        "NAME=VALUE,...",
        "Parameter values; they take the place of those in the model file or the result"
    );
    private readonly Option<string?> result = command.Option<string?>(
        "--result",
        "RESULT.json",
        "Take the parameter values from a saved result"
    );

    public Dictionary<string, double> Read(Invocation run)
    {
        var known = run.Get(result) is { } path
            ? run.ReadResult(path).Parameters.ToDictionary(each => each.Name, each => each.Estimate)
            : [];
        foreach (var (name, text) in run.Assignments(values, ofParameters: true))
            known[name] =
                double.TryParse(text, System.Globalization.NumberStyles.Float, null, out var value)
                && double.IsFinite(value)
                    ? value
                    : throw new ModelException(
                        values.Name,
                        $"'{text}' is not a number",
                        $"Write {name}=0.5, with a decimal point."
                    );
        return known;
    }
}
