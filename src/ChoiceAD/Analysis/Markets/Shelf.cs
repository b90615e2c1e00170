using ChoiceAD.Binding;
using ChoiceAD.Data;

namespace ChoiceAD.Analysis;

/// <summary>A table with a row for each product, read and checked.</summary>
internal sealed class Shelf
{
    /// <summary>Each product's diversion to each other has an error, so the work grows with the square of this.</summary>
    private const int MostProducts = 500;

    /// <summary>Published shares are rounded.</summary>
    private const double RoundingOfShares = 0.005;

    private readonly MarketOptions options;
    private readonly string nameColumn;

    public Shelf(Table table, Model model, MarketOptions options)
        : this(table, NameColumn(table, model), options) { }

    private Shelf(Table table, string nameColumn, MarketOptions options)
    {
        if (table.RowCount < 2)
            throw new InputException(
                table.Source,
                "a market needs two or more products",
                "Add their rows, and one for buying nothing if people may."
            );

        Limits.Require(table.RowCount, MostProducts, table.Source, "products", "Group the small ones.");
        Table = table;
        this.nameColumn = nameColumn;
        this.options = options;
        Names = table.Text(nameColumn);
        foreach (
            var row in Algebra.Range(Count).Where(row => Names[row] == "" || Array.IndexOf(Names, Names[row]) < row)
        )
            throw new InputException(
                table.Place(row),
                $"its name in '{nameColumn}' is blank or repeated",
                "Give each product a name of its own."
            );

        Prices = Numbers(table.Get(options.Price).Name);
        Costs = options.Cost == "" ? [.. Names.Select(_ => double.NaN)] : Numbers(options.Cost);
    }

    public Table Table { get; }

    public string[] Names { get; }

    public int Count => Table.RowCount;

    /// <summary>NaN for a product without one, such as buying nothing.</summary>
    public double[] Prices { get; }

    /// <summary>NaN where none is given.</summary>
    public double[] Costs { get; }

    public Vector KnownCosts => Vector.Build.Dense(Array.ConvertAll(Costs, OrZero));

    /// <summary>The products that have a price other than 0.</summary>
    public int[] Priced => Array.FindAll(Algebra.Range(Count), product => OrZero(Prices[product]) != 0);

    public static double OrZero(double value) => double.IsNaN(value) ? 0 : value;

    public int Find(string name) =>
        Array.IndexOf(Names, name.Trim()) is >= 0 and var product
            ? product
            : throw new ModelException(Table.Source, $"it has no product '{name.Trim()}'", Text.Suggest(name, Names));

    /// <summary>The same shelf with one cell changed.</summary>
    public Shelf With(int product, string column, string value)
    {
        var name = Table.Get(column).Name;
        var cells = Table.Text(name);
        cells[product] = value.Trim().Trim('\'');
        var changed = Table.WithText(name, cells).Get(name);
        return new(Table.Map(each => each.Name == name ? changed : each), nameColumn, options);
    }

    /// <summary>The known shares in a column, made to sum to exactly 1.</summary>
    public Vector Shares(string column)
    {
        var shares = Vector.Build.Dense(Numbers(Table.Get(column).Name));
        foreach (var row in Algebra.Range(Count).Where(row => !(shares[row] > 0)))
            throw new InputException(
                $"{Table.Place(row)}, column '{column}'",
                "the share is missing or not above 0, which no constant can give",
                "Give each product a share above 0, or leave it out."
            );

        return Math.Abs(shares.Sum() - 1) <= RoundingOfShares
            ? shares / shares.Sum()
            : throw new InputException(
                $"{Table.Source}, column '{column}'",
                $"the shares sum to {Text.Number(shares.Sum())}, not 1",
                "Give shares of the whole market, with a row for those who buy nothing."
            );
    }

    /// <summary>The owners in a column, and [owners, products] with 1 for each owner's own.</summary>
    public Ownership Owners(string column)
    {
        var owners = column == "" ? [.. Names.Select(_ => "")] : Table.Text(column);
        string[] names = [.. owners.Where(owner => owner != "").Distinct()];
        foreach (
            var row in Algebra.Range(Count).Where(row => owners[row] != "" && double.IsNaN(Prices[row] + Costs[row]))
        )
            throw new InputException(
                Table.Place(row),
                $"'{Names[row]}' has an owner but no {(double.IsNaN(Prices[row]) ? "price" : "cost")}",
                "Give every owned product a price, and name the column of costs."
            );

        return new(names, Matrix.Build.Dense(names.Length, Count, (owner, row) => owners[row] == names[owner] ? 1 : 0));
    }

    private double[] Numbers(string expression)
    {
        var scope = new Scope(Model.Start("choice", null), Table, null, Scenario.Unchanged);
        var value = scope.Number(new(expression, Table.Source));
        var cells = new Cells(Table, Algebra.Range(Count), new int[Count], null);
        var numbers = cells.Numbers(value);
        foreach (var row in Algebra.Range(Count).Where(row => cells.Culprit(value, row)?.Label(row) is not null))
            throw new InputException(Table.Place(row), $"'{expression}' is no number", "Give one, or leave it blank.");

        return numbers;
    }

    private static string NameColumn(Table table, Model model)
    {
        string?[] usual = [model.Layout.Alternative?.Text, "product", "name", "alternative"];
        var column = usual.OfType<string>().Select(name => table.Find(name, exact: false)).OfType<Column>();
        return column.FirstOrDefault()?.Name
            ?? throw new InputException(table.Source, "no column names the products", "Add one called product.");
    }
}

/// <summary>Who owns the products.</summary>
/// <param name="Names">The owners.</param>
/// <param name="Matrix">[owners, products], 1 for each owner's own.</param>
internal sealed record Ownership(string[] Names, Matrix Matrix)
{
    public int[] Owned => [.. Algebra.Range(Names.Length).SelectMany(ProductsOf).Order()];

    public int[] ProductsOf(int owner) =>
        Array.FindAll(Algebra.Range(Matrix.ColumnCount), product => Matrix[owner, product] == 1);
}
