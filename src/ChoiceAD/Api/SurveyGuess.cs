using System.Text.RegularExpressions;
using ChoiceAD.Data;

namespace ChoiceAD.Api;

/// <summary>Recognises a survey's export: tasks side by side, and a design in a file of its own.</summary>
internal static partial class SurveyGuess
{
    /// <summary>
    /// The patterns of the columns that repeat for each task, the choices' first; none if the table has no such form.
    /// </summary>
    /// <param name="table">The data.</param>
    /// <param name="named">One column of choices, if the user has said which.</param>
    /// <param name="hasDesign">Whether a design goes with it, so that its questions may have any name.</param>
    public static string[] Tasks(Table table, string? named, bool hasDesign)
    {
        var families = table
            .Columns.SelectMany(column => Digits().Matches(column.Name).Select(digits => new Member(column, digits)))
            .GroupBy(member => member.Pattern)
            .Select(same => same.ToList())
            .Where(family => family.Count > 1 && family.DistinctBy(member => member.Number).Count() == family.Count)
            .ToList();
        var hasOneChoice =
            named is null
            && table.ColumnNames.Any(name => !Digits().IsMatch(name) && LayoutGuess.ChoiceName().IsMatch(name));
        if (hasOneChoice || table.ColumnNames.Contains(TaskStacker.Task, StringComparer.OrdinalIgnoreCase))
            return [];

        var answers = families
            .Where(family =>
                named is null
                    ? hasDesign || AnswerName().IsMatch(family[0].Stem)
                    : family.Exists(member => member.Column.Name.Equals(named, StringComparison.OrdinalIgnoreCase))
            )
            .Where(family => AreChoices(family, table.RowCount))
            .OrderBy(family => LayoutGuess.WorstName().IsMatch(family[0].Stem))
            .ThenByDescending(family => LayoutGuess.ChoiceName().IsMatch(family[0].Stem))
            .ThenByDescending(family => AnswerName().IsMatch(family[0].Stem))
            .ThenByDescending(family => hasDesign ? family.Count : 0)
            .FirstOrDefault();
        if (answers is null)
            return [];

        // Where two numbers in a name could both be the task's, a word such as "task" decides, and otherwise the later
        // is.
        var taken = answers.Select(member => member.Column).ToHashSet();
        var patterns = new List<string> { $"choice = {answers[0].Pattern}" };
        var alike = families.Where(family =>
            family.Select(member => member.Number).ToHashSet().SetEquals(answers.Select(member => member.Number))
        );
        foreach (
            var family in alike
                .OrderByDescending(family => family[0].IsMarked)
                .ThenByDescending(family =>
                    family[0].Digits.Index > family[0].Column.Name.AsSpan().IndexOfAnyInRange('0', '9')
                )
        )
        {
            if (family[0].Stem.Length == 0 || family.Exists(member => taken.Contains(member.Column)))
                continue;
            taken.UnionWith(family.Select(member => member.Column));
            patterns.Add($"{family[0].Stem} = {family[0].Pattern}");
        }

        return [.. patterns];
    }

    /// <summary>
    /// The columns that join answers to a design: those of one name, and the version and the task under any of their
    /// usual ones.
    /// </summary>
    public static string[] Keys(Table answers, Table design)
    {
        string? Pair(Regex usual) =>
            (answers.ColumnNames.FirstOrDefault(usual.IsMatch), design.ColumnNames.FirstOrDefault(usual.IsMatch))
                is ({ } ours, { } theirs)
                ? ours.Equals(theirs, StringComparison.OrdinalIgnoreCase)
                    ? ours
                    : $"{ours} = {theirs}"
                : null;
        string[] keys = [.. new[] { Pair(VersionName()), Pair(TaskName()) }.OfType<string>()];
        keys =
            keys.Length > 0
                ? keys
                : [.. answers.ColumnNames.Intersect(design.ColumnNames, StringComparer.OrdinalIgnoreCase)];
        return keys.Length > 0
            ? keys
            : throw new InputException(
                $"{answers.Source} and {design.Source}",
                "no column seems to join them",
                "Give the version and the task the same names in both, or write join = [...] by hand."
            );
    }

    /// <summary>The design's column of products and the one answer that is not among them; null if there is no such.</summary>
    public static (string Alternative, string Answer)? None(Table stacked, Table design)
    {
        if (!stacked.ColumnNames.Contains("choice"))
            return null;
        var answers = new ColumnProfile(stacked.Get("choice"), stacked.RowCount).Labels;
        var named = design
            .Columns.Where(column => column.Fault is null && LayoutGuess.AlternativeName().IsMatch(column.Name))
            .Select(column =>
                (column.Name, Others: answers.Except(new ColumnProfile(column, design.RowCount).Labels).ToList())
            )
            .OrderBy(each => each.Others.Count)
            .ToList();
        return named is [{ Others: [var answer] } best, ..] && answers.Length > 2 ? (best.Name, answer) : null;
    }

    /// <summary>Whether the answers say which version of a design each person saw.</summary>
    public static bool HasVersions(Table answers) => answers.ColumnNames.Any(VersionName().IsMatch);

    // Numbered columns may also be one situation's flags or ranks, a column for each alternative.
    private static bool AreChoices(List<Member> family, int rows)
    {
        if (
            family.Exists(member =>
                member.Column.FaultAsNumbers is not null
                || new ColumnProfile(member.Column, rows) is not { IsWhole: true, Count: <= 60 }
            )
        )
            return false;
        var byRow = Algebra.Range(rows).Select(row => family.ConvertAll(member => member.Column.Number(row))).ToList();
        var areFlags = byRow.TrueForAll(values => values.TrueForAll(value => value is 0 or 1) && values.Sum() == 1);
        var areRanks = byRow.TrueForAll(values =>
            values.Order().SequenceEqual(Enumerable.Range(1, family.Count).Select(rank => (double)rank))
        );
        return !areFlags && !areRanks;
    }

    [GeneratedRegex("[0-9]{1,6}")]
    private static partial Regex Digits();

    [GeneratedRegex("choi|chose|select|pick|answer|best|^most|cbc|dce|random$|^task$|^q$|^$", RegexOptions.IgnoreCase)]
    private static partial Regex AnswerName();

    [GeneratedRegex("(^|[._ -])(task|set|cs|t|q|s)[._ -]?$", RegexOptions.IgnoreCase)]
    private static partial Regex TaskWord();

    [GeneratedRegex("version|^block", RegexOptions.IgnoreCase)]
    private static partial Regex VersionName();

    [GeneratedRegex(
        "^(task|(choice[._ -]?)?set|(choice[._ -]?)?situation|question|scenario|card)([._ -]?(id|no|number))?$",
        RegexOptions.IgnoreCase
    )]
    private static partial Regex TaskName();

    /// <summary>A column, with one number in its name taken as the task's.</summary>
    private sealed record Member(Column Column, Match Digits)
    {
        public int Number => int.Parse(Digits.Value, System.Globalization.CultureInfo.InvariantCulture);

        public string Pattern => Before + TaskStacker.Marker + After;

        public bool IsMarked => TaskWord().IsMatch(Before);

        /// <summary>The name without the number, and without a word for task before it.</summary>
        public string Stem =>
            string.Join(
                '_',
                new[] { TaskWord().Replace(Before, ""), After }
                    .Select(part => part.Trim('_', '.', ' ', '-'))
                    .Where(part => part.Length > 0)
            );

        private string Before => Column.Name[..Digits.Index];

        private string After => Column.Name[(Digits.Index + Digits.Length)..];
    }
}
