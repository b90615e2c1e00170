using ChoiceAD.Binding;

namespace ChoiceAD.Analysis;

/// <summary>The model on a table of profiles, from whose rows any task is put together without reading a table again.</summary>
internal sealed class ProfilePool
{
    /// <summary>Up to this many profiles all are read at the start. Past it, each batch of tasks has its own read.</summary>
    private const int MostAtOnce = 100_000;

    private readonly PlannedModel model;
    private readonly bool hasAll;
    private Dictionary<(int Alternative, string Levels), int> cells = [];
    private bool[] isForbidden = [];

    public ProfilePool(PlannedModel model)
    {
        this.model = model;
        var sizes = Space.Levels.Select(levels => levels.Length).Chunk(Space.Attributes.Length).ToList();
        hasAll = sizes.Sum(own => own.Aggregate(1.0, (count, size) => count * size)) <= MostAtOnce;
        static IEnumerable<int[]> Every(int[] own) =>
            own.Aggregate(
                (IEnumerable<int[]>)
                    [
                        [],
                    ],
                (starts, size) =>
                    starts.SelectMany(start => Algebra.Range(size).Select(level => (int[])[.. start, level]))
            );
        if (hasAll)
            Read([.. sizes.SelectMany((own, alternative) => Every(own).Select(levels => (alternative, levels)))]);
    }

    public BoundModel Bound { get; private set; } = null!;

    private TaskSpace Space => model.Space;

    /// <summary>Each task on the cells of <see cref="Bound"/>; null for one with a forbidden profile.</summary>
    public Situation?[] Situations(IReadOnlyList<int[]> tasks, bool keepsForbidden = false)
    {
        var alternatives = Algebra.Range(Space.Alternatives.Length);
        if (!hasAll)
        {
            var profiles = tasks.SelectMany(task =>
                alternatives.Select(each => (Alternative: each, Levels: Space.Profile(task, each).ToArray()))
            );
            Read([.. profiles.DistinctBy(each => Key(each.Alternative, each.Levels))]);
        }

        Situation? Of(int[] task)
        {
            var own = Array.ConvertAll(alternatives, each => cells[Key(each, Space.Profile(task, each))]);
            return !keepsForbidden && Space.Varied.Any(each => isForbidden[own[each]]) ? null : new(own, -1);
        }

        return [.. tasks.Select(Of)];
    }

    private static (int, string) Key(int alternative, ReadOnlySpan<int> levels) =>
        (alternative, new string(System.Runtime.InteropServices.MemoryMarshal.Cast<int, char>(levels)));

    private void Read(List<(int Alternative, int[] Levels)> profiles)
    {
        // The rows are dealt into tasks, each alternative's going round until the most numerous are used up.
        var byAlternative = profiles
            .GroupBy(each => each.Alternative)
            .OrderBy(own => own.Key)
            .Select(own => own.ToList())
            .ToList();
        var tasks = Algebra.Range(byAlternative.Max(own => own.Count));
        var rows = tasks.SelectMany(task => byAlternative.Select(own => own[task % own.Count])).ToList();
        Bound = model.On(Space.TableOf(rows, rows.Select((_, row) => (double)(row / byAlternative.Count))));
        cells = rows.Index()
            .DistinctBy(each => Key(each.Item.Alternative, each.Item.Levels))
            .ToDictionary(each => Key(each.Item.Alternative, each.Item.Levels), each => each.Index);
        var rules = model
            .Plan.Forbidden.Select(rule => Bound.Sample.Numbers(Bound.Scope.Number(new(rule, model.Plan.Place))))
            .ToList();
        isForbidden = [.. rows.Select((_, cell) => rules.Exists(rule => Math.Abs(rule[cell]) > 0))];
    }
}
