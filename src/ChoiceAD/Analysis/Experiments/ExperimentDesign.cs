using ChoiceAD.Analysis;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>How a design is looked for.</summary>
public sealed record DesignOptions
{
    /// <summary>A pilot fit. Its estimates and their covariance are the priors of the parameters that have no other.</summary>
    public Estimates? Pilot { get; init; }

    /// <summary>A factor on the length of the search.</summary>
    public double Effort { get; init; } = 1;

    /// <summary>Fixes the search.</summary>
    public int Seed { get; init; } = 1;
}

/// <summary>What a design promises for one parameter.</summary>
/// <param name="Name">The parameter.</param>
/// <param name="Prior">The median of its prior.</param>
/// <param name="StandardError">From one person. With n people it is this over the root of n.</param>
/// <param name="PeopleNeeded">To tell it from its null value with the experiment's power; NaN if the prior is that value.</param>
public sealed record PlannedParameter(string Name, double Prior, double StandardError, double PeopleNeeded);

/// <summary>An experiment's tasks, and the precision that they promise. With uncertain priors each figure is a mean over them.</summary>
public sealed class ExperimentDesign : Printable
{
    private readonly DesignTable rows;
    private readonly Experiment plan;
    private readonly double[][] probabilities;

    internal ExperimentDesign(DesignTable rows, Experiment plan, TaskScores atPriors)
    {
        this.rows = rows;
        this.plan = plan;
        probabilities =
        [
            .. rows.Tasks.Select(
                (task, index) => task.Select((_, place) => atPriors.Probability(index, place)).ToArray()
            ),
        ];
    }

    /// <summary>A row for each alternative of each task.</summary>
    public Table Table => rows.Table;

    /// <summary>The determinant of one person's information, to the power of minus one over the number of parameters.</summary>
    public double DError { get; internal init; }

    /// <summary>The mean of the parameters' variances, from one person.</summary>
    public double AError { get; internal init; }

    /// <summary>The value of the experiment's own criterion.</summary>
    public double Criterion { get; internal init; }

    /// <summary>What the D-error owes to simulation; 0 if it is exact.</summary>
    public double SimulationError { get; internal init; }

    /// <summary>What it promises for each free parameter.</summary>
    public IReadOnlyList<PlannedParameter> Parameters { get; internal init; } = [];

    /// <summary>Whether the search was stopped before its end.</summary>
    public bool WasStopped { get; internal init; }

    internal override IEnumerable<Section> Sections()
    {
        (string, object)[] own = plan.Criterion is DesignCriterion.D or DesignCriterion.A
            ? []
            : [($"Criterion, {Spelling.Of(plan.Criterion)}", Criterion)];
        (string, object)[] noise = SimulationError > 0 ? [("Simulation error of the D-error", SimulationError)] : [];
        yield return Section.Facts(
            "The design, for one person",
            [("D-error", DError), ("A-error", AError), .. own, .. noise]
        );
        yield return new(
            "What it promises",
            ["Parameter", "Prior", "Std. error, one person", "People needed"],
            [
                .. Parameters.Select(each =>
                    new object[] { each.Name, each.Prior, each.StandardError, Figure.Fixed(each.PeopleNeeded, 0) }
                ),
            ],
            $"With that many people a two-sided 5% test has a power of {Text.Number(100 * plan.Power)}%."
        );
        yield return new(
            "Balance and overlap",
            ["Attribute", "Times each level is shown", "Overlap"],
            [
                .. plan.AttributeNames.Select(name =>
                    new object[]
                    {
                        name,
                        string.Join(", ", Counts(name).Select(each => $"{each.Key}: {each.Value}")),
                        Figure.Fixed(Overlap(name), 2),
                    }
                ),
            ],
            "Overlap is the share of tasks in which two alternatives have the same level."
        );
        yield return Tasks();
    }

    internal override IEnumerable<Section> WholeSections() => [Tasks()];

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            ("dError", DError),
            ("aError", AError),
            ("criterion", Criterion),
            ("simulationError", SimulationError),
            ("stopped", WasStopped),
            ("power", plan.Power),
            (
                "parameters",
                Parameters.Select(each =>
                    Json.Object(
                        ("name", each.Name),
                        ("prior", each.Prior),
                        ("standardError", each.StandardError),
                        ("peopleNeeded", each.PeopleNeeded)
                    )
                )
            ),
            (
                "attributes",
                plan.AttributeNames.Select(name =>
                    Json.Object(
                        ("name", name),
                        ("overlap", Overlap(name)),
                        ("levels", Counts(name).Select(each => Json.Object(("name", each.Key), ("count", each.Value))))
                    )
                )
            ),
            ("probabilities", probabilities),
        ];

    private Section Tasks()
    {
        var columns = Table.ColumnNames.Select(Table.Text).ToList();
        var shown = rows.Tasks.SelectMany(task => task).Zip(probabilities.SelectMany(task => task));
        return new(
            "The tasks, with each alternative's probability at the priors",
            [.. Table.ColumnNames, "probability"],
            [
                .. shown.Select(each =>
                    (object[])[.. columns.Select(column => column[each.First]), Figure.Fixed(each.Second, 3)]
                ),
            ]
        );
    }

    private IEnumerable<string[]> Shown(string attribute)
    {
        var levels = Table.Text(attribute);
        return rows.Tasks.Select(task => task.Take(plan.Alternatives.Length).Select(row => levels[row]).ToArray());
    }

    private IEnumerable<KeyValuePair<string, int>> Counts(string attribute)
    {
        var counts = Shown(attribute).SelectMany(task => task).CountBy(level => level).ToDictionary();
        var listed = plan.Alternatives.SelectMany(each => plan.LevelsOf(each, attribute)).Union(counts.Keys);
        return listed.Select(level => KeyValuePair.Create(level, counts.GetValueOrDefault(level)));
    }

    private double Overlap(string attribute) =>
        Shown(attribute).Average(task => task.Distinct().Count() < task.Length ? 1 : 0);
}
