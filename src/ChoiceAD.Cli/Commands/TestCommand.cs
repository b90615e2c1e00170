namespace ChoiceAD.Cli;

internal static class TestCommand
{
    public static ToolCommand Create()
    {
        var command = new ToolCommand(
            "test",
            "Run every specification test that applies, or test a restriction",
            "model.toml",
            "model.toml --only mixing --variables price,time",
            "model.toml --only hausman-mcfadden --drop bus --bootstrap 499",
            "model.toml --restrict \"time = 2 * price\""
        );
        var file = command.Input("MODEL", "The model file, or a saved result");
        var data = command.Data();
        var draws = new DrawOptions(command);
        var only = command.Option<string[]>(
            "--only",
            "NAME",
            string.Join(", ", Enum.GetValues<TestName>().Select(Spelling.Of))
        );
        var drop = command.Option<string[]>(
            "--drop",
            "ALT,...",
            "The alternatives that the IIA tests leave out; by default the first, unless few choose it"
        );
        var variables = command.Option<string[]>(
            "--variables",
            "A,B",
            "The variables for the mixing tests; those of the utility by default"
        );
        var pairs = command.Option<string?>(
            "--pairs",
            "PAIRS",
            "all, base, sorted, or a list such as bus:car,car:rail"
        );
        var bootstrap = command.Option<int>("--bootstrap", "N", "Add parametric bootstrap p-values from N samples");
        var restrict = command.Option<string[]>(
            "--restrict",
            "EQUATION",
            "Wald, likelihood ratio and score tests of restrictions on the parameters"
        );
        command.Resumable();
        return command.Runs(run =>
        {
            var saved = Invocation.IsResult(run.Get(file)) ? run.ReadResult(run.Get(file)) : null;
            var model = saved?.Model ?? run.ReadModel(file);
            var settings = draws.Apply(run, model.Settings);
            var restrictions = run.List(restrict);
            var options = new TestOptions
            {
                Only = [.. run.List(only).Select(name => Spelling.Parse<TestName>(name, only.Name))],
                Drop = run.List(drop),
                Variables = run.List(variables),
                Pairs = run.Get(pairs) is { } text ? Pairs.Parse(text, pairs.Name) : settings.Pairs,
                MomentVariance = settings.MomentVariance,
                Bootstrap = run.Get(bootstrap),
                Seed = settings.Seed,
            };
            if (restrictions.Length > 0 && (options.Only.Count > 0 || options.Bootstrap > 0))
                throw new ModelException(
                    restrict.Name,
                    "it cannot be joined with --only or --bootstrap",
                    "Run them apart."
                );
            var table = run.ReadData(model, run.Get(data));
            var result = saved
                ?? model
                    .Estimate(
                        restrictions.Length > 0
                            ? settings
                            : settings with
                            {
                                Method = settings.IsLikelihood ? settings.Method : Method.Likelihood,
                                Draws = settings.IsLikelihood ? settings.Draws : draws.Apply(run, new()).Draws,
                                Covariance = Covariance.Robust,
                                SampleAlternatives = 0,
                            }
                    )
                    .Fit(table, run.Options());
            if (!result.Converged)
            {
                run.Print(result);
                return ExitCode.NoMaximum;
            }

            run.Print(
                restrictions.Length > 0
                    ? result.TestRestrictions(table, restrictions, run.Options())
                    : result.Test(table, options, run.Options(resumable: true))
            );
            return ExitCode.Done;
        });
    }
}
