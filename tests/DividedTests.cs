using System.Text.Json;
using ChoiceAD.Data;
using ChoiceAD.Results;

namespace ChoiceAD.Tests;

/// <summary>Ranks that each keep only their own people give the result of one process that keeps them all.</summary>
public sealed class DividedTests : IDisposable
{
    private static readonly Table Data = Problems.All["normal"].Data(90);
    private static readonly Model Plain = Problems.Logit;
    private static readonly Model Mixed = Plain.Random("x", Distribution.Normal).Estimate(new() { Draws = 20 });

    private static readonly Dictionary<string, Func<(Model Model, Table Data)>> Cases = new()
    {
        ["adaptive draws"] = () => (Mixed.Estimate(new()), Data),
        ["adaptive draws with weights and clusters"] = () =>
            (
                Mixed.Estimate(new()).Weight("1 + abs(z)").Cluster("town"),
                Data.WithNumbers("town", Ids.Select(id => id % 11))
            ),
        ["adaptive draws within a person"] = () =>
            (Problems.All["within"].Model.Estimate(new() { Tolerance = 0.3 }), Problems.All["within"].Data(50)),
        ["frequencies and task weights"] = () =>
            (Mixed.Frequency("1 + (z > 0)").TaskWeight("1 + (situation > 200)"), Data),
        ["shuffled rows, and ids in words"] = () =>
            (
                Mixed,
                Data.WithText("person", Ids.Select(id => $"no. {id}"))
                    .Rows(new RandomStream(1).NextPermutation(Data.RowCount))
            ),
        ["people left out"] = () =>
            (Mixed.Keep("z < 1").DropMissing(), Data.Change("w", (w, row) => row is 7 or 400 ? double.NaN : w)),
        ["situations as people"] = () =>
            (
                Model
                    .LongLayout("situation", "alternative", "choice")
                    .Generic("x", "w")
                    .Random("x", Distribution.Normal)
                    .Estimate(new() { Draws = 20 }),
                Data
            ),
        ["rows as people"] = () =>
            (
                Model
                    .Binary("choice", Link.Logit)
                    .Generic("x", "w")
                    .Random("x", Distribution.Normal)
                    .Estimate(new() { Draws = 20 }),
                Data
            ),
        ["counts"] = () =>
            (
                Model
                    .LongLayout("situation", "alternative", "sold")
                    .Counts()
                    .Generic("x", "w")
                    .Random("x", Distribution.Normal)
                    .Estimate(new() { Draws = 20 }),
                Data.WithNumbers(
                    "sold",
                    Data.Numbers("choice").Select((chosen, row) => 3 * chosen + (row % 7 == 0 ? 1 : 0))
                )
            ),
        ["a level and an alternative that one person has"] = () =>
            (
                Plain.Constants().Generic("colour").Term("0.1 * (colour == 'rare')"),
                Data.WithText(
                        "colour",
                        Ids.Select(
                            (id, row) =>
                                row % 4 > 0 ? "red"
                                : id == 5 ? "rare"
                                : "blue"
                        )
                    )
                    .WithText(
                        "alternative",
                        Data.Text("alternative").Select((name, row) => Ids[row] is 8 or 9 && name == "c" ? "d" : name)
                    )
            ),
        ["a missing code that one person has"] = () =>
            (
                Plain.MissingCodes("refused").DropMissing(),
                Data.WithText("w", Data.Text("w").Select((w, row) => row == 100 ? "refused" : w))
            ),
        ["a doubtful code that several have"] = () => (Plain, Data.Change("w", (w, row) => row % 300 == 200 ? -99 : w)),
        ["an opt-out"] = () =>
            (
                Plain.Constants(),
                Data.Change("x", (x, row) => row % 3 == 2 ? double.NaN : x)
                    .Change("w", (w, row) => row % 3 == 2 ? double.NaN : w)
            ),
        ["amounts"] = () =>
            (Plain.Generic("fee"), Data.WithText("fee", Ids.Select((_, row) => row == 50 ? "$7" : $"{row % 5}"))),
        ["a sieve of chosen degree"] = () => (Mixed.Random("x", Distribution.AutomaticSieve), Data),
    };

    private readonly Workspace workspace = new();

