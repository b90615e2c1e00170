using System.Text.RegularExpressions;
using ChoiceAD.Data;

namespace ChoiceAD.Api;

/// <summary>
/// What a table seems to be: its layout, in words and as a model with no utility yet, and the variables that might
/// enter it.
/// </summary>
internal sealed partial record LayoutGuess(string Description, Model Model, string[] Candidates)
{
    private const int MostLabels = 60;
    private const int MostLevels = 12;

    /// <param name="table">The data.</param>
    /// <param name="named">The column of choices, if the user has said which it is.</param>
    public static LayoutGuess Of(Table table, string? named)
    {
        var columns = table
            .Columns.Where(column =>
                column.Fault is null && table.Columns.Count(other => other.Name == column.Name) == 1
            )
            .Select(column => new ColumnProfile(column, table.RowCount))
            .ToList();
        var given = named is null ? null : table.Get(named);
        var outcomes = columns
            .Where(column => column.Count > 1 && (given is null || column.Name == given.Name))
            .OrderBy(column => WorstName().IsMatch(column.Name))
            .ThenByDescending(column => ChoiceName().IsMatch(column.Name))
            .ToList();
        bool IsLikely(ColumnProfile column) => given is not null || ChoiceName().IsMatch(column.Name) || column.IsFlag;
        LayoutGuess? First(IEnumerable<ColumnProfile> choices, Func<ColumnProfile, LayoutGuess?> layout) =>
            choices.Select(choice => layout(choice)?.WithoutSkipped(choice)).FirstOrDefault(guess => guess is not null);

        // The readings that explain every column's name go before those that explain only some.
        var likely = outcomes.FindAll(IsLikely);
        var byName = likely.FindAll(column => !column.IsFlag || given is not null || ChoiceName().IsMatch(column.Name));
        var labels = outcomes.FindAll(column => column.Count <= MostLabels);
        return First(likely.Take(12), choice => Long(columns, choice, isLabelled: true))
            ?? First(labels, choice => Wide(columns, choice, isExact: true))
            ?? (given is null ? Ranking(columns) : null)
            ?? First(likely, choice => CodedLayout.Guess(columns, choice))
            ?? First(labels, choice => Wide(columns, choice, isExact: false))
            ?? First(byName.Take(12), choice => Long(columns, choice, isLabelled: false))
            ?? First(labels.Where(IsLikely), choice => Plain(columns, choice))
            ?? throw new InputException(
                table.Source,
                given is null
                    ? "no column seems to say what was chosen"
                    : $"'{given.Name}' has only one value, or too many to be choices",
                "Name the column of choices with --choice, or write the model file by hand."
            );
    }

    /// <summary>The guess with its unanswered tasks left out, and without other answers among its variables.</summary>
    private LayoutGuess WithoutSkipped(ColumnProfile choice)
    {
        var stem = choice.Name.TrimEnd([.. "0123456789"]);
        bool IsAnotherAnswer(string name) => stem != choice.Name && name.TrimEnd([.. "0123456789"]) == stem;
        var guess = this with { Candidates = Array.FindAll(Candidates, name => !IsAnotherAnswer(name)) };
        return choice.IsComplete || Model.Layout.Ranked
            ? guess
            : guess with
            {
                Model = Model.DropMissing(),
                Description = $"{Description}; situations with a blank in '{choice.Name}' are left out",
            };
    }

