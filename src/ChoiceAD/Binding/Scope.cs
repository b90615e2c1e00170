using ChoiceAD.Data;
using ChoiceAD.Specification;

namespace ChoiceAD.Binding;

/// <summary>
/// Gives names their meaning: derived variables, columns, a wide table's columns by alternative, parameters and draws.
/// </summary>
internal sealed class Scope
{
    private readonly Model model;
    private readonly Table table;
    private readonly AlternativeSet? alternatives;
    private readonly Dictionary<string, Expr> variables = [];
    private readonly Dictionary<string, Expr> columns = [];
    private readonly Dictionary<string, Expr> replacements = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<(string Target, string Expression)> changes = [];
    private readonly Dictionary<string, string> categories = new(StringComparer.OrdinalIgnoreCase);
    private readonly Lock gate = new();

    // To the model, an added alternative is the one that it copies. Only a scenario's own changes tell them apart.
    private AlternativeName alternativeName = new(ofTemplate: true);

    /// <param name="model">Supplies variables, parameters and random coefficients.</param>
    /// <param name="table">Supplies columns.</param>
    /// <param name="alternatives">
    /// Null while the alternatives themselves are being found; variables are then not defined.
    /// </param>
    /// <param name="scenario">Columns or variables to replace.</param>
    public Scope(Model model, Table table, AlternativeSet? alternatives, Scenario scenario)
    {
        this.model = model;
        this.table = table;
        this.alternatives = alternatives;
        foreach (var name in model.Layout.Categorical.Where(name => !Defines(name.Text)))
        {
            foreach (var column in alternatives is null && Lookup(name.Text) is null ? [] : ColumnsNamed(name))
                categories[column.Name] = name.Text;
        }
        columns.Clear();
        if (alternatives is null)
            return;
        DefineVariables();
        foreach (var (target, expression) in scenario.Changes)
        {
            // Each change sees the data as the changes before it left them.
            var place = $"the change to {target}";
            var old = Lookup(target) ?? throw Unknown(target, place, Uses.Data);
            alternativeName = new(ofTemplate: false);
            replacements[target] = Resolve(new(expression, place), Uses.Data, name =>
                name == "alternative" && ColumnHoldsNames ? alternativeName : null
            );
            alternativeName = new(ofTemplate: true);
            changes.Add((target, expression));
            if (old.IsText != replacements[target].IsText && !old.IsText)
                throw new ModelException(
                    place,
                    $"'{target}' holds numbers, and the new value is text",
                    "Give a number."
                );
            if (
                old is ColumnValue { Category: not null }
                || (old is ByAlternative && categories.Values.Contains(target, StringComparer.OrdinalIgnoreCase))
            )
                replacements[target] = new AsText(replacements[target], target);
            columns.Clear();
            DefineVariables();
        }
    }

    // An added alternative has its template's rows, so a column that is itself named alternative would hide it.
    private bool ColumnHoldsNames =>
        model.Layout.Alternative?.Text == "alternative"
        && alternatives!.HasAdded
        && alternatives.Codes.SequenceEqual(alternatives.Names);

    public List<string> Warnings { get; } = [];

    /// <summary>
    /// The estimated parameters that stand in a comparison or a floor, where no derivative sees them.
    /// </summary>
    public List<Entry> Jumps { get; } = [];

    public IEnumerable<string> DataNames => variables.Keys.Concat(table.ColumnNames).Concat(Stems());

    /// <summary>A column or variable by its whole name, however odd.</summary>
    public Expr Name(Entry name) => Lookup(name.Text) ?? throw Unknown(name.Text, name.Place, Uses.Data);

    /// <summary>The column of this name, or those of a wide table's variable.</summary>
    public Column[] ColumnsNamed(Entry name) =>
        [.. Name(name).Descendants().OfType<ColumnValue>().Select(each => each.Column)];

    /// <summary>A name if it is one, and otherwise an expression of the data.</summary>
    public Expr Data(Entry source) =>
        Lookup(source.Text)
        ?? (
            source.Text.Any("+-*/^()<>=!`'".Contains)
            || source.Text.Split(' ').Any(word => word is "and" or "or" or "not")
            || NumberText.Read(source.Text, out _) > NumberForm.Missing
                ? Resolve(source, Uses.Data)
                : throw Unknown(source.Text, source.Place, Uses.Data)
        );

