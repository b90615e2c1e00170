using ChoiceAD.Data;
using ChoiceAD.Estimation;
using ChoiceAD.Specification;

namespace ChoiceAD;

/// <summary>
/// A choice model: the data's layout, the utilities, the mixing, the kernel and the estimator. It never changes; each
/// method gives a new model. A model file is read through these same methods.
/// </summary>
public sealed partial record Model
{
    private Model(DataLayout layout) => Layout = layout;

    /// <summary>How the model is estimated.</summary>
    public EstimationSettings Settings { get; private init; } = new();

    /// <summary>The data file that the model file names, or empty.</summary>
    public string DataFile => Layout.File;

    /// <summary>What the model file says about the data file's form.</summary>
    public ReadOptions DataOptions => Layout.Reading;

    internal DataLayout Layout { get; init; }

    internal KernelDefinition Kernel { get; init; } = DefaultKernel;

    internal ImmutableArray<VariableDefinition> Variables { get; private init; } = [];

    internal ImmutableArray<Entry> GenericTerms { get; private init; } = [];

    internal ImmutableArray<Entry> SpecificTerms { get; private init; } = [];

    internal ImmutableArray<Entry> SlopeTerms { get; private init; } = [];

    internal ImmutableArray<Entry> ScaleSources { get; private init; } = [];

    internal bool HasConstants { get; private init; }

    internal Entry? BaseAlternative { get; private init; }

    internal ImmutableArray<Formula> Terms { get; private init; } = [];

    internal ImmutableArray<ParameterSetting> Parameters { get; private init; } = [];

    internal ImmutableArray<RandomDefinition> Randoms { get; init; } = [];

    internal ImmutableArray<(Entry Name, Entry Expression)> Components { get; private init; } = [];

    internal ImmutableArray<Entry> CorrelatedNames { get; private init; } = [];

    internal ImmutableArray<FactorDefinition> Factors { get; private init; } = [];

    internal ClassDefinition? ClassSettings { get; private init; }

    internal Table? OwnDraws { get; private init; }

    /// <summary>While a file is read: the place of the text being added, given that text.</summary>
    internal Func<string, string>? Origin { get; init; }

    internal string SettingsPlace { get; private init; } = "estimate";

    /// <summary>Reads a model file.</summary>
    public static Model Read(string path) =>
        ModelReader.Read(TextDecoding.ReadAll(path, Limits.ModelFileBytes), path, Path.GetDirectoryName(path) ?? "");

    /// <summary>Reads the text of a model file.</summary>
    public static Model Parse(string toml) => ModelReader.Read(toml, "the model", "");

    /// <summary>The model as the text of a model file. Functions written in code appear as "coded".</summary>
    public override string ToString() => ModelWriter.Write(this);

    /// <summary>Defines a derived variable. It may use columns and the variables before it.</summary>
    public Model Variable(string name, string expression) =>
        this with
        {
            Variables = Variables.Add(new(name, new(null, At(expression, $"variable {name}")))),
        };

    /// <summary>
    /// Defines a derived variable for one alternative. It is 0 for those that are given no expression.
    /// </summary>
    public Model Variable(string name, string alternative, string expression) =>
        this with
        {
            Variables = Variables.Add(
                new(name, new(At(alternative, $"variable {name}"), At(expression, $"variable {name}")))
            ),
        };

    /// <summary>
    /// Adds variables with one coefficient each. A text variable gets one for each level but the first.
    /// </summary>
    public Model Generic(params IEnumerable<string> variables) =>
        this with
        {
            GenericTerms = GenericTerms.AddRange(At(variables, "generic")),
        };

    /// <summary>Adds variables with a coefficient for each alternative but the base.</summary>
    public Model Specific(params IEnumerable<string> variables) =>
        this with
        {
            SpecificTerms = SpecificTerms.AddRange(At(variables, "specific")),
        };

    /// <summary>Adds attributes with a coefficient for every alternative, the base too.</summary>
    public Model SlopeForEach(params IEnumerable<string> attributes) =>
        this with
        {
            SlopeTerms = SlopeTerms.AddRange(At(attributes, "slope_for_each")),
        };

    /// <summary>Adds a constant for each alternative but the base.</summary>
    public Model Constants(bool included = true) => this with { HasConstants = included };

    /// <summary>Names the base alternative; by default it is the first.</summary>
    public Model Base(string alternative) => this with { BaseAlternative = At(alternative, "base") };

    /// <summary>
    /// Gives each level of these categories but the first its own scale of utility, <c>scale:column=level</c>, as when
    /// stated choices are stacked under revealed ones.
    /// </summary>
    public Model ScaleBy(params IEnumerable<string> columns) =>
        this with
        {
            ScaleSources = ScaleSources.AddRange(At(columns, "scale")),
        };

