using System.Text.Encodings.Web;
using System.Text.Unicode;
using ChoiceAD.Analysis;
using ChoiceAD.Presentation;
using ChoiceAD.Tables;
using Fluid;

namespace ChoiceAD;

/// <summary>A fit as one HTML page that needs no network, script or font.</summary>
public static class Report
{
    private static readonly Lazy<IFluidTemplate> Template = new(() =>
    {
        using var reader = new StreamReader(typeof(Report).Assembly.GetManifestResourceStream("report.liquid")!);
        return new FluidParser().Parse(reader.ReadToEnd());
    });

    /// <summary>The page for a fit and the data that it was fitted to.</summary>
    /// <param name="result">The fit.</param>
    /// <param name="data">Its data.</param>
    /// <param name="allTests">
    /// Whether a simulated model also gets the test for extra mixing, which takes several times as long as its fit.
    /// </param>
    /// <param name="options">How the work runs.</param>
    public static string Html(FitResult result, Table data, bool allTests = false, RunOptions? options = null)
    {
        var template = Task.Run(() => Template.Value);
        options = (options ?? new()) with { Ranks = Ranks.Alone };
        var job = result.On(data, new(options), withChoices: true);
        var warnings = result
            .Warnings.Concat(
                data.Fingerprint() == result.Fingerprint ? [] : ["These are not the data that the model was fitted to."]
            )
            .ToList();

        // A part that this model does not allow is left out with its reason.
        var absent = new System.Collections.Concurrent.ConcurrentBag<string>();
        T? Part<T>(string name, Func<T> compute)
            where T : class
        {
            try
            {
                return result.Converged ? compute() : null;
            }
            catch (ChoiceException error) when (error is ModelException or LimitException or InputException)
            {
                absent.Add($"There are no {name}: {error.Cause}.");
                return null;
            }
        }

        // The elasticities take longest, and fill the threads that the smaller parts leave idle.
        var responses = new Task<Elasticities?>(() =>
            Part("elasticities", () =>
                new ElasticityCalculator(result, job with { Sample = job.Sample.FirstChoices() }, []).Run(
                    new Uncertainty { Method = IntervalMethod.None }
                )
            )
        );
        if (options.Threads > 1)
            responses.Start();
        else
            responses.RunSynchronously();
        var tests = Part("tests", () =>
            job.Function.IsSimulated && !allTests ? TestBattery.Quick(result, job) : result.Test(data, null, options)
        );
        var shares = Part("predicted shares", () => result.Predict(data, null, options));
        var conditionals = job.Function.IsMixed ? Part("individual tastes", () => new Conditionals(result, job)) : null;
        var page = new Dictionary<string, object?>
        {
            ["title"] = FitTables.Title(result.Model),
            ["source"] = Path.GetFileName(data.Source),
            ["converged"] = result.Converged,
            ["facts"] = FitTables.Summary(result).Rows.Select(row => row.Select(Section.Show).ToList()).ToList(),
            ["estimates"] = Tables(result.Sections().Skip(1)),
            ["distributions"] = conditionals is null ? null : Charts.Distributions(result, job, conditionals.ByPerson),
            ["data"] = Tables(DataSummary.Of(job)),
            ["shares"] = shares is null ? null : Charts.Shares(job, shares),
            ["curves"] = Part("shares by variable", () => UnrestrictedShares.Of(job)) is [_, ..] curves
                ? FitCharts.Of(curves)
                : null,
            ["heatmaps"] = responses.GetAwaiter().GetResult() is { } elasticities
                ? Charts.HeatMaps(elasticities)
                : null,
            ["tests"] = Tables(tests?.Sections() ?? []),
            ["warnings"] = warnings.Union(tests?.Warnings ?? []).Concat(absent.Order(StringComparer.Ordinal)).ToList(),
            ["model"] = (
                result.Model with
                {
                    Layout = result.Model.Layout with { File = Path.GetFileName(data.Path) },
                }
            ).ToString(),
            ["start"] = !result.Model.WarmStart.IsEmpty,
            ["fingerprint"] = result.Fingerprint,
            ["rows"] = Text.Count(data.RowCount),
            ["version"] = TorchRuntime.Versions,
        };
        return template.GetAwaiter().GetResult().Render(new(page), HtmlEncoder.Create(UnicodeRanges.All));
    }

    private static List<Dictionary<string, object>> Tables(IEnumerable<Section> sections) =>
        [
            .. sections.Select(section =>
            {
                List<object[]> Cells(IEnumerable<object> row) =>
                    [
                        .. row.Select(
                            (cell, column) =>
                                new object[]
                                {
                                    cell is string text
                                        ? TableWriter.Inert(text)
                                        : Section.Show(cell).Replace("e-", "e\u2010").Replace('-', '\u2212'),
                                    section.IsNumeric(column) ? "number" : "text",
                                }
                        ),
                    ];
                return new Dictionary<string, object>
                {
                    ["title"] = section.Title,
                    ["head"] = Cells(section.Headers),
                    ["rows"] = section.Rows.Select(Cells).ToList(),
                    ["notes"] = section.Notes,
                };
            }),
        ];
}
