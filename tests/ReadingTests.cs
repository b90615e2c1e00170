using System.IO.Compression;
using System.Text;
using System.Text.RegularExpressions;
using Microsoft.Data.Analysis;

namespace ChoiceAD.Tests;

public class ReadingTests
{
    private static readonly Model Model = Problems.Logit.Constants();

    private static readonly Table Data = Problems.All["logit"].Data(30) is var made
        ? made.WithText("alternative", made.Text("alternative").Select(name => name == "c" ? "vélo" : name))
            .Change("x", (x, _) => Math.Round(x, 4))
            .Change("w", (w, _) => Math.Round(w, 2))
        : null;

    private static readonly string Clean = Data.ToCsv();
    private static readonly FitResult Expected = Model.Fit(Data);

    private static readonly Dictionary<string, Func<byte[]>> Variants = new()
    {
        ["semicolons and decimal commas"] = () => Utf8(Clean.Replace(',', ';').Replace('.', ',')),
        ["quoted decimal commas"] = () =>
            Utf8(Regex.Replace(Clean, "[^,\n]+", cell => $"\"{cell.Value.Replace('.', ',')}\"")),
        ["tabs"] = () => Utf8(Clean.Replace(',', '\t')),
        ["aligned spaces"] = () => Utf8(Regex.Replace(Clean, "([^,\n]+),?", cell => cell.Groups[1].Value.PadLeft(24))),
        ["a byte-order mark"] = () => Utf8("\uFEFF" + Clean),
        ["UTF-16"] = () => [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes(Clean)],
        ["UTF-16 without a mark"] = () => Encoding.BigEndianUnicode.GetBytes(Clean),
        ["a legacy code page"] = () => Encoding.Latin1.GetBytes(Clean),
        ["Windows line ends"] = () => Utf8(Clean.Replace("\n", "\r\n")),
        ["old Mac line ends"] = () => Utf8(Clean.Replace('\n', '\r').TrimEnd()),
        ["title and empty rows"] = () => Utf8("Survey, wave 2\n\n" + Clean.Replace("\n2,", "\n,,,,,,,\n\n2,") + "\n\n"),
        ["Excel's separator line"] = () => Utf8("sep=;\n" + Clean.Replace(',', ';')),
        ["stray spaces and capitals"] = () =>
            Utf8(Clean.Replace("person,situation", "Person,SITUATION").Replace(",", " , ")),
        ["R's row names and TRUE"] = () =>
            Utf8(
                string.Concat(
                    Clean
                        .TrimEnd()
                        .Split('\n')
                        .Select(
                            (line, row) =>
                                (
                                    row == 0 ? line : $"\"{row}\",{line[..^1]}{(line[^1] == '1' ? "TRUE" : "FALSE")}"
                                ).Replace(',', ' ') + "\n"
                        )
                )
            ),
        ["NA and Stata's point in an unused column"] = () =>
            Utf8(
                Data.WithText("z", Enumerable.Repeat("gap", Data.RowCount))
                    .ToCsv()
                    .Replace("a,gap", "a,NA")
                    .Replace("gap", ".")
            ),
        ["ids as text that restart"] = () =>
            Utf8(
                Data.WithText("person", Data.Text("person").Select(id => $"p{id}7"))
                    .Change("situation", (id, _) => id % 3 * 10)
                    .ToCsv()
            ),
        ["the chosen label"] = () =>
            Utf8(
                Data.WithText(
                        "choice",
                        Data.Text("alternative")
                            .Zip(Data.Text("choice"))
                            .Chunk(3)
                            .SelectMany(set => set.Select(_ => set.Single(row => row.Second == "1").First))
                    )
                    .ToCsv()
            ),
        ["gzip"] = Gzip,
        ["a workbook"] = Workbook,
        ["Parquet"] = ParquetFile,
    };

    public static TheoryData<string> Kinds => [.. Variants.Keys];

    [Theory]
    [MemberData(nameof(Kinds))]
    public void A_file_as_people_save_it_gives_the_clean_file_s_fit(string kind)
    {
        using var workspace = new Workspace();
        var result = Model.Fit(TableFiles.Read(workspace.Write("data", Variants[kind]())));
        SameFit(Expected, result, 1e-9);
        Assert.Equal(Expected.Names, result.Names);
    }

    [Fact]
    public void The_first_row_is_read_and_lines_are_counted_from_one()
    {
        var table = Table.Parse("a,b\n1,2\n\n3,4\n");
        Assert.Equal([1, 3], table.Numbers("a"));
        Assert.Equal(["the data, line 2", "the data, line 4"], [table.Place(0), table.Place(1)]);
    }

