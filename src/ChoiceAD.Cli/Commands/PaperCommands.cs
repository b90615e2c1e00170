using ChoiceAD.Analysis;

namespace ChoiceAD.Cli;

/// <summary>The commands that give a paper's numbers from a saved result.</summary>
internal static class PaperCommands
{
    public static ToolCommand Derive()
    {
        var command = new ToolCommand(
            "derive",
            "Any function of the parameters, with its interval",
            "result.json --expression \"vot = 60 * time / cost\"",
            "result.json --expression \"exp(`sd:time`)\" --intervals krinsky-robb"
        );
        var file = command.Input("RESULT", "A result saved by fit --out");
        var data = command.Data();
        var expressions = command.Option<string[]>(
            "--expression",
            "\"NAME = EXPRESSION\"",
            "In the parameters' names; may be repeated"
        );
        var intervals = new IntervalOptions(command);
        expressions.Required = true;
        return command.Runs(run =>
        {
            var saved = run.ReadResult(run.Get(file));
            var (result, uncertainty) = intervals.Apply(run, saved, () => run.ReadData(saved.Model, run.Get(data)));
            run.Print(result.DeriveAll(run.Get(expressions)!, uncertainty));
            return result.Converged ? ExitCode.Done : ExitCode.NoMaximum;
        });
    }

    public static ToolCommand Importance()
    {
        var command = new ToolCommand(
            "importance",
            "How much each attribute matters, overall and by class",
            "result.json",
            "result.json --attribute \"brand = canon, sony\""
        );
        var attributes = command.Option<string[]>(
            "--attribute",
            "\"NAME = A, B\"",
            "Count several variables as one attribute; may be repeated"
        );
        var intervals = new IntervalOptions(command);
        return ForecastCommands.Using(command, (run, saved, data) =>
        {
            var (result, uncertainty) = intervals.Apply(run, saved, () => data);
            return result.Importance(data, run.Lists(attributes), uncertainty, run.Options());
        });
    }

    public static ToolCommand Scenarios()
    {
        var command = new ToolCommand(
            "scenarios",
            "The shares under several named scenarios, and their changes",
            "result.json --scenario \"dearer: price = price * 1.1\" --scenario \"tram: add tram = bus; remove bus\""
        );
        var scenarios = command.Option<string[]>(
            "--scenario",
            "\"NAME: STEP; STEP\"",
            "Each step sets a column, or adds or removes an alternative"
        );
        var price = command.Option<string?>(
            "--price",
            "NAME",
            "The price for consumer surplus; price or cost by default"
        );
        var intervals = new IntervalOptions(command);
        scenarios.Required = true;
        static Tuple<string, Scenario> Named(string text) =>
            text.Split(':', 2, StringSplitOptions.TrimEntries) is [var name, var steps] && !name.Contains('=')
                ? new(name, Scenario.Parse(steps))
                : throw new ModelException(
                    "--scenario",
                    $"\"{text}\" has no name",
                    "Write it as \"dearer: price = price * 1.1\"."
                );
        return ForecastCommands.Using(command, (run, saved, data) =>
        {
            var (result, uncertainty) = intervals.Apply(run, saved, () => data);
            return result.Scenarios(
                data,
                run.Get(scenarios)!.Select(Named),
                new() { Price = run.Get(price) ?? "", Uncertainty = uncertainty },
                run.Options()
            );
        });
    }

    public static ToolCommand People()
    {
        var command = new ToolCommand(
            "people",
            "Each person's fit, with flags for those who may not have read the tasks",
            "result.json --out people.csv"
        );
        var output = command.Out("Write a row for each person as CSV");
        var residuals = command.Option<string?>(
            "--residuals",
            "FILE",
            "Write each alternative's choice, probability and residual as CSV"
        );
        return ForecastCommands.Using(command, (run, result, data) =>
        {
            var (path, ofResiduals) = (run.Output(output), run.Output(residuals));
            var people = result.People(data, run.Options());
            run.Write(path, () => people.ByPerson);
            run.Write(ofResiduals, () => people.Residuals);
            return people;
        });
    }