    /// <summary>A listed variable. It is like <see cref="Data"/>, but one factor of a product may be a category of words.</summary>
    public Expr Listed(Entry source)
    {
        static IEnumerable<Expr> FactorsOf(Expr node) =>
            node is Symbol { IsCall: true, Name: "*" } ? node.Children.SelectMany(FactorsOf)
            : node is Symbol { IsCall: true, Name: "/" } ? FactorsOf(node.Children[0])
            : [node];
        if (Lookup(source.Text) is not null || !source.Text.Any("*/".Contains))
            return Data(source);
        var parsed = ExpressionParser.Parse(source);
        var words = FactorsOf(parsed)
            .OfType<Symbol>()
            .Where(each => !each.IsCall && Lookup(each.Name) is { } named && WordsIn(named) is not null)
            .ToList();
        var uses = parsed
            .Descendants()
            .OfType<Symbol>()
            .Count(each => !each.IsCall && each.Name == words.FirstOrDefault()?.Name);
        if (words is not [var category] || uses > 1)
            return Data(source);

        // The other factors are resolved with a 1 in the category's place, which is then taken out again.
        static Expr WithoutOnes(Expr node) =>
            node is Call { Function.Name: "*" } product
                ? WithoutOnes(product.Children[0]) * WithoutOnes(product.Children[1])
                : node;
        var others = Resolve(source, Uses.Data, name => name == category.Name ? Expr.One : null);
        return new Call(Functions.Multiply, Lookup(category.Name)!, WithoutOnes(others));
    }

    /// <summary>The name of the column or variable that an expression is, if it holds words that count as no number.</summary>
    public string? WordsIn(Expr value) =>
        IsNumeric(value)
            ? null
            : (value as ColumnValue)?.Column.Name
                ?? variables.Keys.Concat(Stems()).FirstOrDefault(name => Lookup(name) == value);

    /// <summary>Whether the data have every name that an expression uses.</summary>
    public bool CanResolve(Entry source) =>
        Lookup(source.Text) is not null
        || ExpressionParser
            .Parse(source)
            .Descendants()
            .OfType<Symbol>()
            .All(symbol => symbol.IsCall || Meaning(symbol.Name, Uses.Data) is not null);

    public Expr Number(Entry source) => RequireNumber(Data(source), source.Text, source.Place);

    /// <param name="source">The expression.</param>
    /// <param name="allowed">The kinds of names that it may hold.</param>
    /// <param name="local">Names with a meaning of their own here.</param>
    /// <param name="ownDraws">Whether normal(k) and the like are allowed.</param>
    public Expr Resolve(Entry source, Uses allowed, Func<string, Expr?>? local = null, bool ownDraws = false)
    {
        Expr Visit(Expr node)
        {
            if (node is not Symbol symbol)
                return node;
            if (!symbol.IsCall)
                return local?.Invoke(symbol.Name)
                    ?? Meaning(symbol.Name, allowed)
                    ?? throw Unknown(symbol.Name, source.Place, allowed);
            if (symbol.Name is "normal" or "uniform" or "triangular" or "normal_within" or "uniform_within")
            {
                return
                    ownDraws
                    && symbol.Children is [Constant { Value: >= 0 and < 1e6 } number]
                    && double.IsInteger(number.Value)
                    ? new DrawValue(DrawKey.Called(symbol.Name, (int)number.Value))
                    : throw new ModelException(
                        source.Place,
                        $"{symbol.Name}(k) is a numbered draw",
                        "Use it in an expression under [random], with a whole number such as normal(1)."
                    );
            }

            return Apply(symbol.Name, [.. symbol.Children.Select(Visit)], source);
        }

        var resolved = Visit(ExpressionParser.Parse(source));
        Limits.Require(
            resolved.Depth,
            Limits.ExpressionDepth,
            source.Place,
            "operations in a chain, with the variables that it uses",
            "Compute some variables beforehand."
        );
        Limits.Require(
            resolved.Size,
            Limits.ExpressionSize,
            source.Place,
            "operations, with the variables that it uses",
            "Compute some variables beforehand."
        );
        return allowed == Uses.Data ? resolved : RequireNumber(resolved, source.Text, source.Place);
    }

