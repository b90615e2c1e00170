using ChoiceAD.Specification;

namespace ChoiceAD.Tests;

/// <summary>
/// Every command on every row of the table of features, against rules that need no reference value. Each row is paired
/// with one way of holding its data, chosen by its name; with CHOICEAD_SLOW_TESTS=1 it is paired with all of them.
/// </summary>
public class CommandTableTests
{
    private const int People = 24;
    private const int Draws = 64;

    /// <summary>Features of the data, each of which can go with any model.</summary>
    private static readonly Dictionary<string, Func<Model, Table, (Model, Table)>> Holdings = new()
    {
        ["as simulated"] = (model, data) => (model, data),
        ["frequency"] = (model, data) => (model.Frequency("copies"), WithByPerson(data, "copies", id => 1 + id % 3)),
        ["weight"] = (model, data) => (model.Weight("share"), WithByPerson(data, "share", id => 1 + id % 3)),
        ["keep"] = (model, data) => (model.Keep("wanted"), WithByPerson(data, "wanted", id => id % 5 == 0 ? 0 : 1)),
        ["rows reversed"] = (model, data) => (model, data.Rows(ByPersonDescending(data))),
    };

    private static readonly Uncertainty NoIntervals = new() { Method = IntervalMethod.None };

    public static TheoryData<string, string> Pairs
    {
        get
        {
            var pairs = new TheoryData<string, string>();
            foreach (var name in Problems.All.Keys)
            {
                var own = name.Sum(letter => letter) % Holdings.Count;
                foreach (var holding in Holdings.Keys.Where((_, index) => SlowTests.AreWanted || index == own))
                    pairs.Add(name, holding);
            }
            return pairs;
        }
    }

    public static TheoryData<string> Names => Problems.Names;

    [Theory]
    [MemberData(nameof(Pairs))]
    public void A_forecast_is_the_same_after_saving_on_a_copy_of_the_data_and_in_parts(string name, string holding)
    {
        using var workspace = new Workspace();
        var (result, data) = Fit(name, holding);
        var whole = Shares(result, data);

        result.Save(workspace.PathOf("result.json"));
        var reloaded = FitResult.Load(workspace.PathOf("result.json"), Problems.All[name].Supply);
        Close(whole, Shares(reloaded, Table.Parse(data.ToCsv())));

        // A part's people may get other draws, so a simulated model agrees only to its noise.
        var ids = data.Numbers("person");
        var parts = Enumerable
            .Range(0, data.RowCount)
            .GroupBy(row => ids[row] <= People / 3)
            .Select(data.Rows)
            .ToList();
        var pooled = new double[whole.Length];
        foreach (var part in parts)
        {
            foreach (var (index, share) in Shares(result, part).Index())
                pooled[index] += share * Size(part) / Size(data);
        }
        Close(whole, pooled, Noise(result));
    }

    [Theory]
    [MemberData(nameof(Names))]
    public void A_frequency_equals_repeated_people(string name)
    {
        var (counted, data) = Fit(name, "frequency");
        var copies = data.Numbers("copies");
        var rows = Enumerable
            .Range(0, 3)
            .SelectMany(copy =>
                Enumerable
                    .Range(0, data.RowCount)
                    .Where(row => copies[row] > copy)
                    .Select(row => (Row: row, Copy: copy))
            )
            .ToList();
        var repeated = data.Rows(rows.Select(each => each.Row))
            .Change("person", (id, row) => id + 1000 * rows[row].Copy)
            .Change("situation", (id, row) => id + 1000 * rows[row].Copy);
        var apart = Problems.All[name].AtTruth(repeated, Draws);

        var noise = Noise(counted);
        Close(apart.LogLikelihood, counted.LogLikelihood, noise);
        Close(apart.NullLogLikelihood, counted.NullLogLikelihood);
        Close(Shares(apart, repeated), Shares(counted, data), noise);
    }

    [Theory]
    [MemberData(nameof(Pairs))]
    public void A_value_in_money_is_the_price_change_that_undoes_the_gain_or_is_refused_by_name(
        string name,
        string holding
    )
    {
        var (result, data) = Fit(name, holding);
        if (WhyNoValue(name) is { } reason)
        {
            Fails<ModelException>(() => result.WillingnessToPay(data, "w", NoIntervals, OneThread), reason);
            return;
        }

        var values = result.WillingnessToPay(data, "w", NoIntervals, OneThread).Values;
        Assert.NotEmpty(values);
        Assert.All(values, each => Assert.True(double.IsFinite(each.Value.Estimate), each.Value.Name));

        // Where tastes vary, no one price undoes the gain for everybody.
        if (values.FirstOrDefault(each => each is { Summary: "ratio", Value.Name: "x" }) is not { } ofX)
            return;
        var where = result.Model.Kernel.HasOneIndex ? "1" : "(alternative == 'b')";
        var undone = Scenario
            .Unchanged.Set("x", $"x + {where}")
            .Set("w", FormattableString.Invariant($"w + {where} * {ofX.Value.Estimate:R}"));
        Close(Shares(result, data), Shares(result, data, undone));
    }

