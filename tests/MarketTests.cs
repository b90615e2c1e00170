namespace ChoiceAD.Tests;

/// <summary>Markets against closed forms, finite differences and refits.</summary>
public class MarketTests
{
    private static readonly Table Products = Table.Parse(
        "alternative,firm,merged,x,w,cost,share\nA,one,one,1,2,1,0.2\nB,two,one,0.5,1.5,0.8,0.15\nC,two,one,0,1.2,0.5,0.1\nnone,,,0,0,,0.55\n"
    );

    private static readonly MarketOptions Usual = new("w") { Cost = "cost" };
    private static readonly Table Data = Problems.All["normal"].Data(150);
    private static readonly FitResult Logit = Problems.Logit.Fit(Data);

    [Fact]
    public void A_logit_s_equilibrium_has_the_textbook_markups_diversion_and_surplus()
    {
        var market = Logit.Market(Data, Products, Usual with { Calibrate = "share", Equilibrium = "firm" });
        var price = -Logit["w"].Estimate;
        double Share(string name) => market[name].Share.Estimate;
        Close(1 + 1 / (price * (1 - Share("A"))), market["A"].Price.Estimate, 1e-7);
        Close(0.5 + 1 / (price * (1 - Share("B") - Share("C"))), market["C"].Price.Estimate, 1e-7);
        Close(Share("B") / (1 - Share("A")), market["A"].Diversion[0].Estimate);
        Close(Math.Log(0.55 / Share("none")) / price, market.SurplusChange.Estimate, 1e-7);
    }

    [Theory]
    [InlineData("logit")]
    [InlineData("mixed")]
    [InlineData("nested")]
    public void Errors_are_those_of_solving_the_market_again_at_other_parameters(string kind)
    {
        var model = kind switch
        {
            "mixed" => Problems.Logit.Random("w", Distribution.LogNormal.Negated()).Fix("sd:w", 0.3),
            "nested" => Problems.Logit.Nest("n", "b", "c").Fix("lambda:n", 0.7),
            _ => Problems.Logit,
        };
        var products =
            kind == "nested"
                ? Products
                    .Rows([0, 1, 3])
                    .WithText("alternative", ["b", "c", "a"])
                    .WithNumbers("share", [0.2, 0.3, 0.5])
                : Products;
        var options = Usual with
        {
            Calibrate = "share",
            Equilibrium = "merged",
            Before = "firm",
            Worth = $"{products.Text("alternative")[1]}: x = 1",
            Draws = 256,
        };
        var fit = model.Fit(Data);
        static Quantity[] Figures(Market market) =>
            [
                market.Products[0].Price,
                market.Products[1].Profit,
                market.Products[0].Diversion[0],
                market.Worth,
                market.SurplusChange,
            ];
        Vector At(string moved, double step)
        {
            var held = fit.Parameters.Aggregate(model, (sofar, each) =>
                sofar.Fix(each.Name, each.Estimate + (each.Name == moved ? step : 0))
            );
            return Vector.Build.Dense([
                .. Figures(held.Fit(Data).Market(Data, products, options)).Select(each => each.Estimate),
            ]);
        }

        var slopes = Matrix.Build.DenseOfColumnVectors(
            fit.Names.Select(name => (At(name, 1e-3) - At(name, -1e-3)) / 2e-3 * (fit.IsFree(name) ? 1 : 0))
        );
        var expected = (slopes * fit.Variance * slopes.Transpose()).Diagonal().PointwiseSqrt();
        Close(expected, Figures(fit.Market(Data, products, options)).Select(each => each.StandardError), 1e-4);
    }

