using System.Text.Json;
using ChoiceAD.Binding;
using ChoiceAD.Data;
using ChoiceAD.Estimation;
using ChoiceAD.Results;
using ChoiceAD.Runtime;
using ChoiceAD.Specification;
using ChoiceAD.Tables;

namespace ChoiceAD.Presentation;

/// <summary>
/// The saved result: the fit's JSON, plus the model as TOML, its alternatives and levels, its covariances, and where
/// the data were.
/// </summary>
internal static class SavedResult
{
    public const int Format = 1;

    public static void Write(Stream stream, FitResult result, string path)
    {
        var model = result.Model;
        var outcome = result.Outcome;
        var data = result.Facts.DataPath;
        Json.Write(
            stream,
            [
                .. result.Fields(),
                ("warnings", result.Warnings),
                ("model", model.WithFiles("", file => NamedFrom(Files.FolderOf(path), file)).ToString()),
                (
                    "data",
                    Json.Object(
                        ("file", data),
                        (
                            "relative",
                            data.Length == 0 ? "" : Path.GetRelativePath(Files.FolderOf(path), data).Replace('\\', '/')
                        ),
                        ("fingerprint", result.Fingerprint),
                        ("simple", result.Facts.IsSimple),
                        ("designFingerprint", result.Vocabulary.DesignFingerprint)
                    )
                ),
                ("alternatives", result.Vocabulary.Alternatives),
                ("levels", result.Vocabulary.Levels.Select(each => (each.Key, (object?)each.Value))),
                ("optOuts", result.Vocabulary.OptOuts.Select(each => (each.Key, (object?)each.Value))),
                ("effectsCoding", result.Vocabulary.OmittedLevels.Select(each => (each.Key, (object?)each.Value))),
                ("effort", outcome.Adaptive?.Effort),
                ("likelihoodEffort", outcome.Adaptive?.LikelihoodEffort),
                ("periods", result.Vocabulary.Periods),
                ("signature", result.Facts.Signature),
                ("bounds", result.Declared.Select(each => new[] { each.Lower, each.Upper })),
                (
                    "covariances",
                    outcome
                        .Covariances.OrderBy(each => each.Key)
                        .Select(each =>
                            (Spelling.Of(each.Key), (object?)each.Value.EnumerateRows().Select(row => row.ToArray()))
                        )
                ),
                ("replicates", outcome.Replicates?.ToRowArrays()),
                (
                    "individuals",
                    outcome.Posterior?.Individuals.Columns.Select(column =>
                        (column.Name, (object?)outcome.Posterior.Individuals.Text(column.Name))
                    )
                ),
            ]
        );
    }

    public static FitResult Read(string path, Func<Model, Model> supply)
    {
        var text = TextDecoding.ReadAll(path, int.MaxValue);
        try
        {
            using var document = JsonDocument.Parse(text);
            var root = document.RootElement;
            if (root.GetProperty("format").GetInt32() is not Format and var format)
                throw new InputException(
                    path,
                    $"it has format {format}, and this version reads format {Format}",
                    "Update ChoiceAD."
                );
            return Read(
                root,
                path,
                supply(ModelReader.Read(root.Text("model"), $"the model in {path}", Files.FolderOf(path)))
            );
        }
        catch (Exception error)
            when (error
                    is JsonException
                        or KeyNotFoundException
                        or InvalidOperationException
                        or FormatException
                        or ArgumentException
                        or IndexOutOfRangeException
            )
        {
            throw new InputException(
                path,
                "it is not a whole saved result",
                "Write one with: choicead fit MODEL --out RESULT.json",
                error
            );
        }
    }

