using ChoiceAD.Analysis;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>What a fitted model says of some products that compete. Money is for each customer.</summary>
public sealed class Market : Printable
{
    /// <summary>With more products than this, only where each one's customers mostly go is printed.</summary>
    private const int MostInAMatrix = 10;

    private readonly MarketFindings findings;
    private readonly MarketOptions options;
    private readonly string[] traits;

    internal Market(MarketFindings findings, MarketOptions options, string[] traits)
    {
        this.findings = findings;
        this.options = options;
        this.traits = traits;
    }

    /// <summary>In the order of their rows.</summary>
    public IReadOnlyList<MarketProduct> Products => findings.Products;

    /// <summary>The same for each segment; empty if none were asked for.</summary>
    public IReadOnlyList<MarketSegment> Segments => findings.Segments;

    /// <summary>Each owner's profit.</summary>
    public IReadOnlyList<Quantity> OwnerProfits => findings.OwnerProfits;

    /// <summary>What an equilibrium, a merger or a search's products do to consumer surplus.</summary>
    public Quantity SurplusChange => findings.SurplusChange;

    /// <summary>The rise in a product's price that takes back the share which a change gave it.</summary>
    public Quantity Worth => findings.Worth;

    /// <summary>What a search found.</summary>
    public ProductLine Line { get; internal init; } = null!;

    /// <summary>What the share that simulation moves most owes to it; 0 if nothing is simulated.</summary>
    public double SimulationError { get; internal init; }

    internal string PriceName => options.Price;

    /// <summary>The product of this name.</summary>
    public MarketProduct this[string name] =>
        Products.FirstOrDefault(each => each.Name == name)
        ?? throw new ModelException(
            "the market",
            $"it has no '{name}'",
            Text.Suggest(name, Products.Select(each => each.Name))
        );

    internal override IEnumerable<Section> Sections()
    {
        yield return Accounts("The market (errors in brackets)", Products) with
        {
            Notes = [.. Notes()],
        };
        if (Line.Levels.Count > 0)
            yield return new(
                $"The products with the greatest {Spelling.Of(options.Goal)}",
                ["Product", "Column", "Level"],
                [.. Line.Levels.Select(each => new object[] { each.Product, each.Column, each.Level })],
                Line.TriedAll
                    ? $"All {Text.Count(Line.Tried)} lines of products were tried."
                    : $"{Text.Count(Line.Tried)} lines of products were tried, and a better one may exist."
            );

        var percent = options.Uncertainty.Percent;
        if (OwnerProfits.Count > 0)
            yield return Section.Of("Profit for each customer", "Owner", OwnerProfits, percent);

        if (new[] { SurplusChange, Worth }.Where(each => double.IsFinite(each.Estimate)).ToList() is [_, ..] values)
            yield return Section.Of($"Values, in units of {options.Price}", "Of", values, percent);

        yield return Diversion();
        foreach (var segment in Segments)
            yield return Accounts($"{options.By} = {segment.Name}", segment.Products);

        if (Products.Where(each => each.Curve.Count > 0).ToList() is [var first, ..] traced)
            yield return new(
                "Each product's share along its own price",
                [options.Price, .. traced.Select(each => each.Name)],
                [
                    .. first.Curve.Select(
                        (at, row) => (object[])[at.Price, .. traced.Select(each => Figure.Rate(each.Curve[row].Share))]
                    ),
                ]
            );
    }

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            ("products", Products),
            ("segments", Segments.Select(each => Json.Object(("name", each.Name), ("products", each.Products)))),
            ("owners", OwnerProfits),
            ("consumerSurplusChange", SurplusChange),
            ("worth", Worth),
            ("search", Line.Levels.Count == 0 ? null : SearchFields()),
            ("simulationError", SimulationError),
        ];

    private (string Key, object? Value)[] SearchFields() =>
        [
            (
                "levels",
                Line.Levels.Select(each =>
                    Json.Object(("product", each.Product), ("column", each.Column), ("level", each.Level))
                )
            ),
            ("goal", Line.Goal),
            ("tried", Line.Tried),
            ("triedAll", Line.TriedAll),
        ];

    private IEnumerable<string> Notes()
    {
        yield return options.Uncertainty.Note;
        if (options.Equilibrium != "")
            yield return $"Each owner in '{options.Equilibrium}' is at a maximum of its profit, given the others' prices.";

        if (traits.Length > 0)
            yield return $"The customers have the fit's people's {Text.List(traits)}.";

        if (SimulationError > 0)
            yield return $"Simulation moves no share by much more than {Text.Number(SimulationError, 1)}.";
    }

    private static Section Accounts(string title, IReadOnlyList<MarketProduct> products)
    {
        (string Header, Func<MarketProduct, Quantity> Of)[] columns =
        [
            ("Share", each => each.Share),
            ("Price", each => each.Price),
            ("Change", each => each.PriceChange),
            ("Revenue", each => each.Revenue),
            ("Profit", each => each.Profit),
            ("Constant", each => each.Constant),
        ];
        columns = Array.FindAll(columns, column => products.Any(each => double.IsFinite(column.Of(each).Estimate)));
        static Figure Shown(Quantity figure) =>
            figure.StandardError > 1e-12 ? Figure.WithError(figure) : Figure.Of(figure.Estimate);
        return new(
            title,
            ["Product", .. columns.Select(column => column.Header)],
            [.. products.Select(each => (object[])[each.Name, .. columns.Select(column => Shown(column.Of(each)))])]
        );
    }

    private Section Diversion()
    {
        const string Title = "Where a product's customers go when its price rises";
        var priced = Products.Where(each => each.Diversion.Count > 0).ToList();
        if (Products.Count > MostInAMatrix)
            return new(
                Title,
                ["From", "Mostly to", "Part"],
                [
                    .. priced
                        .Select(each => (each.Name, Most: each.Diversion.MaxBy(part => part.Estimate)!))
                        .Select(each => new object[] { each.Name, each.Most.Name, Figure.Rate(each.Most) }),
                ],
                "The JSON has every pair."
            );

        Figure Part(MarketProduct from, MarketProduct to) =>
            Figure.Rate(from.Diversion.FirstOrDefault(part => part.Name == to.Name) ?? Prediction.None);
        return new(
            Title,
            ["From", .. Products.Select(each => each.Name)],
            [.. priced.Select(from => (object[])[from.Name, .. Products.Select(to => Part(from, to))])]
        );
    }
}
