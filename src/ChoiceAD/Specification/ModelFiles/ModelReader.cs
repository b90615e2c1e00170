namespace ChoiceAD.Specification;

/// <summary>
/// Reads a model file by calling the public methods of <see cref="Model"/>, so the file can do nothing that the API
/// cannot.
/// </summary>
internal static class ModelReader
{
    /// <summary>The keys of the tables whose keys are fixed. The JSON Schema is tested against these.</summary>
    public static readonly IReadOnlyDictionary<string, string[]> Keys = new Dictionary<string, string[]>
    {
        [""] =
        [
            "data",
            "variables",
            "utility",
            "parameters",
            "random",
            "components",
            "mixing",
            "factors",
            "classes",
            "indicators",
            .. KernelDefinition.Keys.Select(kernel => kernel.Table),
            "estimate",
            "search",
            "priors",
            "experiment",
            "joint",
            "extensions",
        ],
        ["extensions"] = ExtensionFormat.Keys,
        ["experiment"] = ExperimentFormat.Keys,
        ["search"] = ["optional", "variables", "terms", "random"],
        ["data"] =
        [
            "file",
            "tasks",
            "design",
            "join",
            "none",
            "dual_response",
            "situation",
            "alternative",
            "alternatives",
            "choice",
            "rank",
            "count",
            "share",
            "quantity",
            "worst",
            "trials",
            "person",
            "available",
            "keep",
            "frequency",
            "weight",
            "task_weight",
            "cluster",
            "categorical",
            "effects",
            "increasing",
            "decreasing",
            "missing",
            "missing_codes",
            "separator",
            "decimal",
            "encoding",
            "header",
            "sheet",
        ],
        ["utility"] = ["generic", "specific", "slope_for_each", "constants", "base", "scale", "terms"],
        ["mixing"] = ["correlated", "prior"],
        ["classes"] = ["count", "membership", "shared", "kernels"],

        ["estimate"] =
        [
            "method",
            "draws",
            "sequence",
            "tolerance",
            "max_draws",
            "within_draws",
            "simulation_error",
            "antithetic",
            "draws_file",
            "seed",
            "covariance",
            "replications",
            "starts",
            "max_iterations",
            "pairs",
            "instruments",
            "variables",
            "distance",
            "accept_reject",
            "chains",
            "chain_length",
            "max_chain_length",
            "moment_variance",
            "sample_alternatives",
            "sample_importance",
        ],
    }
        .Concat(
            KernelDefinition
                .Keys.Where(kernel => kernel.Keys is not null)
                .Select(kernel => KeyValuePair.Create(kernel.Table, kernel.Keys!))
        )
        .ToDictionary();

    public static Model Read(string text, string source, string folder)
    {
        var root = TomlNode.Parse(text, source).Allow(Keys[""]);
        foreach (var table in root.Entries.Where(table => Keys.ContainsKey(table.Key)))
            table.Allow(Keys[table.Key]);
        ExperimentFormat.NameColumns(root);
        var model = LayoutFormat
            .Read(root, folder)
            .Each(root["variables"], (model, variable) =>
                variable.IsTable
                    ? model.Each(variable, (inner, branch) => inner.Variable(variable.Key, branch.Key, branch.Label))
                    : model.Variable(variable.Key, variable.Label)
            )
            .WithKernel(root)
            .Then(root["utility"], Utility)
            .Each(root["parameters"], Parameter)
            .Each(root["random"], (model, random) => model.Random(random.Key, DistributionFormat.Read(random)))
            .Each(root["joint"], JointFormat.Read)
            .Each(root["components"], (model, component) => model.ErrorComponent(component.Key, component.Label))
            .Then(root["mixing"]?["correlated"], (model, names) => model.Correlated(names.Labels))
            .Each(root["factors"], (model, factor) => model.Factor(factor.Key, factor.Labels))
            .Then(root["classes"], (model, classes) =>
                model
                    .Classes(classes.Required("count", "the number of classes").Integer)
                    .Membership(classes["membership"]?.Labels ?? [])
                    .Shared(classes["shared"]?.Labels ?? [])
                    .ClassKernels(classes["kernels"]?.Labels ?? [])
            )
            .Each(root["indicators"], Indicators)
            .Each(root["priors"], (model, prior) => model.Prior(prior.Key, PriorFormat.Read(prior)))
            .Then(root["mixing"]?["prior"], (model, prior) =>
                model.PriorOnCovariance(PriorFormat.ReadOfCovariance(prior))
            )
            .Then(root["experiment"], (model, table) => model.Experiment(ExperimentFormat.Read(table, folder)))
            .Then(root["search"], SearchFormat.Read)
            .Then(root["estimate"], (model, estimate) =>
                model
                    .Estimate(Settings(estimate))
                    .Then(estimate["draws_file"], (inner, file) =>
                        inner.Draws(
                            file.String == "coded" ? Table.Empty : Table.Read(LayoutFormat.Beside(folder, file.String))
                        )
                    )
            );
        return (root["extensions"] is { } own ? ExtensionFormat.Read(model with { Origin = null }, own) : model) with
        {
            Origin = null,
        };
    }

