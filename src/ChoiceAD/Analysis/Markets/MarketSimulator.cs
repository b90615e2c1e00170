using ChoiceAD.Estimation;
using ChoiceAD.Results;
using ChoiceAD.Runtime;

namespace ChoiceAD.Analysis;

/// <summary>
/// A market's figures as one function of the fit's parameters: calibrate, change the products, let the owners set their
/// prices, and add up. Its slopes give the errors.
/// </summary>
internal sealed class MarketSimulator : IDisposable
{
    private const int PointsOnACurve = 13;

    private readonly FitResult result;
    private readonly MarketOptions options;
    private readonly Session session;
    private readonly EstimationJob fitted;
    private readonly Customers customers;
    private readonly Ownership owners;
    private readonly List<Demand> made = [];

    /// <summary>The products as they were given.</summary>
    private readonly Offer given;

    /// <summary>The products after any search.</summary>
    private readonly Offer offered;

    /// <summary>Those, with the change whose worth is asked; null if none is.</summary>
    private readonly (Offer Offer, int Product)? improved;

    private readonly ProductLine? line;

    /// <summary>The last equilibrium, from which the next one starts.</summary>
    private Vector? settled;

    private int drawsLost;

    public MarketSimulator(FitResult result, Table data, Table products, MarketOptions options, Session session)
    {
        Limits.Between(options.Draws, 16, Limits.Draws, "draws");
        if (options.Before != "" && options.Equilibrium == "")
            throw new ModelException(
                "the market",
                "owners before a merger need those after it",
                "Name the equilibrium's."
            );

        this.result = result;
        this.options = options;
        this.session = session;
        fitted = result.On(data, session, withChoices: options.OwnTastes);
        if (fitted.Function.Kernel is { HasOneIndex: true } or { WholeBudgetBuys: not null })
            throw new ModelException(
                "the market",
                $"the {result.Model.Kernel.Title(result.Model.Layout)} model is no choice of one among products",
                "Compare scenarios with predict."
            );

        var shelf = new Shelf(products, result.Model, options);
        customers = new(result, fitted, shelf, options);
        owners = shelf.Owners(options.Equilibrium == "" ? options.Owners : options.Equilibrium);
        if (options.Equilibrium != "" && owners.Names.Length == 0)
            throw new InputException(
                products.Source,
                $"the column '{options.Equilibrium}' is blank",
                "Name the owners."
            );

        given = offered = OfferOf(shelf);
        if (MarketDoubts.RangeOf(fitted, options.Price) is null)
            throw Marginals.NoCoefficient(fitted, options.Price);

        if (options.Search.Count + options.Levels.Count > 0)
        {
            (var best, line) = Search();
            offered = OfferOf(best);
        }

        improved = options.Worth == "" ? null : Improved(offered.Shelf);
        HasSurplus =
            HasChanges
            && offered is { Money: { } money, Job: var job }
            && job.Function.Kernel.HasLogSums
            && Marginals.Sign(job, money.Extremes(job.Sample)) == PriceSign.Negative;
    }

    private MarketLayout Layout => given.Demand.Layout;

    private int[] PricePlaces => Array.ConvertAll(Algebra.Range(Layout.Products), Layout.PriceAt);

    private bool HasChanges => options.Equilibrium != "" || line is not null;

    private bool HasSurplus { get; }

    public Market Run()
    {
        if (options.Equilibrium != "" && offered.Money is { } money)
            MarketDoubts.RequireNegativePrice(offered.Job, money, options.Price);

        var estimates = result.Outcome.Values;
        var hasSlopes = options.Uncertainty.Method == IntervalMethod.Delta && result.Outcome.Interior.Length > 0;
        var (figures, point) = Figures(estimates, hasSlopes ? result.Outcome.Interior : null, isChecked: true);
        var quantities = options.Uncertainty.Apply(
            [.. figures.Value.Select(_ => "")],
            result,
            values => values.Equals(estimates) ? figures.Value : FiguresOrBlank(values, figures.Value.Count),
            _ => figures.Slopes!
        );
        var reader = new MarketReader(new(quantities), offered.Shelf, options);
        var findings = reader.Read(customers.Segments.Names, owners, HasChanges, HasSurplus, CurvePrices(point));
        return new(findings, options, [.. customers.Traits])
        {
            Line = line ?? new([], double.NaN, 0, false),
            SimulationError = SimulationError(point),
            Warnings = [.. Warnings([.. findings.Products.Select(product => product.Price.Estimate)])],
        };
    }