    [Fact]
    public void A_data_frame_gives_the_same_fit() =>
        SameFit(
            Expected,
            Model.Fit(
                TableFiles.FromDataFrame(
                    new DataFrame(
                        Data.ColumnNames.Select(name =>
                            name == "alternative"
                                ? (DataFrameColumn)new StringDataFrameColumn(name, Data.Text(name))
                                : new DoubleDataFrameColumn(name, Data.Numbers(name))
                        )
                    )
                )
            ),
            1e-9
        );

    [Fact]
    public void An_ambiguous_number_names_the_key_that_settles_it()
    {
        const string Text = "id;price\n1;1,250\n2;3,500\n";
        Fails<InputException>(() => Table.Parse(Text).Numbers("price"), "line 2", "decimal =");
        Assert.Equal([1.25, 3.5], Table.Parse(Text, new() { DecimalMark = DecimalMark.Comma }).Numbers("price"));
        Assert.Equal([1250, 3500], Table.Parse(Text, new() { DecimalMark = DecimalMark.Point }).Numbers("price"));
    }

    [Theory]
    [InlineData("", "no header")]
    [InlineData("a,b\n", "no data")]
    [InlineData("a,b\n1,2\n1,2\n1,2,3\n", "line 4")]
    [InlineData("a,b\n1,\"2\n3,4\n5,6\n", "quotation mark")]
    [InlineData("1,2\n3,4\n", "header")]
    public void A_broken_file_gets_its_cause(string text, string word) =>
        Fails<InputException>(() => Table.Parse(text), word);

    [Fact]
    public void A_damaged_binary_file_gets_an_error()
    {
        using var workspace = new Workspace();
        foreach (var kind in new[] { "gzip", "a workbook", "Parquet" })
            Fails<InputException>(
                () => Model.Fit(TableFiles.Read(workspace.Write("data", Variants[kind]()[..^20]))),
                "data"
            );
    }

    [Fact]
    public void A_model_file_from_a_Windows_editor_works()
    {
        using var workspace = new Workspace();
        var text = "# vélo\n" + Model.Base("vélo");
        foreach (
            var bytes in new[]
            {
                Utf8("\uFEFF" + text.Replace("\n", "\r\n")),
                [.. Encoding.Unicode.GetPreamble(), .. Encoding.Unicode.GetBytes(text)],
                Encoding.Latin1.GetBytes(text),
            }
        )
            Assert.Equal(Model.Base("vélo").ToString(), Model.Read(workspace.Write("model.toml", bytes)).ToString());
    }

    [Theory]
    [InlineData("[data]\nchoice = \"y\"\nsituaton = \"s\"", "line 3", "'situation'")]
    [InlineData("[data]\nchoice = \"y\"\n[random]\nx = \"lognormol\"", "line 4", "'lognormal'")]
    [InlineData("[data]\nchoice = \"y\"\n[estimate]\ndraws = \"many\"", "line 4", "whole number")]
    [InlineData("[data]\nchoice = y", "line 2", "quotes")]
    [InlineData("[data]\nchoice = \"y\"\nfile = \"C:\\data\\x.csv\"", "line 3", "single quotes")]
    public void A_model_file_error_names_its_line_and_remedy(string text, string place, string remedy) =>
        Fails<ModelException>(() => Model.Parse(text), place, remedy);

    [Fact]
    public void A_first_model_runs_for_long_wide_and_binary_data()
    {
        var wide = Model.WideLayout("choice", "bus", "car", "rail").Generic("price");
        var binary = Problems.All["own link"].Data(50);
        foreach (
            var (table, variable) in new[]
            {
                (Data, "x"),
                (binary, "x"),
                (
                    wide.Simulate(
                        new Design().Attribute("price", "normal(1)").GenerateFor(wide, 100, 1),
                        Values(("price", -1))
                    ),
                    "price"
                ),
            }
        )
        {
            var result = Model
                .Parse(
                    FirstModel
                        .For(
                            table.WithNumbers("copy", table.Numbers(table.ColumnNames[^2])),
                            "data.csv",
                            new(),
                            OneThread
                        )
                        .Text
                )
                .Fit(table);
            Assert.True(result.Converged && Math.Abs(result[variable].Z) > 3);
        }
    }

    [Fact]
    public void A_first_model_takes_the_named_column_of_choices()
    {
        var table = Table
            .Empty.WithText("party", Enumerable.Range(0, 60).Select(row => $"p{row % 3}"))
            .WithNumbers("age", Enumerable.Range(0, 60).Select(row => 20.5 + row));
        Fails<InputException>(() => FirstModel.For(table, "data.csv", new(), OneThread), "--choice");
        Fails<InputException>(() => FirstModel.For(table, "data.csv", new(), OneThread, "prty"), "'party'");
        Close(
            -60 * Math.Log(3),
            Model.Parse(FirstModel.For(table, "data.csv", new(), OneThread, "party").Text).Fit(table).LogLikelihood,
            1e-3
        );
    }

