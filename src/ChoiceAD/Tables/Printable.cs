using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>The forms in which a result can be written.</summary>
public enum OutputFormat
{
    /// <summary>Aligned plain text.</summary>
    Text,

    /// <summary>Markdown tables.</summary>
    Markdown,

    /// <summary>LaTeX tabulars, which need the booktabs package.</summary>
    Latex,

    /// <summary>The main table alone, at full precision.</summary>
    Csv,

    /// <summary>Everything, at full precision.</summary>
    Json,

    /// <summary>HTML tables without styles, to be pasted into a page or a document.</summary>
    Html,
}

/// <summary>
/// A result that can be written as tables or JSON. A number that does not exist is NaN here, blank in a table and null
/// in JSON.
/// </summary>
public abstract class Printable
{
    private protected Printable() { }

    /// <summary>What a reader should know before relying on the numbers.</summary>
    public IReadOnlyList<string> Warnings { get; internal init; } = [];

    /// <summary>The result in this form. Names and labels stay text in each.</summary>
    public string Format(OutputFormat format) =>
        format == OutputFormat.Json
            ? Json.Write([.. Fields(), ("warnings", Warnings)])
            : TableWriter.Write([.. SectionsFor(format)], Warnings, format);

    /// <summary>The result as plain text.</summary>
    public override string ToString() => Format(OutputFormat.Text);

    internal abstract IEnumerable<Section> Sections();

    /// <summary>The tables with nothing summarised, for a program to read.</summary>
    internal virtual IEnumerable<Section> WholeSections() => Sections();

    internal IEnumerable<Section> SectionsFor(OutputFormat format) =>
        format == OutputFormat.Csv ? WholeSections() : Sections();

    internal abstract IEnumerable<(string Key, object? Value)> Fields();
}
