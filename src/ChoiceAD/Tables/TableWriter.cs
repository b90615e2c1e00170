using ChoiceAD.Data;

namespace ChoiceAD.Tables;

/// <summary>Writes sections as text, Markdown, LaTeX or CSV, escaping whatever came from the user.</summary>
internal static class TableWriter
{
    public static string Write(IReadOnlyList<Section> sections, IReadOnlyList<string> warnings, OutputFormat format)
    {
        if (format == OutputFormat.Csv)
            return Csv(sections.First(section => section.Headers.Length > 0));
        Func<Section, IEnumerable<string>> lines = format switch
        {
            OutputFormat.Markdown => Markdown,
            OutputFormat.Latex => Latex,
            OutputFormat.Html => Html,
            _ => Plain,
        };
        var all = warnings.Count == 0 ? sections : [.. sections, new Section("Warnings", [], [], [.. warnings])];
        return string.Join(
            "\n",
            all.Select(section => string.Concat(lines(section).Select(line => line.TrimEnd() + "\n")))
        );
    }

    /// <summary>Text that cannot move a terminal's cursor, change its colours or reverse its direction.</summary>
    public static string Inert(string text) =>
        string.Concat(
            text.Select(letter =>
                letter is '\n' or '\r' or '\t' ? " "
                : CsvText.IsUnsafe(letter) ? $"\\u{(int)letter:X4}"
                : $"{letter}"
            )
        );

    private static IEnumerable<string> Plain(Section section)
    {
        var rows = section
            .Rows.Prepend(section.Headers)
            .Where(row => row.Length > 0)
            .Select(row => Array.ConvertAll(row, cell => Inert(Section.Show(cell))))
            .ToList();
        var widths = Algebra
            .Range(rows.FirstOrDefault()?.Length ?? 0)
            .Select(column => (Size: rows.Max(row => row[column].Length), Right: section.IsNumeric(column)))
            .ToList();
        var lines = rows.Select(row =>
                string.Join(
                    "  ",
                    row.Zip(widths, (cell, width) => width.Right ? cell.PadLeft(width.Size) : cell.PadRight(width.Size))
                )
            )
            .ToList();
        if (section.Headers.Length > 0)
            lines.Insert(1, new('-', lines[0].Length));
        return [Inert(section.Title), .. lines, .. section.Notes.Select(Inert)];
    }

    private static IEnumerable<string> Markdown(Section section)
    {
        static string Escape(string text) =>
            string.Concat(
                Inert(text)
                    .Select(letter =>
                        letter switch
                        {
                            '<' => "&lt;",
                            '>' => "&gt;",
                            '&' => "&amp;",
                            _ => "\\`*_[]|~$#!".Contains(letter) ? $"\\{letter}" : $"{letter}",
                        }
                    )
            );
        static string Row(IEnumerable<object> cells) =>
            $"| {string.Join(" | ", cells.Select(cell => Escape(Section.Show(cell))))} |";
        var headers = section.Headers.Length > 0 ? section.Headers : ["", ""];
        string[] table =
            section.Rows.Count == 0
                ? []
                :
                [
                    "",
                    Row(headers),
                    $"|{string.Concat(headers.Select((_, column) => section.IsNumeric(column) ? "---:|" : "---|"))}",
                    .. section.Rows.Select(Row),
                ];
        return
        [
            $"### {Escape(section.Title)}",
            .. table,
            .. section.Notes.SelectMany(note => new[] { "", Escape(note) }),
        ];
    }

    private static IEnumerable<string> Latex(Section section)
    {
        static string Escape(string text) =>
            string.Concat(
                Inert(text)
                    .Select(letter =>
                        letter switch
                        {
                            '\\' => @"\textbackslash{}",
                            '~' => @"\textasciitilde{}",
                            '^' => @"\textasciicircum{}",
                            '<' => @"\textless{}",
                            '>' => @"\textgreater{}",
                            '|' => @"\textbar{}",

                            // At the start of a row these would be read as arguments of the line break before it.
                            '[' or ']' or '*' => $"{{{letter}}}",
                            _ => "&%$#_{}".Contains(letter) ? $"\\{letter}" : $"{letter}",
                        }
                    )
            );
        static string Cell(object cell) =>
            cell is string text ? Escape(text)
            : Escape(Section.Show(cell)) is ['-', .. var size] ? "$-$" + size
            : Escape(Section.Show(cell));
        static string Row(IEnumerable<object> cells) => string.Join(" & ", cells.Select(Cell)) + @" \\";
        string[] head = section.Headers.Length > 0 ? [Row(section.Headers), @"\midrule"] : [];
        string[] table =
            section.Rows.Count == 0
                ? []
                :
                [
                    "",
                    @"\begin{tabular}{"
                        + string.Concat(section.Rows[0].Select((_, column) => section.IsNumeric(column) ? 'r' : 'l'))
                        + "}",
                    @"\toprule",
                    .. head,
                    .. section.Rows.Select(Row),
                    @"\bottomrule",
                    @"\end{tabular}",
                ];
        return
        [
            $@"\textbf{{{Escape(section.Title)}}}",
            .. table,
            .. section.Notes.SelectMany(note => new[] { "", Escape(note) }),
        ];
    }

    private static IEnumerable<string> Html(Section section)
    {
        static string Escape(string text) => System.Net.WebUtility.HtmlEncode(Inert(text));
        string Row(IEnumerable<object> cells, string tag) =>
            $"<tr>{string.Concat(cells.Select((cell, column) => $"<{tag} align=\"{(section.IsNumeric(column) ? "right" : "left")}\">{Escape(Section.Show(cell))}</{tag}>"))}</tr>";
        string[] head = section.Headers.Length > 0 ? [Row(section.Headers, "th")] : [];
        return
        [
            "<table>",
            $"<caption>{Escape(section.Title)}</caption>",
            .. head,
            .. section.Rows.Select(row => Row(row, "td")),
            "</table>",
            .. section.Notes.Select(note => $"<p>{Escape(note)}</p>"),
        ];
    }

    private static string Csv(Section section)
    {
        static string Cell(object cell) =>
            cell is string text ? CsvText.Write(text)
            : (cell is Figure figure ? figure.Value : Convert.ToDouble(cell, CultureInfo.InvariantCulture)) is var value
            && double.IsFinite(value)
                ? Text.Exact(value)
            : "";
        return string.Concat(
            section.Rows.Prepend(section.Headers).Select(row => string.Join(',', row.Select(Cell)) + "\n")
        );
    }
}