    // These differ from the lognormal only in a transform, which never sees the sample.
    private static string[] Transforms =>
        [
            "negative lognormal",
            "uniform",
            "triangular",
            "tied uniform",
            "tied triangular",
            "censored normal",
            "truncated normal",
            "johnson",
            "rayleigh",
            "gamma",
            "student t",
            "beta quantile",
            "logit-mixed step",
            "logit-mixed spline",
        ];

    public static TheoryData<string> Divisible =>
        [
            .. Problems
                .All.Where(each => each.Value.Model.Kernel.CanBeDivided)
                .Select(each => each.Key)
                .Except(Transforms),
        ];

    public static TheoryData<string> CaseNames => [.. Cases.Keys];

    private static double[] Ids => Data.Numbers("person");

    private string DataFile => Path.Combine(workspace.Folder, "data.csv");

    public void Dispose() => workspace.Dispose();

    [Theory]
    [MemberData(nameof(Divisible))]
    public void Every_kind_of_model_gives_the_whole_table_s_result(string name)
    {
        var problem = Problems.All[name];
        var settings = problem.Model.Settings;
        var model = problem.Model.Estimate(settings with { Draws = 12, Starts = Math.Min(settings.Starts, 2) });
        SameResult(model, problem.Data(Math.Max(60, problem.People / 5)), ranks: 2);
    }

    [Theory]
    [MemberData(nameof(CaseNames))]
    public void So_does_every_form_of_data(string name)
    {
        var (model, data) = Cases[name]();
        Assert.True(SameResult(model, data, ranks: 3).Converged);
    }

    [Fact]
    public void Each_rank_reads_only_its_own_people_and_agrees_on_the_kind_of_each_column()
    {
        // One row alone shows the decimal mark, and one a word. A blank line moves the rest down.
        string[] lines = [.. Enumerable.Range(0, 60).Select(row => $"{row / 2};1.000;1")];
        lines[0] = "0;0,5;1";
        lines[3] = "1;1.000;word";
        lines[9] += "\n";
        File.WriteAllLines(DataFile, ["id;size;note", .. lines]);
        var whole = Table.Read(DataFile);
        var parts = ThreadRanks.Run(3, options =>
        {
            var part = Table.Read(DataFile, new() { Division = new(options.Ranks.Together(), "ID") });
            Assert.Equal(whole.Fingerprint(), part.Fingerprint());
            return part;
        });
        Assert.Equal(
            Enumerable.Range(0, 30).Select(id => (double)id),
            parts.SelectMany(part => part.Numbers("id").Distinct()).Order()
        );
        Assert.All(parts, part =>
        {
            Assert.InRange(part.RowCount, 2, 40);
            Assert.NotNull(part.Get("note").Words);
            Assert.Equal(part.Part.Rows.Select(row => row == 0 ? 0.5 : 1000), part.Numbers("size"));
            Assert.Equal(part.Part.Rows.Select(whole.Place), Enumerable.Range(0, part.RowCount).Select(part.Place));
        });
        Says(whole.Place(10), "line 13");
    }

    [Fact]
    public void Faults_in_the_data_and_in_the_model_get_the_whole_table_s_message()
    {
        void SameError<T>(Model model, Table data)
            where T : ChoiceException
        {
            data.Write(DataFile);
            var expected = Assert.Throws<T>(() => model.Fit(Table.Read(DataFile), OneThread)).Message;
            Assert.All(
                ThreadRanks.Run(3, options => Assert.Throws<T>(() => model.FitDivided(DataFile, options)).Message),
                message => Assert.Equal(expected, message)
            );
        }

        SameError<InputException>(Plain, Data.Change("x", (x, row) => row % 100 == 40 ? double.NaN : x));
        SameError<InputException>(Plain, Data.Change("person", (id, row) => row == 33 ? double.NaN : id));
        SameError<ModelException>(Plain.Person("persn"), Data);
        SameError<IdentificationException>(Plain.Generic("z"), Data);
        SameError<IdentificationException>(Plain.Generic("2 * x"), Data);
    }

