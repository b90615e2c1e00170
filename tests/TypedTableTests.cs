using System.IO.Compression;
using Apache.Arrow;
using Apache.Arrow.Ipc;
using Apache.Arrow.Types;

namespace ChoiceAD.Tests;

/// <summary>Feather, zip archives, tables in JSON, and the files of other programs.</summary>
public sealed class TypedTableTests : IDisposable
{
    private readonly Workspace workspace = new();

    public void Dispose() => workspace.Dispose();

    [Fact]
    public void Feather_keeps_digits_gaps_and_the_order_of_levels()
    {
        var levels = new StringArray.Builder().Append("low").Append("NA").Build();
        var codes = new Int8Array.Builder().Append(1).AppendNull().Append(0).Build();
        var batch = new RecordBatch.Builder()
            .Append("x", true, new DoubleArray.Builder().Append(1.0 / 3).AppendNull().Append(2).Build())
            .Append("band", true, new DictionaryArray(new(Int8Type.Default, StringType.Default, true), codes, levels))
            .Build();
        using (var writer = new ArrowFileWriter(File.Create(workspace.PathOf("table")), batch.Schema))
        {
            writer.WriteRecordBatch(batch);
            writer.WriteEnd();
        }

        var table = TableFiles.Read(workspace.PathOf("table"));
        Assert.Equal([1.0 / 3, double.NaN, 2], table.Numbers("x"));
        Assert.Equal(["NA", "", "low"], table.Text("band"));
        Assert.Equal(["low", "NA"], table.Get("band").Order);
        Fails<InputException>(
            () => TableFiles.Read(workspace.Write("cut", File.ReadAllBytes(workspace.PathOf("table"))[..200])),
            "Feather"
        );
    }

    [Fact]
    public void A_zip_gives_its_one_table_and_a_damaged_or_fuller_one_is_refused()
    {
        byte[] Zip(params string[] names)
        {
            using var bytes = new MemoryStream();
            using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
            {
                foreach (var name in names)
                {
                    using var entry = archive.CreateEntry(name, CompressionLevel.NoCompression).Open();
                    entry.Write("a,b\n1,777\n"u8);
                }
            }

            return bytes.ToArray();
        }

        Assert.Equal(
            [777],
            TableFiles
                .Read(workspace.Write("one.zip", Zip("data/t.csv", "__MACOSX/._t.csv", "README.txt")))
                .Numbers("b")
        );
        Fails<InputException>(
            () => TableFiles.Read(workspace.Write("two.zip", Zip("t.csv", "u.csv"))),
            "2 files",
            "u.csv"
        );
        var damaged = Zip("t.csv");
        damaged[damaged.AsSpan().IndexOf("777"u8)] = (byte)'8';
        Fails<InputException>(() => TableFiles.Read(workspace.Write("bad.zip", damaged)), "cannot be read");
    }

    [Theory]
    [InlineData("<stata_dta><header>", "Stata", "read_dta")]
    [InlineData("r\u0002\u0001\0", "Stata", "read_stata")]
    [InlineData("$FL2@(#) IBM SPSS", "SPSS", "read_sav")]
    [InlineData("RDX3\nX\n", "R data", "readRDS")]
    [InlineData("X\n\0\0\0\u0003", "R data", "choicead::fit")]
    public void Another_program_s_file_is_named_with_the_way_in(string head, string kind, string way) =>
        Fails<InputException>(() => TableFiles.Read(workspace.Write("data.csv", head)), kind, way);

    [Fact]
    public void A_table_in_JSON_comes_back_whole_and_its_levels_set_the_base()
    {
        var data = Problems.All["logit"].Data(40);
        string[] levels = ["7", "NA", "007"];
        data = data.WithCategories("band", data.Numbers("size").Select(size => levels[(int)(size / 1.1)]), levels);
        var model = Problems.Logit.Generic("band");
        Assert.Equal(["x", "w", "band=NA", "band=007"], model.Fit(data).Parameters.Select(each => each.Name));
        Close(
            model.Fit(data).LogLikelihood,
            Problems.Logit.Generic("band == '007'", "band == '7'").Fit(data).LogLikelihood
        );

        data.Write(workspace.PathOf("t.table.json"));
        Assert.Equal(data.ToCsv(), Table.Read(workspace.PathOf("t.table.json")).ToCsv());
        Fails<InputException>(
            () => Table.Parse("""{"columns":[{"name":"a","levels":["x"],"codes":[1]}]}"""),
            "not a whole table"
        );
    }

