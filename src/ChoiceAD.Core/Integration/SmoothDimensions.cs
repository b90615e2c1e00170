namespace ChoiceAD.Core;

/// <summary>
/// Finds the dimensions along which nodes may move. A node that crosses a step or a kink changes the sum in a way that
/// autograd cannot see, so in a dimension that has one the nodes stay where they are.
/// </summary>
internal sealed class SmoothDimensions(LatentModel model, Observations sample, Vector values)
{
    /// <summary>The people's covariates are tried in at most this many combinations.</summary>
    private const int MostGroups = 16;

    /// <summary>Each dimension is followed along at least this many lines, which differ in the other draws.</summary>
    private const int FewestLines = 6;

    private const int PointsOnLine = 300;

    /// <summary>In standard deviations. A step further out than this is crossed by one node in a million.</summary>
    private const double Reach = 5;

    /// <summary>
    /// The share of a function's typical change by which it may stray from its derivative between two points. A smooth
    /// one strays by about a tenth of this.
    /// </summary>
    private const double Slack = 1e-3;

    private readonly CovariateGroups groups = CovariateGroups.Of(model, sample).AtMost(MostGroups);

    /// <summary>Their places among the model's dimensions.</summary>
    public int[] Find()
    {
        var held = model.Sites.DimensionsReadDirectly.Concat(RoughInRemainder()).ToHashSet();
        foreach (var classIndex in Algebra.Range(model.Classes.Count))
        {
            foreach (var function in Unproved())
                held.UnionWith(RoughIn(function, classIndex));
        }
        return Array.FindAll(Algebra.Range(model.Dimensions.Length), place => !held.Contains(model.Dimensions[place]));
    }

    /// <summary>Whether each change between neighbours lies between what the slopes at its two ends would give.</summary>
    private static bool FollowsItsSlope(Tensor heights, Tensor slopes)
    {
        const double Spacing = 2 * Reach / PointsOnLine;
        Tensor Left(Tensor line) => line.detach().narrow(-1, 0, PointsOnLine - 1);
        Tensor Right(Tensor line) => line.detach().narrow(-1, 1, PointsOnLine - 1);
        var chords = (Right(heights) - Left(heights)) / Spacing;
        var excess = (chords - 0.5 * (Left(slopes) + Right(slopes))).abs() - 0.5 * (Right(slopes) - Left(slopes)).abs();
        var typical = chords.abs() + chords.abs().mean([-1], true) + 1e-6 * Left(heights).abs();
        return excess.le(Slack * typical).all().item<bool>();
    }

    /// <summary>The functions of the draws whose smoothness no declaration proves.</summary>
    private IEnumerable<Func<Tastes, Tensor>> Unproved()
    {
        var coefficients = model
            .Linear.Others.Select(term => term.Coefficient)
            .Where(coefficient => coefficient is not RandomValue)
            .Concat(model.Mixing.Randoms.Select(random => new RandomValue(random.Name)))
            .Where(coefficient => !Structure.IsBilinear(coefficient, model.Mixing));
        foreach (var coefficient in coefficients)
            yield return tastes => tastes.Evaluate(coefficient);
        if (model.Mixing.HasWeights)
            yield return tastes => tastes.LogWeights()!;
    }

    /// <summary>What does not separate from the data cannot be tried without them, so its tree decides.</summary>
    private List<string> RoughInRemainder()
    {
        using var work = new TensorWork();
        var tastes = model.TastesAt(TensorFactory.Cpu.From(values));
        var switches = model
            .Utilities.Remainder.Descendants()
            .OfType<Call>()
            .Where(call => !call.Function.IsSmooth)
            .SelectMany(call => call.Function == Functions.If ? call.Children.Take(1) : call.Children);
        foreach (var random in switches.SelectMany(each => each.Descendants()).OfType<RandomValue>())
            tastes.Evaluate(random);
        return [.. tastes.Dimensions];
    }

    /// <summary>The dimensions in which a function's values and its first two derivatives disagree.</summary>
    private string[] RoughIn(Func<Tastes, Tensor> function, int classIndex)
    {
        using var work = new TensorWork();
        var asking = model.TastesAt(TensorFactory.Cpu.From(values), classIndex);
        function(asking);
        var used = asking.Dimensions.Where(model.Dimensions.Contains).ToArray();
        if (used.Length == 0)
            return [];

        // [groups, parts, dimensions, lines, points]: a line runs along one dimension, with the others held.
        var tensors = TensorFactory.Cpu;
        var parts = model.Mixing.Parts;
        var lines = used.Length == 1 ? 1 : (FewestLines - 1) / groups.Count + 1;
        long[] shape = [groups.Count, parts.Count, used.Length, lines, PointsOnLine];
        var count = used.Length * lines * PointsOnLine;

        // No point is 0, where a kink would have the mean of its two slopes.
        var steps = Algebra.Range(PointsOnLine).Select(point => Reach * (2 * (point + 0.37) / PointsOnLine - 1));
        var along = Autograd.Variable(tensors.From([.. steps], PointsOnLine).expand(shape).contiguous());
        Tensor Draw(DrawKey key)
        {
            var random = new RandomStream(0, model.AllDimensions.IndexOf(key.Dimension));
            var others = tensors.From(random.NextNormals(groups.Count * lines)).view(groups.Count, 1, 1, lines, 1);
            var isOwn = tensors.From([.. used.Select(name => name == key.Dimension ? 1.0 : 0)], used.Length, 1, 1);
            return key.FromNormal((isOwn * along + (1 - isOwn) * others).flatten(1));
        }

        var parameters = model.ClassParameters(tensors.From(values).expand(groups.Count, -1), classIndex);
        var tastes = model.Tastes(parameters, parts.Count * count, Draw, groups.Covariate, name =>
            parts.PartOf(name, count, tensors)
        );
        try
        {
            var heights = function(tastes).expand(groups.Count, parts.Count * count).reshape(shape);
            var slopes = Autograd.PullSum(heights, along, differentiable: true);
            var bends = Autograd.PullSum(slopes, along);
            bool IsSmooth(int place) =>
                FollowsItsSlope(heights.select(2, place), slopes.select(2, place))
                && FollowsItsSlope(slopes.select(2, place), bends.select(2, place));
            return [.. used.Where((_, place) => !IsSmooth(place))];
        }
        catch (Exception error)
            when (error is System.Runtime.InteropServices.ExternalException or UserFunctionException)
        {
            // A user's function need not have two derivatives in its draws.
            return used;
        }
    }
}