    /// <param name="columns">All of the table's.</param>
    /// <param name="choice">The one taken for the choices.</param>
    /// <param name="isLabelled">Whether a column must name the alternatives, or they go by the order of the rows.</param>
    private static LayoutGuess? Long(List<ColumnProfile> columns, ColumnProfile choice, bool isLabelled)
    {
        var ids = columns
            .Where(column => column != choice && column.IsComplete && column.IsWhole && column.Count > 1)
            .OrderByDescending(column => IdName().IsMatch(column.Name))
            .Take(10)
            .ToList();
        var isRank = !choice.IsFlag && choice.Name.Contains("rank", StringComparison.OrdinalIgnoreCase);
        var chosen = Algebra.Range(choice.Codes.Length).Where(row => choice.Column.Number(row) == 1).ToList();
        var answered = Algebra.Range(choice.Codes.Length).Where(row => choice.Codes[row] >= 0).ToList();
        foreach (
            var keys in ids.Select(id => new[] { id })
                .Concat(ids.SelectMany((second, index) => ids.Take(index).Select(first => new[] { first, second })))
        )
        {
            var groups = keys[0].Codes.Zip(keys[^1].Codes, (first, second) => ((long)first << 32) + second).ToArray();
            var count = groups.Distinct().Count();
            bool IsConstant(ColumnProfile column) => groups.Zip(column.Codes).Distinct().Count() == count;

            // A few faulty situations should not hide the layout: the fit will name them.
            var marked = choice.IsFlag || isRank;
            if (
                count > groups.Length / 1.5
                || (
                    marked
                        ? chosen.CountBy(row => groups[row]).Count(each => each.Value == 1)
                            < 0.95 * answered.DistinctBy(row => groups[row]).Count()
                        : !IsConstant(choice)
                )
            )
                continue;
            var alternative = columns
                .Except([choice, .. keys])
                .Where(column =>
                    column.IsComplete
                    && column.IsWhole
                    && groups.Zip(column.Codes).Distinct().Count() > 0.99 * groups.Length
                    && column.Count < groups.Length
                    && (marked || choice.Labels.All(column.Labels.Contains))
                )
                .OrderByDescending(column => AlternativeName().IsMatch(column.Name))
                .ThenBy(column => column.Count)
                .FirstOrDefault();
            if (
                (isLabelled ? alternative is null : !marked)
                || (!marked && !keys.All(key => IdName().IsMatch(key.Name)))
            )
                continue;
            var person =
                keys.Length == 2
                    ? keys.OrderByDescending(key => PersonName().IsMatch(key.Name))
                        .ThenByDescending(key => key.Count)
                        .First()
                    : ids.Find(id =>
                        id != keys[0] && PersonName().IsMatch(id.Name) && id.Count < count && IsConstant(id)
                    );
            var situation = keys.First(key => key != person);
            var model = alternative is null
                ? Model.UnlabelledLayout(situation.Name, choice.Name)
                : Model.LongLayout(situation.Name, alternative.Name, choice.Name);
            model = isRank ? model.Ranked() : model;
            bool IsWorst(ColumnProfile column) =>
                column != choice
                && WorstName().IsMatch(column.Name)
                && (choice.IsFlag ? column.IsFlag : !marked && IsConstant(column));
            var worst = columns.Find(IsWorst);
            model = worst is null ? model : model.Worst(worst.Name);

            var available = columns.Find(column =>
                column != choice && column.IsFlag && AvailableName().IsMatch(column.Name)
            );
            model = available is null ? model : model.Available($"`{available.Name}`");
            return new(
                $"one row for each alternative: {Text.Count(count)} situations and "
                    + (
                        alternative is null
                            ? "no column that names the alternatives"
                            : $"{Text.Count(alternative.Count)} alternatives"
                    ),
                person is null ? model : model.Person(person.Name),
                [
                    .. Variables(
                        columns
                            .Except([choice, alternative, situation, person, available, worst])
                            .OfType<ColumnProfile>()
                    ),
                ]
            );
        }

        return null;
    }

    /// <param name="columns">All of the table's.</param>
    /// <param name="choice">The one taken for the choices.</param>
    /// <param name="isExact">Whether numbered columns must run over just the numbers that were chosen.</param>
    private static LayoutGuess? Wide(List<ColumnProfile> columns, ColumnProfile choice, bool isExact)
    {
        IEnumerable<(string Stem, ColumnProfile Column)> Of(string label) =>
            columns
                .Select(column =>
                    (
                        Match: Regex.Match(
                            column.Name,
                            $@"^(?:(?<stem>.*\D)[._: -]{Regex.Escape(label)}|{Regex.Escape(label)}[._: -](?<stem>.+)|"
                                + $@"(?<stem>.*[^\d._: -]){Regex.Escape(label)})$",
                            RegexOptions.IgnoreCase
                        ),
                        column
                    )
                )
                .Where(each => each.Match.Success)
                .Select(each => (each.Match.Groups["stem"].Value, each.column));
        var stems = choice
            .Labels.SelectMany(label => Of(label).DistinctBy(each => each.Stem, StringComparer.OrdinalIgnoreCase))
            .GroupBy(each => each.Stem, each => each.Column, StringComparer.OrdinalIgnoreCase)
            .Where(stem => stem.Distinct().Count() == choice.Count)
            .ToList();
        // In a2_x1 the last number runs over the attributes, and so past the answers.
        var next = choice.Column.Words is null
            ? Text.Exact(choice.Labels.Max(label => double.Parse(label, CultureInfo.InvariantCulture)) + 1)
            : null;
        var runsOn =
            next is not null
            && Of(next)
                .Any(each => stems.Exists(stem => stem.Key.Equals(each.Stem, StringComparison.OrdinalIgnoreCase)));
        if (stems.Count == 0 || (isExact && runsOn) || stems.Exists(stem => stem.Contains(choice)))
            return null;
        var model = WithPerson(Model.WideLayout(choice.Name, choice.Labels), columns);
        var available = stems.Find(stem => AvailableName().IsMatch(stem.Key));
        return new(
            $"one row for each situation, with columns for {choice.Count} alternatives",
            available is null ? model : model.Available($"`{available.Key}`"),
            [
                .. stems.Where(stem => stem != available).Select(stem => stem.Key),
                .. Variables(columns.Except([choice, .. choice.Labels.SelectMany(Of).Select(each => each.Column)])),
            ]
        );
    }