    private static FitResult Read(JsonElement root, string path, Model model)
    {
        var parameters = root.List("parameters", each => each);
        var data = root.GetProperty("data");
        Matrix Rows(JsonElement rows) =>
            Matrix.Build.DenseOfRowArrays(
                rows.EnumerateArray()
                    .Select(row =>
                        row.GetArrayLength() == parameters.Length
                            ? row.EnumerateArray().Select(Number).ToArray()
                            : throw new FormatException()
                    )
            );
        var chains = root.List("chains", each => new ChainSummary(
            each.Text("name"),
            each.Number("mean"),
            each.Number("standardDeviation"),
            each.Number("monteCarloError"),
            each.Number("accelerated"),
            each.Number("splitRHat"),
            each.Number("effectiveSize")
        )
        {
            TailEffectiveSize = each.Optional("tailEffectiveSize")?.GetDouble() ?? double.NaN,
        });
        var outcome = new Estimate(
            Vector.Build.Dense([.. parameters.Select(each => each.GetProperty("estimate").GetDouble())]),
            Spelling.Parse<Convergence>(root.Text("convergence"), path),
            root.GetProperty("iterations").GetInt32(),
            root.Number("criterion")
        )
        {
            Decrement = root.Number("decrement"),
            SimulationError = SimulationErrorOf(root),
            Adaptive = root.Optional("effort") is { } effort
                ? new(effort.GetDouble(), root.Number("draws")) { LikelihoodEffort = root.Number("likelihoodEffort") }
                : null,
            Interior =
            [
                .. Algebra
                    .Range(parameters.Length)
                    .Where(index => !double.IsNaN(parameters[index].Number("standardError"))),
            ],
            Covariances = root.GetProperty("covariances")
                .EnumerateObject()
                .ToImmutableDictionary(
                    each => Spelling.Parse<Covariance>(each.Name, path),
                    each =>
                        each.Value.GetArrayLength() == parameters.Length
                            ? Rows(each.Value)
                            : throw new FormatException()
                ),
            Replicates = root.GetProperty("replicates") is { ValueKind: JsonValueKind.Array } replicates
                ? Rows(replicates)
                : null,
            Warnings = [.. Texts(root.GetProperty("warnings"))],
            Maxima =
            [
                .. root.List("maxima", each => new LocalMaximum(
                    each.Number("logLikelihood"),
                    each.GetProperty("count").GetInt32()
                )),
            ],
            Test = root.List("tests", TestOf).FirstOrDefault(),
            Posterior =
                chains.Length == 0
                    ? null
                    : new(
                        chains,
                        root.GetProperty("individuals")
                            .EnumerateObject()
                            .Aggregate(Table.Empty, (table, each) => table.WithText(each.Name, Texts(each.Value)))
                    )
                    {
                        Divergences = root.Optional("divergences")?.GetInt32() ?? 0,
                        Priors = root.Optional("priors") is null
                            ? []
                            : root.List("priors", each => new StatedPrior(
                                each.Text("name"),
                                each.Text("prior"),
                                each.GetProperty("default").GetBoolean()
                            )),
                    },
        };

        // A folder that was moved or copied as a whole keeps its own data.
        var beside = data.Text("relative") is { Length: > 0 } relative
            ? Path.GetFullPath(Path.Combine(Files.FolderOf(path), relative))
            : "";
        var facts = new FitFacts(
            root.Number("logLikelihood"),
            root.Number("nullLogLikelihood"),
            root.Number("situations"),
            root.Number("persons"),
            root.GetProperty("draws").GetInt32(),
            Spelling.Parse<Sequence>(root.Text("sequence"), path),
            root.GetProperty("clusters").GetInt32(),
            data.GetProperty("simple").GetBoolean(),
            File.Exists(beside) ? beside : data.Text("file")
        )
        {
            Signature = root.Optional("signature") is null ? [] : root.List("signature", Number),
            ReducedRank = root.Optional("rank")?.GetInt32(),
        };
        var vocabulary = new Vocabulary(
            Texts(root.GetProperty("alternatives")),
            Lists(root.GetProperty("levels")),
            root.GetProperty("periods").GetInt32()
        )
        {
            OptOuts = Lists(root.Optional("optOuts")),
            OmittedLevels = Lists(root.Optional("effectsCoding")),
            DesignFingerprint = data.Optional("designFingerprint")?.GetString(),
        };
        var tastes = new TasteSummary(
            root.List("distributions", each => new CoefficientSummary(
                each.Text("name"),
                each.Text("distribution"),
                QuantityOf(each.GetProperty("mean")),
                QuantityOf(each.GetProperty("median")),
                QuantityOf(each.GetProperty("standardDeviation")),
                each.Number("sharePositive")
            )),
            root.List("correlations", QuantityOf),
            root.List("classShares", QuantityOf)
        )
        {
            Dependence = root.Optional("dependence") is null ? [] : root.List("dependence", QuantityOf),
            IndependenceTests = root.Optional("independenceTests") is null
                ? []
                : root.List("independenceTests", TestOf),
            PartShares = root.Optional("partShares") is null ? [] : root.List("partShares", QuantityOf),
        };
        var declared = root.List("bounds", each => each)
            .Select(
                (bounds, index) =>
                    new ParameterDeclaration(
                        parameters[index].Text("name"),
                        outcome.Values[index],
                        ParameterRole.Coefficient,
                        double.MaxNumber(Number(bounds[0]), double.NegativeInfinity),
                        double.MinNumber(Number(bounds[1]), double.PositiveInfinity)
                    )
                    {
                        NullValue = parameters[index].Optional("nullValue")?.GetDouble() ?? 0,
                    }
            )
            .ToArray();
        if (declared.Length != parameters.Length)
            throw new FormatException();
        var fingerprint = data.Text("fingerprint");
        model = model with { Layout = model.Layout with { File = facts.DataPath } };
        return new(
            model.Estimate(
                model.Settings with
                {
                    Covariance = Spelling.Parse<Covariance>(root.Text("covariance"), path),
                }
            ),
            vocabulary,
            declared,
            outcome,
            facts,
            _ => tastes,
            () => fingerprint
        );
    }