    /// <summary>
    /// Formulas by alternative as one expression. A later formula for the same alternative is joined to the earlier
    /// one.
    /// </summary>
    public Expr Combine(
        IEnumerable<Formula> formulas,
        Expr otherwise,
        Func<Entry, Expr> resolve,
        Func<Expr, Expr, Expr> join
    )
    {
        var branches = new Dictionary<int, Expr>();
        foreach (var formula in formulas)
        {
            var position = alternatives!.Find(formula.Alternative!);
            branches[position] = branches.TryGetValue(position, out var earlier)
                ? join(earlier, resolve(formula.Expression))
                : resolve(formula.Expression);
        }

        return branches.Count == 0 ? otherwise : new ByAlternative(branches, otherwise);
    }

    public void WarnOfHiddenCharacters(IEnumerable<string> labels) =>
        Warnings.AddRange(
            labels
                .Where(label => label.Any(CsvText.IsUnsafe))
                .Take(3)
                .Select(label => $"The label '{label}' holds a control character, which most programs do not show.")
        );

    public string AlternativeNamed(Entry name) => alternatives!.Names[alternatives.Find(name)];

    public Expr? Lookup(string name)
    {
        lock (gate)
            return Exact(name) ?? Loose(name);
    }

    /// <summary>A column, or a wide table's columns by their stem, even if a variable has taken its name.</summary>
    public Expr? Column(string name)
    {
        lock (gate)
            return Raw(name, exact: true) ?? Raw(name, exact: false);
    }

    private bool Defines(string name) => model.Variables.Any(variable => variable.Name == name);

    private Expr? Meaning(string name, Uses allowed)
    {
        lock (gate)
        {
            if (allowed.HasFlag(Uses.Data) && Exact(name) is { } data)
                return data;
            if (allowed.HasFlag(Uses.Draws) && model.Randoms.Any(random => random.Name.Text == name))
                return new RandomValue(name);
            if (allowed.HasFlag(Uses.Parameters) && model.Parameters.Any(parameter => parameter.Name.Text == name))
                return new ParameterValue(name);
            return (allowed.HasFlag(Uses.Data) ? Loose(name) : null)
                ?? name switch
                {
                    "true" or "TRUE" => Expr.One,
                    "false" or "FALSE" => Expr.Zero,
                    "pi" => new Constant(Math.PI),
                    _ => null,
                };
        }
    }

    private Expr? Exact(string name) => variables.GetValueOrDefault(name) ?? Raw(name, exact: true);

    private Expr? Loose(string name) =>
        Raw(name, exact: false) ?? (name == "alternative" && alternatives is not null ? alternativeName : null);

    private Expr? Raw(string name, bool exact)
    {
        if (table.Find(name, exact) is { } column)
            return ColumnOf(column);
        var key = $"{exact} stem {name}";
        if (!columns.TryGetValue(key, out var stem) && (stem = Stem(name, exact)) is not null)
            columns[key] = stem =
                !Defines(name) && replacements.TryGetValue(name, out var replaced)
                    ? Overlay(replaced, name, exact)
                    : stem;
        return stem;
    }

    private Expr ColumnOf(Column column)
    {
        if (replacements.TryGetValue(column.Name, out var replaced) && !Defines(column.Name))
            return replaced;
        if (!columns.TryGetValue(column.Name, out var value))
            columns[column.Name] = value = new ColumnValue(
                column,
                categories.GetValueOrDefault(column.Name)
                    ?? (column is { IsCategory: true, IsText: false } ? column.Name : null)
            );
        return value;
    }

