using ChoiceAD.Binding;
using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

internal enum PriceSign
{
    Negative,

    /// <summary>It has mass at zero or density around it, so that a ratio to it has no mean.</summary>
    ReachesZero,

    /// <summary>For everyone in some class.</summary>
    Positive,
}

/// <summary>Marginal utilities as expressions of the tastes, however the utility was written.</summary>
internal static class Marginals
{
    /// <summary>
    /// The coefficients that stand alone, then the variables and columns that enter through products of them.
    /// </summary>
    public static IEnumerable<string> Names(EstimationJob job)
    {
        var terms = job.Function.Utilities.Terms;

        return terms
            .Select(term => term.Simple)
            .OfType<string>()
            .Union(terms.Where(term => term.Simple is null).SelectMany(term => Outermost(job, [term.Attribute])));
    }

    /// <summary>The variables and columns that some expressions are made of.</summary>
    public static IEnumerable<string> Outermost(EstimationJob job, IEnumerable<Expr> nodes) =>
        nodes
            .Where(node => node.Uses != Uses.Nothing)
            .SelectMany(node => NameOf(job, node) is { } name ? [name] : Outermost(job, node.Children));

    /// <summary>The variable, numeric column or wide table's stem that an expression is, or null.</summary>
    public static string? NameOf(EstimationJob job, Expr node)
    {
        var scope = job.Bound.Scope;
        return job.Bound.Model.Variables.Select(each => each.Name).FirstOrDefault(name => scope.Lookup(name) == node)
            ?? (
                node is ColumnValue column ? Columns(job, [node]).FirstOrDefault() ?? column.Column.Name
                : node is ByAlternative ? scope.Stems().FirstOrDefault(stem => scope.Column(stem) == node)
                : null
            );
    }

    public static string? UsualPrice(EstimationJob job) =>
        Names(job)
            .Concat(Columns(job, job.Function.Utilities.Terms.Select(term => term.Attribute)))
            .FirstOrDefault(name => name.ToUpperInvariant() is "PRICE" or "COST");

    /// <summary>The raw numeric columns under some expressions, a wide table's by their common stem.</summary>
    public static IEnumerable<string> Columns(EstimationJob job, IEnumerable<Expr> expressions)
    {
        var columns = expressions
            .SelectMany(each => each.Descendants())
            .OfType<ColumnValue>()
            .Where(column => !column.IsText)
            .Distinct()
            .ToList();
        var stems = job
            .Bound.Scope.Stems()
            .Distinct()
            .Select(stem => (Name: stem, Value: job.Bound.Scope.Column(stem) as ByAlternative))
            .ToList();
        return columns
            .Select(column =>
                stems.FirstOrDefault(stem => stem.Value?.Children.Contains(column) == true).Name ?? column.Column.Name
            )
            .Distinct();
    }

    public static ModelException NoCoefficient(EstimationJob job, string name) =>
        new(
            $"the price '{name}'",
            "it is not a coefficient or a variable of the model",
            Text.Suggest(name, Names(job))
        );

    /// <summary>
    /// The coefficient of this name or, failing that, the slope of utility in this variable if it is the same in every
    /// cell.
    /// </summary>
    public static Expr? Find(EstimationJob job, string name)
    {
        var utilities = job.Function.Utilities;
        if (utilities.Terms.FirstOrDefault(term => term.Simple == name) is { } alone)
            return alone.Coefficient;
        if (
            job.Bound.Scope.Lookup(name) is null or { IsText: true }
            || DataDirection.Whole(job, name) is var direction && direction.Moves(utilities.Remainder)
        )
            return null;
        var sum = Expr.Zero;
        var used = job.Sample.Situations.SelectMany(situation => situation.Cells).ToList();
        foreach (
            var term in utilities
                .Terms.Append(new("", Expr.One, utilities.Offset))
                .Where(term => direction.Moves(term.Attribute))
        )
        {
            var slopes = direction.Slopes(job.Sample, term.Attribute).Absolute;
            used = Having(job.Sample, [slopes]) is [_, ..] having && sum == Expr.Zero ? having : used;
            if (used.Exists(cell => !(Math.Abs(slopes[cell] - slopes[used[0]]) <= 1e-12 * Math.Abs(slopes[cell]))))
                return null;
            sum += new Constant(slopes[used[0]]) * term.Coefficient;
        }

        return sum == Expr.Zero ? null : sum;
    }

    /// <summary>
    /// The cells of the alternatives in whose utility some slope is not zero. An opt-out has no price, and says nothing
    /// of its marginal utility.
    /// </summary>
    public static List<int> Having(Sample sample, IEnumerable<double[]> slopes)
    {
        var used = sample.Situations.SelectMany(situation => situation.Cells).ToList();
        var alternatives = slopes
            .SelectMany(each => used.Where(cell => each[cell] != 0))
            .Select(cell => sample.AlternativeOf[cell])
            .ToHashSet();
        return used.FindAll(cell => alternatives.Contains(sample.AlternativeOf[cell]));
    }

    public static string PositivePrice(string name) =>
        $"Utility rises with '{name}' for some or all people, so their values in "
        + "its units have the opposite sign to a cost's.";

    /// <summary>The sign of a coefficient over all people, and over these versions of it.</summary>
    public static PriceSign Sign(EstimationJob job, params Expr[] versions)
    {
        var function = job.Function;
        var population = new Population(job.Function, job.Sample);

        var isDenseAtZero = versions
            .OfType<RandomValue>()
            .Any(each =>
                function.Mixing.Find(each.Name).Distribution.IsDenseAtZero
                || CoefficientFacts.Of(function, each.Name, job.Start!).IsNormal
            );
        var ranges = Algebra
            .Range(function.Classes.Count)
            .Select(index => versions.SelectMany(each => population.Points(each, job.Start!, index).Values).ToList())
            .Select(values => (Least: values.Min(), Most: values.Max()))
            .ToList();
        var crowdsZero = Algebra
            .Range(function.Classes.Count)
            .Any(index => versions.Any(each => CrowdsZero(population.Points(each, job.Start!, index))));
        return crowdsZero
            || ranges.Exists(range =>
                (range.Least <= 0 && range.Most >= 0) || (isDenseAtZero && range.Least < range.Most)
            )
                ? PriceSign.ReachesZero
            : ranges.Exists(range => range.Least > 0) ? PriceSign.Positive
            : PriceSign.Negative;
    }

    /// <summary>
    /// If the share of people within ε of zero goes as ε to a power of at most 1, the reciprocal has no mean. Two far
    /// quantiles give that power.
    /// </summary>
    private static bool CrowdsZero((double[] Values, double[] Weights) points)
    {
        var near = Spread.QuantilesOf(Array.ConvertAll(points.Values, Math.Abs), points.Weights, 1e-5, 1e-3);
        return near[1] > near[0] && Math.Log(100) / Math.Log(near[1] / near[0]) <= 1.03;
    }
}
