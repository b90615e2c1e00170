using ChoiceAD.Analysis;
using ChoiceAD.Runtime;

namespace ChoiceAD.Cli;

/// <summary>The commands that judge a mixing distribution.</summary>
internal static class ShapeCommands
{
    public static ToolCommand Shapes()
    {
        var command = new ToolCommand(
            "shapes",
            "Rank distributions for one coefficient or a group, or check the shape of a fit",
            "model.toml --coefficient time --out shapes.html",
            "model.toml --coefficient time --only normal,student-t --folds 0",
            "model.toml --coefficient time --assembly Mine.dll",
            "model.toml --coefficient time,price",
            "result.json"
        );
        var file = command.Input("MODEL", "The model file, or a saved result whose shape is to be checked");
        var data = command.Data();
        var coefficient = command.Option<string[]>(
            "--coefficient",
            "NAME,...",
            "The coefficient whose distribution is in question, or a group of them"
        );
        var only = command.Option<string[]>(
            "--only",
            "SHAPE,...",
            "The built-in shapes to try; all that suit by default"
        );
        var price = command.Option<string?>(
            "--price",
            "NAME",
            "The price for willingness to pay; price or cost by default"
        );
        var folds = command.Option<int?>(
            "--folds",
            "K",
            "Folds of people for the held-out likelihood; 5 by default, and 0 for none"
        );
        var draws = new DrawOptions(command);
        var output = command.Out("Write the tables and the plot as an HTML page");
        command.Resumable();
        return command.Runs(run =>
        {
            var names = run.List(coefficient);
            if (
                Invocation.IsResult(run.Get(file)) != (names.Length == 0)
                || (names.Length != 1 && (run.Get(output) ?? run.Get(price)) is not null)
            )
                throw new ModelException(
                    "shapes",
                    "these arguments do not go together",
                    "Give a model file with --coefficient, or a saved result without. Only one coefficient takes --out and --price."
                );

            if (names.Length == 0)
            {
                var result = run.ReadResult(run.Get(file));
                run.Print(result.CheckShape(run.ReadData(result.Model, run.Get(data)), run.Options()));
                return ExitCode.Done;
            }

            var model = run.ReadModel(file);
            model = model.Estimate(draws.Apply(run, model.Settings));
            var table = run.ReadData(model, run.Get(data));
            var path = run.Output(output);
            var options = new ShapeOptions
            {
                Own = run.Coded?.ByName.Select(each => Tuple.Create(each.Key, each.Value)) ?? [],
                Only = run.List(only),
                Price = run.Get(price) ?? "",
                Folds = run.Get(folds) ?? 5,
                Seed = model.Settings.Seed,
            };
            if (names.Length > 1)
            {
                run.Print(model.CompareJoints(table, names, options, run.Options(resumable: true)));
                return ExitCode.Done;
            }

            var shapes = model.CompareShapes(table, names[0], options, run.Options(resumable: true));
            run.Print(shapes);
            run.Write(path, target => Files.Write(target, Report.Shapes(shapes)));
            return ExitCode.Done;
        });
    }

    public static ToolCommand Trial()
    {
        var command = new ToolCommand(
            "trial",
            "Simulate on your own design: is each parameter identified, how biased, and how many people are needed?",
            "model.toml",
            "model.toml --at freedom:time=3 --people 500,2000 --replications 100"
        );
        var file = command.Input("MODEL", "The model file");
        var data = command.Data();
        var values = new ValueOptions(command);
        var people = command.Option<string[]>("--people", "N,...", "Sample sizes; that of the data by default");
        var replications = command.Option<int?>("--replications", "N", "Samples at each size; 50 by default");
        var design = command.Option<string?>(
            "--design",
            "FILE",
            "Try this design, and not the data; the truth is then the priors"
        );
        var precision = command.Option<double?>(
            "--precision",
            "SHARE",
            "The wanted standard error, as a share of the true value; 0.2 by default"
        );
        var draws = new DrawOptions(command);
        command.Resumable();

        return command.Runs(run =>
        {
            var model = run.ReadModel(file);
            model = model.Estimate(draws.Apply(run, model.Settings));
            var usual = new TrialOptions();
            var options = usual with
            {
                Truth = values.Read(run),
                Sizes = run.Counts(people),
                Replications = run.Get(replications) ?? usual.Replications,
                Precision = run.Get(precision) ?? usual.Precision,
                Seed = model.Settings.Seed,
            };
            var table =
                run.Get(design) is not { } tasks ? run.ReadData(model, run.Get(data))
                : options.Sizes.Any() && run.Get(data) is null ? model.Survey(run.ReadTable(tasks), options.Sizes.Max())
                : throw new ModelException(
                    "--design",
                    "it needs a number of people, and no data",
                    "Give --people, and leave --data out."
                );
            run.Print(model.Trial(table, options, run.Options(resumable: true)));
            return ExitCode.Done;
        });
    }
}
