using System.Text.Json;

namespace ChoiceAD.Tests;

/// <summary>Published values and other programs' results.</summary>
public class ReferenceTests
{
    [Fact]
    public void The_travel_mode_logit_has_Greene_s_log_likelihood()
    {
        var model = Model.Read(Path.Combine(Workspace.Root, "examples/models/travel-logit.toml"));
        Close(-199.1284, model.Fit(Table.Read(model.DataFile)).LogLikelihood, 3e-7);
    }

    [SkippableTheory]
    [InlineData("logit")]
    [InlineData("mixed")]
    [InlineData("mixing")]
    [InlineData("tests")]
    [InlineData("kernels")]
    [InlineData("using")]
    [InlineData("input")]
    [InlineData("exact", "cases/exact")]
    [InlineData("files", "cases/files")]
    [InlineData("reports", "cases/reports")]
    [InlineData("shapes", "cases/shapes")]
    [InlineData("families", "cases/families")]
    [InlineData("conjoint", "cases/conjoint")]
    [InlineData("field", "cases/field")]
    [InlineData("pairs", "cases/pairs")]
    [InlineData("joint", "cases/joint")]
    [InlineData("paper", "cases/paper")]
    [InlineData("markets", "cases/markets")]
    [InlineData("typed", "cases/typed")]
    [InlineData("designs", "cases/designs")]
    [InlineData("bayes", "cases/bayes")]
    public void The_reference_cases_hold_through_the_tool(string group, string place = "cases")
    {
        if (group is "reports" or "conjoint" or "field" or "pairs" or "markets" or "designs" or "bayes")
            SlowTests.SkipUnlessWanted();

        var folder = Workspace.Shared(place);
        var cases = JsonDocument
            .Parse(File.ReadAllText(Path.Combine(folder, "cases.json")))
            .RootElement.EnumerateObject()
            .Where(each => each.Value.GetProperty("group").GetString() == group)
            .ToList();
        Assert.NotEmpty(cases);
        Assert.All(cases, each =>
        {
            using var workspace = new Workspace();
            string Argument(string word) =>
                word.Contains("{result}") ? word.Replace("{result}", "result.json")
                : File.Exists(Path.Combine(folder, word)) ? Path.Combine(folder, word)
                : word;
            var outcome = each
                .Value.GetProperty("run")
                .EnumerateArray()
                .Select(line => workspace.Run([.. line.EnumerateArray().Select(word => Argument(word.GetString()))]))
                .ToList()[^1];
            Assert.Contains(
                outcome.Code,
                each.Value.TryGetProperty("exit", out var codes) ? codes.Deserialize<int[]>() : [0]
            );
            foreach (var word in each.Value.TryGetProperty("says", out var words) ? words.Deserialize<string[]>() : [])
                Assert.True(
                    word.Split('|')
                        .Any(one =>
                            (outcome.Output + outcome.Errors).Contains(one, StringComparison.OrdinalIgnoreCase)
                        ),
                    $"{each.Name} does not say '{word}'"
                );
            foreach (
                var expected in each.Value.TryGetProperty("expect", out var values)
                    ? values.EnumerateObject().ToList()
                    : []
            )
            {
                var found = expected
                    .Name.Split('/')
                    .Aggregate(outcome.Json, (node, key) => node.ValueKind == JsonValueKind.Array
                            ? int.TryParse(key, out var place)
                                ? node[place]
                                : node.EnumerateArray().First(item => item.GetProperty("name").GetString() == key)
                            : node.GetProperty(key));
                Assert.True(
                    expected.Value.ValueKind == JsonValueKind.Array
                        ? Math.Abs(found.GetDouble() - expected.Value[0].GetDouble()) <= expected.Value[1].GetDouble()
                        : JsonElement.DeepEquals(expected.Value, found),
                    $"{each.Name}: {expected.Name} is {found}, not {expected.Value}"
                );
            }
        });
    }
}
