using ChoiceAD.Data;

namespace ChoiceAD.Specification;

/// <summary>The [data] table of a model file.</summary>
internal static class LayoutFormat
{
    public static Model Read(TomlNode root, string folder)
    {
        var data = root.Required("data", "a [data] table that names the file and its columns");
        var responses = data.Entries.FindAll(entry =>
            entry.Key is "choice" or "rank" or "count" or "share" or "quantity"
        );
        if (responses is [var first, var second, ..])
            throw new ModelException(second.Place, $"both {first.Key} and {second.Key} are given", "Keep one of them.");
        var choice = responses.FirstOrDefault() ?? data.Required("choice", "the column that says what was chosen");
        if (choice.Key == "quantity" && root["mdcev"] is null)
            throw new ModelException(choice.Place, "quantities need a model of them", "Add an [mdcev] table.");

        var isByAlternative = choice.IsTable && choice.Key is not ("choice" or "rank");
        var hasNoAlternatives =
            (data["alternative"] ?? data["alternatives"] ?? root["binary"] ?? root["ordered"]) is null;
        var model = Model
            .Start(isByAlternative ? choice.Key : choice.String, _ => choice.Place)
            .Each(isByAlternative ? choice : null, (model, each) => model.Amount(each.Key, each.Label))
            .Then(data["count"], (model, _) => model.Counts())
            .Then(data["share"], (model, _) => model.Shares())
            .Then(data["quantity"], (model, _) => model.OfQuantities())
            .Then(data["rank"], (model, _) => model.Ranked())
            .Then(data["alternative"], (model, column) => model.AlternativeColumn(column.String))
            .Then(data["alternatives"], (model, list) =>
                list.IsTable
                    ? model.Each(list, (inner, each) => inner.Alternative(each.Key, each.Label))
                    : model.Alternatives(list.Labels)
            )
            .Then(data["situation"], (model, column) => model.Situation(column.String))
            .Then(hasNoAlternatives ? data["situation"] : null, (model, _) => model.NumberedRows())
            .Then(data["person"], (model, column) => model.Person(column.String))
            .Then(data["tasks"], (model, patterns) => model.TasksSideBySide(patterns.Labels))
            .Then(data["design"] ?? data["join"], (model, _) => WithDesign(model, data, folder))
            .Then(data["none"] ?? data["dual_response"], (model, _) => WithNone(model, data))
            .Then(data["worst"], (model, column) => model.Worst(column.String))
            .Then(data["trials"], (model, trials) => model.Trials(trials.Label))
            .Then(data["available"], (model, rule) =>
                rule.IsTable
                    ? model.Each(rule, (inner, each) => inner.Available(each.Key, each.Label))
                    : model.Available(rule.Label)
            )
            .Then(data["keep"], (model, rule) => model.Keep(rule.Label))
            .Then(data["frequency"], (model, weight) => model.Frequency(weight.Label))
            .Then(data["weight"], (model, weight) => model.Weight(weight.Label))
            .Then(data["task_weight"], (model, weight) => model.TaskWeight(weight.Label))
            .Then(data["cluster"], (model, column) => model.Cluster(column.String))
            .Then(data["categorical"], (model, columns) => model.Categorical(columns.Labels))
            .Then(data["effects"], (model, columns) => model.EffectsCoded(columns.Labels))
            .Then(data["increasing"], (model, columns) => model.Increasing(columns.Labels))
            .Then(data["decreasing"], (model, columns) => model.Decreasing(columns.Labels))
            .Then(data["missing_codes"], (model, codes) =>
                codes.IsTable
                    ? model.Each(codes, (inner, each) =>
                        each.Key == "all"
                            ? inner.MissingCodes(each.Labels)
                            : inner.MissingCodesIn(each.Key, each.Labels)
                    )
                    : model.MissingCodes(codes.Labels)
            )
            .Then(data["missing"], (model, rule) =>
                rule.As<MissingRule>() == MissingRule.Drop ? model.DropMissing() : model
            );
        var reading = new ReadOptions
        {
            Separator = data["separator"]?.String ?? "",
            DecimalMark = data["decimal"] is { } mark
                ? ParseDecimalMark(mark.String, mark.Place)
                : DecimalMark.Automatic,
            Encoding = data["encoding"]?.String ?? "",
            HeaderLine = data["header"] is { } header ? Limits.Between(header.Integer, 1, 1000, header.Place) : 0,
            Sheet = data["sheet"]?.Label ?? "",
        };
        return model with
        {
            Layout = model.Layout with
            {
                File = data["file"] is { } file ? Beside(folder, file.String) : "",
                Reading = reading,
            },
        };
    }

