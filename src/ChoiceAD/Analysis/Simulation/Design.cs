using ChoiceAD.Binding;

namespace ChoiceAD;

/// <summary>
/// Made-up covariates. Each is an expression of the earlier ones, of <c>alternative</c>, and of the draws normal(k),
/// uniform(k) and triangular(k), which are fresh for each covariate. It never changes: each method gives a new design.
/// </summary>
public sealed record Design
{
    /// <summary>A design with one situation for each person and no covariates yet.</summary>
    public Design(params IEnumerable<string> alternatives) => Alternatives = [.. alternatives];

    /// <summary>The situations of each person.</summary>
    public int Situations { get; init; } = 1;

    internal ImmutableArray<string> Alternatives { get; private init; }

    private ImmutableArray<(Entry Source, string Name, bool OfPerson)> Covariates { get; init; } = [];

    /// <summary>Adds a covariate that is drawn afresh on every row.</summary>
    public Design Attribute(string name, string expression) => With(name, new(expression, $"covariate {name}"), false);

    /// <summary>Adds a covariate that is drawn once for each person.</summary>
    public Design Characteristic(string name, string expression) =>
        With(name, new(expression, $"covariate {name}"), true);

    /// <summary>
    /// A long table with the columns person, situation and alternative, and the covariates. With no alternatives it has
    /// a row for each situation, as binary and ordered models need.
    /// </summary>
    public Table Generate(int people, int seed = 1) => Generate(people, seed, "person", "situation", "alternative");

    internal Design With(string name, Entry source, bool ofPerson) =>
        this with
        {
            Covariates = Covariates.Add((source, name, ofPerson)),
        };

    /// <summary>The table in a model's own layout, with its names for the id columns.</summary>
    internal Table GenerateFor(Model model, int people, int seed)
    {
        var layout = model.Layout;
        var isIndex = model.Kernel.HasOneIndex;
        var labels =
            isIndex ? []
            : layout.Alternatives.IsEmpty ? Alternatives
            : [.. layout.Alternatives.Select(each => layout.Alternative is null ? each.Name.Text : each.Code)];
        if (!isIndex && labels.Length < 2)
            throw new ModelException("the design", "it has fewer than two alternatives", "List them.");
        var situation = layout.Situation?.Text ?? "situation";
        var alternative = layout.Alternative?.Text ?? "alternative";
        var person = layout.Person?.Text ?? (situation == "person" ? "individual" : "person");
        var table = (this with { Alternatives = labels }).Generate(people, seed, person, situation, alternative);
        if (isIndex || layout.Alternative is not null)
            return table;
        IEnumerable<double> Of(string name, int position) =>
            table.Numbers(name).Where((_, row) => row % labels.Length == position);
        var wide = Covariates
            .Where(each => each.OfPerson)
            .Select(each => each.Name)
            .Prepend(situation)
            .Prepend(person)
            .Aggregate(Table.Empty, (sofar, name) => sofar.WithNumbers(name, Of(name, 0)));
        return Covariates
            .Where(each => !each.OfPerson)
            .SelectMany(each => labels.Select((label, position) => (each.Name, label, position)))
            .Aggregate(wide, (sofar, each) =>
                sofar.WithNumbers($"{each.Name}.{each.label}", Of(each.Name, each.position))
            );
    }

    private Table Generate(int people, int seed, string person, string situation, string alternative)
    {
        var width = Math.Max(1, Alternatives.Length);
        var each = (long)width * Limits.Between(Situations, 1, 1_000_000, "situations");
        Limits.RequireMemory(
            16.0 * Limits.Between(people, 1, 100_000_000, "people") * each * (4 + Covariates.Length),
            "the design",
            "Use fewer people."
        );
        var rows = Algebra.Range(checked((int)(people * each)));
        var table = Table
            .Empty.WithNumbers(person, rows.Select(row => row / each + 1.0))
            .WithNumbers(situation, rows.Select(row => row / width + 1.0));
        table = Alternatives.IsEmpty
            ? table
            : table.WithText(alternative, rows.Select(row => Alternatives[row % width]));
        return Covariates
            .Index()
            .Aggregate(table, (sofar, covariate) =>
                sofar.WithNumbers(
                    covariate.Item.Name,
                    Evaluate(
                        covariate.Item.Source,
                        sofar,
                        RandomStream.Hash(seed, covariate.Index, 16),
                        covariate.Item.OfPerson ? (int)each : 1
                    )
                )
            );
    }

    /// <summary>
    /// An expression of a table's columns and of draws, each of which serves this many rows in a run.
    /// </summary>
    internal static double[] Evaluate(Entry source, Table table, ulong seed, int run)
    {
        var rows = Algebra.Range(table.RowCount);
        Expr Drawn(Expr node)
        {
            if (node is not DrawValue { Key: var key })
                return node is Call call ? new Call(call.Function, [.. call.Children.Select(Drawn)]) : node;
            var uniforms = new double[table.RowCount / run];
            UniformDraws.PseudoRandom((long)seed)(uniforms, 0, DrawKey.NumberOf(key.Dimension));
            TorchRuntime.Load();
            var draws = key.FromUniforms(uniforms);
            return new Computed(Array.ConvertAll(rows, row => draws[row / run]));
        }

        var expression = new Scope(Model.Start("choice", null), table, null, Scenario.Unchanged).Resolve(
            source,
            Uses.Data | Uses.Draws,
            ownDraws: true
        );
        var values = new Cells(table, rows, new int[rows.Length], null).Numbers(Drawn(expression));
        return values.All(double.IsFinite)
            ? values
            : throw new ModelException(source.Place, $"\"{source.Text}\" is undefined for some draws", "Correct it.");
    }

    /// <summary>The whole design, as text.</summary>
    public override string ToString()
    {
        var covariates = Covariates.Select(each =>
            $"{each.Name} = {each.Source.Text}{(each.OfPerson ? " by person" : "")}"
        );
        return $"{string.Join(',', Alternatives)}; {Situations}; {string.Join("; ", covariates)}";
    }
}