    private static Model Utility(Model model, TomlNode utility) =>
        model
            .Then(utility["generic"], (model, names) => model.Generic(names.Labels))
            .Then(utility["specific"], (model, names) => model.Specific(names.Labels))
            .Then(utility["slope_for_each"], (model, names) => model.SlopeForEach(names.Labels))
            .Then(utility["constants"], (model, constants) => model.Constants(constants.Truth))
            .Then(utility["scale"], (model, names) => model.ScaleBy(names.Labels))
            .Then(utility["base"], (model, name) => model.Base(name.Label))
            .Each(utility["terms"], (model, term) =>
                term.Labels.Aggregate(model, (inner, text) =>
                    term.Key == "all" ? inner.Term(text) : inner.Term(term.Key, text)
                )
            );

    private static Model Parameter(Model model, TomlNode node) =>
        !node.IsTable ? model.Parameter(node.Key, node.Number)
        : node["fixed"] is not null ? model.Fix(node.Key, node.Allow("fixed")["fixed"]!.Number)
        : model.Parameter(
            node.Key,
            node.Allow("start", "lower", "upper", "fixed")["start"]?.Number ?? double.NaN,
            node["lower"]?.Number ?? double.NegativeInfinity,
            node["upper"]?.Number ?? double.PositiveInfinity
        );

    private static Model Indicators(Model model, TomlNode table)
    {
        table.Allow("columns", "kind", "on", "skip", "levels");
        var group = new IndicatorGroup(
            table.Required("columns", "the columns that hold the answers").Labels,
            table.Required("on", "the latent variables that they measure").Labels
        )
        {
            Kind = table["kind"]?.As<IndicatorKind>() ?? IndicatorKind.Normal,
            Skip = table["skip"]?.Labels ?? [],
            Levels = table["levels"]?.Labels ?? [],
        };
        return model.Indicators(table.Key, group);
    }

    public static EstimationSettings Settings(TomlNode table, EstimationSettings? defaults = null)
    {
        var usual = defaults ?? new();
        return new()
        {
            Method = table["method"]?.As<Method>() ?? usual.Method,
            Draws = table["draws"] is { } draws
                ? Limits.Between(draws.Integer, 1, Limits.Draws, draws.Place)
                : usual.Draws,
            Sequence = table["sequence"]?.As<Sequence>() ?? usual.Sequence,
            Tolerance = table["tolerance"]?.Number ?? usual.Tolerance,
            MaxDraws = table["max_draws"]?.Integer ?? usual.MaxDraws,
            WithinDraws = table["within_draws"]?.Integer ?? usual.WithinDraws,
            MeasureSimulationError = table["simulation_error"]?.Truth ?? usual.MeasureSimulationError,
            Antithetic = table["antithetic"]?.Truth ?? usual.Antithetic,
            Seed = table["seed"]?.Integer ?? usual.Seed,
            Covariance = table["covariance"]?.As<Covariance>() ?? usual.Covariance,
            Replications = table["replications"]?.Integer ?? usual.Replications,
            Starts = table["starts"]?.Integer ?? usual.Starts,
            MaxIterations = table["max_iterations"]?.Integer ?? usual.MaxIterations,
            Pairs =
                table["pairs"] is not { } pairs ? usual.Pairs
                : !pairs.IsList ? Pairs.Parse(pairs.String, pairs.Place)
                : Pairs.Given([
                    .. pairs.Items.Select(pair =>
                        pair.Labels is [var first, var second]
                            ? Tuple.Create(first, second)
                            : throw new ModelException(
                                pair.Place,
                                "a pair has two alternatives",
                                "Write pairs = [[\"bus\", \"car\"], [\"car\", \"rail\"]]."
                            )
                    ),
                ]),
            Instruments = table["instruments"]?.As<Instruments>() ?? usual.Instruments,
            Variables = table["variables"]?.Labels ?? usual.Variables,
            Distance = table["distance"]?.As<Distance>() ?? usual.Distance,
            AcceptReject = table["accept_reject"]?.Truth ?? usual.AcceptReject,
            Chains = table["chains"]?.Integer ?? usual.Chains,
            ChainLength = table["chain_length"]?.Integer ?? usual.ChainLength,
            MaxChainLength = table["max_chain_length"]?.Integer ?? usual.MaxChainLength,
            MomentVariance = table["moment_variance"]?.As<MomentVariance>() ?? usual.MomentVariance,
            SampleAlternatives = table["sample_alternatives"]?.Integer ?? usual.SampleAlternatives,
            SampleImportance = table["sample_importance"]?.String ?? usual.SampleImportance,
        };
    }

    private static Model WithKernel(this Model model, TomlNode root) =>
        KernelDefinition.Keys.Aggregate(model, (sofar, kernel) => sofar.Then(root[kernel.Table], kernel.Read));

    /// <summary>Applies a key if it is there, so that errors name its line.</summary>
    public static Model Then(this Model model, TomlNode? node, Func<Model, TomlNode, Model> change) =>
        node is null ? model : change(model with { Origin = node.PlaceOf }, node) with { Origin = model.Origin };

    /// <summary>Applies each entry of a table, if it is there.</summary>
    public static Model Each(this Model model, TomlNode? table, Func<Model, TomlNode, Model> change) =>
        table is null ? model : table.Entries.Aggregate(model, (sofar, entry) => sofar.Then(entry, change));
}