    [Fact]
    public void Parquet_and_Feather_keep_what_Arrow_s_schema_says_and_distinct_ids()
    {
        var levels = new StringArray.Builder().Append("3").Append("1").Append("2").Build();
        var codes = new Int8Array.Builder().Append(1).Append(0).Append(2).Build();
        var instants = new ArrowBuffer.Builder<long>().Append(1).Append(2).Append(-1).Build();
        var batch = new RecordBatch.Builder()
            .Append("grade", true, new DictionaryArray(new(Int8Type.Default, StringType.Default, true), codes, levels))
            .Append(
                "wait",
                true,
                new DurationArray.Builder(DurationType.Second).Append(90).AppendNull().Append(3600).Build()
            )
            .Append(
                "long",
                true,
                new Int64Array.Builder().Append(long.MinValue).Append(long.MinValue + 1).Append(-5).Build()
            )
            .Append(
                "instant",
                true,
                new TimestampArray(new(TimeUnit.Nanosecond, (string)null), instants, ArrowBuffer.Empty, 3, 0, 0)
            )
            .Append("hash", true, new BinaryArray.Builder().Append([0xFF]).Append([0xFE]).Append("a"u8).Build())
            .Append("country", true, new StringArray.Builder().Append("NA").AppendNull().Append("ZA").Build())
            .Append("single", true, new FloatArray.Builder().Append(0.1f).Append(float.NaN).Append(2).Build())
            .Build();
        using (var writer = new ArrowFileWriter(File.Create(workspace.PathOf("feather")), batch.Schema))
        {
            writer.WriteRecordBatch(batch);
            writer.WriteEnd();
        }

        Assert.All(new[] { workspace.PathOf("feather"), WriteParquet(batch) }, path =>
        {
            var table = TableFiles.Read(path);
            Assert.True(table.Get("grade").IsCategory);
            Assert.Equal(["3", "1", "2"], table.Get("grade").Order);
            Assert.Equal([1.5, double.NaN, 60], table.Numbers("wait"));
            Assert.Equal(["-9223372036854775808", "-9223372036854775807", "-5"], table.Text("long"));
            Assert.Equal(
                ["1970-01-01T00:00:00.000000001", "1970-01-01T00:00:00.000000002", "1969-12-31T23:59:59.999999999"],
                table.Text("instant")
            );
            Assert.Equal(["0xff", "0xfe", "a"], table.Text("hash"));
            Assert.Equal(["NA", "", "ZA"], table.Text("country"));
            Assert.Equal([0.1, double.NaN, 2], table.Numbers("single"));
        });
    }

    [Fact]
    public void A_changed_byte_in_a_Parquet_page_with_a_checksum_is_refused()
    {
        var batch = new RecordBatch.Builder()
            .Append("x", false, new Int32Array.Builder().Append(1).Append(0x55555555).Build())
            .Build();
        var bytes = File.ReadAllBytes(WriteParquet(batch));
        bytes[bytes.AsSpan().IndexOf("UUUU"u8)]++;
        Fails<InputException>(() => TableFiles.Read(workspace.Write("changed", bytes)), "Parquet", "checksum");
    }

    [Fact]
    public void A_merged_cell_has_its_value_in_all_its_rows()
    {
        const string Space = "xmlns='http://schemas.openxmlformats.org/spreadsheetml/2006/main'";
        const string Links = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
        (string Name, string Text)[] parts =
        [
            (
                "xl/workbook.xml",
                $"<workbook {Space} xmlns:r='{Links}'><sheets><sheet name='s' sheetId='1' r:id='a'/></sheets></workbook>"
            ),
            (
                "xl/_rels/workbook.xml.rels",
                "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'>"
                    + $"<Relationship Id='a' Type='{Links}/worksheet' Target='sheet.xml'/></Relationships>"
            ),
            (
                "xl/sheet.xml",
                $"<worksheet {Space}><sheetData><row r='1'><c r='A1' t='str'><v>id</v></c><c r='B1' t='str'><v>x</v></c></row>"
                    + "<row r='2'><c r='A2'><v>7</v></c><c r='B2'><v>1</v></c></row><row r='3'><c r='B3'><v>2</v></c></row>"
                    + "<row r='4'><c r='B4'><v>3</v></c></row></sheetData><mergeCells><mergeCell ref='A2:A3'/></mergeCells></worksheet>"
            ),
        ];
        using (var archive = ZipFile.Open(workspace.PathOf("book.xlsx"), ZipArchiveMode.Create))
        {
            foreach (var (name, text) in parts)
            {
                using var entry = new StreamWriter(archive.CreateEntry(name).Open());
                entry.Write(text);
            }
        }

        Assert.Equal([7, 7, double.NaN], TableFiles.Read(workspace.PathOf("book.xlsx")).Numbers("id"));
    }

    private string WriteParquet(RecordBatch batch)
    {
        using var properties = new ParquetSharp.WriterPropertiesBuilder()
            .Compression(ParquetSharp.Compression.Uncompressed)
            .Version(ParquetSharp.ParquetVersion.PARQUET_2_6)
            .EnablePageChecksum()
            .Build();
        using var ofArrow = new ParquetSharp.Arrow.ArrowWriterPropertiesBuilder().StoreSchema().Build();
        using var writer = new ParquetSharp.Arrow.FileWriter(
            workspace.PathOf("parquet"),
            batch.Schema,
            properties,
            ofArrow
        );
        writer.WriteRecordBatch(batch);
        writer.Close();
        return workspace.PathOf("parquet");
    }
}
