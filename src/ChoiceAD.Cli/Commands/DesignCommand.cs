namespace ChoiceAD.Cli;

internal static class DesignCommand
{
    public static ToolCommand Create()
    {
        var command = new ToolCommand(
            "design",
            "Find an efficient design for an experiment, or judge a given one",
            "model.toml --out design.csv",
            "model.toml --evaluate design.csv",
            "model.toml --pilot pilot.json --criterion values --effort 4"
        );
        var file = command.Input("MODEL", "The model file, with [experiment] and [priors]");
        var output = command.Out("Write the design as CSV");
        var given = command.Option<string?>("--evaluate", "FILE", "Judge this design, and search for none");
        var pilot = command.Option<string?>(
            "--pilot",
            "RESULT.json",
            "Take the priors that the model lacks from a saved fit"
        );
        var criterion = command.Option<string?>("--criterion", "NAME", "d, a, values or sample-size");
        var effort = command.Option<double?>(
            "--effort",
            "FACTOR",
            "A factor on the length of the search; 1 by default"
        );
        var seed = command.Option<int?>("--seed", "N", "Fixes the search");
        return command.Runs(run =>
        {
            var model = run.ReadModel(file);
            if (model.Plan is { } plan && run.Choice<DesignCriterion>(criterion.Name) is { } chosen)
                model = model.Experiment(plan with { Criterion = chosen });

            var options = new DesignOptions
            {
                Pilot = run.Get(pilot) is { } saved ? run.ReadResult(saved) : null,
                Effort = run.Get(effort) ?? 1,
                Seed = run.Get(seed) ?? model.Settings.Seed,
            };
            var tasks = run.Get(given) is { } other ? run.ReadTable(other) : null;
            run.Input(model.Plan?.Candidates.Path ?? "");
            var path = run.Output(output);
            var design = tasks is null
                ? model.FindDesign(options, run.Options())
                : model.JudgeDesign(tasks, options, run.Options());
            run.Write(path, () => design.Table);
            run.Print(design);
            return design.WasStopped ? ExitCode.NoMaximum : ExitCode.Done;
        });
    }
}
