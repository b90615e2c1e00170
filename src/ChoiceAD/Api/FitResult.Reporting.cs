using ChoiceAD.Analysis;

namespace ChoiceAD;

/// <summary>The numbers that a paper reports of a fit. Each takes the fit's data.</summary>
public sealed partial class FitResult
{
    /// <summary>Willingness to pay for each value of a column, variable or expression that describes people, with tests of the differences.</summary>
    public GroupValues WillingnessToPayBy(
        Table data,
        string price,
        string by,
        Uncertainty? uncertainty = null,
        RunOptions? options = null
    ) => new(this, On(data, new(options), withChoices: false), price, by, Suited(uncertainty));

    /// <summary>Tests this fit's willingness to pay against that of a fit to an independent sample.</summary>
    public ValueComparison WillingnessToPayAgainst(
        Table data,
        string price,
        FitResult other,
        Table otherData,
        Uncertainty? uncertainty = null,
        RunOptions? options = null
    )
    {
        var none = new Uncertainty { Method = IntervalMethod.None };
        return new(
            (this, WillingnessToPay(data, price, none, options)),
            (other, other.WillingnessToPay(otherData, price, none, options)),
            uncertainty ?? new()
        );
    }

    /// <summary>How much each attribute matters. Each entry of <paramref name="attributes"/> makes one attribute of several variables.</summary>
    public Importance Importance(
        Table data,
        IReadOnlyDictionary<string, IReadOnlyList<string>>? attributes = null,
        Uncertainty? uncertainty = null,
        RunOptions? options = null
    ) =>
        new(
            this,
            On(data, new(options), withChoices: false),
            attributes ?? ImmutableDictionary<string, IReadOnlyList<string>>.Empty,
            Suited(uncertainty)
        );

    /// <summary>The shares under several named scenarios, and their changes from the data as they are.</summary>
    public ScenarioTable Scenarios(
        Table data,
        IEnumerable<Tuple<string, Scenario>> scenarios,
        ForecastOptions? forecast = null,
        RunOptions? options = null
    ) =>
        new(
            this,
            data,
            [.. scenarios],
            (forecast ?? new()) with
            {
                Uncertainty = Suited(forecast?.Uncertainty),
            },
            new(options)
        );

    /// <summary>Each person's root likelihood and hit rate, with flags for those who may not have read the tasks.</summary>
    public PeopleCheck People(Table data, RunOptions? options = null) =>
        new(this, On(data, new(options), withChoices: true));

    /// <summary>How clearly the classes stand apart, and their means of traits that were not in the model.</summary>
    public ClassProfile ProfileClasses(Table data, IEnumerable<string>? traits = null, RunOptions? options = null) =>
        new(this, On(data, new(options), withChoices: true), [.. traits ?? []]);

    /// <summary>The tastes of so many people from the fitted population. With a price, their values in money too.</summary>
    public Table DrawTastes(
        Table data,
        int count = 1000,
        string price = "",
        int seed = 1,
        RunOptions? options = null
    ) => new TasteDraws(this, On(data, new(options), withChoices: false), price, seed).OfPopulation(count);

    /// <summary>So many draws of each person's tastes, given their choices.</summary>
    public Table DrawEachPerson(
        Table data,
        int count = 100,
        string price = "",
        int seed = 1,
        RunOptions? options = null
    ) => new TasteDraws(this, On(data, new(options), withChoices: true), price, seed).OfEachPerson(count);

    /// <summary>Where the people's choices contradict the fitted shape of each margin and each pair of tastes.</summary>
    public ShapeCheck CheckShape(Table data, RunOptions? options = null) => new(this, OnOwnData(data, new(options)));
}
