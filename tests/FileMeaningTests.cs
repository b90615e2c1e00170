using System.IO.Compression;

namespace ChoiceAD.Tests;

/// <summary>Files whose cells do not mean what they first seem to.</summary>
public class FileMeaningTests
{
    private static readonly Model Model = Problems.Logit.Constants();
    private static readonly Table Data = Problems
        .All["logit"]
        .Data(40)
        .Change("x", (x, _) => Math.Round(500 * (x + 8), 2));
    private static readonly FitResult Expected = Model.Fit(Data);

    [Theory]
    [InlineData("1.1", "1.10")]
    [InlineData("7", "007")]
    [InlineData("1000", "1E3")]
    [InlineData("2.50", "2.5")]
    public void Ids_that_are_the_same_number_are_different_people(string first, string second)
    {
        var data = Table.Parse(
            Data.WithText(
                    "person",
                    Data.Text("person")
                        .Select(id =>
                            id == "1" ? first
                            : id == "2" ? second
                            : $"5{id}"
                        )
                )
                .ToCsv()
        );
        SameFit(Expected, Model.Fit(data), 1e-8);
        Assert.Equal(
            Model.Cluster("person").Fit(Data)["x"].StandardError,
            Model.Cluster("person").Fit(data)["x"].StandardError,
            10
        );
        Assert.Contains(second, data.Text("person"));
    }

    [Fact]
    public void A_whole_id_is_the_same_with_and_without_a_zero_decimal() =>
        Assert.Equal(["3", "3"], Table.Parse("id,x\n3,1\n3.0,2\n").Text("id"));

    [Theory]
    [InlineData("$1,025.25;-$3;$ -", 1025.25, -3, 0)]
    [InlineData("1.025,25 €;-3 €;0", 1025.25, -3, 0)]
    [InlineData("£4;(£3.50);£0.20", 4, -3.5, 0.2)]
    [InlineData("CHF 1'025.25;CHF -3;CHF 5", 1025.25, -3, 5)]
    [InlineData("64%;-2.5 %;0", 0.64, -0.025, 0)]
    public void Amounts_are_numbers_and_keep_their_labels(string cells, double first, double second, double third)
    {
        var table = Table.Parse("id\tcost\n" + string.Concat(cells.Split(';').Select(cell => $"1\t{cell}\n")));
        Close([first, second, third], table.Numbers("cost"));
        Assert.Equal(cells.Split(';'), Table.Parse(table.ToCsv()).Text("cost"));
    }

    [Fact]
    public void A_released_result_that_took_amounts_as_levels_still_does()
    {
        var saved = FitResult.Load(Path.Combine(Workspace.Root, "tests/Compatibility/format-1-amounts.json"));
        var data = Table.Read(saved.Model.DataFile);
        Assert.Contains("fare=$20", saved.Names);
        Close(saved.LogLikelihood, saved.LogLikelihoodOf(data), 1e-10);
        Assert.Equal(saved.Fingerprint, data.Fingerprint());
    }

    [Theory]
    [InlineData("$10", "€15", "units")]
    [InlineData("$10", "free", "'free'")]
    [InlineData("0:30", "1:15", "minutes")]
    [InlineData("window", "-", "missing_codes")]
    [InlineData("window", "\e[31maisle", "control character")]
    public void A_doubtful_category_gets_a_warning(string first, string second, string word) =>
        Warns(
            Model.Generic("kind"),
            Data.WithText("kind", Data.Numbers("size").Select(size => size > 1.7 ? first : second)),
            word
        );

    [Theory]
    [InlineData('\t')]
    [InlineData(',')]
    [InlineData('|')]
    public void A_point_that_may_group_thousands_is_asked_about(char separator)
    {
        var text = Data.WithText("x", Data.Numbers("x").Select(x => x < 3000 ? "950" : $"{Math.Round(x) / 1000:F3}"))
            .Text("x");
        var lines = Data.ToCsv()
            .TrimEnd()
            .Split('\n')
            .Select((line, row) => $"{line},{(row == 0 ? "cost" : text[row - 1])}".Replace(',', separator));
        Warns(Model.Generic("cost"), Table.Parse(string.Join('\n', lines)), "thousands", "decimal =");
        Assert.Empty(
            Model
                .Generic("cost")
                .Fit(Table.Parse(string.Join('\n', lines), new() { DecimalMark = DecimalMark.Point }))
                .Warnings
        );
    }

    [Theory]
    [InlineData(99999)]
    [InlineData(-999)]
    [InlineData(-9)]
    [InlineData(99998)]
    public void A_code_for_missing_gets_a_warning_and_can_be_declared(double code)
    {
        var coded = Data.Change("x", (x, row) => row % 50 == 7 ? code : x);
        Warns(Model, coded, $"{code}", "'x'", "row 8");
        var blank = Model.DropMissing().Fit(Data.Change("x", (x, row) => row % 50 == 7 ? double.NaN : x));
        foreach (var declared in new[] { Model.MissingCodes($"{code}"), Model.MissingCodesIn("x", $"{code}") })
            SameFit(blank, Model.Parse(declared.DropMissing().ToString()).Fit(coded));
    }

    [Fact]
    public void A_declared_code_spares_the_ids() =>
        Assert.Equal(Expected.Persons, Model.MissingCodes("9").Fit(Data).Persons);

    [Fact]
    public void Availability_that_is_not_0_or_1_gets_a_warning() =>
        Warns(
            Model.Available("open"),
            Data.WithNumbers("open", Data.Numbers("w").Select(w => w > 1 ? 2.0 : 1)),
            "open",
            "is 2"
        );