    public static ToolCommand Classes()
    {
        var command = new ToolCommand(
            "classes",
            "Search over the number of latent classes, or profile a fit's classes",
            "model.toml --most 6 --out best.json",
            "best.json --traits age,region"
        );
        var file = command.Input("MODEL", "A model file to search with, or a saved result to profile");
        var data = command.Data();
        var most = command.Option<int?>("--most", "N", "The most classes to try; 5 by default");
        var output = command.Out("Save the best fit by BIC");
        var traits = command.Option<string[]>(
            "--traits",
            "A,B",
            "Each class's mean of these columns, which the model need not use"
        );
        command.Resumable();
        return command.Runs(run =>
        {
            if (Invocation.IsResult(run.Get(file)))
            {
                var saved = (run.Get(output) ?? (object?)run.Get(most)) is null
                    ? run.ReadResult(run.Get(file))
                    : throw new ModelException(
                        "classes",
                        "--most and --out belong to a search",
                        "Give a model file, or leave them out."
                    );
                run.Print(
                    saved.ProfileClasses(run.ReadData(saved.Model, run.Get(data)), run.List(traits), run.Options())
                );
                return saved.Converged ? ExitCode.Done : ExitCode.NoMaximum;
            }

            var model = run.ReadModel(file);
            var table = run.ReadData(model, run.Get(data));
            var path = run.Output(output);
            var search = model.SearchClasses(table, run.Get(most) ?? 5, run.Options(resumable: true));
            run.Write(path, search.Best.Result.Save);
            run.Print(
                search,
                run.List(traits) is [_, ..] named
                    ? [("profile", search.Best.Result.ProfileClasses(table, named, run.Options()))]
                    : []
            );
            return ExitCode.Done;
        });
    }

    public static ToolCommand Pooling()
    {
        var command = new ToolCommand(
            "pooling",
            "Swait and Louviere's test of whether samples can be pooled",
            "model.toml --by country"
        );
        var file = command.Input("MODEL", "The model file");
        var data = command.Data();
        var by = command.Option<string>("--by", "COLUMN", "Which sample each situation is from");
        var draws = new DrawOptions(command);
        by.Required = true;
        command.Resumable();
        return command.Runs(run =>
        {
            var model = run.ReadModel(file);
            model = model.Estimate(draws.Apply(run, model.Settings));
            run.Print(
                model.TestPooling(run.ReadData(model, run.Get(data)), run.Get(by)!, run.Options(resumable: true))
            );
            return ExitCode.Done;
        });
    }

    public static ToolCommand Draw()
    {
        var command = new ToolCommand(
            "draw",
            "Draws from the fitted distribution of tastes, from each person's, or from the posterior",
            "result.json --count 5000 --price cost --out tastes.csv",
            "result.json --each-person --out people.csv",
            "result.json --posterior --out draws.csv"
        );
        var file = command.Input("RESULT", "A result saved by fit --out");
        var data = command.Data();
        var output = command.Out("The draws, as CSV; standard output by default");
        var count = command.Option<int?>("--count", "N", "How many: 1000 by default, or 100 for each person");
        var price = command.Option<string?>("--price", "NAME", "Add the values in money");
        var each = command.Option<bool>("--each-person", "", "Each person's tastes, given their choices");
        var posterior = command.Option<bool>("--posterior", "", "All the kept draws of a Bayesian fit's parameters");
        var seed = command.Option<int?>("--seed", "N", "Fixes the draws");
        return command.Runs(run =>
        {
            var result = run.ReadResult(run.Get(file));
            if (
                run.Get(posterior)
                && (
                    result.PosteriorDraws.RowCount == 0
                    || run.Get(each)
                    || (run.Get(price) ?? (object?)run.Get(count)) is not null
                )
            )
                throw new ModelException(
                    "--posterior",
                    "it needs a converged Bayesian fit, and takes no --count, --price or --each-person",
                    "Fit with method = \"bayes\"."
                );

            var table = run.Get(posterior) ? Table.Empty : run.ReadData(result.Model, run.Get(data));
            var path = run.Output(output);
            var draws =
                run.Get(posterior) ? result.PosteriorDraws
                : run.Get(each)
                    ? result.DrawEachPerson(
                        table,
                        run.Get(count) ?? 100,
                        run.Get(price) ?? "",
                        run.Get(seed) ?? 1,
                        run.Options()
                    )
                : result.DrawTastes(
                    table,
                    run.Get(count) ?? 1000,
                    run.Get(price) ?? "",
                    run.Get(seed) ?? 1,
                    run.Options()
                );
            run.WriteOrPrint(path, draws);
            return result.Converged ? ExitCode.Done : ExitCode.NoMaximum;
        });
    }
}
