using System.CommandLine;
using ChoiceAD.Data;
using ChoiceAD.Presentation;
using ChoiceAD.Runtime;
using ChoiceAD.Specification;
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
        var model = command.Option<bool>(
            "--model",
            "",
            "Print its model file instead; with --json, as tables and keys"
        );
        return command.Runs(run =>
        {
            if (run.Get(model))
            {
                var path = run.Input(run.Get(file));
                var text = (Invocation.IsResult(path) ? FitResult.Load(path).Model : Model.Read(path)).ToString();
                run.Write(() =>
                    Terminal.Result(
                        run.Format == OutputFormat.Json
                            ? Json.Write([("model", TomlNode.Parse(text, "the model").Plain)])
                            : text
                    )
                );
                return ExitCode.Done;
            }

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
        var names = command.Option<string[]>("--name", "NAME", "What to call each result, in order; may be repeated");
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

            Table DataOf(Model model) =>
                (run.Get(data) ?? model.DataFile) is var key && tables.TryGetValue(key, out var known)
                    ? known
                    : tables[key] = run.ReadData(model, run.Get(data));
            var fits = NamesOf(paths, run.Get(names))
                .Zip(paths, (name, path) => (Name: name, Result: run.ReadResult(path)))
                .Select(each => (each.Name, each.Result, DataOf(each.Result.Model)))
                .ToArray();
            run.Print(
                Comparison.Of(fits, run.Get(folds), run.Get(seed) ?? 1, run.Options(resumable: true), run.Get(nested))
            );
            return fits.All(fit => fit.Result.Converged) ? ExitCode.Done : ExitCode.NoMaximum;
        });
    }

    public static ToolCommand SideBySide()
    {
        var command = new ToolCommand(
            "table",
            "Estimates side by side for a paper, with stars, labels, and classes as columns",
            "logit.json mixed.json --format latex",
            "logit.json classes.json --name Logit --name Classes --label \"gc = Cost\" --digits 2 --format html"
        );
        var files = new Argument<string[]>("RESULTS")
        {
            Description = "Results saved by fit --out",
            Arity = ArgumentArity.OneOrMore,
        };
        command.Arguments.Add(files);
        var names = command.Option<string[]>("--name", "NAME", "What to call each result, in order; may be repeated");
        var labels = command.Option<string[]>(
            "--label",
            "\"PARAMETER = LABEL\"",
            "What to call a parameter; may be repeated"
        );
        var digits = command.Option<int?>("--digits", "N", "Digits after the point; 3 by default");
        var plain = command.Option<bool>("--no-stars", "", "Leave the stars out");
        return command.Runs(run =>
        {
            // A level's name holds an equals sign of its own, with no space around it.
            static Tuple<string, string> Label(string text) =>
                text.Split(
                    text.Contains(" = ", StringComparison.Ordinal) ? " = " : "=",
                    2,
                    StringSplitOptions.TrimEntries
                )
                    is [var name, var label]
                    ? new(name, label)
                    : throw new ModelException(
                        "--label",
                        $"\"{text}\" gives no label",
                        "Write it as \"price = Price in euros\"."
                    );
            var fits = NamesOf(run.Get(files), run.Get(names))
                .Zip(run.Get(files), (name, path) => Tuple.Create(name, FitResult.Load(run.Input(path))));
            run.Print(
                new ModelTable(
                    fits,
                    new()
                    {
                        Labels = [.. (run.Get(labels) ?? []).Select(Label)],
                        Digits = run.Get(digits) ?? 3,
                        Stars = !run.Get(plain),
                    }
                )
            );
            return ExitCode.Done;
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

    private static string[] NamesOf(string[] paths, string[]? given)
    {
        string[] stems = [.. paths.Select(path => Path.GetFileNameWithoutExtension(path))];
        return given is null or []
            ? stems.Distinct().Count() == paths.Length
                ? stems
                : paths
            : given.Length == paths.Length
                ? given
                : throw new ModelException(
                    "--name",
                    $"there are {given.Length} names for {paths.Length} results",
                    "Give one for each."
                );
    }
}
