using ChoiceAD.Binding;
using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>A change in what is offered, and what it does to utility.</summary>
/// <param name="Name">What to call it.</param>
/// <param name="Utility">The gain, as an expression of the tastes.</param>
/// <param name="Attribute">Not zero in the cells to which it applies; null if it applies to all.</param>
internal sealed record ValuedChange(string Name, Expr Utility, Expr? Attribute = null);

/// <summary>The changes that have a value in money: a unit of each attribute, and each level of one that has levels.</summary>
/// <param name="job">The fitted model.</param>
/// <param name="isOneGroup">Whether its people are a group, in which an interaction may be just more of its attribute.</param>
internal sealed class ValuedChanges(EstimationJob job, bool isOneGroup = false)
{
    /// <summary>A variable with more values than this has thresholds, and not levels.</summary>
    private const int MostLevels = 30;

    public List<string> Warnings { get; } = [];

    private Utilities Utilities => job.Function.Utilities;

    private int[] Used => field ??= [.. job.Sample.Situations.SelectMany(situation => situation.Cells)];

    /// <summary>All but those of these names.</summary>
    public List<ValuedChange> Except(IReadOnlyCollection<string?> names)
    {
        var changes = Marginals.Names(job).Where(name => !names.Contains(name)).SelectMany(Of).ToList();
        foreach (var (omitted, others) in job.Bound.Vocabulary.OmittedLevels)
        {
            var rest = changes.FindAll(change => others.Contains(change.Name));
            if (rest.Count < others.Count)
                continue;
            changes.Add(new(omitted, -Expr.Sum([.. rest.Select(change => change.Utility)])));
            Warnings.Add(
                $"Under effects coding the values of {Text.List([omitted, .. others])} are measured from the mean of "
                    + "the levels. The value of a step between two levels is the difference between theirs."
            );
        }
        return changes;
    }

    /// <summary>An expression of the data with some of its nodes held at a value.</summary>
    private static Expr Held(Expr node, Expr[] targets, Expr value) =>
        node switch
        {
            _ when targets.Contains(node) => value,
            _ when !node.Descendants().Any(targets.Contains) => node,
            Call call => new Call(call.Function, [.. call.Children.Select(child => Held(child, targets, value))]),
            ByAlternative split => new ByAlternative(
                split.Branches.ToDictionary(each => each.Key, each => Held(each.Value, targets, value)),
                Held(split.Otherwise, targets, value)
            ),
            AsText text => new AsText(Held(text.Children[0], targets, value), text.Name),
            _ => node,
        };

    private IEnumerable<ValuedChange> Of(string name)
    {
        if (Utilities.Terms.FirstOrDefault(term => term.Simple == name) is { } alone)
            return isOneGroup && IsPartOfAnother(alone) ? [] : [new(name, WholeCoefficient(alone), alone.Attribute)];
        if (job.Bound.Scope.Lookup(name) is not { } variable)
            return [];

        Expr[] targets = variable.IsText ? [variable] : DataDirection.Whole(job, name).Targets;
        bool IsStep(Expr node) =>
            node is Call { Function.IsSmooth: false, Function.Name: not ("if" or "abs" or "min" or "max") }
            && node.Descendants().Any(targets.Contains);
        var moved = Utilities
            .Terms.Append(new("", Expr.One, Utilities.Offset))
            .Where(term => term.Attribute.Descendants().Any(targets.Contains))
            .ToList();
        if (moved.Exists(term => term.Attribute.Descendants().Any(IsStep)))
            return OfLevels(name, variable, targets, moved);
        if (Marginals.Find(job, name) is { } slope)
            return [new(name, slope)];
        Warnings.Add(
            $"The slope of utility in '{name}' is not the same everywhere, so it has no one value. {UseAScenario(name)}"
        );
        return [];
    }

