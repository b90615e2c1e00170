using System.Text;

namespace ChoiceAD.Properties;

/// <summary>
/// Whatever the input, the outcome is a result or one of our errors; and each of the two is common, or the fuzzer would
/// prove nothing.
/// </summary>
public class Fuzzing
{
    private static readonly Table Data = Problems.All["logit"].Data(12);

    private static readonly string[] Tokens =
    [
        "x",
        "w",
        "size",
        "b",
        "alternative",
        "1",
        "0",
        "2.5e3",
        "1e999",
        ".",
        "(",
        ")",
        "(",
        ")",
        "+",
        "-",
        "*",
        "/",
        "^",
        ",",
        "==",
        "<",
        " and ",
        " not ",
        "if(",
        "log(",
        "boxcox(",
        "min(",
        "normal(1)",
        "'a'",
        "'",
        "`",
        " ",
        "é",
    ];

    [Fact]
    public void Any_expression_is_evaluated_or_refused() => BothOccur(1500, Expression);

    [Fact]
    public void Any_damaged_data_file_is_read_or_refused() => BothOccur(500, DataFile);

    [Fact]
    public void Any_damaged_model_file_is_read_or_refused() => BothOccur(1000, ModelFile);

    [Property(MaxTest = 300)]
    public void A_number_survives_being_written_and_read(FsCheck.NormalFloat number) =>
        Assert.Equal(
            number.Get,
            Table.Parse(Table.Empty.WithNumbers("a", [number.Get]).WithNumbers("b", [0.5]).ToCsv()).Numbers("a")[0]
        );

    private static byte[] Damaged(string text, RandomStream random, string marks)
    {
        var bytes = Encoding.Latin1.GetBytes(text).ToList();
        for (var edits = 1 + random.Next(3); edits > 0 && bytes.Count > 0; edits--)
        {
            var at = random.Next(random.Next(2) == 0 ? bytes.Count : Math.Min(80, bytes.Count));
            bytes.RemoveRange(at, Math.Min(bytes.Count - at, new[] { 0, 1, 1, 5, 10_000 }[random.Next(5)]));
            bytes.InsertRange(
                at,
                Enumerable.Range(0, random.Next(2)).Select(_ => (byte)marks[random.Next(marks.Length)])
            );
        }

        return [.. bytes];
    }

    private static void BothOccur(int count, Func<int, bool> isAccepted) =>
        Assert.InRange(Enumerable.Range(0, count).Count(isAccepted), count / 40, count - count / 40);

    private static bool Survives(string input, Func<string> run)
    {
        var error = Record.Exception(run);
        Assert.True(
            error is null or ChoiceException { Place.Length: > 0, Cause.Length: > 0 },
            $"{input[..Math.Min(400, input.Length)]}\n{error}"
        );
        return error is null;
    }

    private static bool Expression(int seed)
    {
        var random = new RandomStream(seed);
        string Any() => Tokens[random.Next(Tokens.Length)];
        string Valid(int depth) =>
            depth == 0
                ? random.Next(12) == 0
                    ? Any()
                    : Tokens[random.Next(7)]
                : random.Next(4) switch
                {
                    0 => $"if({Valid(depth - 1)}, {Valid(depth - 1)}, {Valid(depth - 1)})",
                    1 => $"{new[] { "log", "exp", "-", "not ", "missing" }[random.Next(5)]}({Valid(depth - 1)})",
                    _ => $"({Valid(depth - 1)} "
                        + $"{new[] { "+", "-", "*", "/", "^", "==", "<", "or" }[random.Next(8)]} "
                        + $"{Valid(depth - 1)})",
                };
        var text =
            random.Next(2) == 0
                ? Valid(random.Next(3))
                : string.Concat(Enumerable.Range(0, random.Next(9)).Select(_ => Any()));
        var model = Problems.Logit.Estimate(new() { MaxIterations = 2, Draws = 3 });
        return Survives(text, () => (
                random.Next(4) switch
                {
                    0 => model.Generic(text),
                    1 => model.Keep(text),
                    2 => model.Parameter("b", 1).Term($"b * size + {text}"),
                    _ => model.Parameter("b", 1).Random("x", Distribution.Expression($"b + {text}")),
                }
            )
                .Fit(Data, OneThread)
                .ToString());
    }

    private static bool DataFile(int seed)
    {
        var bytes = Damaged(Data.ToCsv(), new(seed), ",;\t \n\r\"'.-e\0\u00FF");
        return Survives(Encoding.Latin1.GetString(bytes), () =>
            Problems
                .Logit.Fit(
                    DelimitedText.Read(TextDecoding.Rereadable(new MemoryStream(bytes)), "data", new()),
                    OneThread
                )
                .ToString()
        );
    }

    private static bool ModelFile(int seed)
    {
        var random = new RandomStream(seed);
        var text = Encoding.Latin1.GetString(
            Damaged(
                Problems.All.Values.ElementAt(random.Next(Problems.All.Count)).Model.ToString(),
                random,
                "[]{}=\"'\n.,#-0\\"
            )
        );
        return Survives(text, () => BoundModel.Bind(Model.Parse(text), Data).Model.ToString());
    }
}
