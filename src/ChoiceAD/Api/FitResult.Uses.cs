using ChoiceAD.Analysis;
using ChoiceAD.Estimation;
using ChoiceAD.Presentation;
using ChoiceAD.Results;
using ChoiceAD.Runtime;

namespace ChoiceAD;

// What a fitted model is used for. Each use takes its data, so a saved result and new data work alike.
public sealed partial class FitResult
{
    /// <summary>Probabilities, shares and log-sums. The data need no choice column.</summary>
    public Prediction Predict(Table data, ForecastOptions? forecast = null, RunOptions? options = null) =>
        Forecast.Run(
            this,
            data,
            (forecast ?? new()) with
            {
                Uncertainty = Suited(forecast?.Uncertainty),
            },
            new(options)
        );

    /// <summary>
    /// Own and cross elasticities and marginal effects in these columns or variables; with none, in every continuous
    /// column that the model uses.
    /// </summary>
    public Elasticities Elasticities(
        Table data,
        IEnumerable<string>? variables = null,
        Uncertainty? uncertainty = null,
        RunOptions? options = null
    ) =>
        new ElasticityCalculator(this, On(data, new(options), withChoices: false), [.. variables ?? []]).Run(
            Suited(uncertainty)
        );

    /// <summary>Willingness to pay: minus each coefficient over that of the price.</summary>
    public WillingnessToPay WillingnessToPay(
        Table data,
        string price,
        Uncertainty? uncertainty = null,
        RunOptions? options = null
    ) => new(this, On(data, new(options), withChoices: false), price, Suited(uncertainty));

    /// <summary>Shares, profits, diversion and prices for some products that compete.</summary>
    /// <param name="data">The fit's data, whose people are the customers.</param>
    /// <param name="products">A row for each product, with its name and the model's columns.</param>
    /// <param name="market">What to work out.</param>
    /// <param name="options">How the work runs.</param>
    public Market Market(Table data, Table products, MarketOptions market, RunOptions? options = null)
    {
        using var simulator = new MarketSimulator(
            this,
            data,
            products,
            market with
            {
                Uncertainty = Suited(market.Uncertainty),
            },
            new(options)
        );
        return simulator.Run();
    }

    /// <summary>Each person's tastes and class, given their choices.</summary>
    public Conditionals Conditionals(Table data, RunOptions? options = null) =>
        new(this, On(data, new(options), withChoices: true));

    /// <summary>The specification tests that apply, on the data that the model was fitted to.</summary>
    public TestReport Test(Table data, TestOptions? tests = null, RunOptions? options = null) =>
        TestBattery.Run(
            this,
            OnOwnData(data, new(options, () => $"{Fitting.Identity(Model, data)}\n{tests}")),
            tests ?? new()
        );

    /// <summary>
    /// The Wald, likelihood ratio and score tests of restrictions such as "time = 2 * price", on the data that the
    /// model was fitted to.
    /// </summary>
    public TestReport TestRestrictions(Table data, IEnumerable<string> restrictions, RunOptions? options = null) =>
        new(RestrictionTests.All(this, OnOwnData(data, new(options)), [.. restrictions]), [], Warnings);

    /// <summary>
    /// Profile likelihood intervals for these parameters or, with none, for all, on the data that the model was fitted
    /// to.
    /// </summary>
    public ProfileIntervals Profile(
        Table data,
        IEnumerable<string>? parameters = null,
        double level = 0.95,
        RunOptions? options = null
    ) => new(this, SampledAlternatives.Apply(OnOwnData(data, new(options))), [.. parameters ?? []], level);

    /// <summary>How much the log-likelihood and the estimates owe to the finite number of draws.</summary>
    public SimulationCheck CheckSimulation(Table data, RunOptions? options = null) =>
        new(this, OnOwnData(data, new(options)));

    /// <summary>
    /// The same estimates with bootstrap errors, from people or clusters of the fit's own data drawn with replacement.
    /// </summary>
    public FitResult Bootstrap(Table data, int replications = 200, int seed = 1, RunOptions? options = null)
    {
        var job = OnOwnData(data, new(options, () => $"{Fitting.Identity(Model, data)}\n{replications} {seed}"));
        var model = Model.Estimate(
            Model.Settings with
            {
                Covariance = Covariance.Bootstrap,
                Replications = replications,
            }
        );
        job = SampledAlternatives.Apply(job with { Settings = RefitSettings with { Replications = replications } });
        return Of(job.Bound with { Model = model }, job, Resampling.Bootstrap(job, Outcome, seed), LogLikelihood);
    }

    /// <summary>The log-likelihood of any data at the estimates.</summary>
    public double LogLikelihoodOf(Table data, RunOptions? options = null) => LogLikelihoodOn(data, new(options));

    /// <summary>Reads a saved result.</summary>
    /// <param name="path">The file.</param>
    /// <param name="supply">
    /// Puts back the functions that were written in code, as in <c>model => model.Random("price", mine)</c>. They must
    /// give the saved log-likelihood again: that is checked here if the fit's data file is at hand, and otherwise on
    /// first use.
    /// </param>
    public static FitResult Load(string path, Func<Model, Model>? supply = null)
    {
        var result = SavedResult.Read(path, supply ?? (model => model));
        result.HasUncheckedCode = supply is not null && result.Model.HasCode;
        if (!result.HasUncheckedCode || !File.Exists(result.Model.DataFile))
            return result;

        try
        {
            result.On(Table.Read(result.Model.DataFile, result.Model.DataOptions), new(null), withChoices: true);
        }
        catch (ChoiceException error) when (error.Place != "the result")
        {
            // The file is in a form that only ChoiceAD.Formats reads, or has changed. The first use checks instead.
        }

        return result;
    }

    /// <summary>Writes all that a later forecast needs, atomically.</summary>
    public void Save(string path) => Files.Write(path, stream => SavedResult.Write(stream, this, path));
}
