using System.Collections.Concurrent;
using ChoiceAD.Analysis;
using ChoiceAD.Binding;
using ChoiceAD.Estimation;
using ChoiceAD.Presentation;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>
/// Computes the parts of a fit's page. A part that the model does not allow is left out with its reason.
/// </summary>
internal sealed class FitReport
{
    private readonly FitResult result;
    private readonly Table data;
    private readonly RunOptions options;
    private readonly EstimationJob job;
    private readonly ConcurrentBag<string> absent = [];

    public FitReport(FitResult result, Table data, RunOptions? options)
    {
        // Parsing the template takes as long as a small model's figures do.
        _ = Task.Run(() => Page.Template("report"));
        this.result = result;
        this.data = data;
        this.options = (options ?? new()) with { Ranks = Ranks.Alone };
        job = result.On(data, new(this.options), withChoices: true);
    }

    private bool HasQuantities => job.Function.Kernel.WholeBudgetBuys is not null;

    public string Html(bool allTests, string price)
    {
        var money = Money(price);

        // The elasticities take longest, and fill the threads that the smaller parts leave idle.
        var responses = new Task<Elasticities?>(() => Part("elasticities", Elasticities));
        if (options.Threads > 1)
            responses.Start();
        else
            responses.RunSynchronously();

        var tests = HasQuantities ? null : Part("tests", () => Tests(allTests));
        var shares = Part("predicted shares", () => result.Predict(data, null, options));
        var conditionals = job.Function.IsMixed ? Part("individual tastes", () => new Conditionals(result, job)) : null;
        var curves = HasQuantities ? null : Part("shares by variable", () => UnrestrictedShares.Of(job));
        var elasticities = responses.GetAwaiter().GetResult();
        string[] changed =
            data.Fingerprint() == result.Fingerprint ? [] : ["These are not the data that the model was fitted to."];
        var model = result.Model;

        return Page.Render(
            "report",
            new()
            {
                ["title"] = FitTables.Title(model),
                ["source"] = Path.GetFileName(data.Source),
                ["converged"] = result.Converged,
                ["facts"] = FitTables.Summary(result).Rows.Select(row => row.Select(Section.Show).ToList()).ToList(),
                ["estimates"] = Page.Tables(result.Sections().Skip(1)),
                ["plots"] = conditionals is null
                    ? null
                    : TastePlots
                        .Of(result, job, conditionals.ByPerson)
                        .Concat(PairPlots.Of(result, job, conditionals.ByPerson))
                        .Select(plot => plot.Drawn())
                        .ToList(),
                ["valuePlots"] = TastePlots.OfValues(job, money).Select(plot => plot.Drawn()).ToList(),
                ["traces"] = TracePlots.Of(result).Select(plot => plot.Drawn()).ToList(),
                ["covariances"] = Page.Tables(conditionals is null ? [] : TasteTables.Covariances(result, job)),
                ["money"] = Page.Tables(money?.Sections() ?? []),
                ["shares"] = shares is null ? null : Charts.Shares(job, shares),
                ["budget"] = HasQuantities,
                ["quantities"] = Page.Tables(HasQuantities ? shares?.Sections().Take(1) ?? [] : []),
                ["curves"] = curves is [_, ..] ? FitCharts.Of(curves) : null,
                ["heatmaps"] = elasticities is null or { AreMany: true } ? null : Charts.HeatMaps(elasticities),
                ["responses"] = Page.Tables(elasticities is { AreMany: true } ? elasticities.Sections() : []),
                ["tests"] = Page.Tables(tests?.Sections().Where(section => section.Rows.Count > 0) ?? []),
                ["simulation"] = Page.Tables(TasteTables.SimulationError(result)),
                ["data"] = Page.Tables(DataSummary.Of(job)),
                ["warnings"] = result
                    .Warnings.Concat(changed)
                    .Union(money?.Warnings ?? [])
                    .Union(tests?.Warnings ?? [])
                    .Concat(absent.Order(StringComparer.Ordinal))
                    .ToList(),
                ["model"] = model.WithFiles(Path.GetFileName(data.Path), Path.GetFileName).ToString(),
                ["start"] = !model.WarmStart.IsEmpty,
                ["fingerprint"] = result.Fingerprint,
                ["rows"] = Text.Count(data.RowCount),
                ["version"] = TorchRuntime.Versions,
            }
        );
    }

    private T? Part<T>(string name, Func<T> compute)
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

    // A price that the user names must exist. One that is only guessed may not suit.
    private WillingnessToPay? Money(string price)
    {
        if (price.Length > 0 && result.Converged)
            return new(result, job, price, new Uncertainty().For(result));

        return !HasQuantities && Marginals.UsualPrice(job) is { } usual
            ? Part("values in money", () => new WillingnessToPay(result, job, usual, new Uncertainty().For(result)))
            : null;
    }

    private Elasticities Elasticities()
    {
        Limits.Require(
            job.Sample.AlternativeCount,
            300,
            "the report",
            "alternatives, each with an elasticity for each other,",
            "Run the command elasticities."
        );
        var unchosen = job.Function.NeedsLikelihood
            ? result.On(data, job.Session, withChoices: false)
            : job with
            {
                Sample = job.Sample.FirstChoices(),
            };
        return new ElasticityCalculator(result, unchosen, []).Run(new Uncertainty { Method = IntervalMethod.None });
    }

    private TestReport Tests(bool all) =>
        job.Function.IsSimulated && !all ? TestBattery.Quick(result, job) : result.Test(data, null, options);
}