    public void Dispose() => made.ForEach(demand => demand.Dispose());

    private IEnumerable<string> Warnings(double[] prices)
    {
        var doubts = MarketDoubts.OutOfRange(fitted, offered.Shelf, options.Price, prices);
        foreach (var warning in result.Caveats(offered.Job).Concat(customers.Warnings).Concat(doubts))
            yield return warning;

        if (HasChanges && !HasSurplus)
            yield return "There is no consumer surplus. It needs a model with a log-sum, and a marginal utility of "
                + $"'{options.Price}' that is the same for all products and stays away from zero.";

        if (drawsLost > 0)
            yield return $"{Text.Count(drawsLost)} draws of the parameters have no solution, and the intervals leave them out.";
    }

    /// <summary>A draw of the parameters may have no equilibrium, and is then left out of the interval.</summary>
    private Vector FiguresOrBlank(Vector parameters, int count)
    {
        try
        {
            return Figures(parameters, null, isChecked: false).Figures.Value;
        }
        catch (ModelException)
        {
            drawsLost++;
            return Vector.Build.Dense(count, double.NaN);
        }
    }

    /// <summary>All the figures, in the order in which <see cref="MarketReader"/> takes them, and the final point.</summary>
    private (Linearised Figures, Vector Point) Figures(Vector parameters, int[]? withErrors, bool isChecked)
    {
        var start = Calibrated(parameters, withErrors);
        var before =
            options.Before == "" ? start : Equilibrium(given, given.Shelf.Owners(options.Before), start, isChecked);
        var point = AtPricesOf(offered.Shelf, start);
        if (options.Equilibrium != "")
        {
            var from = settled is null ? point : point.With(PricePlaces, settled.Select(PricePlaces).ToArray());
            point = Equilibrium(offered, owners, from, isChecked);
            settled ??= point.Value;
        }

        var prices = point.Rows(PricePlaces);
        var accounts = MarketAccounts.Of(Layout, offered.Shelf.KnownCosts, owners.Matrix);
        List<Linearised> figures =
        [
            Linearised.Joined([point.Through(offered.Demand.SharesAndCrossSlopes), prices]).Through(accounts),
            prices,
            point.Rows(Array.ConvertAll(Algebra.Range(Layout.Products), Layout.ConstantAt)),
        ];
        if (HasChanges)
            figures.Add(prices - before.Rows(PricePlaces));

        if (HasSurplus)
            figures.Add(point.Through(offered.Surplus) - before.Through(given.Surplus));

        if (improved is var (better, product))
            figures.Add(Worth(better, product, point));

        foreach (var (traced, along) in CurvePrices(point.Value))
            figures.AddRange(
                along.Select(price =>
                    point.With([Layout.PriceAt(traced)], [price]).Through(offered.Demand.ShareOf(traced))
                )
            );

        return (Linearised.Joined(figures), point.Value);
    }

    private Linearised Calibrated(Vector parameters, int[]? withErrors)
    {
        var origin = new Linearised(Vector.Build.Dense([.. parameters, .. new double[2 * Layout.Products]]), null);
        var point = AtPricesOf(
            given.Shelf,
            origin with
            {
                Slopes = withErrors is null ? null : origin.Axes(withErrors),
            }
        );
        if (options.Calibrate == "")
            return point;

        // Utility is measured from buying nothing, where the market has that.
        var baseProduct = Algebra.Range(Layout.Products).Except(given.Shelf.Priced).DefaultIfEmpty(0).Last();
        return ShareMatching.Calibrate(given.Demand, point, given.Shelf.Shares(options.Calibrate), baseProduct);
    }