    [Theory]
    [InlineData("Total")]
    [InlineData("")]
    public void A_row_of_totals_gets_a_warning(string label)
    {
        var data = Problems.All["ordered probit"].Data(20);
        var rows = data.Text("choice").Zip(data.Text("size"), (choice, size) => $"r,{choice},{size}\n");
        var table = Table.Parse(
            $"id,rating,size\n{string.Concat(rows)}{label},{data.Numbers("choice").Sum()},"
                + $"{data.Numbers("size").Sum()}\n"
        );
        Warns(Model.Ordered("rating", Link.Logit).Generic("size"), table, "line 122", "totals");
    }

    [Fact]
    public void Unnamed_columns_and_a_survey_s_further_headers_are_read()
    {
        var lines = Data.ToCsv().TrimEnd().Split('\n');
        SameFit(
            Expected,
            Model.Fit(
                Table.Parse(
                    string.Join(
                        '\n',
                        lines.Select((line, row) => row == 0 ? $",,,{line}" : $"{row},{row},{row},{line}")
                    )
                )
            ),
            1e-9
        );

        string Caption(string form) => string.Join(',', Data.ColumnNames.Select(name => form.Replace("#", name)));
        var survey = Model.Fit(
            Table.Parse(
                string.Join(
                    '\n',
                    [lines[0], Caption("\"Please tell us,\nwhat is #?\""), Caption("{ImportId:#}"), .. lines[1..]]
                )
            )
        );
        SameFit(Expected, survey, 1e-9);
        Assert.Equal([7, 8], Table.Parse("id,cost,time\n-,EUR,min\n1,7,3\n2,8,4\n").Numbers("cost"));
        Assert.Equal(2, survey.Warnings.Count(warning => warning.Contains("further header row")));
    }

    [Fact]
    public void Any_text_that_we_write_is_harmless_and_comes_back()
    {
        string[] labels =
        [
            "-10% off",
            "+1 bag",
            "=1+1",
            "@home",
            "'=quoted",
            "it's",
            "\e[31mred",
            "a\u202Eb",
            "two\nlines",
            "C:\\users",
            "say \"so\"",
            "a;b|c d",
        ];
        var table = Table.Empty.WithNumbers("id", labels.Select((_, row) => (double)row)).WithText("=name", labels);
        var text = table.ToCsv();
        Assert.DoesNotContain(text, letter => letter is '\e' or '\u202E');
        Assert.Equal(labels, Table.Parse(text).Text("=name"));
    }

    [Fact]
    public void A_gzip_file_is_refused_wherever_it_was_cut_and_read_if_it_has_several_parts_or_padding()
    {
        using var workspace = new Workspace();
        static byte[] Packed(string text)
        {
            using var file = new MemoryStream();
            using (var packer = new GZipStream(file, CompressionLevel.Optimal))
                packer.Write(System.Text.Encoding.UTF8.GetBytes(text));
            return file.ToArray();
        }
        var text = Data.ToCsv();
        var whole = Packed(text);
        foreach (var lost in new[] { 1, 4, 8, 9, 100, whole.Length / 2, whole.Length - 12 })
            Fails<InputException>(() => Table.Read(workspace.Write("cut.gz", whole[..^lost])), "cut short");
        foreach (
            var bytes in new byte[][]
            {
                [.. Packed(text[..1000]), .. Packed(text[1000..])],
                [.. whole, .. new byte[512]],
            }
        )
            Assert.Equal(Data.RowCount, Table.Read(workspace.Write("whole.gz", bytes)).RowCount);
    }

    [Fact]
    public void A_spreadsheet_s_durations_are_minutes()
    {
        var column = new ColumnBuilder("time");
        foreach (var cell in new object[] { TimeSpan.FromMinutes(95), new DateTime(1899, 12, 31, 0, 45, 30), null })
            TypedCells.AddFromSheet(column, cell);
        Assert.Equal([95, 45.5, double.NaN], TableFiles.FromColumns("book", new(), [column], 3).Numbers("time"));
    }

    [Fact]
    public void A_first_model_drops_a_copy_of_the_answer_and_says_why_each_column_is_left_out()
    {
        var table = Data.WithNumbers("again", Data.Numbers("choice").Select(flag => 2 - flag))
            .WithNumbers("same", Data.Numbers("w").Select(_ => 5.0))
            .WithText("remark", Data.Text("w").Select(w => $"about {w}"));
        var (text, findings) = FirstModel.For(table, "data.csv", new(), OneThread);
        Assert.Contains("x", Model.Parse(text).Fit(table).Names);
        Says(
            string.Join('\n', findings),
            "'again' is left out: it tells the answer",
            "'same' is left out: it never varies",
            "'remark' is left out: it holds text"
        );
    }

    [SkippableFact]
    public void A_first_model_matches_swissmetro_s_codes_to_its_columns() =>
        Says(
            FirstModel.For(Table.Read(Workspace.Shared("data/swissmetro.dat")), "data.dat", new(), OneThread).Text,
            "TRAIN = \"1\", SM = \"2\", CAR = \"3\"",
            "generic = [\"TT\", \"CO\"]",
            "`AV`",
            "!= 0"
        );

    [SkippableFact]
    public void The_clean_data_sets_raise_no_doubt() =>
        Assert.All(Directory.GetFiles(Workspace.Shared("cases"), "*.toml").Select(Model.Read), model =>
            Assert.DoesNotMatch(
                "missing_codes|totals|taken as yes|thousands|header row|slope_for_each|opt-out|a gap",
                string.Join('\n', BoundModel.Bind(model, Table.Read(model.DataFile, model.DataOptions)).Warnings)
            )
        );
}
