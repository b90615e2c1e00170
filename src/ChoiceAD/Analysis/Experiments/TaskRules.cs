namespace ChoiceAD.Analysis;

/// <summary>The rules on a task as a whole: what may vary, and that no alternative beats or repeats another.</summary>
internal sealed class TaskRules
{
    private const int MostTries = 30_000;

    private readonly PlannedModel model;

    /// <summary>How much people like each level of each attribute; null if the alternatives cannot be compared.</summary>
    private readonly double[][]? appeal;

    public TaskRules(PlannedModel model, DesignPriors priors)
    {
        this.model = model;
        var function = model.Covering.Bound.Model;
        var isGeneric =
            function.SpecificTerms.IsEmpty
            && function.SlopeTerms.IsEmpty
            && function.Terms.All(term => term.Alternative is null);
        AreAlike =
            Space.IsUnlabelled && isGeneric && !function.HasConstants && model.Function.Kernel.ShareTerms is not null;
        appeal = Space.IsUnlabelled && isGeneric ? Appeal(priors) : null;
        if (appeal is null && model.Plan.AvoidDominance)
            throw new ModelException(
                model.Plan.Place,
                "dominance is not defined where alternatives have levels or coefficients of their own",
                "Leave avoid_dominance out, and rule profiles out with forbid."
            );
    }

    /// <summary>Whether the order of the alternatives means nothing.</summary>
    public bool AreAlike { get; }

    private TaskSpace Space => model.Space;

    public bool Allow(int[] task)
    {
        var most = model.Plan.MostVarying;
        if (most > 0 && Algebra.Range(Space.Attributes.Length).Count(attribute => Space.Varies(task, attribute)) > most)
            return false;

        foreach (var one in Space.Varied)
        {
            foreach (var other in Space.Varied.AsSpan(0, one))
            {
                var first = Space.Profile(task, one);
                var second = Space.Profile(task, other);
                if (
                    (AreAlike && first.SequenceEqual(second))
                    || (model.Plan.AvoidDominance && EitherDominates(first, second))
                )
                    return false;
            }
        }

        return true;
    }

    /// <summary>Random tasks that keep every rule, no two the same.</summary>
    public int[][] RandomDesign(ProfilePool pool, RandomStream random)
    {
        const int AtOnce = 1000;
        var wanted = model.Plan.Tasks * model.Plan.Blocks;
        var found = new Dictionary<string, int[]>();
        for (var tries = 0; found.Count < wanted && tries < MostTries + 10 * wanted; tries += AtOnce)
        {
            var tasks = Algebra.Range(AtOnce).Select(_ => Space.Random(random)).Where(Allow).ToList();
            foreach (
                var (task, _) in tasks
                    .Zip(tasks.Count == 0 ? [] : pool.Situations(tasks))
                    .Where(each => each.Second is not null)
            )
                found.TryAdd(Space.Key(task, AreAlike), task);
        }

        return found.Count >= wanted
            ? [.. found.Values.Take(wanted)]
            : throw new ModelException(
                model.Plan.Place,
                $"the design needs {wanted} different tasks, and {Text.Count(MostTries)} tries found {found.Count} that keep its rules",
                "Loosen forbid, most_varying or avoid_dominance, add levels, or ask for fewer tasks."
            );
    }

    private bool EitherDominates(ReadOnlySpan<int> first, ReadOnlySpan<int> second)
    {
        const double Rounding = 1e-12;
        var (isBetter, isWorse) = (false, false);
        for (var attribute = 0; attribute < first.Length; attribute++)
        {
            var gap = appeal![attribute][first[attribute]] - appeal[attribute][second[attribute]];
            isBetter |= gap > Rounding;
            isWorse |= gap < -Rounding;
        }

        return isBetter != isWorse;
    }

    /// <summary>A level's appeal is the share that it gives the first alternative, with all else at its first level.</summary>
    private double[][] Appeal(DesignPriors priors)
    {
        const int Nodes = 256;
        double[] Of(int attribute)
        {
            int[] Showing(int level) => [.. Space.Levels.Select((_, place) => place == attribute ? level : 0)];
            var bound = model.On(
                Space.TableOf(Array.ConvertAll(Algebra.Range(Space.Levels[attribute].Length), Showing))
            );
            var scores = PlannedModel.Choices(bound, bound.Sample.Situations, priors.Centre.ToRowMatrix(), Nodes, 0)[0];
            return Array.ConvertAll(Algebra.Range(scores.Tasks), task => scores.Probability(task, 0));
        }

        return Array.ConvertAll(Algebra.Range(Space.Attributes.Length), Of);
    }
}
