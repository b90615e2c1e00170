namespace ChoiceAD.Specification;

/// <summary>The table [extensions], which names classes of the user's own.</summary>
internal static class ExtensionFormat
{
    public static readonly string[] Keys = ["kernel", "outcomes", "integrator", "estimator", "tests"];

    public static Model Read(Model model, TomlNode table)
    {
        IEnumerable<Extension<T>> Named<T>(string key)
            where T : class =>
            table[key]?.Labels.Select(name => new Extension<T>(new(name, table[key]!.Place), null)) ?? [];
        Extension<T>? Only<T>(string key)
            where T : class => table[key] is { } node ? new(new(node.String, node.Place), null) : null;

        model = Only<IKernel>("kernel") is { } kernel ? model.With(kernel) : model;
        model = Named<IOutcome>("outcomes").Aggregate(model, (sofar, each) => sofar.With(each));
        model = Named<ISpecificationTest>("tests").Aggregate(model, (sofar, each) => sofar.With(each));
        var settings = model.Settings;
        if (Only<IEstimator>("estimator") is { } estimator)
            settings = settings with
            {
                OwnEstimator = estimator,
                Method = settings.Method == Method.Likelihood ? Method.Coded : settings.Method,
            };
        if (Only<IIntegrator>("integrator") is { } integrator)
            settings = settings with
            {
                OwnIntegrator = integrator,
                Sequence = settings.Sequence == Sequence.Automatic ? Sequence.Coded : settings.Sequence,
            };
        return model.Estimate(settings);
    }

    public static (string Key, object? Value)[] Write(Model model) =>
        [
            ("kernel", CodedKernelDefinition.In(model)?.Name),
            ("outcomes", model.OwnOutcomes.Select(each => each.Name).ToArray()),
            ("integrator", model.Settings.Sequence == Sequence.Coded ? model.Settings.OwnIntegrator?.Name : null),
            ("estimator", model.Settings.Method == Method.Coded ? model.Settings.OwnEstimator?.Name : null),
            ("tests", model.OwnTests.Select(each => each.Name).ToArray()),
        ];
}