    [Theory]
    [MemberData(nameof(Pairs))]
    public void Other_units_give_the_same_likelihood_and_elasticities(string name, string holding)
    {
        var (result, data) = Fit(name, holding);
        var variable = name is "linear probability" or "log-linear" ? "size" : "x";
        var inCents = data.Renamed(variable, "cents").Change("cents", (value, _) => 100 * value);
        var other = result.Model.Variable(variable, "cents / 100").Fit(inCents, OneThread);
        Close(result.LogLikelihood, other.LogLikelihood);

        IEnumerable<double> Elasticities(FitResult fit, Table table, string column) =>
            fit.Elasticities(table, [column], NoIntervals, OneThread)
                .Aggregate.Select(each => each.Elasticity.Estimate);
        Close(Elasticities(result, data, variable), Elasticities(other, inCents, "cents"), 1e-8);
    }

    [Theory]
    [MemberData(nameof(Pairs))]
    public void Each_command_gives_the_same_after_saving_and_in_another_order_of_rows_or_refuses_by_name(
        string name,
        string holding
    )
    {
        using var workspace = new Workspace();
        var (result, data) = Fit(name, holding);
        result.Save(workspace.PathOf("result.json"));
        var reloaded = FitResult.Load(workspace.PathOf("result.json"), Problems.All[name].Supply);
        var shuffled = data.Rows(new RandomStream(5).NextPermutation(data.RowCount));
        Assert.All(Commands.All.Keys, command =>
        {
            var (numbers, refusal) = Commands.Try(command, result, data, OneThread);
            if (refusal is not null)
            {
                Assert.Contains(ReasonsToRefuse(command, result), reason =>
                    refusal.Contains(reason, StringComparison.Ordinal)
                );
                return;
            }

            // Alternatives are listed in the order in which the rows show them.
            Close(numbers.Order(), Commands.Try(command, reloaded, shuffled, OneThread).Numbers.Order(), 1e-6, command);
        });
    }

    /// <summary>Quantities are forecast by simulation even where the likelihood is exact.</summary>
    private static double Noise(FitResult result) =>
        result.Draws > 0 || result.Model.Layout.Response == ResponseKind.Quantity ? 0.02 : 1e-9;

    /// <summary>The features of a fit that a command may refuse, in the words that it must then use.</summary>
    private static IEnumerable<string> ReasonsToRefuse(string command, FitResult result)
    {
        var model = result.Model;
        var isIndex = model.Kernel.HasOneIndex;
        var isQuantity = model.Layout.Response == ResponseKind.Quantity;
        var isRegret = model.Kernel.Title(model.Layout).Contains("regret", StringComparison.Ordinal);
        (string Commands, bool Holds, string Words)[] reasons =
        [
            ("classes", model.ClassSettings is null, "no latent classes"),
            ("conditionals draw", model.Randoms.IsEmpty && model.ClassSettings is null, "same tastes"),
            ("importance", isRegret || !model.Terms.IsEmpty, "no sum of coefficients"),
            ("importance", isIndex, "fewer than two attributes"),
            ("market", isIndex || isQuantity, "no choice of one among products"),
            ("people", isIndex, "correlated over time"),
            ("people", isQuantity, "quantities"),
            ("people", model.Randoms.Any(each => each.Distribution.VariesWithin), "within a person"),
            ("wtp", isRegret, "regret"),
            ("wtp", isIndex, "marginal utility of 'w' is zero"),
        ];
        return reasons
            .Where(each => each.Holds && each.Commands.Split(' ').Contains(command.Split(' ')[0]))
            .Select(each => each.Words);
    }

    private static string WhyNoValue(string name) =>
        name switch
        {
            "regret" or "mu regret" or "pure mixed regret" => "regret",
            "linear probability" or "log-linear" => "'w'",
            _ => null,
        };

    private static (FitResult Result, Table Data) Fit(string name, string holding)
    {
        var known = Problems.All[name];
        var (model, data) = Holdings[holding](known.Model, Commands.WithHalves(known.Data(People)));
        return ((known with { Model = model }).AtTruth(data, Draws), data);
    }

    private static double[] Shares(FitResult result, Table data, Scenario scenario = null) =>
        [
            .. result
                .Predict(
                    data,
                    new() { Scenario = scenario ?? Scenario.Unchanged, Uncertainty = NoIntervals },
                    OneThread
                )
                .Shares.Select(each => each.Estimate),
        ];

    /// <summary>The rows, each counted as the holding counts it.</summary>
    private static double Size(Table data) =>
        data.ColumnNames.FirstOrDefault(name => name is "copies" or "share" or "wanted") is { } column
            ? data.Numbers(column).Sum()
            : data.RowCount;

    private static Table WithByPerson(Table data, string column, Func<double, double> value) =>
        data.WithNumbers(column, data.Numbers("person").Select(value));

    private static IEnumerable<int> ByPersonDescending(Table data)
    {
        var ids = data.Numbers("person");
        return Enumerable.Range(0, data.RowCount).OrderByDescending(row => ids[row]);
    }
}