    private ByAlternative? Stem(string name, bool exact)
    {
        if (alternatives is null || model.Layout.Alternative is not null || model.Kernel.HasOneIndex)
            return null;
        var branches = new Dictionary<int, Expr>();
        for (var position = 0; position < alternatives.InData; position++)
            if (WideColumn(name, position, exact) is { } column)
                branches[position] = ColumnOf(column);
        // A loose match may find the columns that an exact one lacks.
        return branches.Count == 0 ? null
            : exact && branches.Count < alternatives.InData ? Stem(name, exact: false)
            : new(
                branches,
                new Absent(alternative => new ModelException(
                    table.Source,
                    $"'{name}' has no column for the alternative '{alternative}'",
                    $"Add a column {name}.{alternative}, or define the variable by alternative under [variables]."
                ))
            );
    }

    // A change to one alternative's column after a change to the whole variable takes that alternative over.
    private Expr Overlay(Expr whole, string name, bool exact)
    {
        var later = changes
            .Skip(changes.FindLastIndex(change => change.Target.Equals(name, StringComparison.OrdinalIgnoreCase)) + 1)
            .Select(change => change.Target)
            .ToList();
        var mixed = Enumerable
            .Range(0, alternatives!.InData)
            .Select(position => WideColumn(name, position, exact))
            .FirstOrDefault(column =>
                column is not null && later.Contains(column.Name, StringComparer.OrdinalIgnoreCase)
            );
        return mixed is null
            ? whole
            : throw new ModelException(
                $"the change to {mixed.Name}",
                $"'{name}' was already changed as a whole",
                $"Change '{mixed.Name}' first, or use if(alternative == '...', ..., {name})."
            );
    }

    private Column? WideColumn(string stem, int position, bool exact)
    {
        var name = alternatives!.Names[position];
        var code = model.Layout.Alternatives[position].Code;
        return new[] { name, code }
            .SelectMany(label =>
                ((string[])[".", "_", ":", " ", "-", ""]).SelectMany(link =>
                    new[] { stem + link + label, label + link + stem }
                )
            )
            .Select(spelling => table.Find(spelling, exact))
            .FirstOrDefault(column => column is not null);
    }

    public IEnumerable<string> Stems() =>
        model.Layout.Alternative is not null || alternatives is null
            ? []
            : table
                .ColumnNames.Where(name => name.EndsWith(alternatives.Names[0], StringComparison.OrdinalIgnoreCase))
                .Select(name => name[..^alternatives.Names[0].Length].TrimEnd('.', '_', ':', ' ', '-'));

    private void DefineVariables()
    {
        variables.Clear();
        foreach (var group in model.Variables.GroupBy(variable => variable.Name, variable => variable.Formula))
        {
            if (
                group
                    .CountBy(formula => formula.Alternative?.Text ?? "")
                    .Any(count => count.Value > 1 || (count.Key == "" && group.Count() > 1))
            )
                throw new ModelException(
                    group.Last().Expression.Place,
                    $"the variable '{group.Key}' is defined twice",
                    "Give the second a new name."
                );
            var value = replacements.GetValueOrDefault(group.Key)
                ?? (
                    group.First().Alternative is null
                        ? Data(group.First().Expression)
                        : Combine(group, Expr.Zero, Data, (_, later) => later)
                );
            variables[group.Key] =
                (!value.IsText || replacements.ContainsKey(group.Key))
                && model.Layout.Categorical.Any(name => name.Text == group.Key)
                    ? new AsText(value, group.Key)
                    : value;
        }
    }

