using ChoiceAD.Binding;
using ChoiceAD.Specification;

namespace ChoiceAD.Results;

/// <summary>Expressions of a result's parameters. An equation "a = b" stands for a - b.</summary>
internal sealed class ParameterFormulas
{
    private readonly IReadOnlyList<string> names;
    private readonly Expr[] formulas;

    public ParameterFormulas(IReadOnlyList<string> names, IReadOnlyList<string> texts, bool equations)
    {
        TorchRuntime.Load();
        this.names = names;
        if (texts.Count == 0)
            throw new ModelException("the restriction", "none is given", "Give one, such as \"price = 0\".");
        var scope = new Scope(
            names.Aggregate(Model.Start("choice", null), (model, name) => model.Parameter(name)),
            Table.Empty,
            null,
            Scenario.Unchanged
        );
        Expr Side(string text) =>
            names.Contains(text.Trim())
                ? new ParameterValue(text.Trim())
                : scope.Resolve(new(text, $"\"{text.Trim()}\""), Uses.Parameters);
        formulas =
        [
            .. texts.Select(text =>
                equations && SplitEquation(text) is var (left, right)
                    ? new Call(Functions.Subtract, Side(left), Side(right))
                    : Side(text)
            ),
        ];
    }

    /// <summary>The positions of the parameters that appear.</summary>
    public int[] Used =>
        [
            .. Algebra
                .Range(names.Count)
                .Where(index =>
                    formulas.Any(formula =>
                        formula.Descendants().Any(node => (node as ParameterValue)?.Name == names[index])
                    )
                ),
        ];

    /// <summary>The two sides of the last equals sign outside quotation marks, or null if there is none.</summary>
    public static (string Left, string Right)? SplitEquation(string text, bool first = false)
    {
        var found = -1;
        var quote = '\0';
        for (var at = 0; at < text.Length && !(first && found >= 0); at++)
        {
            if (quote != '\0' || text[at] is '`' or '\'')
                quote =
                    quote == '\0' ? text[at]
                    : text[at] == quote ? '\0'
                    : quote;
            else if (text[at] == '=')
                found = at;
        }

        return found < 0 ? null : (text[..found].TrimEnd('='), text[(found + 1)..]);
    }

    /// <summary>The two sides of "name = formula". A formula without a name, or a parameter's own name, names itself.</summary>
    public static (string Name, string Formula) Named(string text, IReadOnlyList<string> parameters) =>
        !parameters.Contains(text.Trim())
        && SplitEquation(text, first: true) is var (name, formula)
        && !formula.StartsWith('=')
        && name is [.., not ('<' or '>' or '!')]
            ? (name.Trim().Trim('`'), formula)
            : (text.Trim(), text);

    /// <summary>From the parameters to one value for each expression.</summary>
    public SmoothFunction Function => SmoothFunction.Of(names, formulas);
}
