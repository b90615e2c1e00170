using System.Text.Json;

namespace ChoiceAD.Tests;

/// <summary>What each command does with a fit, as the library calls behind it. A new command adds its row.</summary>
internal static class Commands
{
    private static readonly Uncertainty NoIntervals = new() { Method = IntervalMethod.None };

    public static readonly Dictionary<string, Func<FitResult, Table, RunOptions, string>> All = new()
    {
        ["predict"] = (fit, data, run) => Json(fit.Predict(data, null, run)),
        ["wtp"] = (fit, data, run) => Json(fit.WillingnessToPay(data, "w", null, run)),
        ["wtp --by"] = (fit, data, run) => Json(fit.WillingnessToPayBy(data, "w", "half", null, run)),
        ["elasticities"] = (fit, data, run) => Json(fit.Elasticities(data, null, NoIntervals, run)),
        ["conditionals"] = (fit, data, run) => Json(fit.Conditionals(data, run)),
        ["importance"] = (fit, data, run) => Json(fit.Importance(data, null, null, run)),
        ["scenarios"] = (fit, data, run) =>
            Json(fit.Scenarios(data, [Tuple.Create("more", Scenario.Unchanged.Set("x", "1.1 * x"))], null, run)),
        ["people"] = (fit, data, run) => Json(fit.People(data, run)),
        ["classes"] = (fit, data, run) => Json(fit.ProfileClasses(data, ["half"], run)),
        ["draw"] = (fit, data, run) => Json(fit.DrawTastes(data, 5, "", 1, run)),
        ["simulate"] = (fit, data, run) =>
            Json(
                fit.Model.Simulate(
                    data,
                    fit.Parameters.ToDictionary(each => each.Name, each => each.Estimate),
                    1,
                    run
                ).RowCount
            ),
        ["market"] = (fit, data, run) => Json(fit.Market(data, FirstShelf(data), new("w") { Draws = 256 }, run)),
        ["table"] = (fit, _, _) => Json(new ModelTable([Tuple.Create("fit", fit)])),
        ["compare"] = (fit, data, run) => Json(Comparison.Of([Tuple.Create("fit", fit)], data, options: run)),
        ["report"] = (fit, data, run) => Json(Report.Html(fit, data, options: run).Split("<table").Length),
    };

    /// <summary>The data with a column that splits the people, as some commands need.</summary>
    public static Table WithHalves(Table data) => data.WithNumbers("half", data.Numbers("person").Select(id => id % 2));

    /// <summary>Every number that a command gives; or none, and the words with which it refuses.</summary>
    public static (double[] Numbers, string Refusal) Try(string command, FitResult fit, Table data, RunOptions run)
    {
        try
        {
            return ([.. Numbers(JsonDocument.Parse(All[command](fit, data, run)).RootElement)], null);
        }
        catch (ModelException refusal)
        {
            return ([], refusal.Message);
        }
    }

    private static Table FirstShelf(Table data)
    {
        var (people, situations) = (data.Numbers("person"), data.Numbers("situation"));
        var rows = Enumerable.Range(0, data.RowCount).Where(row => people[row] == 1).ToList();
        var first = rows.Min(row => situations[row]);
        var shelf = data.Rows(rows.Where(row => situations[row] == first));
        string[] ofProducts = ["alternative", "x", "w", "size"];
        return ofProducts
            .Intersect(data.ColumnNames)
            .Aggregate(Table.Empty, (sofar, name) => sofar.WithText(name, shelf.Text(name)));
    }

    private static string Json(object answer) =>
        answer switch
        {
            Printable printable => printable.Format(OutputFormat.Json),
            Table table => JsonSerializer.Serialize(table.ColumnNames.Select(table.Numbers)),
            _ => JsonSerializer.Serialize(answer),
        };

    private static IEnumerable<double> Numbers(JsonElement value) =>
        value.ValueKind switch
        {
            JsonValueKind.Number => [value.GetDouble()],
            JsonValueKind.Array => value.EnumerateArray().SelectMany(Numbers),
            JsonValueKind.Object => value.EnumerateObject().SelectMany(each => Numbers(each.Value)),
            _ => [],
        };
}
