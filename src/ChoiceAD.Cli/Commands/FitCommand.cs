namespace ChoiceAD.Cli;

internal static class FitCommand
{
    public static ToolCommand Create()
    {
        var command = new ToolCommand(
            "fit",
            "Estimate a model, and print the table",
            "model.toml --out result.json",
            "model.toml --tolerance 0.02 --simulation-check",
            "model.toml --method composite --format latex"
        );
        var file = command.Input("MODEL", "The model file");
        var data = command.Data();
        var output = command.Out("Save the result, for the other commands");
        var draws = new DrawOptions(command);
        var method = command.Option<string?>(
            "--method",
            "NAME",
            string.Join(", ", Enum.GetValues<Method>().Select(Spelling.Of))
        );
        var covariance = command.Option<string?>(
            "--covariance",
            "NAME",
            "robust, hessian, opg, bootstrap, or pairwise for composite"
        );
        var replications = command.Option<int?>("--replications", "N", "Bootstrap replications");
        var pairs = command.Option<string?>(
            "--pairs",
            "PAIRS",
            "all, base, sorted, or a list such as bus:car,car:rail"
        );
        var starts = command.Option<int?>("--starts", "N", "Start points to try");
        var start = command.Option<string?>("--start", "RESULT.json", "Start from a saved result");
        var iterations = command.Option<int?>("--max-iterations", "N", "The most iterations");
        var check = command.Option<bool>("--simulation-check", "", "Show what each estimate owes to the draws");
        var profile = command.Option<string[]>(
            "--profile",
            "NAME,...",
            "Add profile likelihood intervals for these parameters, all or none"
        );
        var tolerance = command.Option<double?>(
            "--tolerance",
            "ERRORS",
            "The most that adaptive draws may move an estimate, in standard errors; 0.1 by default"
        );
        var budget = command.Option<int?>("--max-draws", "N", "The most adaptive draws for each person, on average");
        var unmeasured = command.Option<bool>(
            "--no-simulation-error",
            "",
            "On fixed draws, do not measure the simulation error"
        );
        var divide = new DivideOption(command);
        command.Resumable();
        return command.Runs(run =>
        {
            var model = run.ReadModel(file);
            var settings = draws.Apply(run, model.Settings);
            model = model.Estimate(
                settings with
                {
                    Method = run.Choice<Method>(method.Name) ?? settings.Method,
                    Covariance = run.Choice<Covariance>(covariance.Name) ?? settings.Covariance,
                    Replications = run.Get(replications) ?? settings.Replications,
                    Pairs = run.Get(pairs) is { } text ? Pairs.Parse(text, pairs.Name) : settings.Pairs,
                    Tolerance = run.Get(tolerance) ?? settings.Tolerance,
                    MaxDraws = run.Get(budget) ?? settings.MaxDraws,
                    MeasureSimulationError = settings.MeasureSimulationError && !run.Get(unmeasured),
                    Starts = run.Get(starts) ?? settings.Starts,
                    MaxIterations = run.Get(iterations) ?? settings.MaxIterations,
                }
            );
            model = run.Get(start) is { } earlier ? model.StartFrom(run.ReadResult(earlier)) : model;
            var dataPath = run.DataPath(model, run.Get(data));
            var table = new Lazy<Table>(() => run.ReadData(model, dataPath));
            var path = run.Output(output);
            var isChecked = run.Get(check) || run.List(profile) is not ([] or ["none"]);
            var result = divide.Fit(
                run,
                model,
                dataPath,
                isChecked ? "a check or a profile of the fit is asked for" : null
            ) ?? model.Fit(table.Value, run.Options(resumable: true));
            if (
                path is not null
                && result.Convergence == Convergence.Cancelled
                && ExistingWork.ForStopped(path) is var beside
                && beside != path
            )
            {
                Terminal.Note($"{path} holds a converged fit and is kept. The stopped one goes to {beside}.");
                path = beside;
            }
            run.Write(path, result.Save);
            try
            {
                var more = new List<(string, Printable)>();
                if (run.Get(check) && result.Converged)
                    more.Add(("simulationCheck", result.CheckSimulation(table.Value, run.Options())));
                if (Profiled(run.List(profile), result, hasTable: table.IsValueCreated) is [_, ..] names)
                    more.Add(
                        ("profile", result.Profile(table.Value, names is ["all"] ? [] : names, options: run.Options()))
                    );
                run.Print(result, [.. more]);
            }
            catch (Exception error) when (error is ChoiceException or OperationCanceledException)
            {
                // The fit is not lost with its check.
                run.Print(result);
                throw;
            }

            return result.Converged ? ExitCode.Done : ExitCode.NoMaximum;
        });
    }

    /// <summary>
    /// The parameters to profile. Unasked, they are the spreads near zero, whose usual intervals cover too seldom. A
    /// profile takes a dozen fits, so in a large model it is only suggested.
    /// </summary>
    private static string[] Profiled(string[] asked, FitResult result, bool hasTable)
    {
        const int MostParameters = 12;
        const int MostSituations = 10_000;
        if (!result.Converged || asked is ["none"])
            return [];
        if (asked.Length > 0)
            return asked;

        var spreads = result.SpreadsNearZero;
        if (
            spreads.Length == 0
            || (hasTable && result.FreeCount <= MostParameters && result.Situations <= MostSituations)
        )
            return spreads;
        Terminal.Note(
            $"The usual interval for a spread near zero is too short. For a better one, add --profile {string.Join(',', spreads)}."
        );
        return [];
    }
}
