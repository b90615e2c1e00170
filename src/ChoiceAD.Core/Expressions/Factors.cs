namespace ChoiceAD.Core;

/// <summary>Coefficients as sums of products, so that those which are spelled differently can be seen to be alike.</summary>
internal static class Factors
{
    /// <summary>A text that two coefficients share if they differ only in the order of their sums and products.</summary>
    public static string Key(Expr coefficient) =>
        coefficient switch
        {
            Constant constant => Text.Exact(constant.Value),
            ParameterValue parameter => $"parameter `{parameter.Name}`",
            RandomValue random => $"random `{random.Name}`",
            Call call when call.Function == Functions.Add || call.Function == Functions.Multiply =>
                $"{call.Function.Name}({string.Join(',', Operands(call, call.Function).Select(Key).Order(StringComparer.Ordinal))})",
            Call call => $"{call.Function.Name}({string.Join(',', call.Children.Select(Key))})",
            _ => throw new ArgumentException(
                "It is not made of parameters and random coefficients.",
                nameof(coefficient)
            ),
        };

    /// <summary>
    /// Two coefficients with the same ratio, without the factors that all their summands share. In WTP space that is
    /// the scale, which has no bearing on a value.
    /// </summary>
    public static (Expr Numerator, Expr Denominator) Cancel(Expr numerator, Expr denominator)
    {
        var above = Summands(numerator);
        var below = Summands(denominator);
        List<List<Expr>> all = [.. above, .. below];
        var hasCancelled = false;
        foreach (var key in all[0].Where(factor => factor is not Constant).Select(Key).ToList())
        {
            var places = all.ConvertAll(factors => factors.FindIndex(factor => Key(factor) == key));
            if (places.Contains(-1))
                continue;
            foreach (var (factors, place) in all.Zip(places))
                factors.RemoveAt(place);
            hasCancelled = true;
        }

        static Expr Joined(List<List<Expr>> summands) =>
            Expr.Sum([
                .. summands.Select(factors => factors.Aggregate(Expr.One, (product, factor) => product * factor)),
            ]);
        return hasCancelled ? (Joined(above), Joined(below)) : (numerator, denominator);
    }

    private static List<List<Expr>> Summands(Expr sum) =>
        [.. Operands(sum, Functions.Add).Select(summand => Operands(summand, Functions.Multiply).ToList())];

    private static IEnumerable<Expr> Operands(Expr node, Function function) =>
        node is Call call && call.Function == function
            ? call.Children.SelectMany(child => Operands(child, function))
            : [node];
}
