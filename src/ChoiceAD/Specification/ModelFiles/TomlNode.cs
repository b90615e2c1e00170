using Tomlyn.Parsing;
using Tomlyn.Syntax;

namespace ChoiceAD.Specification;

/// <summary>A TOML value that remembers its line, with accessors whose failures name it.</summary>
internal sealed class TomlNode(string key, string place, object? scalar = null, bool isList = false)
{
    public string Key => key;

    public string Place => place;

    /// <summary>A table's entries, or a list's items, in the order written.</summary>
    public List<TomlNode> Items { get; } = [];

    public bool IsTable => scalar is null && !isList;

    public bool IsList => isList;

    public bool IsNumber => scalar is double;

    public string String => scalar as string ?? throw Wrong("text in quotes");

    /// <summary>Text, or a number or truth value where an expression or a label is wanted.</summary>
    public string Label =>
        scalar switch
        {
            double number => Text.Exact(number),
            bool truth => truth ? "1" : "0",
            _ => String,
        };

    public double Number => scalar is double number && !double.IsNaN(number) ? number : throw Wrong("a number");

    public int Integer =>
        scalar is double number && double.IsInteger(number)
            ? (int)Math.Clamp(number, int.MinValue, int.MaxValue)
            : throw Wrong("a whole number");

    public bool Truth => scalar as bool? ?? throw Wrong("true or false, without quotes");

    /// <summary>A list's items; a single value counts as a list of one.</summary>
    public string[] Labels =>
        isList ? [.. Items.Select(item => item.Label)]
        : IsTable ? throw Wrong("a list such as [\"a\", \"b\"]")
        : [Label];

    public List<TomlNode> Entries => IsTable ? Items : throw Wrong("a table");

    public TomlNode? this[string name] => Entries.Find(entry => entry.Key == name);

    public static TomlNode Parse(string text, string source)
    {
        var depth = 0;
        foreach (var letter in text)
            Limits.Require(
                depth = Math.Max(
                    0,
                    depth
                        + (
                            letter is '[' or '{' ? 1
                            : letter is ']' or '}' ? -1
                            : 0
                        )
                ),
                Limits.ExpressionNesting,
                source,
                "levels of brackets",
                "Check that this is a model file."
            );
        // Word processors and web pages leave no-break spaces, and old editors a lone carriage return or an end-of-file
        // mark.
        text =
            text.Replace("\r\n", "\n")
                .Replace('\r', '\n')
                .Replace('\u00A0', ' ')
                .Replace("\uFEFF", "")
                .Replace("\u200B", "")
                .TrimEnd('\u001A') + "\n";
        var document = ParseSyntax(text, source);
        var root = new TomlNode("the file", source);
        foreach (var pair in document.KeyValues)
            root.Add(pair, source);
        foreach (var table in document.Tables)
        {
            var place = Line(source, table);
            if (table is TableArraySyntax)
                throw new ModelException(place, "double brackets are not used here", "Write [name] with single ones.");
            var node = root.Descend(Path(table.Name!), place);
            foreach (var pair in table.Items)
                node.Add(pair, source);
        }

        return root;
    }

    /// <summary>Fails on any key but these.</summary>
    public TomlNode Allow(params string[] keys) =>
        Entries.Find(entry => !keys.Contains(entry.Key)) is { } unknown
            ? throw new ModelException(
                unknown.Place,
                $"'{unknown.Key}' is not a key of {key}",
                Text.Suggest(unknown.Key, keys)
            )
            : this;

    public TomlNode Required(string name, string purpose) =>
        this[name] ?? throw new ModelException(place, $"{key} lacks the key '{name}'", $"Add it: {purpose}.");

    /// <summary>Makes something of this node, and adds its line to any error that lacks one.</summary>
    public T Placed<T>(Func<T> make)
    {
        try
        {
            return make();
        }
        catch (ChoiceException error) when (!error.Place.Contains(", line ", StringComparison.Ordinal))
        {
            throw new ModelException($"{place}, {error.Place}", error.Cause, error.Remedy);
        }
    }

