using ChoiceAD.Binding;
using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>
/// The marginal utility of the price, through every term that holds it. It may differ between situations, as with price
/// over income, but not within one: only then is consumer surplus the log-sum divided by it.
/// </summary>
/// <param name="Parts">Each coefficient, with the slope of its attribute in the price by cell.</param>
internal sealed record MoneyValue((Expr Coefficient, double[] Slopes)[] Parts)
{
    /// <summary>The data beside the price on which the slopes depend.</summary>
    public Expr[] Modifiers { get; private init; } = [];

    public required Price Price { get; init; }

    /// <summary>Null if the price has no such marginal utility.</summary>
    /// <param name="job">The fitted model.</param>
    /// <param name="name">A column, a variable or a coefficient.</param>
    /// <param name="forItsAlternatives">
    /// Whether a coefficient of only some alternatives gives the value of money in those.
    /// </param>
    public static MoneyValue? Of(EstimationJob job, string name, bool forItsAlternatives = false)
    {
        var utilities = job.Function.Utilities;
        var sample = job.Sample;
        if (Price.Of(job, name) is not { Direction: var direction } price || direction.Moves(utilities.Remainder))
            return null;

        double[] SlopesOf(Term term) =>
            Array.ConvertAll(direction.Slopes(sample, term.Attribute).Absolute, slope => slope / price.Size);
        var moved = utilities
            .Terms.Append(new("", Expr.One, utilities.Offset))
            .Where(term => direction.Moves(term.Attribute))
            .ToList();

        // One coefficient may stand in a term for each alternative.
        var alike = moved.GroupBy(term => Factors.Key(term.Coefficient)).ToList();
        static double[] Added(double[] first, double[] second) => [.. first.Zip(second, (one, other) => one + other)];
        var slopes = alike.ConvertAll(terms => terms.Select(SlopesOf).Aggregate(Added));
        var priced = Marginals
            .Having(sample, forItsAlternatives && price.Named is { } own ? [SlopesOf(own)] : slopes)
            .ToHashSet();
        var levels = slopes.ConvertAll(each => BySituation(sample, each, priced));

        // A term that the price moves but that has no slope in it is a step.
        if (priced.Count == 0 || levels.Contains(null) || slopes.Exists(each => each.All(slope => slope == 0)))
            return null;

        IEnumerable<Expr> Beside(Expr node) =>
            direction.Targets.Contains(node) ? []
            : direction.Moves(node) ? node.Children.SelectMany(Beside)
            : node.Descendants();
        var parts = alike
            .Zip(levels, (terms, level) => (terms.First().Coefficient, Slopes: level!))
            .Where(part => part.Slopes.Any(slope => slope != 0));
        return new([.. parts]) { Price = price, Modifiers = [.. moved.SelectMany(term => Beside(term.Attribute))] };
    }

    /// <summary>Its mean over the situations, as an expression of the tastes.</summary>
    public Expr Mean(Sample sample)
    {
        var total = sample.People.Sum(person => person.Weight * person.Situations.Length);
        double MeanOf(double[] slopes) =>
            IsConstant(sample, slopes)
                ? slopes[sample.People[0].FirstCell]
                : sample.People.Sum(person =>
                    person.Weight * person.Situations.Sum(situation => slopes[situation.Cells[0]])
                ) / total;
        return Combined(MeanOf);
    }

    /// <summary>
    /// Its value in the situations where an attribute is not zero, as a segment's is, if it is the same in all of those;
    /// otherwise null.
    /// </summary>
    public Expr? Where(Sample sample, Expr attribute)
    {
        var values = sample.Numbers(attribute);
        var cells = sample
            .Situations.Where(situation => situation.Cells.Any(cell => values[cell] != 0))
            .Select(situation => situation.Cells[0])
            .ToList();
        if (
            cells.Count == 0
            || !Parts.All(part => cells.TrueForAll(cell => AreEqual(part.Slopes[cell], part.Slopes[cells[0]])))
        )
            return null;
        var own = Array.FindAll(Parts, part => part.Slopes[cells[0]] != 0);
        return (this with { Parts = own }).Combined(slopes => slopes[cells[0]]);
    }

    public bool VariesBetweenSituations(Sample sample) => Parts.Any(part => !IsConstant(sample, part.Slopes));

    private static bool IsConstant(Sample sample, double[] slopes) =>
        sample.Situations.All(situation => AreEqual(slopes[situation.Cells[0]], slopes[sample.People[0].FirstCell]));

    private static bool AreEqual(double first, double second) => Math.Abs(first - second) <= 1e-12 * Math.Abs(first);

    /// <summary>Each situation's one slope, in all its cells; null if its priced cells differ.</summary>
    private static double[]? BySituation(Sample sample, double[] slopes, HashSet<int> priced)
    {
        var level = new double[slopes.Length];
        foreach (var situation in sample.Situations)
        {
            var own = situation.Cells.Where(priced.Contains).DefaultIfEmpty(priced.First()).ToList();
            if (!own.TrueForAll(cell => AreEqual(slopes[cell], slopes[own[0]])))
                return null;
            Array.ForEach(situation.Cells, cell => level[cell] = slopes[own[0]]);
        }
        return level;
    }

    private Expr Combined(Func<double[], double> slope) =>
        Expr.Sum([
            .. Parts.Select(part =>
                slope(part.Slopes) is var size and not 1 ? new Constant(size) * part.Coefficient : part.Coefficient
            ),
        ]);

    public static string NoneFor(string price) =>
        $"The marginal utility of '{price}' is zero, differs between alternatives or "
        + $"changes with the price, or '{price}' is no amount of money";

    /// <summary>The same values on another version of the same situations.</summary>
    public MoneyValue CarriedOver(Sample from, Sample to)
    {
        double[] Carry(double[] slopes)
        {
            var carried = new double[to.Cells.Count];
            foreach (var (old, situation) in from.Situations.Zip(to.Situations))
                Array.ForEach(situation.Cells, cell => carried[cell] = slopes[old.Cells[0]]);
            return carried;
        }

        return this with
        {
            Parts = [.. Parts.Select(part => (part.Coefficient, Carry(part.Slopes)))],
        };
    }

    /// <summary>Its value in the situations where some part's slope is least or greatest.</summary>
    public Expr[] Extremes(Sample sample)
    {
        var cells = sample.Situations.Select(situation => situation.Cells[0]).ToList();
        Expr At(int cell) => Combined(slopes => slopes[cell]);
        return
        [
            .. Parts
                .SelectMany(part =>
                    new[] { cells.MinBy(cell => part.Slopes[cell]), cells.MaxBy(cell => part.Slopes[cell]) }
                )
                .Distinct()
                .Select(At),
        ];
    }
}
