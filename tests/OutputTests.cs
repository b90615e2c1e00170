namespace ChoiceAD.Tests;

public class OutputTests
{
    private const string Hostile = "=1+1<script>\\input{x}%_|*\e[31m";

    private static readonly Table Data = Problems.All["normal"].Data(80) is var data
        ? data.WithText("alternative", data.Text("alternative").Select(name => name == "b" ? Hostile : name))
            .WithNumbers("@" + Hostile, data.Numbers("size"))
        : null;

    private static readonly FitResult Result = Problems
        .All["normal"]
        .Model.Generic("@" + Hostile)
        .Constants()
        .Base("a")
        .Fit(Data);

    [Fact]
    public void Labels_stay_text_in_every_table()
    {
        foreach (var printable in new Printable[] { Result, Result.Predict(Data), Result.Elasticities(Data) })
        {
            Assert.DoesNotContain('\e', printable.Format(OutputFormat.Text));
            Says(printable.Format(OutputFormat.Markdown), @"&lt;script&gt;\\input{x}%\_\|\*");
            Says(
                printable.Format(OutputFormat.Latex),
                @"\textless{}script\textgreater{}\textbackslash{}input\{x\}\%\_\textbar{}"
            );
            Assert.DoesNotMatch("(?m)(^|,)\"?[=@+]", printable.Format(OutputFormat.Csv));
        }

        Assert.DoesNotMatch("(?m)(^|,)\"?[=@+]", Result.Predict(Data).Probabilities.ToCsv());
    }

    [Fact]
    public void The_report_is_whole_self_contained_and_escaped()
    {
        var page = Report.Html(Result, Data);
        Says(
            page,
            "<svg",
            "Observed and predicted shares",
            "Elasticities",
            "Specification tests",
            "no mixing",
            "[random]",
            Result.Fingerprint,
            "&lt;script&gt;"
        );
        Assert.DoesNotMatch(@"<script|https?:|src=|href=|url\(|NaN", page);
    }

    [Theory]
    [InlineData("classes")]
    [InlineData("probit")]
    [InlineData("ordered logit")]
    [InlineData("ranked")]
    [InlineData("random scale")]
    public void The_report_covers_other_kinds_of_model(string name)
    {
        var data = Problems.All[name].Data(100);
        var page = Report.Html(Problems.All[name].Model.Fit(data, OneThread), data, false, OneThread);
        Says(page, "Observed and predicted shares", "<h2>Elasticities");
        Assert.DoesNotMatch("NaN|There are no", page);
    }

    [Fact]
    public void A_fit_that_did_not_converge_shows_no_errors_anywhere()
    {
        var result = Problems.All["normal"].Model.Estimate(new() { MaxIterations = 1 }).Fit(Data);
        Assert.Equal(Convergence.IterationLimit, result.Convergence);
        Assert.All(result.Parameters, each => Assert.True(double.IsNaN(each.StandardError)));
        Assert.All(new[] { OutputFormat.Text, OutputFormat.Markdown, OutputFormat.Latex, OutputFormat.Csv }, format =>
            Says(result.Format(format), "NOT CONVERGED")
        );
        Says(Report.Html(result, Data), "did not converge");
    }
}