    private static byte[] Utf8(string text) => Encoding.UTF8.GetBytes(text);

    private static byte[] Gzip()
    {
        using var packed = new MemoryStream();
        using (var stream = new GZipStream(packed, CompressionMode.Compress))
            stream.Write(Utf8(Clean));
        return packed.ToArray();
    }

    private static byte[] Workbook()
    {
        const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main",
            Relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        var rows = ("A title\n" + Clean)
            .TrimEnd()
            .Split('\n')
            .Select(
                (line, row) =>
                    $"<row r='{row + 1}'>"
                    + string.Concat(
                        line.Split(',')
                            .Select(
                                (cell, column) =>
                                    $"<c r='{(char)('A' + column)}{row + 1}'"
                                    + (
                                        char.IsLetter(cell[0])
                                            ? $" t='inlineStr'><is><t>{cell}</t></is></c>"
                                            : $"><v>{cell}</v></c>"
                                    )
                            )
                    )
                    + "</row>"
            );
        using var file = new MemoryStream();
        using (var archive = new ZipArchive(file, ZipArchiveMode.Create))
        {
            foreach (
                var (name, text) in new[]
                {
                    (
                        "xl/workbook.xml",
                        $"<workbook xmlns='{Main}' xmlns:r='{Relations}'><sheets><sheet "
                            + "name='answers' sheetId='1' r:id='r1'/></sheets></workbook>"
                    ),
                    (
                        "xl/_rels/workbook.xml.rels",
                        "<Relationships "
                            + "xmlns='http://schemas.openxmlformats.org/package/2006/relationships'><Relationship "
                            + $"Id='r1' Type='{Relations}/worksheet' "
                            + "Target='worksheets/sheet1.xml'/></Relationships>"
                    ),
                    (
                        "xl/worksheets/sheet1.xml",
                        $"<worksheet xmlns='{Main}'><sheetData>{string.Concat(rows)}</sheetData></worksheet>"
                    ),
                }
            )
            {
                using var entry = archive.CreateEntry(name).Open();
                entry.Write(Utf8(text));
            }
        }

        return file.ToArray();
    }

    [Fact]
    public void A_column_of_times_and_words_holds_categories() =>
        Assert.Equal(["08:15", "evening"], Table.Parse("id,leaves\n1,08:15\n2,evening\n").Text("leaves"));

    [Theory]
    [InlineData("Parquet")]
    [InlineData("gzip")]
    public void Ranks_read_their_own_rows_of_a_file(string kind)
    {
        using var workspace = new Workspace();
        var path = workspace.Write("data", Variants[kind]());
        var whole = TableFiles.Read(path);
        var rows = ThreadRanks.Run(2, options =>
        {
            var part = TableFiles.Read(path, new() { Division = new(options.Ranks.Together(), "person") });
            Assert.Equal(whole.Fingerprint(), part.Fingerprint());
            return part.RowCount;
        });
        Assert.Equal(whole.RowCount, rows.Sum());
        Assert.DoesNotContain(0, rows);
    }

    // With version 2 pages, whose booleans are run-length coded, and a column of half precision.
    private static byte[] ParquetFile()
    {
        using var file = new MemoryStream();
        ParquetSharp.Column[] columns =
        [
            new ParquetSharp.Column<long>("person"),
            new ParquetSharp.Column<Half>("situation"),
            new ParquetSharp.Column<string>("alternative"),
            new ParquetSharp.Column<bool>("choice"),
            new ParquetSharp.Column<double?>("x"),
            new ParquetSharp.Column<float>("w"),
            new ParquetSharp.Column<int[]>("list"),
        ];
        using var builder = new ParquetSharp.WriterPropertiesBuilder();
        using var properties = builder.DataPageVersion(ParquetSharp.ParquetDataPageVersion.V2).Build();
        using (var writer = new ParquetSharp.ParquetFileWriter(file, columns, null, properties, leaveOpen: true))
        {
            var group = writer.AppendRowGroup();
            void Write<T>(IEnumerable<T> values)
            {
                using var column = group.NextColumn().LogicalWriter<T>();
                column.WriteBatch(values.ToArray());
            }
            Write(Data.Numbers("person").Select(id => (long)id));
            Write(Data.Numbers("situation").Select(id => (Half)id));
            Write(Data.Text("alternative"));
            Write(Data.Numbers("choice").Select(flag => flag == 1));
            Write(Data.Numbers("x").Select(x => (double?)x));
            Write(Data.Numbers("w").Select(w => (float)w));
            Write(Data.Numbers("w").Select(_ => new[] { 1, 2 }));
            writer.Close();
        }
        return file.ToArray();
    }
}
