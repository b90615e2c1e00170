using System.Text.RegularExpressions;

namespace ChoiceAD.Binding;

/// <summary>A product of one declared category and other factors.</summary>
internal sealed record Interaction(string Name, Expr Category, Expr Others)
{
    /// <summary>Null unless the expression is such a product.</summary>
    /// <param name="node">The expression.</param>
    /// <param name="category">Names a factor that is a category.</param>
    public static Interaction? Of(Expr node, Func<Expr, string?> category)
    {
        if (category(node) is { } name)
            return new(name, node, Expr.One);
        if (node is not Call { Function.Name: "*" or "/", Children: [var left, var right] } call)
            return null;

        var isProduct = call.Function == Functions.Multiply;
        return (Of(left, category), Of(right, category)) switch
        {
            ({ } first, null) => first with { Others = isProduct ? Times(first.Others, right) : first.Others / right },
            (null, { } second) when isProduct => second with { Others = Times(second.Others, left) },
            _ => null,
        };
    }

    /// <summary>Such as "colour=2 * female".</summary>
    public string NameOf(string text, string level)
    {
        var word = new Regex($@"(?<![\w.]){Regex.Escape(Name)}(?![\w.])", RegexOptions.IgnoreCase);
        return word.IsMatch(text) ? word.Replace(text, found => $"{found.Value}={level}", 1) : $"{text}={level}";
    }

    private static Expr Times(Expr first, Expr second) => first == Expr.One ? second : first * second;
}
