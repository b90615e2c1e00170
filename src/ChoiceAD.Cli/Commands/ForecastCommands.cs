using ChoiceAD.Analysis;

namespace ChoiceAD.Cli;

/// <summary>The commands that put a saved result to use on some data.</summary>
internal static class ForecastCommands
{
    public static ToolCommand Predict()
    {
        var command = new ToolCommand(
            "predict",
            "Probabilities, shares and log-sums, as they are or under a scenario",
            "result.json --data new.csv --out probabilities.csv",
            "result.json --set \"price = if(alternative == 'car', price * 1.1, price)\"",
            "result.json --add tram=bus --remove bus"
        );
        var set = command.Option<string[]>(
            "--set",
            "\"NAME = EXPRESSION\"",
            "Change a column or variable; may be repeated"
        );
        var add = command.Option<string[]>("--add", "NEW=LIKE", "Add an alternative as a copy of another");
        var remove = command.Option<string[]>("--remove", "ALT,...", "Take alternatives off offer");
        var price = command.Option<string?>(
            "--price",
            "NAME",
            "The coefficient that turns utility into money; price or cost by default"
        );
        var given = command.Option<string?>(
            "--given",
            "FILE",
            "Condition each person's tastes on their past choices in this file"
        );
        var output = command.Out("Write the probabilities as CSV, in the input's row order");
        var intervals = new IntervalOptions(command);
        return Using(command, (run, saved, data) =>
        {
            var scenario = run.Assignments(add, ofParameters: false)
                .Aggregate(Scenario.Unchanged, (sofar, each) => sofar.Add(each.Name, each.Value));
            scenario = run.Assignments(set, ofParameters: false)
                .Aggregate(run.List(remove).Aggregate(scenario, (sofar, name) => sofar.Remove(name)), (sofar, each) =>
                    sofar.Set(each.Name, each.Value)
                );
            var past = run.Get(given) is { } file ? run.ReadData(saved.Model, file) : Table.Empty;
            var path = run.Output(output);
            var (result, uncertainty) = intervals.Apply(run, saved, () => data);
            var prediction = result.Predict(
                data,
                new()
                {
                    Scenario = scenario,
                    Price = run.Get(price) ?? "",
                    Given = past,
                    Uncertainty = uncertainty,
                },
                run.Options()
            );
            run.Write(path, () => prediction.Probabilities);
            return prediction;
        });
    }

    public static ToolCommand WillingnessToPay()
    {
        var command = new ToolCommand(
            "wtp",
            "Willingness to pay, with intervals",
            "result.json --price cost",
            "result.json --price cost --intervals krinsky-robb",
            "result.json --price cost --by region"
        );
        var price = command.Option<string>("--price", "NAME", "The price's coefficient or variable");
        var intervals = new IntervalOptions(command);
        var by = command.Option<string?>("--by", "COLUMN", "For each group of people, with tests of their differences");
        var against = command.Option<string?>(
            "--against",
            "RESULT.json",
            "Test against the values of a fit to another sample"
        );
        var otherData = command.Option<string?>(
            "--against-data",
            "FILE",
            "That fit's data, if they are not where it says"
        );
        var output = command.Out("Write each person's values, given their choices, as CSV");
        price.Required = true;
        return Using(command, (run, saved, data) =>
        {
            var (result, uncertainty) = intervals.Apply(run, saved, () => data);
            if (new[] { by, against, output }.Count(option => run.Get(option) is not null) > 1)
                throw new ModelException("wtp", "--by, --against and --out do not go together", "Run them apart.");

            if (run.Get(by) is { } trait)
                return result.WillingnessToPayBy(data, run.Get(price)!, trait, uncertainty, run.Options());

            if (run.Get(against) is { } file)
            {
                var other = run.ReadResult(file);
                return result.WillingnessToPayAgainst(
                    data,
                    run.Get(price)!,
                    other,
                    run.ReadData(other.Model, run.Get(otherData)),
                    uncertainty,
                    run.Options()
                );
            }

            var path = run.Output(output);
            var values = result.WillingnessToPay(data, run.Get(price)!, uncertainty, run.Options());
            run.Write(path, () => values.ByPerson);
            return values;
        });
    }

    public static ToolCommand Elasticities()
    {
        var command = new ToolCommand(
            "elasticities",
            "Own and cross elasticities, and marginal effects",
            "result.json --variables price,time",
            "result.json --out by-person.csv"
        );
        var variables = command.Option<string[]>(
            "--variables",
            "A,B",
            "Columns or variables; every continuous column of the model by default"
        );
        variables.Aliases.Add("--variable");
        var output = command.Out("Write each person's elasticities and effects as CSV");
        var whole = command.Option<string?>(
            "--table",
            "FILE",
            "Write the whole aggregate table as CSV; with many alternatives only a summary is printed"
        );
        var intervals = new IntervalOptions(command);
        return Using(command, (run, saved, data) =>
        {
            var path = run.Output(output);
            var tablePath = run.Output(whole);
            var (result, uncertainty) = intervals.Apply(run, saved, () => data);
            var elasticities = result.Elasticities(data, run.List(variables), uncertainty, run.Options());
            run.Write(tablePath, () => elasticities.Whole);
            run.Write(path, () => elasticities.ByPerson);
            return elasticities;
        });
    }

    public static ToolCommand Conditionals()
    {
        var command = new ToolCommand(
            "conditionals",
            "Each person's tastes and class, given their choices",
            "result.json --out tastes.csv",
            "result.json --predict next.csv --out probabilities.csv"
        );
        var predict = command.Option<string?>(
            "--predict",
            "FILE",
            "Forecast these situations with each person's own tastes instead"
        );
        var output = command.Out("Write a row for each person, or the forecast's probabilities, as CSV");
        return Using(command, (run, result, data) =>
        {
            var future = run.Get(predict) is { } file ? run.ReadData(result.Model, file) : null;
            var path = run.Output(output);
            Printable answer = future is null
                ? result.Conditionals(data, run.Options())
                : result.Predict(future, new() { Given = data }, run.Options());
            run.Write(path, () =>
                answer is Prediction prediction ? prediction.Probabilities : ((Conditionals)answer).ByPerson
            );
            return answer;
        });
    }

    /// <summary>A command that takes a saved result and data, and prints what comes of them.</summary>
    public static ToolCommand Using(ToolCommand command, Func<Invocation, FitResult, Table, Printable> use)
    {
        var file = command.Input("RESULT", "A result saved by fit --out");
        var data = command.Data();
        return command.Runs(run =>
        {
            var result = run.ReadResult(run.Get(file));
            var table = run.ReadData(result.Model, run.Get(data));
            if (run.Get(data) is null && table.Fingerprint() != result.Fingerprint)
                run.Write(() => Terminal.Warning($"{table.Source} has changed since the fit."));
            run.Print(use(run, result, table));
            return result.Converged ? ExitCode.Done : ExitCode.NoMaximum;
        });
    }
}
