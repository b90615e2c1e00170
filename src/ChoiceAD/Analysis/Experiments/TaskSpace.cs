namespace ChoiceAD.Analysis;

/// <summary>
/// The tasks that an experiment may show. A task is the place of each level among those allowed, alternative by
/// alternative.
/// </summary>
internal sealed class TaskSpace
{
    /// <summary>From a list of candidates, so many are tried at a time.</summary>
    private const int CandidatesAtOnce = 36;

    /// <summary>Under a limit on what varies, single changes cannot reach every task, so some fresh ones are tried too.</summary>
    private const int FreshTasks = 6;

    private readonly Experiment plan;

    /// <summary>For each alternative, its candidate profiles; null if any will do.</summary>
    private readonly int[][][]? profiles;

    private readonly int[][]? listedTasks;

    public TaskSpace(Experiment plan)
    {
        this.plan = plan;
        Alternatives = plan.AllAlternatives;
        Attributes = plan.AttributeNames;
        Varied = Algebra.Range(plan.Alternatives.Length);
        Levels = [.. Alternatives.SelectMany(each => Attributes.Select(name => plan.LevelsOf(each, name)))];
        var candidates = plan.Candidates;
        if (candidates.RowCount > 0 && candidates.Find("task", exact: false) is not null)
            listedTasks = ListedTasks(candidates);
        else if (candidates.RowCount > 0)
            profiles = Array.ConvertAll(Varied, alternative => ListedProfiles(candidates, alternative));
    }

    public string[] Alternatives { get; }

    public string[] Attributes { get; }

    /// <summary>For each place in a task, the levels that it may hold.</summary>
    public ImmutableArray<string>[] Levels { get; }

    /// <summary>The alternatives whose levels the design sets.</summary>
    public int[] Varied { get; }

    public bool IsUnlabelled =>
        Varied.All(each => Algebra.Range(Width).All(at => Levels[each * Width + at].SequenceEqual(Levels[at])));

    private int Width => Attributes.Length;

    public ReadOnlySpan<int> Profile(int[] task, int alternative) => task.AsSpan(alternative * Width, Width);

    /// <summary>The same for tasks that show the same profiles, in any order unless the alternatives have labels.</summary>
    public string Key(int[] task, bool inAnyOrder)
    {
        var shown = Varied.Select(alternative => string.Join(',', Profile(task, alternative).ToArray()));
        return string.Join(' ', inAnyOrder ? shown.Order(StringComparer.Ordinal) : shown);
    }

    public bool Varies(int[] task, int attribute) =>
        Varied.Any(each =>
            Levels[each * Width + attribute][task[each * Width + attribute]] != Levels[attribute][task[attribute]]
        );

    /// <summary>A table of some profiles, each the levels of one alternative.</summary>
    public Table TableOf(IReadOnlyList<(int Alternative, int[] Levels)> rows, IEnumerable<double> tasks)
    {
        var table = Table
            .Empty.WithNumbers("task", tasks)
            .WithText("alternative", rows.Select(row => Alternatives[row.Alternative]));
        foreach (var (at, name) in Attributes.Index())
            table = table.WithText(name, rows.Select(row => Levels[row.Alternative * Width + at][row.Levels[at]]));

        return WithFlags(table);
    }

    public Table TableOf(IReadOnlyList<int[]> tasks) =>
        TableOf(
            [
                .. tasks.SelectMany(task =>
                    Algebra.Range(Alternatives.Length).Select(each => (each, Profile(task, each).ToArray()))
                ),
            ],
            tasks.SelectMany((_, task) => Alternatives.Select(_ => task + 1.0))
        );

    /// <summary>With the columns that mark the opt-out and the status quo.</summary>
    public Table WithFlags(Table table)
    {
        var labels = table.Text("alternative");
        Table Flagged(Table sofar, string column, string alternative) =>
            Alternatives.Skip(Varied.Length).Contains(alternative) && sofar.Find(column, exact: false) is null
                ? sofar.Extended(new(column, Array.ConvertAll(labels, label => label == alternative ? 1.0 : 0), null))
                : sofar;
        return Flagged(Flagged(table, Experiment.StatusQuoName, Experiment.StatusQuoName), "none", plan.OptOut);
    }

    /// <summary>Random tasks that keep to no rule, and so many that they show every level and identify what can be.</summary>
    public int[][] Covering()
    {
        var random = new RandomStream(34);
        var count = 20 + 4 * Levels.Sum(levels => levels.Length) / Alternatives.Length;
        var columns = Array.ConvertAll(Levels, levels =>
            Array.ConvertAll(random.NextPermutation(count), place => place % levels.Length)
        );
        return Array.ConvertAll(Algebra.Range(count), task => Array.ConvertAll(columns, column => column[task]));
    }

