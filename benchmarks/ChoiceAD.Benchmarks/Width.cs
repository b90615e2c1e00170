using static ChoiceAD.Benchmarks.Measure;

namespace ChoiceAD.Benchmarks;

/// <summary>Whole commands on made-up data with many alternatives or variables.</summary>
internal static class Width
{
    /// <summary>The widest jobs, each against the fit of the model with 100 variables.</summary>
    public static void Jobs()
    {
        var folder = Directory.CreateTempSubdirectory().FullName;
        var variables = Write(folder, new(2000, 4, 100, 0) { HasConstants = false });
        var hundred = Write(folder, new(2000, 100, 3, 0));
        var thousand = Write(folder, new(2000, 1000, 3, 0));
        (string Name, string[] Line)[] jobs =
        [
            ("`fit`, 100 variables", ["fit", $"{variables}.toml", "--out", $"{variables}.json"]),
            ("`elasticities` of that", ["elasticities", $"{variables}.json"]),
            ("`report` on that", ["report", $"{variables}.json"]),
            ("`fit`, 100 alternatives with constants", ["fit", $"{hundred}.toml", "--out", $"{hundred}.json"]),
            ("`elasticities` of that, with errors", ["elasticities", $"{hundred}.json"]),
            ("`fit`, 1,000 alternatives with constants", ["fit", $"{thousand}.toml"]),
        ];

        var yardstick = Median(() => Watch(jobs[0].Line)).Seconds;
        Header("Job", "Seconds", "Times the first", "Peak MB");
        foreach (var (name, line) in jobs)
        {
            var (seconds, megabytes) = Once(() => Watch(line));
            seconds = line == jobs[0].Line ? yardstick : seconds;
            Row(name, $"{seconds:F1}", $"{seconds / yardstick:F1}", $"{megabytes:F0}");
        }

        Directory.Delete(folder, recursive: true);
    }

    /// <summary>Every command on a usual mixed logit, and with ten times each of its sizes.</summary>
    public static void TenTimes()
    {
        var folder = Directory.CreateTempSubdirectory().FullName;
        var usual = new Size(1000, 4, 4, 100);
        Size[] sizes =
        [
            usual,
            usual with
            {
                People = 10_000,
            },
            usual with
            {
                Alternatives = 40,
            },
            usual with
            {
                Variables = 40,
            },
            usual with
            {
                Draws = 1000,
            },
        ];
        var stems = Array.ConvertAll(sizes, size => Write(folder, size));
        Func<string, string[]>[] commands =
        [
            stem => ["init", $"{stem}.csv"],
            stem => ["fit", $"{stem}.toml", "--out", $"{stem}.json"],
            stem => ["test", $"{stem}.json"],
            stem => ["predict", $"{stem}.json", "--set", "x1 = x1 + 1"],
            stem => ["wtp", $"{stem}.json", "--price", "x2"],
            stem => ["elasticities", $"{stem}.json"],
            stem => ["conditionals", $"{stem}.json"],
            stem => ["compare", $"{stem}.json", $"{stem}.json"],
            stem => ["report", $"{stem}.json"],
            stem => ["simulate", $"{stem}.json"],
            stem => ["check", $"{stem}.toml"],
            stem => ["shapes", $"{stem}.toml", "--coefficient", "x1", "--only", "uniform", "--folds", "2"],
            stem => ["trial", $"{stem}.toml", "--replications", "2"],
        ];

        Header("Command, in seconds (peak MB)", "Usual", "People", "Alternatives", "Variables", "Draws");
        foreach (var command in commands)
            Row([
                $"`{command("")[0]}`",
                .. stems
                    .Select(stem => Once(() => Watch(command(stem))))
                    .Select(run => $"{run.Seconds:F1} ({run.Result:F0})"),
            ]);
        Directory.Delete(folder, recursive: true);
    }

    /// <summary>Writes STEM.toml and STEM.csv, and gives the stem.</summary>
    private static string Write(string folder, Size size)
    {
        string[] names = [.. Enumerable.Range(1, size.Variables).Select(number => $"x{number}")];
        var design = names.Aggregate(
            new Design(Enumerable.Range(1, size.Alternatives).Select(number => $"{number}")),
            (sofar, name) => sofar.Attribute(name, "floor(1000 * normal(1)) / 1000")
        );
        var model = Model.LongLayout("situation", "alternative", "choice").Generic(names);
        var truth = names.ToDictionary(name => name, _ => -2 / Math.Sqrt(size.Variables));
        if (size.Draws > 0)
        {
            model = model.Random("x1", Distribution.Normal).Estimate(new() { Draws = size.Draws });
            truth["sd:x1"] = 1;
        }

        // A constant has an estimate only if its alternative is chosen, so the first people each take their own.
        var data = model.Simulate(design.Generate(size.People), truth);
        var chosen = data.Numbers("choice")
            .Select(
                (flag, row) =>
                    row / size.Alternatives >= size.Alternatives ? flag
                    : row / size.Alternatives == row % size.Alternatives ? 1
                    : 0
            );
        var stem = Path.Combine(folder, $"{size.People}-{size.Alternatives}-{size.Variables}-{size.Draws}");
        data.WithNumbers("choice", chosen).Write($"{stem}.csv");
        File.WriteAllText(
            $"{stem}.toml",
            model.Constants(size.HasConstants).ToString().Replace("[data]\n", $"[data]\nfile = '{stem}.csv'\n")
        );
        return stem;
    }

    /// <summary>Without draws the model is a plain logit.</summary>
    private sealed record Size(int People, int Alternatives, int Variables, int Draws)
    {
        public bool HasConstants { get; init; } = true;
    }
}
