using ChoiceAD.Analysis;
using ChoiceAD.Binding;
using ChoiceAD.Data;
using ChoiceAD.Estimation;
using ChoiceAD.Results;
using ChoiceAD.Runtime;

namespace ChoiceAD;

// What a model is used for.
public sealed partial record Model
{
    /// <summary>Starts each parameter that the result also has at its estimate.</summary>
    public Model StartFrom(FitResult result) => result.Starting(this);

    /// <summary>The log-likelihood, composite likelihood and moments on these data, as functions of a tensor of parameters.</summary>
    public Criteria Criteria(Table data, RunOptions? options = null)
    {
        var job = EstimationJob.For(BoundModel.Bind(this, data), new(options));
        job = StartValues.Find(job with { Settings = Settings.ForForecasts() }).Job;
        return new(job.Problem(), job.Start!, Binding.OwnOutcomes.Reader(job.Bound.Scope, job.Sample, "the criterion"));
    }

    /// <summary>Estimates the model.</summary>
    public FitResult Fit(Table data, RunOptions? options = null) => Fitting.Fit(this, data, options);

    /// <summary>
    /// Estimates the model on a delimited text file, of which each of <see cref="RunOptions.Ranks"/> keeps only its own
    /// people. Every rank must call it, and each gets the whole result.
    /// </summary>
    public FitResult FitDivided(string dataFile, RunOptions options)
    {
        try
        {
            return DividedFit.Run(this, dataFile, reading => Table.Read(dataFile, reading), options);
        }
        catch (NotDivisibleException reason)
        {
            throw DividedFit.Refusal("FitDivided", reason);
        }
    }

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

    /// <summary>
    /// Fits the built-in distributions that suit a coefficient, your own and the nonparametric one, and ranks them by
    /// BIC and by held-out likelihood.
    /// </summary>
    public ShapeComparison CompareShapes(
        Table data,
        string coefficient,
        ShapeOptions? shapes = null,
        RunOptions? options = null
    )
    {
        shapes ??= new();
        string Identity() =>
            $"{Fitting.Identity(this, data)}\n{coefficient} {shapes.Folds} "
            + $"{shapes.Seed}\n{string.Join(' ', shapes.Own.Select(each => each.Item1).Concat(shapes.Only))}";
        return new ShapeSearch(data, coefficient, shapes, new(options, Identity)).Run(this);
    }

    /// <summary>
    /// Simulates responses on these data's design and fits them again, to show whether each parameter is identified,
    /// how biased it is, and how many people it needs.
    /// </summary>
    public TrialResult Trial(Table data, TrialOptions? trial = null, RunOptions? options = null)
    {
        trial ??= new();
        var truth = trial
            .Truth.OrderBy(each => each.Key, StringComparer.Ordinal)
            .Select(each => $"{each.Key} {Text.Exact(each.Value)}");
        string Identity() =>
            $"{Fitting.Identity(this, data)}\n{string.Join(' ', truth)}\n{string.Join(' ', trial.Sizes)} {trial.Seed}";
        return new Trial(this, data, trial, new(options, Identity)).Run();
    }

    /// <summary>
    /// Fits every combination of the model's options or, if they are more than <paramref name="most"/>, searches along
    /// the front of fit against size.
    /// </summary>
    public SearchResult Search(Table data, int most = 200, RunOptions? options = null) =>
        new SpecificationSearch(this, data, most, new(options, () => $"{Fitting.Identity(this, data)}\n{most}")).Run();

    /// <summary>Finds tasks that make the most of each respondent. A search that is stopped gives its best so far.</summary>
    public ExperimentDesign FindDesign(DesignOptions? design = null, RunOptions? options = null)
    {
        design ??= new();
        if (!(design.Effort is > 0 and <= 10_000))
            throw new ModelException(
                "effort",
                $"{Text.Number(design.Effort)} is not above 0 and at most 10,000",
                "Give a factor, such as 4."
            );

        // The search itself watches for a stop, so that its design is still judged.
        var stop = options?.Cancellation ?? default;
        var session = new Session((options ?? new()) with { Cancellation = default });
        var planned = new PlannedModel(this, session);
        var priors = new DesignPriors(this, planned.Function, design.Pilot);
        var found = new DesignSearch(planned, priors, design, session, stop).Run();
        return new DesignJudge(planned, priors, session).Judge(found, stop.IsCancellationRequested);
    }

    /// <summary>What a given design promises. It has the columns task, alternative, the attributes, and block if there are several.</summary>
    public ExperimentDesign JudgeDesign(Table tasks, DesignOptions? design = null, RunOptions? options = null)
    {
        var session = new Session(options);
        var planned = new PlannedModel(this, session);
        return new DesignJudge(planned, new(this, planned.Function, design?.Pilot), session).Judge(
            tasks,
            wasStopped: false
        );
    }

    /// <summary>A design's tasks for this many people, who take its blocks in turn. Simulate, Trial and Fit take the table.</summary>
    public Table Survey(Table tasks, int people) =>
        new DesignTable(Plan is null ? tasks : new TaskSpace(Plan).WithFlags(tasks)).Survey(this, people);

    /// <summary>Fits the model with each number of latent classes from 1 up to this.</summary>
    public ClassSearch SearchClasses(Table data, int most = 5, RunOptions? options = null) =>
        new(this, data, most, new(options, () => $"{Fitting.Identity(this, data)}\nclasses"));

    /// <summary>Swait and Louviere's test of whether the samples that a column tells apart can be pooled.</summary>
    public TestReport TestPooling(Table data, string by, RunOptions? options = null) =>
        Pooling.Run(this, data, by, new(options, () => $"{Fitting.Identity(this, data)}\n{by}"));

    /// <summary>Fits copulas, a mixture and a flexible distribution to a group of coefficients, and ranks them by BIC and held-out likelihood.</summary>
    public JointComparison CompareJoints(
        Table data,
        IEnumerable<string> coefficients,
        ShapeOptions? shapes = null,
        RunOptions? options = null
    )
    {
        string[] members = [.. coefficients];
        shapes ??= new();
        string Identity() =>
            $"{Fitting.Identity(this, data)}\n{string.Join(' ', members.Concat(shapes.Only))} {shapes.Folds} {shapes.Seed}";
        return new(this, data, members, shapes, new(options, Identity));
    }
}
