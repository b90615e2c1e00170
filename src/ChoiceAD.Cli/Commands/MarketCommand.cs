using ChoiceAD.Runtime;

namespace ChoiceAD.Cli;

internal static class MarketCommand
{
    public static ToolCommand Create()
    {
        var command = new ToolCommand(
            "market",
            "Shares, profits, diversion and equilibrium prices for products that compete",
            "result.json --products products.csv --price price --cost cost --worth \"s1: wifi = 1\"",
            "result.json --products products.csv --price price --cost cost --equilibrium merged --before firm",
            "result.json --products products.csv --price price --search s1 --levels \"wifi = 0, 1\" --out market.html"
        );
        var products = command.Option<string>("--products", "FILE", "A row for each product, with the model's columns");
        var price = command.Option<string>("--price", "COLUMN", "The products' prices");
        var cost = command.Option<string?>("--cost", "COLUMN", "Their costs, or an expression of their columns");
        var calibrate = command.Option<string?>(
            "--calibrate",
            "COLUMN",
            "First give each product this share, by a constant"
        );
        var owners = command.Option<string?>("--owners", "COLUMN", "Add up profits by these owners");
        var equilibrium = command.Option<string?>(
            "--equilibrium",
            "COLUMN",
            "These owners set their prices against each other"
        );
        var before = command.Option<string?>("--before", "COLUMN", "The owners before a merger");
        var worth = command.Option<string?>("--worth", "\"PRODUCT: NAME = VALUE\"", "The price that a change commands");
        var by = command.Option<string?>("--by", "COLUMN", "Also for each segment of the fit's people");
        var own = command.Option<bool>("--own-tastes", "", "Use each respondent's tastes, and not the population's");
        var curves = command.Option<bool>("--curves", "", "Add each product's demand curve");
        var search = command.Option<string[]>("--search", "PRODUCT,...", "Find the best levels for these products");
        var levels = command.Option<string[]>(
            "--levels",
            "\"NAME = A, B\"",
            "The values that a column may take; may be repeated"
        );
        var goal = command.Option<string?>("--goal", "share|profit", "What the search aims at; share by default");
        var draws = command.Option<int?>("--draws", "N", "Draws of tastes for the whole market; 8192 by default");
        var output = command.Out("Write an HTML page, with the demand curves");
        var intervals = new IntervalOptions(command);
        products.Required = price.Required = true;
        return ForecastCommands.Using(command, (run, saved, data) =>
        {
            var shelf = run.ReadTable(run.Get(products)!);
            var path = run.Output(output);
            var (result, uncertainty) = intervals.Apply(run, saved, () => data);
            var usual = new MarketOptions(run.Get(price)!);
            var options = usual with
            {
                Cost = run.Get(cost) ?? "",
                Calibrate = run.Get(calibrate) ?? "",
                Owners = run.Get(owners) ?? "",
                Equilibrium = run.Get(equilibrium) ?? "",
                Before = run.Get(before) ?? "",
                Worth = run.Get(worth) ?? "",
                By = run.Get(by) ?? "",
                OwnTastes = run.Get(own),
                Curves = run.Get(curves) || path is not null,
                Search = run.List(search),
                Levels = run.Lists(levels),
                Goal = run.Choice<MarketGoal>(goal.Name) ?? usual.Goal,
                Draws = run.Get(draws) ?? usual.Draws,
                Uncertainty = uncertainty,
            };
            var market = result.Market(data, shelf, options, run.Options());
            run.Write(path, target => Files.Write(target, Report.Market(market)));
            return market;
        });
    }
}
