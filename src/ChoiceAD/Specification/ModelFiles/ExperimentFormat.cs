using ChoiceAD.Analysis;

namespace ChoiceAD.Specification;

/// <summary>The [experiment] table of a model file.</summary>
internal static class ExperimentFormat
{
    public static readonly string[] Keys =
    [
        "alternatives",
        "tasks",
        "blocks",
        "attributes",
        "opt_out",
        "status_quo",
        "forbid",
        "avoid_dominance",
        "most_varying",
        "candidates",
        "criterion",
        "price",
        "power",
    ];

    /// <summary>An experiment's answers have the columns of its design, unless [data] names others.</summary>
    public static void NameColumns(TomlNode root)
    {
        if (root["experiment"] is not { } experiment)
            return;

        if (root["data"] is null)
            root.Items.Add(new("data", experiment.Place));

        var data = root["data"]!;
        if (!data.Entries.Exists(entry => entry.Key is "rank" or "count" or "share" or "quantity"))
            data.Default("choice", "choice");

        if (data["alternatives"] is not null || data["situation"] is not null)
            return;

        data.Default("alternative", "alternative");
        data.Default("situation", "task");
        if (data["tasks"] is null)
            data.Default("person", "person");
    }

    public static Experiment Read(TomlNode table, string folder)
    {
        var tasks = table.Required("tasks", "the number of tasks for each person").Integer;
        var alternatives = table.Required("alternatives", "their number, or a list of their labels");
        var usual = alternatives.IsNumber
            ? alternatives.Placed(() => Experiment.Unlabelled(tasks, alternatives.Integer))
            : new(tasks, alternatives.Labels);
        var experiment = usual with
        {
            Blocks = table["blocks"]?.Integer ?? usual.Blocks,
            OptOut = table["opt_out"]?.String ?? usual.OptOut,
            MostVarying = table["most_varying"]?.Integer ?? usual.MostVarying,
            AvoidDominance = table["avoid_dominance"]?.Truth ?? usual.AvoidDominance,
            Candidates = table["candidates"] is { } file
                ? Table.Read(LayoutFormat.Beside(folder, file.String))
                : usual.Candidates,
            Criterion = table["criterion"]?.As<DesignCriterion>() ?? usual.Criterion,
            Price = table["price"]?.String ?? usual.Price,
            Power = table["power"]?.Number ?? usual.Power,
        };
        foreach (
            var attribute in table.Required("attributes", "each with its levels, as in { price = [10, 20] }").Entries
        )
            experiment = attribute.IsTable
                ? attribute.Entries.Aggregate(experiment, (sofar, own) =>
                    sofar.AttributeOf(own.Key, attribute.Key, own.Labels)
                )
                : experiment.Attribute(attribute.Key, attribute.Labels);

        experiment = (table["status_quo"]?.Entries ?? []).Aggregate(experiment, (sofar, each) =>
            sofar.StatusQuo(each.Key, each.Label)
        );
        return (table["forbid"]?.Labels ?? []).Aggregate(experiment, (sofar, rule) => sofar.Forbid(rule));
    }

    /// <summary>The candidates only serve a search, so a saved result does not depend on their file.</summary>
    public static (string, object?)[] Write(Experiment experiment)
    {
        object LevelsOf(string name) =>
            experiment.Attributes.Where(each => each.Name == name).ToList() is [{ Alternative: null } shared]
                ? shared.Levels.ToArray()
                : ModelWriter.Inline(
                    experiment.Alternatives.Select(each => (each, (object?)experiment.LevelsOf(each, name).ToArray()))
                );
        var statusQuo = experiment.StatusQuoLevels.Select(each => (each.Name, (object?)each.Level));
        return
        [
            ("alternatives", experiment.Alternatives.ToArray()),
            ("tasks", experiment.Tasks),
            ("blocks", experiment.Blocks),
            (
                "attributes",
                ModelWriter.Inline(experiment.AttributeNames.Select(name => (name, (object?)LevelsOf(name))))
            ),
            ("opt_out", experiment.OptOut),
            ("status_quo", experiment.StatusQuoLevels.IsEmpty ? null : ModelWriter.Inline(statusQuo)),
            ("forbid", experiment.Forbidden.ToArray()),
            ("avoid_dominance", experiment.AvoidDominance),
            ("most_varying", experiment.MostVarying),
            ("criterion", Spelling.Of(experiment.Criterion)),
            ("price", experiment.Price),
            ("power", experiment.Power),
        ];
    }
}
