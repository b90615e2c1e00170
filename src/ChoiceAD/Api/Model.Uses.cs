using ChoiceAD.Analysis;
using ChoiceAD.Results;

namespace ChoiceAD;

// What a model is used for.
public sealed partial record Model
{
    /// <summary>Starts each parameter that the result also has at its estimate.</summary>
    public Model StartFrom(FitResult result) =>
        this with
        {
            WarmStart = result.Parameters.ToImmutableDictionary(each => each.Name, each => each.Estimate),
        };

    /// <summary>Estimates the model.</summary>
    public FitResult Fit(Table data, RunOptions? options = null) => Fitting.Fit(this, data, options);

    /// <summary>
    /// The data with choices drawn at these parameter values. Those not given must have a value in the model.
    /// </summary>
    public Table Simulate(
        Table data,
        IReadOnlyDictionary<string, double> parameters,
        int seed = 1,
        RunOptions? options = null
    ) => ChoiceSimulator.Simulate(this, data, parameters, seed, new(options));

    /// <summary>The log-likelihood and its derivatives as plain arrays, against which to check your own.</summary>
    public LikelihoodFunction Differentiate(Table data, RunOptions? options = null) =>
        ModelDerivatives.Of(this, data, new(options));
}