    /// <summary>
    /// Adds to every utility any expression of variables, declared parameters and random coefficients.
    /// </summary>
    public Model Term(string expression) => this with { Terms = Terms.Add(new(null, At(expression, "term"))) };

    /// <summary>Adds an expression to one alternative's utility.</summary>
    public Model Term(string alternative, string expression) =>
        this with
        {
            Terms = Terms.Add(new(At(alternative, "term"), At(expression, $"term for {alternative}"))),
        };

    /// <summary>
    /// Declares a parameter for use in expressions, or adjusts any other. A start of NaN leaves the choice to the
    /// solver.
    /// </summary>
    public Model Parameter(
        string name,
        double start = double.NaN,
        double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity
    )
    {
        var entry = At(name, $"parameter {name}");
        if (!(lower <= upper) || start < lower || start > upper || double.IsInfinity(start))
            throw new ModelException(
                entry.Place,
                $"'{name}' needs a finite start with lower <= start <= upper",
                "Correct the start or the bounds."
            );
        return Set(
            lower == upper
                ? new(entry, lower, lower, upper, true)
                : new(entry, double.IsNaN(start) ? null : start, lower, upper, false)
        );
    }

    /// <summary>Holds a parameter at a value.</summary>
    public Model Fix(string name, double value) => Parameter(name, value, value, value);

    /// <summary>
    /// Makes a coefficient random, or defines a random coefficient for use in terms. Draw dimensions follow the order
    /// of these calls.
    /// </summary>
    public Model Random(string name, Distribution distribution)
    {
        var definition = new RandomDefinition(At(name, $"random coefficient {name}"), distribution);
        return this with
        {
            Randoms = Randoms.FirstOrDefault(other => other.Name.Text == name) is { } old
                ? Randoms.Replace(old, definition)
                : Randoms.Add(definition),
        };
    }

    /// <summary>
    /// Makes several coefficients random through one function, which returns a value for each, in order. It sees the
    /// inputs of the first.
    /// </summary>
    public Model RandomJointly(IEnumerable<string> names, Func<MixingInputs, IEnumerable<Tensor>> function) =>
        RandomTogether(names, function is null ? null! : inputs => function(inputs[0]));

    /// <summary>The same with the inputs of each coefficient, in order, so that each has its own location, spread and draw.</summary>
    public Model RandomTogether(
        IEnumerable<string> names,
        Func<IReadOnlyList<MixingInputs>, IEnumerable<Tensor>> function
    )
    {
        ImmutableArray<string> all = [.. names.Select(name => At(name, "joint distribution").Text)];
        if (all.IsEmpty || all.Distinct().Count() < all.Length)
            throw new ModelException("joint distribution", "it lists no coefficient, or one twice", "List each once.");
        return all.Aggregate(this, (model, name) => model.Random(name, Distribution.OneOfJoint(all, function)));
    }

    /// <summary>Correlates random coefficients.</summary>
    public Model Correlated(params IEnumerable<string> coefficients) =>
        this with
        {
            CorrelatedNames = CorrelatedNames.AddRange(At(coefficients, "correlated")),
        };

    /// <summary>
    /// Adds a standard normal factor on which these coefficients load. The first loading is kept non-negative.
    /// </summary>
    public Model Factor(string name, params IEnumerable<string> coefficients) =>
        this with
        {
            Factors = Factors.Add(new(name, At(coefficients, $"factor {name}"))),
        };

    /// <summary>
    /// Adds a zero-mean normal error, with spread <c>sd:name</c>, times an expression such as "mode == 'bus' or mode ==
    /// 'rail'".
    /// </summary>
    public Model ErrorComponent(string name, string expression) =>
        this with
        {
            Components = Components.Add((At(name, $"component {name}"), At(expression, $"component {name}"))),
        };

    /// <summary>
    /// Splits people into latent classes, each with its own copy of every parameter that is not shared.
    /// </summary>
    public Model Classes(int count) =>
        this with
        {
            ClassSettings = new(
                Limits.Between(count, 1, Limits.Classes, At("count", "classes").Place),
                [],
                [],
                At("count", "classes").Place
            ),
        };

    /// <summary>Adds person covariates to the logit of class membership.</summary>
    public Model Membership(params IEnumerable<string> covariates) =>
        this with
        {
            ClassSettings = RequiredClasses with
            {
                Membership = RequiredClasses.Membership.AddRange(At(covariates, "membership")),
            },
        };

    /// <summary>Names parameters that all classes share.</summary>
    public Model Shared(params IEnumerable<string> parameters) =>
        this with
        {
            ClassSettings = RequiredClasses with { Shared = RequiredClasses.Shared.AddRange(At(parameters, "shared")) },
        };