    // Results from before the error was measured have no such key.
    private static SimulationError? SimulationErrorOf(JsonElement root)
    {
        if (root.Optional("simulationError") is { } error)
            return new(error.Number("estimates"), error.Number("logLikelihood"), error.Number("standardErrors"));
        return root.Number("draws") > 0 ? SimulationError.Unknown : null;
    }

    private static JsonElement? Optional(this JsonElement parent, string key) =>
        parent.TryGetProperty(key, out var value) && value.ValueKind != JsonValueKind.Null ? value : null;

    // A file in the result's own folder moves with it, and one elsewhere stays where it is.
    private static string NamedFrom(string folder, string file) =>
        (
            Path.GetRelativePath(folder, file) is var relative && relative.StartsWith("..", StringComparison.Ordinal)
                ? Path.GetFullPath(file)
                : relative
        ).Replace('\\', '/');

    private static TestResult TestOf(JsonElement each) =>
        new(
            each.Text("name"),
            each.Number("statistic"),
            each.GetProperty("df").GetInt32(),
            each.Number("pValue"),
            each.Text("meaning")
        )
        {
            Warnings = Texts(each.GetProperty("warnings")),
        };

    private static Quantity QuantityOf(JsonElement each) =>
        new(
            each.Text("name"),
            each.Number("estimate"),
            each.Number("standardError"),
            each.Number("lower"),
            each.Number("upper")
        );

    private static Dictionary<string, IReadOnlyList<string>> Lists(JsonElement? byName) =>
        byName?.EnumerateObject().ToDictionary(each => each.Name, each => (IReadOnlyList<string>)Texts(each.Value))
        ?? [];

    private static string[] Texts(JsonElement list) =>
        [.. list.EnumerateArray().Select(each => each.GetString() ?? throw new FormatException())];

    private static double Number(JsonElement value) =>
        value.ValueKind == JsonValueKind.Null ? double.NaN : value.GetDouble();

    private static double Number(this JsonElement parent, string key) => Number(parent.GetProperty(key));

    private static string Text(this JsonElement parent, string key) =>
        parent.GetProperty(key).GetString() ?? throw new FormatException();

    private static T[] List<T>(this JsonElement parent, string key, Func<JsonElement, T> read) =>
        [.. parent.GetProperty(key).EnumerateArray().Select(read)];
}