    /// <summary>Gives a key this text, unless it has a value.</summary>
    public void Default(string name, string text)
    {
        if (this[name] is null)
            Items.Add(new(name, place, text));
    }

    public T As<T>()
        where T : struct, Enum => Spelling.Parse<T>(String, place);

    /// <summary>The line of the key or item below this node that has this text, or else this node's.</summary>
    public string PlaceOf(string text) => Search(text) ?? place;

    private string? Search(string text) =>
        Items
            .Select(item => item.Key == text || text.Equals(item.Scalar) ? item.Place : item.Search(text))
            .FirstOrDefault(found => found is not null);

    private object? Scalar => scalar;

    private static DocumentSyntax ParseSyntax(string text, string source)
    {
        ModelException Invalid(int line, string message)
        {
            var written = text.Split('\n').ElementAtOrDefault(line) ?? "";
            var remedy =
                written.AsSpan().ContainsAny("\u201C\u201D\u2018\u2019")
                    ? "Use straight quotation marks, not curly ones."
                : written.Contains('\\') ? "Write a path with / or in 'single quotes', since \\ starts an escape."
                : "Put text in quotes, close every bracket, and give each key once.";
            return new(
                $"{source}, line {line + 1}",
                $"this is not valid TOML ({message.Split('\n')[0].TrimEnd('.')})",
                remedy
            );
        }

        try
        {
            var document = SyntaxParser.Parse(text, source, true);
            return document.Diagnostics.FirstOrDefault(each => each.Kind == DiagnosticMessageKind.Error) is { } problem
                ? throw Invalid(problem.Span.Start.Line, problem.Message)
                : document;
        }
        catch (Exception error) when (error is not ChoiceException)
        {
            throw Invalid(0, error.Message);
        }
    }

    private static string Line(string source, SyntaxNode node) => $"{source}, line {node.Span.Start.Line + 1}";

    private static string[] Path(KeySyntax name) =>
        [
            .. name
                .DotKeys.Select(part => part.Key)
                .Prepend(name.Key)
                .Select(part => part is BareKeySyntax bare ? bare.Key!.Text! : ((StringValueSyntax)part!).Value!),
        ];

    private static TomlNode Convert(string key, ValueSyntax? value, string place, string source)
    {
        var node = new TomlNode(
            key,
            place,
            value switch
            {
                StringValueSyntax text => text.Value,
                IntegerValueSyntax whole => (double)whole.Value,
                FloatValueSyntax real => real.Value,
                BooleanValueSyntax truth => truth.Value,
                ArraySyntax or InlineTableSyntax => null,
                _ => throw new ModelException(place, $"'{key}' holds a date", "Put it in quotes."),
            },
            value is ArraySyntax
        );
        if (value is ArraySyntax list)
            node.Items.AddRange(
                list.Items.Select(item => Convert($"an item of {key}", item.Value, Line(source, item.Value!), source))
            );
        if (value is InlineTableSyntax table)
            foreach (var item in table.Items)
                node.Add(item.KeyValue!, source);
        return node;
    }

    private void Add(KeyValueSyntax pair, string source)
    {
        var path = Path(pair.Key!);
        var line = Line(source, pair);
        Descend(path[..^1], line).Entries.Add(Convert(path[^1], pair.Value, line, source));
    }

    private TomlNode Descend(string[] path, string line)
    {
        Limits.Require(
            path.Length,
            Limits.ExpressionNesting,
            line,
            "parts in a key",
            "Check that this is a model file."
        );
        return path.Aggregate(this, (node, name) =>
        {
            if (node[name] is null)
                node.Items.Add(new(name, line));
            return node[name]!;
        });
    }

    private ModelException Wrong(string wanted) => new(place, $"{key} has the wrong kind of value", $"Give {wanted}.");

    /// <summary>As plain values, in the form that is written as JSON.</summary>
    public object Plain =>
        scalar is double number && double.IsInfinity(number) ? Text.Exact(number)
        : isList ? Items.ConvertAll(item => item.Plain)
        : scalar ?? Items.ConvertAll(item => (item.Key, (object?)item.Plain));
}
