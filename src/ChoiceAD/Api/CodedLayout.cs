namespace ChoiceAD.Api;

/// <summary>
/// A wide table whose choices are codes, while its columns bear the alternatives' names, such as TRAIN_TT and CAR_TT.
/// </summary>
internal static class CodedLayout
{
    private const int MostAlternatives = 7;

    public static LayoutGuess? Guess(List<ColumnProfile> columns, ColumnProfile choice)
    {
        if (choice.Column.Words is not null || !choice.IsWhole || choice.Count > MostAlternatives + 1)
            return null;
        var parts = columns
            .Select(column => (Column: column, Words: column.Name.Split(['_', '.'], 2)))
            .Where(each => each.Words.Length == 2)
            .ToList();
        return With(columns, choice, [.. parts.Select(each => new Part(each.Words[0], each.Words[1], each.Column))])
            ?? With(columns, choice, [.. parts.Select(each => new Part(each.Words[1], each.Words[0], each.Column))]);
    }

    private static LayoutGuess? With(List<ColumnProfile> columns, ColumnProfile choice, Part[] parts)
    {
        // A code that is rare, or not positive, may stand for no answer.
        bool MayBeNoAnswer(string code) =>
            code == choice.Labels[0] ? code is "0" or ['-', ..] : code == choice.Labels[^1] && code is ['9', ..];
        var stems = parts.GroupBy(part => part.Stem).Where(stem => stem.Count() > 1).ToList();
        var attributes = stems.Where(stem => !LayoutGuess.AvailableName().IsMatch(stem.Key)).ToList();
        string[] names = [.. attributes.MaxBy(stem => stem.Count())?.Select(part => part.Alternative) ?? []];
        string[] codes =
            names.Length == choice.Count ? choice.Labels : [.. choice.Labels.Where(code => !MayBeNoAnswer(code))];
        if (names.Length < 2 || codes.Length != names.Length || names.Length > MostAlternatives)
            return null;

        // No one chooses what is not on offer. Beyond that, the codes are taken to follow the columns' order.
        var common = stems.FindAll(stem => stem.Select(part => part.Alternative).Order().SequenceEqual(names.Order()));
        var available = common.Find(stem => !attributes.Contains(stem));
        int Clashes(string name, string code) =>
            available?.First(part => part.Alternative == name).Column is { } offered
                ? Algebra
                    .Range(choice.Codes.Length)
                    .Count(row =>
                        offered.Column.Number(row) == 0
                        && choice.Codes[row] >= 0
                        && choice.Labels[choice.Codes[row]] == code
                    )
                : 0;
        var clashes = names
            .SelectMany(name => codes.Select(code => (name, code)))
            .ToDictionary(pair => pair, pair => Clashes(pair.name, pair.code));
        var pairs = Orders(names)
            .Select(order => order.Zip(codes).ToList())
            .MinBy(order => order.Sum(pair => clashes[pair]))!;

        var model = pairs.Aggregate(Model.WideLayout(choice.Name), (sofar, pair) =>
            sofar.Alternative(pair.First, pair.Second)
        );
        model = available is null ? model : model.Available($"`{available.Key}`");
        model = choice.Labels.Except(codes).Aggregate(model, (sofar, code) => sofar.Keep($"`{choice.Name}` != {code}"));
        var ofAlternatives = parts.Where(part => names.Contains(part.Alternative)).Select(part => part.Column);
        return new(
            "one row for each situation, with the choice codes "
                + $"{string.Join(", ", pairs.Select(pair => $"{pair.Second} for {pair.First}"))}; "
                + "the file does not say so, so check them against its code book",
            LayoutGuess.WithPerson(model, columns),
            [
                .. common.Where(stem => stem != available).Select(stem => stem.Key),
                .. LayoutGuess.Variables(columns.Except([choice, .. ofAlternatives])),
            ]
        );
    }

    private static IEnumerable<string[]> Orders(string[] names) =>
        names.Length == 1
            ? [names]
            : names.SelectMany(first => Orders([.. names.Except([first])]).Select(rest => (string[])[first, .. rest]));

    private sealed record Part(string Alternative, string Stem, ColumnProfile Column);
}
