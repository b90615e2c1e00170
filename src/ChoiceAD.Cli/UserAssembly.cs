using System.Reflection;

namespace ChoiceAD.Cli;

/// <summary>
/// The distributions and extensions in an assembly that the user names with a flag. A model file or a result can only ask for one by
/// name, so opening one never runs code.
/// </summary>
internal sealed class UserAssembly
{
    private const BindingFlags PublicStatic = BindingFlags.Public | BindingFlags.Static;

    private static readonly Type[] Seams =
    [
        typeof(IKernel),
        typeof(IOutcome),
        typeof(IIntegrator),
        typeof(IEstimator),
        typeof(ISpecificationTest),
    ];

    private readonly string path;

    /// <summary>Methods Supply(Model) that put back what no single distribution can, such as a joint one.</summary>
    private readonly List<MethodInfo> suppliers = [];

    private readonly List<Type> extensions = [];

    public UserAssembly(string path)
    {
        this.path = path;
        if (!File.Exists(path))
            throw new InputException(path, "there is no such assembly", "Build your project, and name its .dll file.");

        TorchRuntime.Load();
        Guard(() =>
        {
            foreach (
                var type in Assembly
                    .LoadFrom(Path.GetFullPath(path))
                    .GetExportedTypes()
                    .Where(type => !type.ContainsGenericParameters)
            )
                Collect(type);
            return true;
        });
        if (ByName.Count + suppliers.Count + extensions.Count == 0)
            throw new InputException(
                path,
                "it offers no distribution and no extension",
                "Make a distribution a public static property or field, and an extension a public class whose constructor needs no arguments."
            );
    }

    public SortedDictionary<string, Distribution> ByName { get; } = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>The model with code for each extension that its file names, and for each distribution that it calls "coded".</summary>
    public Model Supply(Model model)
    {
        foreach (var supplier in suppliers)
            model = Guard(() => (Model)supplier.Invoke(null, [model])!);
        foreach (var (name, distribution) in model.Randoms.Where(each => each.Distribution.IsCoded))
            model = model.Random(name.Text, distribution.Supplied(wanted => Find(wanted, name)));
        return model.Supplied(Create);
    }

    private void Collect(Type type)
    {
        if (!type.IsAbstract && Seams.Any(type.IsAssignableTo) && type.GetConstructor([]) is not null)
            extensions.Add(type);

        var properties = type.GetProperties(PublicStatic)
            .Where(each => each.PropertyType == typeof(Distribution))
            .Select(each => (each.Name, Value: each.GetValue(null)));
        var fields = type.GetFields(PublicStatic)
            .Where(each => each.FieldType == typeof(Distribution))
            .Select(each => (each.Name, Value: each.GetValue(null)));
        foreach (var (member, value) in properties.Concat(fields))
        {
            if (value is not Distribution distribution)
                continue;

            var name = distribution.CodeName ?? member;
            if (!ByName.TryAdd(name, distribution.Name == "coded" ? distribution.Named(name) : distribution))
                throw new InputException(path, $"two distributions are named '{name}'", "Give each its own name.");
        }

        if (type.GetMethod("Supply", PublicStatic, [typeof(Model)]) is { } method && method.ReturnType == typeof(Model))
            suppliers.Add(method);
    }

    private object Create(Entry name, Type seam)
    {
        var suited = extensions.FindAll(seam.IsAssignableFrom);
        return suited.FindAll(type => type.Name == name.Text) is [var only]
            ? Guard(() => Activator.CreateInstance(only)!)
            : throw new ModelException(
                name.Place,
                $"{path} has not exactly one public {seam.Name} named '{name.Text}' whose constructor needs no arguments",
                Text.Suggest(name.Text, suited.Select(type => type.Name))
            );
    }

    // One that was saved without a name goes by its coefficient's, or is the only one. The saved log-likelihood then
    // shows whether that was right.
    private Distribution Find(string? wanted, Entry coefficient) =>
        ByName.GetValueOrDefault(wanted ?? coefficient.Text)
        ?? (
            wanted is null && ByName.Count == 1
                ? ByName.Values.Single()
                : throw new ModelException(
                    coefficient.Place,
                    $"{path} has no distribution named '{wanted ?? coefficient.Text}'",
                    Text.Suggest(wanted ?? coefficient.Text, ByName.Keys)
                )
        );

    private T Guard<T>(Func<T> load)
    {
        try
        {
            return load();
        }
        catch (Exception error) when (error is not ChoiceException)
        {
            throw new InputException(
                path,
                $"its code cannot be loaded ({error.GetBaseException().Message.Split('\n')[0].TrimEnd('.')})",
                "Name a .NET assembly that was built against this version of ChoiceAD, with its own "
                    + "dependencies beside it.",
                error
            );
        }
    }
}
