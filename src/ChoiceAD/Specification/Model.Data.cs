using ChoiceAD.Data;
using ChoiceAD.Specification;

namespace ChoiceAD;

// The layout of the data.
public sealed partial record Model
{
    /// <summary>
    /// A model of data with one row for each alternative. The choice column holds 0/1, yes/no, true/false or the chosen
    /// label.
    /// </summary>
    public static Model LongLayout(string situation, string alternative, string choice) =>
        Start(choice, null).Situation(situation).AlternativeColumn(alternative);

    /// <summary>
    /// The same for data with no column of alternatives. They are called 1, 2, 3 in the order of each situation's rows.
    /// </summary>
    public static Model UnlabelledLayout(string situation, string choice) =>
        Start(choice, null).Situation(situation).NumberedRows();

    /// <summary>
    /// A model of data with one row for each situation. The variable price of bus is the column price.bus, price_bus or
    /// the like.
    /// </summary>
    public static Model WideLayout(string choice, params IEnumerable<string> alternatives) =>
        Start(choice, null).Alternatives(alternatives);

    /// <summary>A model of a 0/1 column, with a constant.</summary>
    public static Model Binary(string outcome, Link link) => Start(outcome, null).Index(ordered: false, link);

    /// <summary>
    /// A model of an ordered column. Its levels sort as numbers, or are listed from low to high with
    /// <see cref="Alternatives"/>.
    /// </summary>
    public static Model Ordered(string outcome, Link link) => Start(outcome, null).Index(ordered: true, link);

    /// <summary>Lists the alternatives, in order.</summary>
    public Model Alternatives(params IEnumerable<string> names) =>
        names.Aggregate(this, (model, name) => model.Alternative(name, name));

    /// <summary>Adds an alternative that the data know by a code.</summary>
    public Model Alternative(string name, string code) =>
        With(
            Layout with
            {
                Alternatives = Layout.Alternatives.Add(new(At(name, "alternatives"), Labels.Canonical(code))),
            }
        );

    /// <summary>Names the column of situation ids. In the wide layout it is optional, and orders the rows.</summary>
    public Model Situation(string column) => With(Layout with { Situation = At(column, "situation") });

    /// <summary>Names the column of person ids, which makes the data a panel.</summary>
    public Model Person(string column) => With(Layout with { Person = At(column, "person") });

    /// <summary>
    /// Takes the choice column as ranks, 1 for the best. Blank, 0 and ranks tied for last are unranked.
    /// </summary>
    public Model Ranked() => With(Layout with { Ranked = true });

    /// <summary>Takes the choice column as how many chose each alternative. Each of them counts as a person.</summary>
    public Model Counts() => With(Layout with { Response = ResponseKind.Count });

    /// <summary>
    /// Takes the choice column as each alternative's share, of a number that is not known. Each situation counts once.
    /// </summary>
    public Model Shares() => With(Layout with { Response = ResponseKind.Share });

    /// <summary>
    /// Gives one alternative's count, share or quantity as an expression, in place of the choice column.
    /// </summary>
    public Model Amount(string alternative, string expression) =>
        With(
            Layout with
            {
                Amounts = Layout.Amounts.Add(
                    new(At(alternative, "amount"), At(expression, $"amount of {alternative}"))
                ),
            }
        );

    /// <summary>Names the column of worst choices, for best-worst data.</summary>
    public Model Worst(string column) => With(Layout with { Worst = At(column, "worst") });

    /// <summary>Takes a binary outcome as a count of successes out of this many trials.</summary>
    public Model Trials(string expression) => With(Layout with { Trials = At(expression, "trials") });

    /// <summary>Offers an alternative only where this is true.</summary>
    public Model Available(string expression) =>
        With(Layout with { Available = Layout.Available.Add(new(null, At(expression, "available"))) });

    /// <summary>Offers this alternative only where the expression is true.</summary>
    public Model Available(string alternative, string expression) =>
        With(
            Layout with
            {
                Available = Layout.Available.Add(new(At(alternative, "available"), At(expression, "available"))),
            }
        );

    /// <summary>Keeps only the rows where this is true.</summary>
    public Model Keep(string expression) =>
        With(
            Layout with
            {
                Keep = At(Layout.Keep is { } earlier ? $"({earlier.Text}) and ({expression})" : expression, "keep"),
            }
        );

