using ChoiceAD.Analysis;
using ChoiceAD.Data;

namespace ChoiceAD;

/// <summary>What a design makes as small as it can.</summary>
public enum DesignCriterion
{
    /// <summary>The determinant of the estimates' covariance, to the power of one over their number.</summary>
    D,

    /// <summary>The mean of their variances.</summary>
    A,

    /// <summary>The sum of the variances of the values in money.</summary>
    Values,

    /// <summary>The people needed to tell every parameter from zero.</summary>
    SampleSize,
}

/// <summary>What a choice experiment may show. It never changes: each method gives a new one.</summary>
public sealed record Experiment
{
    /// <summary>An experiment with these alternatives in each task, and this many tasks for each person.</summary>
    public Experiment(int tasks, params IEnumerable<string> alternatives)
    {
        Tasks = tasks;
        Alternatives = [.. alternatives];
    }

    /// <summary>The versions of the questionnaire. Each person answers one.</summary>
    public int Blocks { get; init; } = 1;

    /// <summary>The name of one more alternative, which has no attributes and a 1 in the column <c>none</c>; empty for none.</summary>
    public string OptOut { get; init; } = "";

    /// <summary>The most attributes that differ within a task; 0 for no limit.</summary>
    public int MostVarying { get; init; }

    /// <summary>Whether to rule out tasks in which one alternative is at least as good as another in every attribute.</summary>
    public bool AvoidDominance { get; init; }

    /// <summary>The only profiles that may be shown or, with a column <c>task</c>, the only tasks.</summary>
    public Table Candidates { get; init; } = Table.Empty;

    /// <summary>What the search makes small.</summary>
    public DesignCriterion Criterion { get; init; }

    /// <summary>The price, for the variance of values in money.</summary>
    public string Price { get; init; } = "price";

    /// <summary>The chance with which a two-sided 5% test should tell a parameter from zero.</summary>
    public double Power { get; init; } = 0.8;

    internal int Tasks { get; }

    internal ImmutableArray<string> Alternatives { get; }

    internal ImmutableArray<(string Name, string? Alternative, ImmutableArray<string> Levels)> Attributes
    {
        get;
        private init;
    } = [];

    internal ImmutableArray<(string Name, string Level)> StatusQuoLevels { get; private init; } = [];

    internal ImmutableArray<string> Forbidden { get; private init; } = [];

    internal string Place { get; private init; } = "experiment";

    internal string[] AttributeNames => [.. Attributes.Select(each => each.Name).Distinct()];

    /// <summary>The alternatives that the design varies, and then the fixed ones.</summary>
    internal string[] AllAlternatives =>
        [
            .. Alternatives,
            .. StatusQuoLevels.IsEmpty ? [] : new[] { StatusQuoName },
            .. OptOut == "" ? [] : new[] { OptOut },
        ];

    internal static string StatusQuoName => "status_quo";

    /// <summary>An experiment whose alternatives have no labels, and are numbered from 1.</summary>
    public static Experiment Unlabelled(int tasks, int alternatives) =>
        new(
            tasks,
            Enumerable
                .Range(1, Limits.Between(alternatives, 1, 100, "alternatives"))
                .Select(number => Text.Exact(number))
        );

    /// <summary>Adds an attribute, with its levels. The first is the base of a category of words.</summary>
    public Experiment Attribute(string name, params IEnumerable<string> levels) =>
        this with
        {
            Attributes = Attributes.Add((name, null, [.. levels.Select(Labels.Canonical)])),
        };

    /// <summary>Gives one alternative its own levels of an attribute. One that is given none has 0.</summary>
    public Experiment AttributeOf(string alternative, string name, params IEnumerable<string> levels) =>
        this with
        {
            Attributes = Attributes.Add((name, alternative, [.. levels.Select(Labels.Canonical)])),
        };

    /// <summary>Sets one attribute of an alternative that every task repeats, with a 1 in the column <c>status_quo</c>.</summary>
    public Experiment StatusQuo(string attribute, string level) =>
        this with
        {
            StatusQuoLevels = StatusQuoLevels.Add((attribute, Labels.Canonical(level))),
        };

    /// <summary>Rules out the profiles for which an expression of the attributes and of <c>alternative</c> is true.</summary>
    public Experiment Forbid(string expression) => this with { Forbidden = Forbidden.Add(expression) };

    /// <summary>The levels that an alternative may have; the one blank for the opt-out.</summary>
    internal ImmutableArray<string> LevelsOf(string alternative, string attribute)
    {
        if (!Alternatives.Contains(alternative))
            return [alternative == OptOut ? "" : StatusQuoLevels.Last(each => each.Name == attribute).Level];

        var given = Attributes.Where(each =>
            each.Name == attribute && (each.Alternative ?? alternative) == alternative
        );
        return given
            .OrderBy(each => each.Alternative is null)
            .Select(each => each.Levels)
            .DefaultIfEmpty(["0"])
            .First();
    }

    /// <summary>A table whose words keep the order in which they are listed here, so that a design and its fit agree on the base.</summary>
    internal Table InOrder(Table table, string? alternativeColumn)
    {
        string[]? OrderOf(string name) =>
            name == alternativeColumn ? AllAlternatives
            : AttributeNames.Contains(name)
                ? [.. Attributes.Where(each => each.Name == name).SelectMany(each => each.Levels).Distinct()]
            : null;
        return table.Map(column =>
            column is { Words: not null, Order: null } ? column with { Order = OrderOf(column.Name) } : column
        );
    }

    internal Experiment Checked(string place)
    {
        void Require(bool holds, string cause, string remedy)
        {
            if (!holds)
                throw new ModelException(place, cause, remedy);
        }

        Limits.Between(Tasks, 1, 1000, $"{place}, tasks");
        Limits.Between(Blocks, 1, 5000 / Tasks, $"{place}, blocks");
        Require(
            AllAlternatives.Length >= 2 && !Alternatives.IsEmpty,
            "a task needs two or more alternatives",
            "Add one, or an opt-out."
        );
        Require(
            AllAlternatives.Distinct().Count() == AllAlternatives.Length,
            "two alternatives have one name",
            "Rename one."
        );
        Require(!Attributes.IsEmpty, "it has no attributes", "List each with its levels, as in price = [10, 20].");
        Require(
            Power is > 0.05 and < 1 && MostVarying >= 0,
            "power or most_varying is out of range",
            "Give a share such as 0.8, and a count."
        );
        foreach (var (name, alternative, levels) in Attributes)
        {
            Require(
                name is not ("task" or "block" or "alternative" or "person" or "choice"),
                $"'{name}' names a column of the design itself",
                "Rename the attribute."
            );
            Require(
                !levels.IsEmpty && levels.Distinct().Count() == levels.Length && !levels.Contains(""),
                $"'{name}' has no level, a blank one, or one twice",
                "List each once."
            );
            Require(
                alternative is null || Alternatives.Contains(alternative),
                $"'{alternative}' is not an alternative",
                Text.Suggest(alternative ?? "", Alternatives)
            );
        }

        var named = StatusQuoLevels.Select(each => each.Name).ToHashSet();
        Require(
            named.Count == 0 || named.SetEquals(AttributeNames),
            "the status quo does not have just the experiment's attributes",
            $"Give it a level of each of {Text.List(AttributeNames)}."
        );
        return this with { Place = place };
    }
}