    /// <summary>With what other terms add on the same attribute, as a latent variable that shifts a taste does.</summary>
    private Expr WholeCoefficient(Term term)
    {
        var others = Utilities.Terms.Where(other =>
            other != term && (isOneGroup ? IsLater(other, term) : other.Simple is null)
        );
        var added = others
            .Select(other => (other.Coefficient, Times: Multiple(other, term)))
            .Where(each => isOneGroup ? Math.Abs(each.Times) > 0 : each.Times == 1);
        return added.Aggregate(term.Coefficient, (sum, each) =>
            sum + (each.Times == 1 ? each.Coefficient : new Constant(each.Times) * each.Coefficient)
        );
    }

    private bool IsLater(Term one, Term other) => Utilities.Terms.IndexOf(one) > Utilities.Terms.IndexOf(other);

    private bool IsPartOfAnother(Term term) =>
        Array.TrueForAll(Used, cell => job.Sample.Numbers(term.Attribute)[cell] == 0)
        || Utilities.Terms.Any(other =>
            other.Simple is not null && IsLater(term, other) && !double.IsNaN(Multiple(term, other))
        );

    /// <summary>The factor by which one term's attribute is another's in every cell; NaN if there is none.</summary>
    private double Multiple(Term one, Term of)
    {
        var (ours, theirs) = (job.Sample.Numbers(one.Attribute), job.Sample.Numbers(of.Attribute));
        var times = Array.FindIndex(Used, cell => theirs[cell] != 0) is >= 0 and var first
            ? ours[Used[first]] / theirs[Used[first]]
            : double.NaN;
        return Array.TrueForAll(Used, cell =>
            Math.Abs(ours[cell] - times * theirs[cell]) <= 1e-12 * Math.Abs(ours[cell])
        )
            ? times
            : double.NaN;
    }

    private static string UseAScenario(string name) => $"Value a change in it with predict --set \"{name} = ...\".";

    /// <summary>Each level against the first, if that gain is the same in every cell that it touches.</summary>
    private List<ValuedChange> OfLevels(string name, Expr variable, Expr[] targets, List<Term> moved)
    {
        var labels = job.Sample.Cells.Labels(variable);
        var cells = Array.FindAll(Used, cell => labels[cell] is not null);
        var levels = Data.Labels.InOrder(
            cells.Select(cell => labels[cell]!).Distinct().Take(MostLevels + 1).ToArray(),
            ColumnValue.OrderOf(variable)
        );
        double[] At(Term term, string level)
        {
            Expr value = variable.IsText
                ? new Literal(level)
                : new Constant(double.Parse(level, CultureInfo.InvariantCulture));
            return job.Sample.Numbers(Held(term.Attribute, targets, value));
        }

        // NaN if the term's change differs between the cells in which it changes at all.
        double Step(Term term, string level)
        {
            var (after, before) = (At(term, level), At(term, levels[0]));
            var steps = cells
                .Select(cell => after[cell] - before[cell])
                .Where(step => step != 0)
                .DefaultIfEmpty()
                .ToList();
            return steps.TrueForAll(step => Math.Abs(step - steps[0]) <= 1e-12 * Math.Abs(step))
                ? steps[0]
                : double.NaN;
        }

        var isSeparate = levels.Length <= MostLevels && !Utilities.Remainder.Descendants().Any(targets.Contains);
        var gains = isSeparate
            ? levels
                .Skip(1)
                .Select(level => (Level: level, Steps: moved.ConvertAll(term => Step(term, level))))
                .ToList()
            : [];
        if (gains.Count == 0 || gains.Exists(gain => gain.Steps.Exists(double.IsNaN)))
        {
            Warnings.Add(
                $"'{name}' enters through steps whose worth is not the same everywhere, so it has no one value. {UseAScenario(name)}"
            );
            return [];
        }

        // An expression that has a term for each alternative repeats its coefficient, and counts once.
        Expr Gain(List<double> steps) =>
            Expr.Sum([
                .. moved
                    .Zip(steps)
                    .Where(each => each.Second != 0)
                    .DistinctBy(each => (Factors.Key(each.First.Coefficient), each.Second))
                    .Select(each => new Constant(each.Second) * each.First.Coefficient),
            ]);
        var isFlag = levels is ["0", "1"];
        return gains.ConvertAll(gain => new ValuedChange(isFlag ? name : $"{name}={gain.Level}", Gain(gain.Steps)));
    }
}
