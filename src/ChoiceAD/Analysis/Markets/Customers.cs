using ChoiceAD.Binding;
using ChoiceAD.Data;
using ChoiceAD.Estimation;
using ChoiceAD.Runtime;
using ChoiceAD.Specification;

namespace ChoiceAD.Analysis;

/// <summary>A fit's people as the customers of a market: each is offered the whole shelf, once.</summary>
internal sealed class Customers
{
    private const string Id = "market customer";
    private const string Product = "market product";
    private const string Weight = "market weight";
    private const string Constant = "market constant";

    /// <summary>Customers who are all alike are split into this many, so that threads can share their draws.</summary>
    private const int FewestCustomers = 8;

    /// <summary>Each respondent's own draws. Shares are means over many respondents, so each needs few.</summary>
    private const int OwnDraws = 96;

    private readonly FitResult result;
    private readonly EstimationJob fitted;
    private readonly MarketOptions options;
    private readonly Column[] traits;
    private readonly Customer[] customers;

    /// <param name="result">The fit.</param>
    /// <param name="fitted">The fit on its own data.</param>
    /// <param name="shelf">Says which columns the products have. The model's others describe the people.</param>
    /// <param name="options">The segments, and whose tastes to use.</param>
    public Customers(FitResult result, EstimationJob fitted, Shelf shelf, MarketOptions options)
    {
        this.fitted = fitted;
        this.options = options;
        var scope = fitted.Bound.Scope;
        bool IsGiven(string name) => shelf.Table.Find(name, exact: false) is not null;
        var model = result.Model.WithoutVariables(name => IsGiven(name) && scope.Column(name) is null);
        traits = [.. ColumnsLeft(model, shelf).Where(IsOfThePerson)];
        bool CanBeRead(Formula rule) =>
            ColumnsUnder([scope.Number(rule.Expression)], shelf).All(traits.Contains)
            && (rule.Alternative is null || shelf.Names.Contains(scope.AlternativeNamed(rule.Alternative)));
        var rules = model.Layout.Available.RemoveAll(rule => !CanBeRead(rule));
        if (rules.Length < model.Layout.Available.Length)
            Warnings.Add("Some of the model's rules of availability cannot be read here, and are not applied.");

        this.result = result.On(InMarketLayout(model, rules));
        Segments = options.By == "" ? PersonGroups.Everyone(fitted.Sample) : PersonGroups.By(fitted, options.By);
        customers = Distinct();
    }

    public PersonGroups Segments { get; }

    public List<string> Warnings { get; } = [];

    /// <summary>The columns that come from the fit's people.</summary>
    public IEnumerable<string> Traits => traits.Select(column => column.Name);

    /// <summary>The fitted model, with these products on offer to every customer.</summary>
    public EstimationJob Offered(Shelf shelf, Session session)
    {
        var rows = Algebra.Range(customers.Length * shelf.Count);
        Customer Of(int row) => customers[row / shelf.Count];
        var added = Table
            .Empty.WithLabels(Id, rows.Select(row => Of(row).Id))
            .WithLabels(Product, rows.Select(row => shelf.Names[row % shelf.Count]))
            .WithNumbers(Weight, rows.Select(row => Of(row).Weight))
            .WithNumbers(Constant, rows.Select(_ => 0.0));
        var ofPeople = traits.Select(column => column.Pick(Array.ConvertAll(rows, row => Of(row).Row)));
        var products = shelf.Table.Pick(Array.ConvertAll(rows, row => row % shelf.Count));
        return result.On(products.WithColumns([.. products.Columns, .. added.Columns, .. ofPeople]), session, false);
    }

    /// <param name="job">What <see cref="Offered"/> gave.</param>
    /// <param name="stream">Other streams have independent draws.</param>
    public Demand DemandIn(EstimationJob job, int stream = 0)
    {
        var cells = job.Sample.Cells;
        var products = job.Bound.Table.RowCount / customers.Length;
        var price = job.Bound.Scope.Column(options.Price)!;
        if (price.IsText)
            throw new ModelException(
                $"the price '{options.Price}'",
                "the model takes it as a category, so it has no slope",
                "Fit it as a number, or as a function of one."
            );

        var productOf = Array.ConvertAll(cells.Rows, row => row % products);
        var layout = new MarketLayout(result.Names.Count, products, productOf, price, job.Bound.Scope.Column(Constant)!)
        {
            SegmentOf = [.. job.Sample.People.Select(each => customers[cells.Rows[each.FirstCell] / products].Segment)],
            Segments = Segments.Names.Length,
        };
        var seed = (int)RandomStream.Hash(job.Settings.Seed, stream, 31);
        if (options.OwnTastes)
        {
            var history = new History(fitted, job);
            var reseeded = job with { Settings = job.Settings with { Seed = seed } };
            return new(history.Problem(reseeded, OwnDraws), layout, history.Choices());
        }

        // Sobol points are best in powers of two.
        var each = (int)System.Numerics.BitOperations.RoundUpToPowerOf2((uint)(options.Draws / customers.Length));
        var draws = new EstimationSettings
        {
            Sequence = Sequence.Adaptive,
            Draws = Math.Max(16, each),
            Seed = seed,
        };
        return new(job.On(DrawSet.Of(job.Function, job.Sample, draws).Integrator), layout, null);
    }