    [Fact]
    public void Shares_are_those_of_a_forecast_for_the_same_people_whatever_the_form_of_the_price()
    {
        var data = Problems.All["covariates"].Data(60);
        var fit = Problems.Bare.Variable("dear", "exp(w / 2) * (1 + (z > 0))").Generic("x", "dear").Fit(data);
        var market = fit.Market(data, Products, new("w") { By = "z > 0" });
        var traits = data.Numbers("z").Where((_, row) => row % 18 == 0).ToArray();
        var rows = Enumerable.Range(0, 4 * traits.Length).ToArray();
        var offered = Products
            .Rows(rows.Select(row => row % 4))
            .WithNumbers("z", rows.Select(row => traits[row / 4]))
            .WithNumbers("person", rows.Select(row => (double)(row / 4)))
            .WithNumbers("situation", rows.Select(row => (double)(row / 4)));
        var forecast = fit.Predict(offered).Shares.ToDictionary(each => each.Name);
        Assert.All(market.Products, each =>
            Close(
                [forecast[each.Name].Estimate, forecast[each.Name].StandardError],
                [each.Share.Estimate, each.Share.StandardError]
            )
        );
        var high = traits.Count(trait => trait > 0) / (double)traits.Length;
        Close(
            market["A"].Share.Estimate,
            double.Lerp(
                market.Segments[0].Products[0].Share.Estimate,
                market.Segments[1].Products[0].Share.Estimate,
                high
            )
        );
    }

    [Fact]
    public void Respondents_own_tastes_give_nearly_the_population_s_shares_when_the_model_is_right()
    {
        var fit = Problems.Bare.Generic("x", "w").Random("x", Distribution.Normal).Estimate(new()).Fit(Data);
        var options = Usual with { Uncertainty = new() { Method = IntervalMethod.None } };
        double[] Shares(bool own) =>
            [
                .. fit.Market(Data, Products, options with { OwnTastes = own })
                    .Products.Select(each => each.Share.Estimate),
            ];
        Close(Shares(false), Shares(true), 0.01);
        Assert.NotEqual(Shares(false), Shares(true));
    }

    [Fact]
    public void A_search_finds_the_line_that_trying_each_by_hand_finds()
    {
        string[] prices = ["1.5", "2", "2.5", "3", "3.5", "4"];
        var levels = new Dictionary<string, IReadOnlyList<string>> { ["w"] = prices, ["x"] = ["0", "1", "2"] };
        var options = Usual with { Cost = "1 + 0.5 * x^2" };
        double Profit(string price, string x) =>
            Logit
                .Market(
                    Data,
                    Products.WithText("w", [price, "1.5", "1.2", "0"]).WithText("x", [x, "0.5", "0", "0"]),
                    options
                )["A"]
                .Profit.Estimate;
        var found = Logit.Market(
            Data,
            Products,
            options with
            {
                Search = ["A"],
                Levels = levels,
                Goal = MarketGoal.Profit,
            }
        );
        Close(prices.Max(price => levels["x"].Max(x => Profit(price, x))), found["A"].Profit.Estimate);
        Assert.True(found.Line.TriedAll);
    }

    [Fact]
    public void What_cannot_be_trusted_is_refused_or_warned_of()
    {
        var normal = Problems.Logit.Random("w", Distribution.Normal).Fix("sd:w", 0.4).Fit(Data);
        Fails<ModelException>(
            () => normal.Market(Data, Products, Usual with { Equilibrium = "firm" }),
            "not negative",
            "no maximum"
        );
        Fails<ModelException>(
            () => Logit.Market(Data, Products.Rows([0, 1]), Usual with { Equilibrium = "merged" }),
            "no maximum"
        );
        Fails<InputException>(
            () => Logit.Market(Data, Products.Rows([0, 1, 3]), Usual with { Calibrate = "share" }),
            "sum to 0.9"
        );
        Fails<ModelException>(() => Logit.Market(Data, Products.Renamed("x", "y"), Usual), "'x' is not a column");
        var levelled = Problems
            .Bare.Variable("high", "if(x > 0, 'yes please', 'no thanks')")
            .Generic("high", "w")
            .Fit(Data);
        Fails<InputException>(
            () =>
                levelled.Market(
                    Data,
                    Products.WithText("high", ["maybe", "no thanks", "no thanks", "no thanks"]),
                    Usual
                ),
            "'maybe'"
        );
        Says(
            Logit.Market(Data, Products.WithNumbers("x", [90, 0, 0, 0]), Usual).Warnings[0],
            "'A'",
            "outside the range"
        );
        Assert.DoesNotContain(
            "<b>",
            Report.Market(
                Logit.Market(
                    Data,
                    Products.WithText("alternative", ["<b>", "B", "C", "D"]),
                    Usual with
                    {
                        Curves = true,
                    }
                )
            )
        );
    }
}
