namespace ChoiceAD;

/// <summary>
/// What your own criterion may read, for a block of people. Parameters are [people, 1], columns [people, rows] and
/// draws [people, draws]. Asking for a parameter declares it.
/// </summary>
public sealed class CriterionInputs
{
    private readonly string name;
    private readonly RowObservations rows;
    private readonly Func<ParameterDeclaration, Tensor> parameter;
    private readonly Func<DrawKey, Tensor> draw;
    private readonly Dictionary<string, Tensor> seen = [];

    internal CriterionInputs(
        string name,
        RowObservations rows,
        ChoiceBlock block,
        Func<ParameterDeclaration, Tensor> parameter,
        Func<DrawKey, Tensor> draw
    )
    {
        this.name = name;
        this.rows = rows;
        Block = block;
        this.parameter = parameter;
        this.draw = draw;
    }

    /// <summary>1 for a person's own rows, and 0 for the copies of their first row that pad a shorter panel.</summary>
    public Tensor Present => Block.Present.squeeze(2).to(torch.float64);

    internal ChoiceBlock Block { get; }

    /// <summary>Values that take the place of one column.</summary>
    internal (string Name, Tensor Values)? StandIn { get; init; }

    /// <summary>A numeric column.</summary>
    public Tensor this[string column]
    {
        get
        {
            if (StandIn is var (replaced, values) && column.Equals(replaced, StringComparison.OrdinalIgnoreCase))
                return values;
            var read = rows.Column(column);
            var cells = Block.Cells.Select(
                (cell, slot) => cell < 0 ? Block.People[slot / Block.Situations].FirstCell : cell
            );
            return Block.Tensors.From([.. cells.Select(read)], Block.Count, Block.Situations);
        }
    }

    /// <summary>A parameter.</summary>
    public Tensor Parameter(
        string name,
        double start = 0,
        double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity
    ) => seen[name] = parameter(new(name, start, ParameterRole.Coefficient, lower, upper));

    /// <summary>
    /// A numbered standard normal. It stays fixed while the parameters move, and equal numbers give equal draws.
    /// </summary>
    public Tensor Normal(int number) => draw(Key(number, DrawKind.Normal)).clone();

    /// <summary>A numbered uniform: the normal distribution function of <see cref="Normal"/>.</summary>
    public Tensor Uniform(int number) => Key(number, DrawKind.Uniform).FromNormal(Normal(number));

    /// <summary>Calls the user's function and checks that it gives a row for each person, as [U, columns].</summary>
    /// <param name="function">The function.</param>
    /// <param name="shape">What it should return, in words.</param>
    /// <param name="columns">How many columns it must have; null for any number.</param>
    internal Tensor Call(Func<CriterionInputs, Tensor> function, string shape, int? columns = null)
    {
        string Values() => UserFunction.Describe(seen.Keys, seen.Values.Select(value => value.ToValues()[0]));
        bool HasShape(Tensor value) =>
            value.dim() is 1 or 2
            && value.shape[0] == Block.Count
            && (columns is null || value.numel() == columns * Block.Count);
        return UserFunction
            .Evaluate(name, Values, () => function(this), HasShape, $"{shape}, here with {Block.Count} people")
            .reshape(Block.Count, -1);
    }

    private static DrawKey Key(int number, DrawKind kind) =>
        DrawKey.Numbered(Limits.Between(number, 0, Sobol.MostDimensions - 1, "the number of a draw"), kind);
}