    private static Model InMarketLayout(Model model, ImmutableArray<Formula> rules)
    {
        var layout = new DataLayout(model.Layout.Choice)
        {
            Situation = new(Id, "the market"),
            Person = new(Id, "the market"),
            Alternative = new(Product, "the market"),
            Weight = new(Weight, "the market"),
            Available = rules,
            Categorical = model.Layout.Categorical,
            EffectsCoded = model.Layout.EffectsCoded,
            Monotone = model.Layout.Monotone,
        };
        var withAlias =
            model.Layout.Alternative is { Text: not "alternative" and var name } && !model.Layout.NumbersRows
                ? model.WithFirstVariable(name, "alternative")
                : model;
        return withAlias.Term($"`{Constant}`").WithoutOwnDraws() with { Layout = layout };
    }

    /// <summary>The columns of the fit's data that the model needs and the products lack.</summary>
    private IEnumerable<Column> ColumnsLeft(Model model, Shelf shelf)
    {
        var function = fitted.Function;
        var scope = fitted.Bound.Scope;
        Expr[] roots =
        [
            .. function.Utilities.RequiredData().Select(each => each.Value),
            .. function.Kernel.Data.Select(each => each.Value),
            .. function.Covariates,
            .. model.Variables.Select(variable => scope.Lookup(variable.Name)!),
            .. model.Layout.Available.Select(rule => scope.Number(rule.Expression)),
            .. model.Layout.Categorical.Select(name => scope.Lookup(name.Text)).OfType<Expr>(),
        ];
        return ColumnsUnder(roots, shelf);
    }

    private IEnumerable<Column> ColumnsUnder(Expr[] roots, Shelf shelf)
    {
        var scope = fitted.Bound.Scope;
        var seen = shelf.Table.ColumnNames.Select(name => scope.Column(name) ?? scope.Lookup(name)).ToHashSet();
        IEnumerable<Column> Under(Expr node) =>
            !seen.Add(node) ? []
            : node is ColumnValue value ? [value.Column]
            : node.Children.SelectMany(Under);
        return [.. roots.SelectMany(Under)];
    }

    private bool IsOfThePerson(Column column)
    {
        var rows = fitted.Sample.Cells.Rows;
        bool IsConstantFor(Person person)
        {
            var first = column.Label(rows[person.FirstCell]);
            return person.Situations.All(situation => situation.Cells.All(cell => column.Label(rows[cell]) == first));
        }

        return fitted.Sample.People.All(IsConstantFor);
    }

    /// <summary>People with the same traits and segment are one customer, unless each has their own tastes.</summary>
    private Customer[] Distinct()
    {
        var people = fitted.Sample.People.Select(
            (person, unit) =>
                new Customer(
                    fitted.Bound.Ids.PersonId(person.FirstCell),
                    fitted.Sample.Cells.Rows[person.FirstCell],
                    person.Weight,
                    Segments.GroupOf[unit]
                )
        );
        if (options.OwnTastes)
            return [.. people];

        var kinds = people
            .GroupBy(each => (each.Segment, string.Join('\0', traits.Select(column => column.Label(each.Row)))))
            .Select(same => same.First() with { Weight = same.Sum(each => each.Weight) })
            .ToList();
        var copies = fitted.Function.IsSimulated ? Math.Max(1, FewestCustomers / kinds.Count) : 1;
        var all = kinds.SelectMany(kind => Enumerable.Repeat(kind, copies));
        return [.. all.Select((each, index) => each with { Id = Text.Exact(index + 1) })];
    }

    /// <summary>A customer's traits are those of one row of the fit's data.</summary>
    private sealed record Customer(string Id, int Row, double Weight, int Segment);
}