    private Expr Apply(string name, Expr[] arguments, Entry source)
    {
        var function = Functions.ByName.GetValueOrDefault(name)
            ?? throw new ModelException(
                source.Place,
                $"'{name}' is not a function",
                Text.Suggest(name, Functions.ByName.Keys.Where(key => char.IsLetter(key[0])))
            );
        if (name is "min" or "max" && arguments.Length > 2)
            return arguments.Skip(1).Aggregate(arguments[0], (sofar, next) => Apply(name, [sofar, next], source));
        if (arguments.Length != function.Arity)
            throw new ModelException(
                source.Place,
                $"{name} takes {function.Arity} argument{(function.Arity == 1 ? "" : "s")}, not {arguments.Length}",
                "Correct the call."
            );
        var comparesLabels =
            (function == Functions.Equal || function == Functions.NotEqual)
            && arguments.All(argument => argument.IsData);
        if (comparesLabels)
            WarnOfUnseenLabel(arguments, source);
        else if (name != "missing")
            foreach (
                var argument in function == Functions.If && arguments.All(argument => argument.IsData)
                    ? arguments[..1]
                    : arguments
            )
                RequireNumber(argument, source.Text, source.Place);
        if (
            name is "<" or "<=" or ">" or ">=" or "floor"
            && arguments.Any(argument => argument.Uses.HasFlag(Uses.Parameters))
        )
            NoteJump(arguments, source);
        var call = new Call(function, arguments);

        // Tensors know no text, so a comparison of two literals is settled here.
        return call.Uses == Uses.Nothing && !call.IsText && arguments.Any(argument => argument.IsText)
            ? new Constant(new Cells(Table.Empty, [0], [0], null).Numbers(call)[0])
            : call;
    }

    private void NoteJump(Expr[] arguments, Entry source)
    {
        var names = arguments
            .SelectMany(argument => argument.Descendants())
            .Select(node => (node as ParameterValue)?.Name ?? (node as RandomValue)?.Name)
            .OfType<string>()
            .Except(model.Parameters.Where(each => each.Fixed).Select(each => each.Name.Text));
        lock (gate)
            Jumps.AddRange(names.Select(name => new Entry(name, source.Place)).Except(Jumps).ToList());
    }

    private void WarnOfUnseenLabel(Expr[] sides, Entry source)
    {
        if (sides.OfType<Literal>().FirstOrDefault() is not { } literal)
            return;
        var known = sides.OfType<ColumnValue>().FirstOrDefault()?.Column.Words?.OfType<string>()
            ?? (sides.OfType<AlternativeName>().Any() ? alternatives?.Names : null);
        if (
            known is not null
            && NumberText.Read(literal.Text, out _) == NumberForm.Word
            && !table.AllRanks.Any(known.Contains(Labels.Canonical(literal.Text)))
        )
            Warnings.Add(
                $"{source.Place}: no row holds '{literal.Text}'. "
                    + $"{Text.Suggest(literal.Text, known.Distinct().Take(Limits.Levels))}"
            );
    }

    private bool IsNumeric(Expr node) =>
        !node.IsText
        || node switch
        {
            ColumnValue { Column: var column } => column.Numbers is not null
                || table.AllRanks.Any(
                    column.Words!.Any(word => word is not null && !double.IsNaN(ChoiceAD.Data.Column.Truth(word)))
                ),
            ByAlternative or AsText => node.Children.All(IsNumeric),
            _ => false,
        };

    private Expr RequireNumber(Expr value, string text, string place)
    {
        var what = value is ColumnValue column
            ? $"the column '{column.Column.Name}' holds text, such as "
                + $"'{column.Column.Words?.FirstOrDefault(word => word is not null)}',"
            : "there is text";
        return IsNumeric(value)
            ? value
            : throw new ModelException(
                place,
                $"in \"{text}\", {what} where a number is needed",
                "Compare it, as in fuel == 'electric', or correct the column."
            );
    }

    private ModelException Unknown(string name, string place, Uses allowed)
    {
        var known = (allowed.HasFlag(Uses.Data) ? DataNames : [])
            .Concat(allowed.HasFlag(Uses.Parameters) ? model.Parameters.Select(each => each.Name.Text) : [])
            .Concat(allowed.HasFlag(Uses.Draws) ? model.Randoms.Select(each => each.Name.Text) : []);
        return allowed.HasFlag(Uses.Parameters)
            ? new(
                place,
                $"'{name}' is not a {(allowed.HasFlag(Uses.Data) ? "column, variable or " : "")}declared parameter",
                $"{Text.Suggest(name, known)} Declare a new parameter under [parameters]."
            )
            : new(
                place,
                $"'{name}' is not a column of "
                    + $"{table.Source}{(alternatives is null ? "" : " or a variable defined before this")}",
                Text.Suggest(name, known)
            );
    }
}