    /// <summary>Counts each person this many times.</summary>
    public Model Frequency(string expression) => With(Layout with { Frequency = At(expression, "frequency") });

    /// <summary>Gives each person a sampling weight. The weights are scaled to mean 1.</summary>
    public Model Weight(string expression) => With(Layout with { Weight = At(expression, "weight") });

    /// <summary>
    /// Weights each of a person's situations in the fit, by raising its probability to a power. The weights are scaled
    /// to mean 1.
    /// </summary>
    public Model TaskWeight(string expression) => With(Layout with { TaskWeight = At(expression, "task_weight") });

    /// <summary>Clusters the robust errors and the bootstrap by this column.</summary>
    public Model Cluster(string column) => With(Layout with { Cluster = At(column, "cluster") });

    /// <summary>Treats columns as categories although they hold numbers.</summary>
    public Model Categorical(params IEnumerable<string> columns) =>
        With(Layout with { Categorical = Layout.Categorical.AddRange(At(columns, "categorical")) });

    /// <summary>
    /// Codes these categories so that their effects sum to zero: the first level has minus the sum of the others.
    /// </summary>
    public Model EffectsCoded(params IEnumerable<string> columns)
    {
        var added = At(columns, "effects");
        return With(
            Layout with
            {
                EffectsCoded = Layout.EffectsCoded.AddRange(added),
                Categorical = [.. Layout.Categorical.UnionBy(added, each => each.Text)],
            }
        );
    }

    /// <summary>
    /// Lets utility only rise from each level of these categories to the next. The step up to a level is the coefficient
    /// <c>column&gt;=level</c>, which is bounded at 0.
    /// </summary>
    public Model Increasing(params IEnumerable<string> columns) => Monotone(At(columns, "increasing"), 1);

    /// <summary>Lets utility only fall from each level of these categories to the next, as with a price.</summary>
    public Model Decreasing(params IEnumerable<string> columns) => Monotone(At(columns, "decreasing"), -1);

    /// <summary>Drops and counts situations with a missing value that matters, which is otherwise an error.</summary>
    public Model DropMissing() => With(Layout with { DropMissing = true });

    /// <summary>Takes these values, such as "-999" or "-", as missing in every column but the ids.</summary>
    public Model MissingCodes(params IEnumerable<string> codes) => WithCodes(null, codes);

    /// <summary>Takes these values as missing in one column, or in the columns of a wide table's variable.</summary>
    public Model MissingCodesIn(string column, params IEnumerable<string> codes) =>
        WithCodes(At(column, "missing_codes"), codes);

    private Model Monotone(ImmutableArray<Entry> columns, int sign) =>
        With(
            Layout with
            {
                Monotone = Layout.Monotone.AddRange(columns.Select(each => (each, sign))),
                Categorical = [.. Layout.Categorical.UnionBy(columns, each => each.Text)],
            }
        );

    private Model WithCodes(Entry? column, IEnumerable<string> codes) =>
        With(Layout with { MissingCodes = Layout.MissingCodes.AddRange(codes.Select(code => (column, code.Trim()))) });

    internal static Model Start(string choice, Func<string, string>? origin) =>
        new(new DataLayout(new(TextDecoding.Normalise(choice), origin?.Invoke(choice) ?? "choice")))
        {
            Origin = origin,
        };

    internal Model AlternativeColumn(string column) => With(Layout with { Alternative = At(column, "alternative") });

    internal Model NumberedRows() =>
        With(Layout with { Alternative = Layout.Situation! with { Text = "alternative" }, NumbersRows = true });

    internal Model OfQuantities() => With(Layout with { Response = ResponseKind.Quantity });

    private Model With(DataLayout layout) => this with { Layout = layout };

    /// <summary>With this name for the data file, and the design's file moved likewise.</summary>
    internal Model WithFiles(string data, Func<string, string> move) =>
        With(
            Layout with
            {
                File = data,
                Design = Layout.Design is { File.Length: > 0 } design
                    ? design with
                    {
                        File = move(design.File),
                    }
                    : Layout.Design,
            }
        );
}
