using ChoiceAD.Data;
using ChoiceAD.Specification;

namespace ChoiceAD.Analysis;

/// <summary>Reads a study file: a design, processes with their true parameters, estimators and tests.</summary>
internal static class StudyReader
{
    private const int MostAttempts = 1000;

    /// <param name="path">The study file.</param>
    /// <param name="note">Told of each model file, which it hands back.</param>
    public static Study Read(string path, Func<string, string> note)
    {
        var text = TextDecoding.ReadAll(path, Limits.ModelFileBytes);
        var root = TomlNode
            .Parse(text, path)
            .Allow("replications", "people", "seed", "model", "design", "truth", "processes", "estimators", "tests");
        var models = new Dictionary<string, Model>();
        Model ModelOf(TomlNode table)
        {
            var file = Path.Combine(
                Path.GetDirectoryName(path) ?? "",
                (table["model"] ?? root["model"] ?? table.Required("model", "a model file, here or at the top")).String
            );
            return models.TryGetValue(file, out var known) ? known : models[file] = Model.Read(note(file));
        }

        var layout = root.Required("design", "a [design] table")
            .Allow("alternatives", "situations", "attributes", "characteristics", "minimum_count");
        var design = new Design(layout["alternatives"]?.Labels ?? [])
        {
            Situations = layout["situations"]?.Integer ?? 1,
        };
        foreach (var (table, ofPerson) in new[] { (layout["characteristics"], true), (layout["attributes"], false) })
            design = (table?.Entries ?? []).Aggregate(design, (sofar, each) =>
                sofar.With(each.Key, new(each.Label, each.Place), ofPerson)
            );
        var people = root.Required("people", "the sample size, or a list of them");
        var study = new Study
        {
            Replications = root["replications"]?.Integer ?? 1000,
            Seed = root["seed"]?.Integer ?? 1,
            Sizes = [.. (people.IsList ? people.Items : [people]).Select(each => each.Integer)],
        };
        foreach (
            var process in root.Required("processes", "a [processes.name] table")
                .Entries.Select(each => each.Allow("model", "truth", "estimate"))
        )
        {
            var model = ModelOf(process);
            var truth = (root["truth"]?.Entries ?? []).Concat(process["truth"]?.Entries ?? []).ToList();
            study = study with
            {
                Processes = study.Processes.Add(
                    (
                        process.Key,
                        (size, seed, options) =>
                            Generate(model, design, truth, layout["minimum_count"], size, seed, options),
                        process["estimate"]?.Truth ?? true
                    )
                ),
                Identity = $"{study.Identity}\n{model}",
            };
        }

        foreach (var each in root["estimators"]?.Entries ?? [])
            study = study.Estimator(
                each.Key,
                each.Allow([.. ModelReader.Keys["estimate"].Except(["draws_file"]), "model"])
                    .Entries.All(key => key.Key == "model")
                    ? ModelOf(each)
                    : ModelOf(each).Estimate(ModelReader.Settings(each, ModelOf(each).Settings))
            );
        foreach (var each in root["tests"]?.Entries ?? [])
        {
            each.Allow("model", "test", "form", "drop", "variables", "pairs", "moment_variance");
            study = study.Test(
                each.Key,
                ModelOf(each),
                each.Required("test", "its name, such as \"mixing\"").As<TestName>(),
                new()
                {
                    MomentVariance = each["moment_variance"]?.As<MomentVariance>() ?? MomentVariance.Automatic,
                    Drop = each["drop"]?.Labels ?? [],
                    Variables = each["variables"]?.Labels ?? [],
                    Pairs = each["pairs"] is { } pairs ? Pairs.Parse(pairs.String, pairs.Place) : Pairs.All,
                },
                each["form"]?.String ?? ""
            );
        }

        return study with
        {
            Identity =
                $"{study.Identity}\n"
                + string.Join(
                    '\n',
                    text.Split('\n').Where(line => !line.StartsWith("replications", StringComparison.Ordinal))
                ),
        };
    }

    private static IEnumerable<int> Counts(Model model, Table data)
    {
        var choice = data.Get(model.Layout.Choice.Text);
        var labels = data.Get((model.Layout.Alternative ?? model.Layout.Choice).Text);
        return Algebra
            .Range(data.RowCount)
            .Where(row => model.Layout.Alternative is null || choice.Number(row) == 1)
            .CountBy(row => labels.Label(row) ?? "")
            .Select(each => each.Value);
    }

    private static SimulatedData Generate(
        Model model,
        Design design,
        List<TomlNode> formulas,
        TomlNode? minimum,
        int people,
        int seed,
        RunOptions options
    )
    {
        for (var attempt = 0; attempt < MostAttempts; attempt++)
        {
            // Each alternative's place in a random order lets a process permute its errors. Names that start with _
            // only help the later formulas.
            var own = (int)RandomStream.Hash(seed, attempt);
            var known = design
                .Alternatives.Zip(new RandomStream(own, 17).NextPermutation(design.Alternatives.Length))
                .Aggregate(Table.Empty.WithNumbers("people", [people]), (table, each) =>
                    table.WithNumbers($"place_{each.First}", [each.Second + 1])
                );
            known = formulas
                .Index()
                .Aggregate(known, (table, each) =>
                    table.WithNumbers(
                        each.Item.Key,
                        Design.Evaluate(
                            new(each.Item.Label, each.Item.Place),
                            table,
                            RandomStream.Hash(own, each.Index, 18),
                            1
                        )
                    )
                );
            var truth = formulas
                .Select(each => each.Key)
                .Where(name => !name.StartsWith('_'))
                .Distinct()
                .ToDictionary(name => name, name => known.Numbers(name)[0]);
            var data = ChoiceSimulator.Simulate(
                model,
                design.GenerateFor(model, people, own),
                truth,
                own,
                new(options)
            );
            if (
                minimum is null
                || Counts(model, data).Count(count => count >= minimum.Integer)
                    >= Math.Max(2, design.Alternatives.Length)
            )
                return new(data, truth);
        }

        throw new ModelException(
            minimum!.Place,
            $"no sample in {MostAttempts} had every alternative chosen that often",
            "Lower it."
        );
    }
}