    public int[] Random(RandomStream random)
    {
        if (listedTasks is not null)
            return listedTasks[random.Next(listedTasks.Length)];

        var task = Array.ConvertAll(Levels, levels => random.Next(levels.Length));
        if (profiles is not null)
            return Varied.Aggregate(task, (sofar, each) => WithProfile(sofar, each, random));

        var held = random.NextPermutation(Width).Skip(plan.MostVarying > 0 ? plan.MostVarying : Width);
        return held.Aggregate(task, (sofar, attribute) => Held(sofar, attribute, Levels[attribute][task[attribute]]));
    }

    /// <summary>The tasks one step away: one level changed, or two alternatives' levels exchanged.</summary>
    public IEnumerable<int[]> Neighbours(int[] task, RandomStream random)
    {
        if (listedTasks is not null)
            return Algebra.Range(CandidatesAtOnce).Select(_ => Random(random));

        if (profiles is not null)
            return Algebra.Range(CandidatesAtOnce).Select(index => WithProfile(task, index % Varied.Length, random));

        var changed = Algebra
            .Range(Varied.Length * Width)
            .SelectMany(place =>
                Algebra
                    .Range(Levels[place].Length)
                    .Where(level => level != task[place])
                    .Select(level => With(task, place, level))
            );
        var exchanged = Algebra
            .Range(Varied.Length * Width)
            .SelectMany(place =>
                Varied.Take(place / Width).Select(other => (First: place, Second: other * Width + place % Width))
            )
            .Where(pair =>
                task[pair.First] != task[pair.Second] && Levels[pair.First].SequenceEqual(Levels[pair.Second])
            )
            .Select(pair => With(With(task, pair.First, task[pair.Second]), pair.Second, task[pair.First]));
        var fresh = Algebra.Range(plan.MostVarying > 0 ? FreshTasks : 0).Select(_ => Random(random));
        return changed.Concat(exchanged).Concat(fresh);
    }

    private static int[] With(int[] task, int place, int level) =>
        [.. task.AsSpan(0, place), level, .. task.AsSpan(place + 1)];

    private int[] Held(int[] task, int attribute, string level) =>
        Varied
            .Select(each => each * Width + attribute)
            .Aggregate(task, (sofar, place) =>
                Levels[place].IndexOf(level) is >= 0 and var same ? With(sofar, place, same) : sofar
            );

    private int[] WithProfile(int[] task, int alternative, RandomStream random)
    {
        int[] changed = [.. task];
        profiles![alternative][random.Next(profiles[alternative].Length)].CopyTo(changed, alternative * Width);
        return changed;
    }

    private int[] ProfileIn(Table table, int row, int alternative) =>
        [
            .. Attributes.Select(
                (name, at) =>
                    Levels[alternative * Width + at].IndexOf(Data.Labels.Canonical(table.Get(name).Label(row) ?? ""))
                        is >= 0
                            and var level
                        ? level
                        : throw new InputException(
                            $"{table.Place(row)}, column '{name}'",
                            "this is not one of the experiment's levels",
                            $"Use one of {Text.List(Levels[alternative * Width + at])}, or add it under attributes."
                        )
            ),
        ];

    private int[][] ListedProfiles(Table table, int alternative)
    {
        var labels = table.Find("alternative", exact: false);
        var rows = Array.FindAll(Algebra.Range(table.RowCount), row =>
            labels is null || labels.Label(row) == Alternatives[alternative]
        );
        return rows.Length > 0
            ? Array.ConvertAll(rows, row => ProfileIn(table, row, alternative))
            : throw new InputException(
                table.Source,
                $"it has no profile for '{Alternatives[alternative]}'",
                "Add some."
            );
    }

    private int[][] ListedTasks(Table table)
    {
        var ids = table.Text("task");
        int[] TaskOf(IGrouping<string, int> rows) =>
            rows.Count() == Varied.Length || rows.Count() == Alternatives.Length
                ?
                [
                    .. rows.Take(Varied.Length).SelectMany((row, each) => ProfileIn(table, row, each)),
                    .. new int[Levels.Length - Varied.Length * Width],
                ]
                : throw new InputException(
                    table.Place(rows.First()),
                    $"the task '{rows.Key}' has {rows.Count()} rows",
                    $"Give each {Varied.Length}, in the order of the alternatives."
                );
        return [.. Algebra.Range(table.RowCount).GroupBy(row => ids[row]).Select(TaskOf)];
    }
}
