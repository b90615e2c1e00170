using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>
/// The data that a price's name stands for. A column, a variable and a coefficient all lead to the same amount of
/// money.
/// </summary>
/// <param name="Unit">The name to print.</param>
/// <param name="Direction">A change in the price.</param>
/// <param name="Size">How much money one step in that direction is.</param>
internal sealed record Price(string Unit, DataDirection Direction, double Size = 1)
{
    private static readonly string[] KeepUnits = ["+", "-", "*", "/", "minus", "min", "max", "abs"];

    /// <summary>The term of the coefficient, if it was named by one.</summary>
    public Term? Named { get; private init; }

    /// <summary>Null if the name leads to no amount of money, such as a log price with no column behind it.</summary>
    public static Price? Of(EstimationJob job, string name)
    {
        var scope = job.Bound.Scope;
        if (scope.Lookup(name) is { } data)
        {
            if (data.IsText)
                return null;
            var column = scope.Column(name);
            return IsMoney(data) ? Along(job, name, [data])
                : column is null ? null
                : Along(job, name, [column]);
        }

        var term = job.Function.Utilities.Terms.FirstOrDefault(each => each.Simple == name)
            ?? throw Marginals.NoCoefficient(job, name);
        Expr[] amounts = [.. Amounts(job, term.Attribute).Distinct()];
        if (amounts.Length == 0 || !amounts.All(IsMoney))
            return null;
        var names = Marginals.Outermost(job, amounts).Distinct().ToList();
        return Along(job, names is [var only] ? only : $"what {name} multiplies", amounts) with { Named = term };
    }

    private static Price Along(EstimationJob job, string unit, Expr[] amounts)
    {
        var direction = new DataDirection(
            unit,
            -1,
            [
                .. amounts.SelectMany(each =>
                    each == job.Bound.Scope.Column(unit) && each is ByAlternative stem ? stem.Branches.Values : [each]
                ),
            ],
            false
        );
        if (
            amounts is not [var amount]
            || Marginals.Columns(job, amounts).ToList() is not [var name]
            || amount == job.Bound.Scope.Column(name)
        )
            return new(unit, direction);

        // A variable such as price / 100 moves with its column, and so does every other term that the column is in.
        var ofColumn = DataDirection.Whole(job, name);
        var slopes = ofColumn.Slopes(job.Sample, amount).Absolute;
        var sizes = job
            .Sample.Situations.SelectMany(situation => situation.Cells)
            .Select(cell => slopes[cell])
            .Distinct()
            .Take(2)
            .ToList();
        return sizes is [not 0 and var size] ? new(unit, ofColumn, size) : new(unit, direction);
    }

    /// <summary>Whether it is made of columns without a logarithm, a power or the like.</summary>
    private static bool IsMoney(Expr node) =>
        node switch
        {
            Call { Function.Name: "if" } call => call.Children.Skip(1).All(IsMoney)
                && call.Children.Skip(1).Any(child => child.Uses != Uses.Nothing),
            Call { Function.Name: "*" } call => call.Children.Where(child => !IsFlag(child)).ToList() is [_, ..] rest
                && rest.TrueForAll(IsMoney),
            Call { Uses: not Uses.Nothing } call => KeepUnits.Contains(call.Function.Name)
                && call.Children.All(IsMoney),
            _ => node.Children.All(IsMoney),
        };

    private static bool IsFlag(Expr node) =>
        node is Call { IsComparison: true } or Call { Function.Name: "and" or "or" or "not" or "missing" };

    /// <summary>What a coefficient multiplies, without the constants and conditions around it.</summary>
    private static IEnumerable<Expr> Amounts(EstimationJob job, Expr node)
    {
        if (node.Uses == Uses.Nothing || IsFlag(node))
            return [];
        if (Marginals.NameOf(job, node) is not null)
            return [node];
        if (node is ByAlternative)
            return node.Children.SelectMany(child => Amounts(job, child));

        var factors = node.Children.Where(child => child.Uses != Uses.Nothing && !IsFlag(child)).ToList();
        var isScaled =
            node is Call { Function.Name: "*" or "minus" or "+" }
            || (node is Call { Function.Name: "/" } && factors.Contains(node.Children[0]));
        if (
            node is Call { Function.Name: "+" }
            && factors.TrueForAll(each => each is ByAlternative && Marginals.NameOf(job, each) is null)
        )
            return factors.SelectMany(each => Amounts(job, each));
        return isScaled && factors is [var factor] ? Amounts(job, factor) : [node];
    }
}