    [Fact]
    public void What_needs_the_whole_table_is_refused_with_its_reason()
    {
        void Refuses(Model model, Table data, string reason)
        {
            data.Write(DataFile);
            Fails<ModelException>(() => ThreadRanks.Run(3, options => model.FitDivided(DataFile, options)), reason);
        }

        Refuses(Plain.Estimate(new() { Method = Method.Gmm }), Data, "the method");
        Refuses(Plain.Estimate(new() { Covariance = Covariance.Bootstrap }), Data, "bootstrap");
        Refuses(Problems.All["autoregressive probit"].Model, Data, "correlated over time");
        Refuses(Plain.Keep("person == 1"), Data, "no people");

        // With a decimal point, 1,001 and 1001 are one number, which the reader knows only at the end.
        var spelled = Ids.Select((id, row) => row % 2 == 0 ? $"{1000 + id}" : $"1,{id:000}");
        File.WriteAllText(
            DataFile,
            string.Join(
                '\n',
                Data.ToCsv().TrimEnd().Split('\n').Zip(spelled.Prepend("id"), (line, id) => $"{line},\"{id}\"")
            )
        );
        var reading = new ReadOptions { DecimalMark = DecimalMark.Point };
        Says(
            Assert
                .Throws<NotDivisibleException>(() =>
                    ThreadRanks.Run(3, options =>
                        DividedFit.Run(
                            Plain.Person("id"),
                            DataFile,
                            given => Table.Read(DataFile, reading with { Division = given.Division }),
                            options
                        )
                    )
                )
                .Message,
            "spelled"
        );
    }

    [Fact]
    public void Ranks_at_different_points_are_stopped()
    {
        Data.Write(DataFile);
        Fails<InputException>(
            () => ThreadRanks.Run(2, options => Plain.Fix("w", options.Ranks.Rank).FitDivided(DataFile, options)),
            "rank 1"
        );

        // The ranks' fingerprints cannot see into code.
        static Model Coded(int rank) =>
            Plain.Random("w", Distribution.Custom(x => x.Parameter("m", start: rank) + 0.5 * x.Normal()));
        Fails<PlatformException>(
            () => ThreadRanks.Run(2, options => Coded(options.Ranks.Rank).FitDivided(DataFile, options)),
            "disagree"
        );
    }

    [Fact]
    public void A_divided_fit_resumes_from_its_checkpoint()
    {
        Data.Write(DataFile);
        var checkpoint = Path.Combine(workspace.Folder, "work.checkpoint");
        FitResult Fit(bool resume) =>
            ThreadRanks.Run(2, options =>
                Mixed.FitDivided(DataFile, options with { Checkpoint = checkpoint, Resume = resume })
            )[1];
        SameFit(Fit(resume: false), Fit(resume: true), 1e-12);
    }

    private static void SameJson(JsonElement expected, JsonElement actual, string place)
    {
        Assert.True(expected.ValueKind == actual.ValueKind, $"{place} is {actual}, not {expected}");
        if (expected.ValueKind == JsonValueKind.Number)
            Close(expected.GetDouble(), actual.GetDouble(), 2e-6, place);
        else if (expected.ValueKind == JsonValueKind.Object)
            foreach (var field in expected.EnumerateObject())
                SameJson(field.Value, actual.GetProperty(field.Name), $"{place}.{field.Name}");
        else if (expected.ValueKind == JsonValueKind.Array && expected.GetArrayLength() == actual.GetArrayLength())
            foreach (var (wanted, found) in expected.EnumerateArray().Zip(actual.EnumerateArray()))
                SameJson(wanted, found, $"{place}[]");
        else
            Assert.Equal(expected.ToString(), actual.ToString());
    }

    /// <summary>All that is saved is compared: estimates, covariances, tastes, warnings and the data's hash.</summary>
    private FitResult SameResult(Model model, Table data, int ranks)
    {
        JsonElement Saved(FitResult result)
        {
            var path = Path.Combine(workspace.Folder, "result.json");
            result.Save(path);
            return JsonDocument.Parse(File.ReadAllText(path)).RootElement;
        }

        data.Write(DataFile);
        var whole = model.Fit(Table.Read(DataFile), OneThread);
        var divided = ThreadRanks.Run(ranks, options => model.FitDivided(DataFile, options));
        SameJson(Saved(whole), Saved(divided[0]), "result");
        Assert.Equal(Saved(divided[0]).ToString(), Saved(divided[^1]).ToString());
        return whole;
    }
}
