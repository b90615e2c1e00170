using Parlot;
using Parlot.Fluent;
using static Parlot.Fluent.Parsers;

namespace ChoiceAD.Specification;

/// <summary>
/// The grammar of expressions, from loosest to tightest: or, and, not, comparisons, + -, * /, unary minus, ^.
/// </summary>
internal static class ExpressionParser
{
    private static readonly Parser<Expr> Grammar = Build();

    public static Expr Parse(Entry source)
    {
        var text = source
            .Text.Replace('\u2212', '-')
            .Replace('\u2018', '\'')
            .Replace('\u2019', '\'')
            .Replace('\u00A0', ' ')
            .Trim();
        Limits.Require(
            text.Length,
            Limits.ExpressionLength,
            source.Place,
            "characters in an expression",
            "Split it into variables or terms."
        );
        Limits.Require(
            Nesting(text),
            Limits.ExpressionNesting,
            source.Place,
            "levels of brackets",
            "Split it into variables."
        );
        if (!Grammar.TryParse(text, out var parsed, out var error) || parsed is null)
        {
            var offset = Math.Clamp(error?.Position.Offset ?? 0, 0, text.Length);
            var rest = text[offset..].TrimStart();
            var where = rest.Length == 0 ? "at its end" : $"at \"{Shorten(rest, 20)}\"";
            throw new ModelException(
                source.Place,
                $"in \"{Shorten(text, 80)}\", expected {error?.Message ?? "a value"} {where}",
                "Compare with ==, join with and, or, not, put text in 'quotes', and odd column names in `backticks`."
            );
        }

        Limits.Require(
            parsed.Depth,
            Limits.ExpressionDepth,
            source.Place,
            "operations in a chain",
            "Split it into variables or terms."
        );
        return parsed;
    }

    private static Parser<Expr> Build()
    {
        var expression = Deferred<Expr>();
        var number = Terms
            .Pattern(letter => char.IsAsciiDigit(letter) || letter == '.')
            .And(
                ZeroOrOne(
                    Capture(
                        Literals
                            .AnyOf("eE", 1, 1)
                            .And(ZeroOrOne(Literals.AnyOf("+-", 1, 1)))
                            .And(Literals.Pattern(char.IsAsciiDigit))
                    )
                )
            )
            .Then(parts =>
                double.TryParse(
                    $"{parts.Item1}{string.Concat(parts.Item2)}",
                    NumberStyles.Float,
                    CultureInfo.InvariantCulture,
                    out var value
                )
                    ? value
                    : double.NaN
            )
            .When((_, value) => double.IsFinite(value))
            .Then<Expr>(value => new Constant(value));
        var word = Terms
            .Pattern(letter => char.IsLetterOrDigit(letter) || letter is '_' or '.')
            .Then(span => span.ToString());
        Parser<string> Keyword(string keyword) => word.When((_, found) => found == keyword);
        Parser<string> Quoted(char mark) =>
            Terms
                .Char(mark)
                .SkipAnd(ZeroOrOne(Literals.Pattern(letter => letter != mark)))
                .AndSkip(Literals.Char(mark).ElseError($"a closing {mark}"))
                .Then(spans => string.Concat(spans));
        var close = Terms.Char(')').ElseError("an operator or ')'");
        var required = expression.ElseError("a value");
        var arguments = Terms
            .Char('(')
            .SkipAnd(required)
            .And(ZeroOrMany(Terms.Char(',').SkipAnd(required)))
            .AndSkip(close)
            .Then(parts => (Expr[])[parts.Item1, .. parts.Item2]);
        var named = word.When(
                (_, name) => (char.IsLetter(name[0]) || name[0] == '_') && name is not ("and" or "or" or "not")
            )
            .And(ZeroOrOne(arguments))
            .Then<Expr>(parts => new Symbol(parts.Item1, parts.Item2.Count > 0 ? parts.Item2[0] : null));
        var atom = OneOf(
            number,
            named,
            Quoted('`').Then<Expr>(name => new Symbol(name)),
            Quoted('\'').Or(Quoted('"')).Then<Expr>(text => new Literal(text)),
            Terms.Char('(').SkipAnd(required).AndSkip(close)
        );

        // Signs and powers are folded in a loop, so that a long run of them cannot exhaust the stack.
        var negative = ZeroOrMany(Terms.AnyOf("+-", 1, 1))
            .Then(signs => signs.Count(sign => sign.Span[0] == '-') % 2 == 1);
        var power = negative
            .And(atom)
            .And(ZeroOrMany(Terms.Text("^").Or(Terms.Text("**")).SkipAnd(negative.And(atom.ElseError("a value")))))
            .Then(parts =>
                parts
                    .Item3.Prepend((parts.Item1, parts.Item2))
                    .Reverse()
                    .Aggregate((Expr?)null, (exponent, next) =>
                        Signed(next.Item1, exponent is null ? next.Item2 : new Symbol("^", [next.Item2, exponent]))
                    )!
            );
        var sum = Chain(Chain(power, Operators("*", "/")), Operators("+", "-"));
        var comparison = sum.And(ZeroOrMany(Operators("<=", ">=", "==", "!=", "<", ">").And(sum.ElseError("a value"))))
            .Then(parts => Comparisons(parts.Item1, parts.Item2));
        var negation = ZeroOrMany(Keyword("not"))
            .And(comparison)
            .Then(parts => parts.Item1.Aggregate(parts.Item2, (inner, _) => new Symbol("not", [inner])));
        expression.Parser = Chain(Chain(negation, Keyword("and")), Keyword("or"));
        return required.AndSkip(Always().Eof().ElseError("an operator"));
    }

    private static Parser<string> Operators(params string[] signs) =>
        OneOf([.. signs.Select(sign => Terms.Text(sign))]);

    private static Parser<Expr> Chain(Parser<Expr> operand, Parser<string> sign) =>
        operand
            .And(ZeroOrMany(sign.And(operand.ElseError("a value"))))
            .Then(parts =>
                parts.Item2.Aggregate(parts.Item1, (left, next) => new Symbol(next.Item1, [left, next.Item2]))
            );

    private static Expr Signed(bool negative, Expr value) => negative ? new Symbol("minus", [value]) : value;

    // a < b < c means a < b and b < c.
    private static Expr Comparisons(Expr first, IReadOnlyList<(string Sign, Expr Right)> rest) =>
        rest.Count == 0
            ? first
            : rest.Select(
                    (next, index) =>
                        (Expr)new Symbol(next.Sign, [index == 0 ? first : rest[index - 1].Right, next.Right])
                )
                .Aggregate((all, next) => new Symbol("and", [all, next]));

    private static int Nesting(string text)
    {
        var depth = 0;
        var deepest = 0;
        var quote = '\0';
        foreach (var letter in text)
        {
            if (quote != '\0' || letter is '\'' or '"' or '`')
                quote =
                    quote == '\0' ? letter
                    : letter == quote ? '\0'
                    : quote;
            else
                deepest = Math.Max(
                    deepest,
                    depth +=
                        letter == '(' ? 1
                        : letter == ')' ? -1
                        : 0
                );
        }

        return deepest;
    }

    private static string Shorten(string text, int length) => text.Length <= length ? text : text[..length] + "...";
}