    public static (string, object?)[] Write(DataLayout data) =>
        [
            ("file", data.File),
            ("tasks", data.Tasks.ToArray()),
            ("design", data.Design is { File: "" } ? "coded" : data.Design?.File),
            ("join", data.Design?.Keys.ToArray()),
            ("none", data.None?.Answer),
            ("dual_response", data.None?.FollowUp),
            ("situation", data.Situation),
            ("alternative", data.NumbersRows ? null : data.Alternative),
            (
                "alternatives",
                data.Alternatives.All(each => each.Code == Labels.Canonical(each.Name.Text))
                    ? data.Alternatives.Select(each => each.Name).ToArray()
                    : ModelWriter.Inline(data.Alternatives.Select(each => (each.Name.Text, (object?)each.Code)))
            ),
            (
                data.Ranked ? "rank" : Spelling.Of(data.Response),
                ModelWriter.ByAlternative(data.Amounts, null) ?? data.Choice
            ),
            ("worst", data.Worst),
            ("trials", data.Trials),
            ("person", data.Person),
            ("available", ModelWriter.ByAlternative(data.Available, "and")),
            ("keep", data.Keep),
            ("frequency", data.Frequency),
            ("weight", data.Weight),
            ("task_weight", data.TaskWeight),
            ("cluster", data.Cluster),
            ("categorical", data.Categorical.ToArray()),
            ("effects", data.EffectsCoded.ToArray()),
            ("increasing", data.Monotone.Where(each => each.Sign > 0).Select(each => each.Name).ToArray()),
            ("decreasing", data.Monotone.Where(each => each.Sign < 0).Select(each => each.Name).ToArray()),
            ("missing", data.DropMissing ? "drop" : null),
            (
                "missing_codes",
                data.MissingCodes.IsEmpty
                    ? null
                    : ModelWriter.Inline(
                        data.MissingCodes.GroupBy(each => each.Column?.Text ?? "all", each => each.Code)
                            .Select(codes => (codes.Key, (object?)codes.ToArray()))
                    )
            ),
            ("separator", data.Reading.Separator),
            (
                "decimal",
                data.Reading.DecimalMark switch
                {
                    DecimalMark.Point => ".",
                    DecimalMark.Comma => ",",
                    _ => null,
                }
            ),
            ("encoding", data.Reading.Encoding),
            ("header", data.Reading.HeaderLine > 0 ? data.Reading.HeaderLine : null),
            ("sheet", data.Reading.Sheet),
        ];

    public static DecimalMark ParseDecimalMark(string mark, string place) =>
        mark switch
        {
            "." => DecimalMark.Point,
            "," => DecimalMark.Comma,
            _ => throw new ModelException(place, $"'{mark}' is not a decimal mark", "Give \".\" or \",\"."),
        };

    public static string Beside(string folder, string file) =>
        file is "-" or "" ? file : Path.Combine(folder, OperatingSystem.IsWindows() ? file : file.Replace('\\', '/'));

    private static Model WithDesign(Model model, TomlNode data, string folder)
    {
        var file = data.Required("design", "the file that says what each task showed").String;
        var keys = data.Required("join", "the columns that both files have, such as [\"version\", \"task\"]").Labels;
        return model.JoinDesignFile(file == "coded" ? "" : Beside(folder, file), keys);
    }

    private static Model WithNone(Model model, TomlNode data)
    {
        var answer = data.Required("none", "the answer that means none").Label;
        return data["dual_response"] is { } column
            ? model.DualResponse(column.String, answer)
            : model.NoneAnswer(answer);
    }

    private enum MissingRule
    {
        Error,
        Drop,
    }
}