    /// <summary>
    /// Names each class's kernel: "logit", or the model's own, which is "regret", "nested" or "gev". In a logit class
    /// the attributes of regret enter utility linearly.
    /// </summary>
    public Model ClassKernels(params IEnumerable<string> kernels) =>
        this with
        {
            ClassSettings = RequiredClasses with { Kernels = At(kernels, "kernels") },
        };

    /// <summary>Sets how the model is estimated.</summary>
    public Model Estimate(EstimationSettings settings)
    {
        string Place(string key) => At(key, key).Place;
        Limits.Between(settings.Draws, 0, Limits.Draws, Place("draws"));
        Limits.Between(settings.WithinDraws, 0, Limits.Draws, Place("within_draws"));
        Limits.Between(settings.MaxDraws, 0, Limits.Draws, Place("max_draws"));
        if (!(settings.Tolerance is > 0 and <= 1))
            throw new ModelException(
                Place("tolerance"),
                $"{Text.Number(settings.Tolerance)} is not above 0 and at most 1",
                "Give it in standard errors, such as 0.1."
            );
        Limits.Between(settings.Replications, 2, Limits.Replications, Place("replications"));
        Limits.Between(settings.Starts, 0, 10_000, Place("starts"));
        Limits.Between(settings.MaxIterations, 0, 10_000_000, Place("max_iterations"));
        Limits.Between(settings.Chains, 2, 1_000, Place("chains"));
        Limits.Between(settings.MaxChainLength, 0, 10_000_000, Place("max_chain_length"));
        Limits.Between(settings.ChainLength, 30, 10_000_000, Place("chain_length"));
        if (settings.SampleAlternatives is < 0 or 1)
            throw new ModelException(
                Place("sample_alternatives"),
                "a sampled choice set needs at least 2 alternatives",
                "Raise it, or leave it out."
            );
        if (settings.Antithetic && settings.Draws % 2 == 1)
            throw new ModelException(Place("draws"), "antithetic draws come in pairs", "Give an even number of draws.");
        return this with
        {
            Settings = settings with { Variables = [.. settings.Variables] },
            SettingsPlace = Origin is null ? SettingsPlace : Origin("method"),
        };
    }

    /// <summary>
    /// Uses your own draws: uniforms strictly between 0 and 1, with a column for each dimension, and the same number of
    /// rows for each person, in sorted order of their ids.
    /// </summary>
    public Model Draws(Table uniforms) => this with { OwnDraws = uniforms };

    internal ImmutableDictionary<string, double> WarmStart { get; init; } = [];

    /// <summary>
    /// With another distribution for a coefficient, and without what was said of the old one's parameters.
    /// </summary>
    internal Model Reshaped(string coefficient, Distribution distribution, IEnumerable<string> oldParameters)
    {
        var unused = oldParameters.Append(coefficient).ToHashSet();
        var hasDraw = !distribution.IsNonparametric && distribution != Distribution.FreePoint;
        return Random(coefficient, distribution) with
        {
            Parameters = Parameters.RemoveAll(each => unused.Contains(each.Name.Text.Split('@')[0])),
            CorrelatedNames = CorrelatedNames.RemoveAll(each => !hasDraw && each.Text == coefficient),
            WarmStart = [],
        };
    }

    /// <summary>With another number of classes, and the same membership and shared parameters.</summary>
    internal Model WithClassCount(int count) =>
        ClassSettings is null ? Classes(count) : this with { ClassSettings = ClassSettings with { Count = count } };

    /// <summary>With no complaint about a declared parameter that nothing uses any more.</summary>
    internal Model WithoutUnusedParameters() =>
        this with
        {
            Parameters = [.. Parameters.Select(each => each with { MayBeUnused = true })],
        };

    internal Model WithoutVariables(Func<string, bool> isDropped) =>
        this with
        {
            Variables = Variables.RemoveAll(variable => isDropped(variable.Name)),
        };

    /// <summary>With a variable that all the others may use.</summary>
    internal Model WithFirstVariable(string name, string expression) =>
        this with
        {
            Variables = Variables.Insert(0, new(name, new(null, At(expression, $"variable {name}")))),
        };

    internal Model WithoutOwnDraws() => this with { OwnDraws = null };

    private ClassDefinition RequiredClasses =>
        ClassSettings ?? throw new ModelException("classes", "there are no classes yet", "Give their count first.");

    private Model Set(ParameterSetting setting) =>
        this with
        {
            Parameters = Parameters.RemoveAll(other => other.Name.Text == setting.Name.Text).Add(setting),
        };

    private Entry At(string text, string key) =>
        new(
            TextDecoding.Normalise(text ?? throw new ModelException(key, "it is null", "Give text.")),
            Origin?.Invoke(text) ?? key
        );

    private ImmutableArray<Entry> At(IEnumerable<string> texts, string key) => [.. texts.Select(text => At(text, key))];
}
