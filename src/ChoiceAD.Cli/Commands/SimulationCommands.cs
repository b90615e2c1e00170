using ChoiceAD.Analysis;
using ChoiceAD.Runtime;
using ChoiceAD.Tables;

namespace ChoiceAD.Cli;

internal static class SimulationCommands
{
    public static ToolCommand Simulate()
    {
        var command = new ToolCommand(
            "simulate",
            "Draw choices from a model at given parameters",
            "model.toml --at price=-1,time=-0.5,sd:time=0.3 --out made.csv",
            "result.json --seed 2 --out made.csv",
            "model.toml --people 1000 --alternatives bus,car --attribute \"price = 2 * uniform(1)\" --at price=-1"
        );
        var file = command.Input("MODEL", "The model file, or a saved result");
        var data = command.Data();
        var values = new ValueOptions(command);
        var output = command.Out("The data with their choices, as CSV; standard output by default");
        var seed = command.Option<int?>("--seed", "N", "Fixes the draws");
        var people = command.Option<int?>(
            "--people",
            "N",
            "Make up the covariates of this many people, in the long layout"
        );
        var design = command.Option<string?>("--design", "FILE", "Give those people the tasks of this design");
        var situations = command.Option<int?>("--situations", "N", "Situations for each of them");
        var alternatives = command.Option<string[]>(
            "--alternatives",
            "A,B",
            "Their alternatives, if the model does not list them"
        );
        var attributes = command.Option<string[]>(
            "--attribute",
            "\"NAME = EXPRESSION\"",
            "A covariate drawn for every row, from normal(k) and uniform(k)"
        );
        var characteristics = command.Option<string[]>(
            "--characteristic",
            "\"NAME = EXPRESSION\"",
            "A covariate drawn once for each person"
        );
        return command.Runs(run =>
        {
            var saved = Invocation.IsResult(run.Get(file)) ? run.ReadResult(run.Get(file)) : null;
            var model = saved?.Model ?? run.ReadModel(file);
            var parameters = values.Read(run);
            foreach (var each in saved?.Parameters ?? [])
                parameters.TryAdd(each.Name, each.Estimate);
            Table Generated(int count)
            {
                if (run.Get(design) is { } tasks)
                    return
                        run.Get(situations) is null
                        && new[] { alternatives, attributes, characteristics }.All(option =>
                            run.Get(option) is null or []
                        )
                        ? model.Survey(run.ReadTable(tasks), count)
                        : throw new ModelException(
                            "--design",
                            "it says all that the people are shown",
                            "Leave out the flags that make up covariates."
                        );

                var made = new Design(run.List(alternatives)) { Situations = run.Get(situations) ?? 1 };
                made = run.Assignments(characteristics, ofParameters: false)
                    .Aggregate(made, (sofar, each) => sofar.Characteristic(each.Name, each.Value));
                return run.Assignments(attributes, ofParameters: false)
                    .Aggregate(made, (sofar, each) => sofar.Attribute(each.Name, each.Value))
                    .GenerateFor(model, count, run.Get(seed) ?? 1);
            }

            if (
                run.Get(people) is null
                    ? (run.Get(design) is not null || run.Get(situations) is not null)
                        || new[] { alternatives, attributes, characteristics }.Any(option =>
                            run.Get(option)?.Length > 0
                        )
                    : run.Get(data) is not null
            )
                throw new ModelException(
                    "--people",
                    "covariates are either made up or read",
                    "Give --people with the flags that describe them, or --data without."
                );
            var table = run.Get(people) is { } count ? Generated(count) : run.ReadData(model, run.Get(data));
            var path = run.Output(output);
            var simulated = model.Simulate(table, parameters, run.Get(seed) ?? 1, run.Options());
            run.WriteOrPrint(path, simulated);
            return ExitCode.Done;
        });
    }

    public static ToolCommand Study()
    {
        var command = new ToolCommand(
            "study",
            "A Monte Carlo study: bias, RMSE, coverage, size and power",
            "study.toml --out findings.json",
            "study.toml --replications 100 --people 400",
            "study.toml --resume"
        );
        var file = command.Input("STUDY", "The study file");
        var output = command.Out("Save the findings as JSON");
        var replications = command.Option<int?>("--replications", "N", "Replications for each process and size");
        var people = command.Option<string[]>("--people", "N,...", "Sample sizes");
        var seed = command.Option<int?>("--seed", "N", "Fixes every replication's seed");
        command.Resumable();
        return command.Runs(run =>
        {
            var study = StudyReader.Read(run.Input(run.Get(file)), run.Input);
            var sizes = run.Counts(people);
            study = study with
            {
                Replications = run.Get(replications) ?? study.Replications,
                Seed = run.Get(seed) ?? study.Seed,
                Sizes = sizes.Length > 0 ? sizes : study.Sizes,
            };
            var path = run.Output(output);
            var findings = study.Run(run.Options(resumable: true));
            run.Write(path, target => Files.Write(target, findings.Format(OutputFormat.Json)));
            run.Print(findings);
            return ExitCode.Done;
        });
    }
}