    private Linearised AtPricesOf(Shelf shelf, Linearised point) =>
        point.With(PricePlaces, Array.ConvertAll(shelf.Prices, Shelf.OrZero));

    private static Linearised Equilibrium(Offer offer, Ownership setters, Linearised start, bool isChecked) =>
        new PriceEquilibrium(offer.Demand, setters, offer.Shelf.KnownCosts).Solve(start, isChecked);

    private Linearised Worth(Offer better, int product, Linearised point)
    {
        var share = point.Through(offered.Demand.ShareOf(product));
        var repriced = ShareMatching.PriceFor(better.Demand, point, product, share)
            ?? throw new ModelException(
                $"the worth of \"{options.Worth}\"",
                "no price brings the product back to its share",
                "Check that it has a price, and that its share falls as that rises."
            );
        return (repriced - point).Rows(Layout.PriceAt(product));
    }

    /// <summary>For each product with a curve, even steps over the prices that the fit saw and its own.</summary>
    private (int Product, double[] Prices)[] CurvePrices(Vector point)
    {
        if (!options.Curves)
            return [];

        // A price of 0 in the data is mostly that of buying nothing, and says nothing of free products.
        var (least, most) = MarketDoubts.RangeOf(fitted, options.Price)!.Value;
        var priced = offered.Shelf.Priced;
        var own = (settled ?? point).Select(Array.ConvertAll(priced, Layout.PriceAt));
        var low = own.Append(least == 0 ? 0.5 * own.Minimum() : least).Min();
        var along = MathNet.Numerics.Generate.LinearSpaced(PointsOnACurve, low, own.Append(most).Max());
        return Array.ConvertAll(priced, product => (product, along));
    }

    /// <summary>The largest gap in a share between two independent sets of draws, as the error of one.</summary>
    private double SimulationError(Vector point)
    {
        if (!offered.Job.Function.IsSimulated)
            return 0;

        using var again = customers.DemandIn(offered.Job, stream: 1);
        return (again.Shares.Value(point) - offered.Demand.Shares.Value(point)).InfinityNorm() / Math.Sqrt(2);
    }

    private (Shelf Best, ProductLine Line) Search()
    {
        var start = Calibrated(result.Outcome.Values, null);
        Vector Shares(Shelf tried, Session inner)
        {
            using var demand = customers.DemandIn(customers.Offered(tried, inner));
            return demand.Shares.Value(AtPricesOf(tried, start).Value);
        }

        return new ProductSearch(given.Shelf, options, owners, session, Shares).Run();
    }

    private (Offer Offer, int Product) Improved(Shelf shelf)
    {
        var parts = options.Worth.Split(':', 2);
        ModelException Unreadable() =>
            new(
                "the worth",
                $"\"{options.Worth}\" is not a change to a product",
                "Write it as \"s1: wifi = 1, zoom = 1\"."
            );
        var product = parts.Length == 2 ? shelf.Find(parts[0]) : throw Unreadable();
        foreach (var change in parts[1].Split(','))
        {
            var (column, value) = ParameterFormulas.SplitEquation(change, first: true) ?? throw Unreadable();
            shelf = column.Trim().Equals(options.Price, StringComparison.OrdinalIgnoreCase)
                ? throw new ModelException("the worth", "it is a change of price itself", "Change other columns.")
                : shelf.With(product, column.Trim(), value);
        }

        return (OfferOf(shelf), product);
    }

    private Offer OfferOf(Shelf shelf)
    {
        var job = customers.Offered(shelf, session);
        made.Add(customers.DemandIn(job));
        return new(shelf, job, made[^1], MoneyValue.Of(job, options.Price));
    }

    /// <summary>One version of the products, before the market's customers.</summary>
    private sealed record Offer(Shelf Shelf, EstimationJob Job, Demand Demand, MoneyValue? Money)
    {
        public MarketFunction Surplus => Demand.Surplus(Money!.Parts);
    }
}
