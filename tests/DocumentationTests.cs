using System.Diagnostics;
using System.Text.Json;
using System.Text.RegularExpressions;

namespace ChoiceAD.Tests;

/// <summary>
/// The manual's snippets. Commands in sh blocks are run, the output shown must be theirs, TOML is parsed, and C# and F#
/// must come from the examples,
/// which are run. Blocks marked console install or build, and .ci runs the examples in R and Python.
/// </summary>
public class DocumentationTests
{
    public static TheoryData<string> Pages =>
        [
            "README.md",
            .. Directory
                .GetFiles(Path.Combine(Workspace.Root, "docs"), "*.md")
                .Select(path => $"docs/{Path.GetFileName(path)}"),
        ];

    [SkippableTheory]
    [MemberData(nameof(Pages))]
    public void A_page_s_snippets_run_and_its_links_lead_somewhere(string page)
    {
        using var workspace = new Workspace();
        var (text, output) = (File.ReadAllText(Path.Combine(Workspace.Root, page)), "");
        Assert.All(Regex.Matches(text, @"\]\(([^)#]+)"), link =>
            Assert.True(
                Path.Exists(Path.Combine(Workspace.Root, Path.GetDirectoryName(page), link.Groups[1].Value)),
                link.Value
            )
        );
        Assert.All(Regex.Matches(text, @"\]\(([^)#]*)#([^)]+)\)"), link =>
        {
            var target = link.Groups[1].Value == "" ? Path.GetFileName(page) : link.Groups[1].Value;
            var headings = Regex.Matches(
                File.ReadAllText(Path.Combine(Workspace.Root, Path.GetDirectoryName(page), target)),
                "(?m)^#+ (.+)"
            );
            Assert.Contains(
                link.Groups[2].Value,
                headings.Select(each =>
                    Regex.Replace(each.Groups[1].Value.ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-')
                )
            );
        });
        foreach (
            var file in Sources("examples", "*.toml")
                .Concat(Sources("examples", "*.csv"))
                .Concat(Sources("studies", "*.toml"))
        )
            Copy(file, workspace.PathOf(Path.GetRelativePath(Workspace.Root, file)));
        if (page == "docs/tutorial.md")
        {
            SlowTests.SkipUnlessWanted();
            Copy(Workspace.Shared("data/vehicle_long.csv"), workspace.PathOf("examples/vehicle/vehicle_long.csv"));
        }

        foreach (
            var (kind, body) in Regex
                .Matches(text, "```(\\w*)\n(.*?)```", RegexOptions.Singleline)
                .Select(block => (block.Groups[1].Value, block.Groups[2].Value))
        )
        {
            if (kind == "sh")
                output += string.Concat(body.Trim().Split('\n').Select(line => Succeed(workspace, line)));
            else if (kind == "text" && output.Length > 0)
                Assert.All(body.Trim().Split('\n'), line =>
                    Assert.Contains(output.Split('\n'), printed => SaysTheSame(line, printed))
                );
            else if (kind == "toml" && Regex.Match(body, @"^# (\S+\.toml)") is { Success: true } name)
                workspace.Write(name.Groups[1].Value, body);
            else if (kind == "toml")
                Model.Parse(body.Contains("[data]") ? body : "[data]\nchoice = \"choice\"\n" + body);
            else if (kind is not ("console" or "text"))
                Assert.Contains(
                    Sources(
                        "examples",
                        kind switch
                        {
                            "csharp" => "*.cs",
                            "python" => "*.py",
                            "r" => "*.R",
                            _ => "*.fs*",
                        }
                    ),
                    file => Squeezed(File.ReadAllText(file)).Contains(Squeezed(body.Replace("using ChoiceAD;", "")))
                );
        }

        // The tutorial's own column of each table must be what the commands print.
        if (page == "docs/tutorial.md")
            Assert.All(Regex.Matches(text, @"(?m)^\| [^|]+ \| (-?\d+\.\d{4})"), figure =>
                Assert.Contains(figure.Groups[1].Value, output)
            );
    }

    [Theory]
    [InlineData("distribution", "converged in", "Willingness to pay")]
    [InlineData("joint", "bend", "Kendall's tau")]
    [InlineData("score", "differs most in 'sd:gc'", "the sign is flipped")]
    [InlineData("accuracy", "5.18650", "10.09809")]
    [InlineData("tobit", "== MASS ==", "refinement")]
    [InlineData("study", "composite", "Rejection rates")]
    [InlineData("fsharp", "Shapes for ttme", "gradient [|-2.0; 200.0|]")]
    public void An_example_runs(string name, string first, string second)
    {
        var output = Example(name);
        Says(output, first, second);
        Assert.DoesNotContain("NOT CONVERGED", output);
    }

    [Fact]
    public void Mixed_logit_approaches_the_probit_and_the_nested_logit()
    {
        var errors = Example("approximation")
            .Trim()
            .Split('\n')[2..]
            .Select(line =>
                line.Split(' ', StringSplitOptions.RemoveEmptyEntries)[1..]
                    .Select(word => double.Parse(word, System.Globalization.CultureInfo.InvariantCulture))
            )
            .ToList();
        Assert.True(errors[0].Min() > 0.1 && errors[^1].Max() < 0.005);
    }

    [Fact]
    public void The_schema_has_the_reader_s_keys_and_choices()
    {
        var schema = JsonDocument
            .Parse(File.ReadAllText(Path.Combine(Workspace.Root, "docs/model.schema.json")))
            .RootElement;
        JsonElement Keys(string table) =>
            (table == "" ? schema : Keys("").GetProperty(table)).GetProperty("properties");
        Assert.All(ModelReader.Keys, table =>
            Assert.Equal(table.Value.Order(), Keys(table.Key).EnumerateObject().Select(key => key.Name).Order())
        );
        Assert.Equal(
            Enum.GetValues<Method>().Select(Spelling.Of),
            Keys("estimate").GetProperty("method").GetProperty("enum").Deserialize<string[]>()
        );
        Assert.All(Distribution.Simple, each =>
            Assert.Contains($"\"-{each.Name}\"", schema.GetProperty("definitions").GetRawText())
        );
    }

    [Fact]
    public void Every_shipped_study_runs() =>
        Assert.All(Sources("studies", "*.toml").Where(file => File.ReadAllText(file).Contains("[design]")), file =>
        {
            var result = (Study.Read(file) with { Replications = 2, Sizes = [150] }).Run();
            Assert.NotEmpty(result.Estimators.Cast<object>().Concat(result.Tests));
            Assert.All(result.Estimators, each =>
                Assert.True(each.Failed < 2 && each.Rmse.Estimate > 0, $"{file}: {each}")
            );
            Assert.All(result.Tests, each => Assert.True(each.Failed < 2, $"{file}: {each}"));
        });

    private static IEnumerable<string> Sources(string folder, string pattern) =>
        Directory.EnumerateFiles(Path.Combine(Workspace.Root, folder), pattern, SearchOption.AllDirectories);

    /// <summary>The words and the first figure agree. Adaptive draws leave the digits to the processor.</summary>
    private static bool SaysTheSame(string shown, string printed)
    {
        const string Figure = @"(?<![\w:])[-<]?\d[\d,]*(\.\d+)?(e[-+]\d+)?";
        static string Words(string line) => Regex.Replace(Squeezed(Regex.Replace(line, Figure, "#")), "-+", "-");
        static double First(string line) =>
            Regex.Match(line, Figure) is { Success: true } found
                ? double.Parse(found.Value.TrimStart('<'), System.Globalization.CultureInfo.InvariantCulture)
                : 0;
        return Words(shown) == Words(printed)
            && (
                shown.StartsWith("Simulation error", StringComparison.Ordinal)
                || Math.Abs(First(shown) - First(printed)) <= 0.05 * Math.Abs(First(shown))
            );
    }

    private static string Squeezed(string code) => Regex.Replace(code, @"\s+", "");

    private static void Copy(string source, string target)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(target));
        File.Copy(source, target, overwrite: true);
    }

    private static string Succeed(Workspace workspace, string line)
    {
        var words = Regex
            .Matches(line, "\"([^\"]*)\"|(\\S+)")
            .Select(word => word.Groups[1].Value + word.Groups[2].Value)
            .ToArray();
        var outcome = workspace.Run(words[0] == "choicead" ? words[1..] : words[(Array.IndexOf(words, "--") + 1)..]);
        Assert.True(outcome.Code == 0, $"{line}\n{outcome.Errors}");
        return outcome.Output;
    }

    private static string Example(string name)
    {
        var program =
            name == "fsharp"
                ? Workspace.Built("examples/fsharp", "Example")
                : Workspace.Built("examples/csharp", "Examples");
        var start = new ProcessStartInfo("dotnet", [program, name])
        {
            WorkingDirectory = Workspace.Root,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };
        var outcome = Workspace.Finish(Process.Start(start));
        Assert.True(outcome.Code == 0, outcome.Errors);
        return outcome.Output;
    }
}