    // Columns with one stem whose values in every row are 1, 2, 3 and so on, in some order.
    private static LayoutGuess? Ranking(List<ColumnProfile> columns)
    {
        var stems = columns
            .Select(column => (Cut: column.Name.LastIndexOfAny(['.', '_']), Column: column))
            .Where(each => each.Cut > 0)
            .GroupBy(each => each.Column.Name[..each.Cut], each => each.Column)
            .ToList();
        var ranks = stems.Find(stem =>
            stem.Count() > 2
            && Algebra
                .Range(columns[0].Codes.Length)
                .All(row =>
                    stem.Select(each => each.Column.Number(row))
                        .Order()
                        .SequenceEqual(Enumerable.Range(1, stem.Count()).Select(rank => (double)rank))
                )
        );
        return ranks is null
            ? null
            : new(
                $"one row for each ranking of {ranks.Count()} alternatives",
                WithPerson(
                    Model.WideLayout(ranks.Key, ranks.Select(each => each.Name[(ranks.Key.Length + 1)..])).Ranked(),
                    columns
                ),
                [
                    .. stems.Where(stem => stem != ranks && stem.Count() == ranks.Count()).Select(stem => stem.Key),
                    .. Variables(
                        columns.Except(stems.Where(stem => stem.Count() == ranks.Count()).SelectMany(stem => stem))
                    ),
                ]
            );
    }

    private static LayoutGuess Plain(List<ColumnProfile> columns, ColumnProfile choice) =>
        new(
            choice.IsFlag
                ? "one row for each yes-or-no outcome"
                : "one row for each situation; no columns are named after the alternatives, "
                    + "so define their variables under [variables]",
            WithPerson(
                choice.IsFlag ? Model.Binary(choice.Name, Link.Logit) : Model.WideLayout(choice.Name, choice.Labels),
                columns
            ),
            [.. Variables(columns.Except([choice]))]
        );

    /// <summary>Why a column is no candidate.</summary>
    public static string WhyNot(Table table, Column column)
    {
        if (table.Columns.Count(other => other.Name == column.Name) > 1)
            return "several columns have that name";
        if (column.Fault is { } fault)
            return $"{fault.Cause}. {fault.Remedy.TrimEnd('.')}";
        if (column.Name.StartsWith("(column", StringComparison.Ordinal))
            return "it has no name";

        var count = new ColumnProfile(column, table.RowCount).Count;
        if (count <= 1)
            return "it never varies";
        if (IdName().IsMatch(column.Name))
            return "it seems to be an id";
        return column.IsText && count > MostLevels
            ? $"it holds text with {Text.Count(count)} different values"
            : "not every alternative has such a column";
    }

    public static Model WithPerson(Model model, List<ColumnProfile> columns) =>
        columns.Find(column =>
            PersonName().IsMatch(column.Name)
            && column.IsComplete
            && column.Count > 1
            && column.Count < column.Codes.Length
        )
            is { } person
            ? model.Person(person.Name)
            : model;

    public static IEnumerable<string> Variables(IEnumerable<ColumnProfile> columns) =>
        columns
            .Where(column =>
                column.Count > 1
                && !IdName().IsMatch(column.Name)
                && !column.Name.StartsWith("(column", StringComparison.Ordinal)
                && (!column.Column.IsText || column.Count <= MostLevels)
            )
            .Select(column => column.Name);

    [GeneratedRegex(
        @"choi|chose|best|^most|^pref|select|pick|rank|depvar|outcome|^y$|^mode$|^decision$|^response$|^wahl$|^gew",
        RegexOptions.IgnoreCase
    )]
    public static partial Regex ChoiceName();

    [GeneratedRegex(
        @"(^|[._ -]|obs|ch|resp|case|cs|task|person)id($|[._ -])|"
            + "^(case|obs|trip|task|set|situation|"
            + "ques|question|scenario|person|individual|respondent|subject|household|row)s?$",
        RegexOptions.IgnoreCase
    )]
    public static partial Regex IdName();

    [GeneratedRegex(
        @"^id$|^(person|individual|indiv|resp|respondent|subject|household|customer|user|panel)[._ -]?(id)?$",
        RegexOptions.IgnoreCase
    )]
    public static partial Regex PersonName();

    [GeneratedRegex(@"^alt|mode|option|brand|product|concept|^position", RegexOptions.IgnoreCase)]
    public static partial Regex AlternativeName();

    [GeneratedRegex("worst|least|[._]w$", RegexOptions.IgnoreCase)]
    public static partial Regex WorstName();

    [GeneratedRegex(@"^avail|^av$|^offered$", RegexOptions.IgnoreCase)]
    public static partial Regex AvailableName();
}
