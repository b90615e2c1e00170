using ChoiceAD.Data;
using ChoiceAD.Runtime;

namespace ChoiceAD.Analysis;

/// <summary>Finds the levels at which some products have the greatest share or profit, while their rivals stand.</summary>
internal sealed class ProductSearch
{
    /// <summary>Up to this many lines all are tried, which takes a few seconds.</summary>
    private const int MostForAll = 1500;

    private const int Starts = 8;

    private readonly Shelf shelf;
    private readonly Session session;
    private readonly Func<Shelf, Session, Vector> shares;
    private readonly MarketGoal goal;
    private readonly int[] counted;

    /// <summary>The cells that may change.</summary>
    private readonly (int Product, string Column, IReadOnlyList<string> Levels)[] cells;

    private readonly Dictionary<string, double> known = [];

    /// <param name="shelf">The products as they are.</param>
    /// <param name="options">Which may change, and how.</param>
    /// <param name="owners">A product's profit counts with that of its owner's others.</param>
    /// <param name="session">The workers.</param>
    /// <param name="shares">The shares on any shelf.</param>
    public ProductSearch(
        Shelf shelf,
        MarketOptions options,
        Ownership owners,
        Session session,
        Func<Shelf, Session, Vector> shares
    )
    {
        if (
            options.Search.Count == 0
            || options.Levels.Count == 0
            || options.Levels.Values.Any(each => each.Count == 0)
        )
            throw new ModelException(
                "the search",
                "it needs both products and levels",
                "Name the products that may change, and list each column's levels, as in \"wifi = 0, 1\"."
            );

        this.shelf = shelf;
        this.session = session;
        this.shares = shares;
        goal = options.Goal;
        int[] products = [.. options.Search.Select(shelf.Find).Distinct()];
        var lines = Algebra.Range(owners.Names.Length).Select(owners.ProductsOf);
        counted =
            goal == MarketGoal.Share
                ? products
                : [.. products.Union(lines.Where(line => line.Intersect(products).Any()).SelectMany(line => line))];
        if (
            goal == MarketGoal.Profit
            && counted.Any(product => double.IsNaN(shelf.Costs[product] + shelf.Prices[product]))
        )
            throw new ModelException("the search", "profit needs each product's price and cost", "Name the costs.");

        var levels = options.Levels.OrderBy(each => each.Key, StringComparer.Ordinal).ToList();
        cells = [.. products.SelectMany(product => levels.Select(each => (product, each.Key, each.Value)))];
    }

    public double Combinations => cells.Aggregate(1.0, (count, cell) => count * cell.Levels.Count);

    /// <summary>The best shelf, and the account of the search.</summary>
    public (Shelf Best, ProductLine Line) Run()
    {
        var triesAll = Combinations <= MostForAll;
        var best = Best(triesAll ? All() : [.. Algebra.Range(Starts).Select(Climbed)]);
        var levels = cells.Zip(best, (cell, level) =>
            new ProductLevel(shelf.Names[cell.Product], cell.Column, cell.Levels[level])
        );
        return (ShelfOf(best), new([.. levels], known[Key(best)], known.Count, triesAll));
    }

    private static string Key(int[] line) => string.Join(' ', line);

    private List<int[]> All() =>
        cells.Aggregate(new List<int[]> { Array.Empty<int>() }, (lines, cell) =>
            [.. lines.SelectMany(line => Algebra.Range(cell.Levels.Count).Select(level => (int[])[.. line, level]))]
        );

    /// <summary>From a random line, takes the best change of one level until none helps.</summary>
    private int[] Climbed(int start)
    {
        var random = new RandomStream(start, 32);
        var line = Array.ConvertAll(cells, cell => random.Next(cell.Levels.Count));
        while (true)
        {
            var from = line;
            var changed = cells.SelectMany(
                (cell, place) =>
                    Algebra
                        .Range(cell.Levels.Count)
                        .Select(level => (int[])[.. from[..place], level, .. from[(place + 1)..]])
            );
            line = Best([from, .. changed]);
            if (Key(line) == Key(from))
                return line;
        }
    }

    private int[] Best(List<int[]> lines)
    {
        var fresh = lines.DistinctBy(Key).Where(line => !known.ContainsKey(Key(line))).ToList();
        var values = session.Map(fresh.Count, index => [Goal(ShelfOf(fresh[index]), session.Inner())]);
        foreach (var (line, value) in fresh.Zip(values))
            known[Key(line)] = value[0];

        session.Announce($"{known.Count} lines of products tried");
        return lines.MaxBy(line => known[Key(line)])!;
    }

    private double Goal(Shelf tried, Session inner)
    {
        var sold = shares(tried, inner);
        return counted.Sum(each =>
            sold[each] * (goal == MarketGoal.Share ? 1 : tried.Prices[each] - tried.Costs[each])
        );
    }

    private Shelf ShelfOf(int[] line) =>
        cells
            .Zip(line)
            .Aggregate(shelf, (sofar, each) =>
                sofar.With(each.First.Product, each.First.Column, each.First.Levels[each.Second])
            );
}
