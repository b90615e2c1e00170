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

    /// <summary>Null if the price has no such marginal utility.</summary>
    public static MoneyValue? Of(EstimationJob job, string name)
    {
        var utilities = job.Function.Utilities;
        var sample = job.Sample;
        var direction = job.Bound.Scope.Lookup(name) is { IsText: false } ? DataDirection.Whole(job, name) : null;
        if (direction?.Moves(utilities.Remainder) == true)
            return null;
        var moved = utilities
            .Terms.Append(new("", Expr.One, utilities.Offset))
            .Where(term => direction?.Moves(term.Attribute) == true)
            .ToList();
        if (moved.Count <= 1 && utilities.Terms.FirstOrDefault(term => term.Simple == name) is { } own)
            return new([(own.Coefficient, [.. Enumerable.Repeat(1.0, sample.Cells.Count)])]);
        var parts = moved.ConvertAll(term =>
            (term.Coefficient, Slopes: direction!.Slopes(sample, term.Attribute).Absolute)
        );
        bool IsLevel(double[] slopes) =>
            sample.Situations.All(situation =>
                situation.Cells.All(cell =>
                    Math.Abs(slopes[cell] - slopes[situation.Cells[0]]) <= 1e-12 * Math.Abs(slopes[cell])
                )
            );
        IEnumerable<Expr> Beside(Expr node) =>
            direction!.Targets.Contains(node) ? []
            : direction.Moves(node) ? node.Children.SelectMany(Beside)
            : node.Descendants();
        return
            parts.Exists(part => part.Slopes.Any(slope => slope != 0)) && parts.TrueForAll(part => IsLevel(part.Slopes))
            ? new([.. parts]) { Modifiers = [.. moved.SelectMany(term => Beside(term.Attribute))] }
            : null;
    }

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
        Expr At(int cell) =>
            Expr.Sum([
                .. Parts.Select(part =>
                    part.Slopes[cell] == 1 ? part.Coefficient : new Constant(part.Slopes[cell]) * part.Coefficient
                ),
            ]);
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
