using ChoiceAD.Analysis;
using ChoiceAD.Runtime;

namespace ChoiceAD.Cli;

internal static class CheckCommand
{
    public static ToolCommand Create()
    {
        var command = new ToolCommand(
            "check",
            "Write each person's log-likelihood and score, the Hessian and the draws, and compare your own scores",
            "model.toml --at price=-1,time=-0.5 --out reference",
            "model.toml --result result.json --scores mine.csv"
        );
        var file = command.Input("MODEL", "The model file");
        var data = command.Data();
        var draws = new DrawOptions(command);
        var values = new ValueOptions(command);
        var output = command.Option<string?>(
            "--out",
            "FOLDER",
            "Write parameters.csv, scores.csv, hessian.csv and draws.csv here"
        );
        var scores = command.Option<string?>(
            "--scores",
            "FILE",
            "Your scores: a column for each parameter, and a column 'person' or rows in sorted order of ids"
        );
        var tolerance = command.Option<double?>(
            "--tolerance",
            "SHARE",
            "The relative difference that still agrees; 1e-5 by default"
        );
        return command.Runs(run =>
        {
            var model = run.ReadModel(file);
            var given = values.Read(run);
            var table = run.ReadData(model, run.Get(data));
            var mine = run.Get(scores) is { } path ? TableFiles.Read(run.Input(path)) : null;
            var folder = run.Get(output);
            run.Write(folder, target => Files.Guard(target, "made", () => Directory.CreateDirectory(target)));
            var paths = ((string[])["parameters", "scores", "hessian", "draws"]).ToDictionary(
                name => name,
                name => folder is null ? null : run.Output(Path.Combine(folder, $"{name}.csv"))
            );
            var function = model.Estimate(draws.Apply(run, model.Settings)).Differentiate(table, run.Options());
            var point = new DerivativesAtPoint(function, given);
            run.Write(paths["parameters"], () => point.Parameters);
            run.Write(paths["scores"], () => point.Scores);
            run.Write(paths["hessian"], () => point.Hessian);
            if (folder is not null && function.Draws() is { RowCount: > 0 } drawn)
                run.Write(paths["draws"], () => drawn);
            var check = mine is null ? null : point.Compare(mine, run.Get(tolerance) ?? 1e-5);
            run.Print(check ?? (Printable)point);
            return check is { Agrees: false } ? ExitCode.Wrong : ExitCode.Done;
        });
    }
}
