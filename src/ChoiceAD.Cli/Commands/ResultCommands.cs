using System.CommandLine;
using ChoiceAD.Presentation;
using ChoiceAD.Runtime;
using ChoiceAD.Tables;

namespace ChoiceAD.Cli;

/// <summary>The commands that present saved results.</summary>
internal static class ResultCommands
{
    public static ToolCommand Show()
    {
        var command = new ToolCommand(
            "show",
            "Print a saved result again, in any form",
            "result.json --format latex",
            "result.json --level 0.9"
        );
        var file = command.Input("RESULT", "A result saved by fit --out");
        var level = command.Option<double?>(
            "--level",
            "SHARE",
            "Print only the parameters, with intervals of this coverage"
        );
        return command.Runs(run =>
        {
            var result = FitResult.Load(run.Input(run.Get(file)));
            run.Print(run.Get(level) is { } coverage ? new ParameterIntervals(result, coverage) : result);
            return result.Converged ? ExitCode.Done : ExitCode.NoMaximum;
        });
    }

    public static ToolCommand Compare()
    {
        var command = new ToolCommand(
            "compare",
            "Results side by side, with information criteria and the right test",
            "logit.json mixed.json",
            "logit.json mixed.json --folds 5 --format latex"
        );
        var files = new Argument<string[]>("RESULTS")
        {
            Description = "Results saved by fit --out",
            Arity = ArgumentArity.OneOrMore,
        };
        command.Arguments.Add(files);
        var data = command.Data();
        var folds = command.Option<int>("--folds", "K", "Add K-fold validation by person");
        var seed = command.Option<int?>("--seed", "N", "Fixes the folds");
        var nested = command.Option<bool>(
            "--nested",
            "",
            "Each model is known to be a special case of the larger ones"
        );
        command.Resumable();
        return command.Runs(run =>
        {
            var paths = run.Get(files);
            var tables = new Dictionary<string, Table>();
            var distinct = paths.DistinctBy(Path.GetFileNameWithoutExtension).Count() == paths.Length;
            Table DataOf(Model model) =>
                (run.Get(data) ?? model.DataFile) is var key && tables.TryGetValue(key, out var known)
                    ? known
                    : tables[key] = run.ReadData(model, run.Get(data));
            var fits = paths
                .Select(path =>
                    (Name: distinct ? Path.GetFileNameWithoutExtension(path) : path, Result: run.ReadResult(path))
                )
                .Select(each => (each.Name, each.Result, DataOf(each.Result.Model)))
                .ToArray();
            run.Print(
                Comparison.Of(fits, run.Get(folds), run.Get(seed) ?? 1, run.Options(resumable: true), run.Get(nested))
            );
            return fits.All(fit => fit.Result.Converged) ? ExitCode.Done : ExitCode.NoMaximum;
        });
    }

    public static ToolCommand Report()
    {
        var command = new ToolCommand(
            "report",
            "One self-contained HTML page on a fit",
            "result.json --out report.html"
        );
        var file = command.Input("RESULT", "A result saved by fit --out");
        var data = command.Data();
        var output = command.Out("The page; standard output by default");
        var allTests = command.Option<bool>(
            "--all-tests",
            "",
            "For a simulated model, add the test for extra mixing, which is slow"
        );
        var price = command.Option<string?>(
            "--price",
            "NAME",
            "The price for willingness to pay; price or cost by default"
        );

        return command.Runs(run =>
        {
            var result = run.ReadResult(run.Get(file));
            var table = run.ReadData(result.Model, run.Get(data));
            var path = run.Output(output);
            var page = ChoiceAD.Report.HtmlWithPrice(
                result,
                table,
                run.Get(price) ?? "",
                run.Get(allTests),
                run.Options()
            );
            run.Write(path, target => Files.Write(target, page));
            run.Write(() =>
                Terminal.Result(
                    run.Format == OutputFormat.Json ? Json.Write([path is null ? ("html", page) : ("file", path)])
                    : path is null ? page
                    : ""
                )
            );
            return result.Converged ? ExitCode.Done : ExitCode.NoMaximum;
        });
    }
}
