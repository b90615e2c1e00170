namespace ChoiceAD;

/// <summary>
/// What your own criterion may read, for a block of people. Parameters are [people, 1], columns [people, rows] and draws
/// [people, draws]. Asking for a parameter declares it.
/// </summary>
public sealed class CriterionInputs
{
    private readonly UnitBlock block;
    private readonly Func<ParameterDeclaration, Tensor> parameter;

    internal CriterionInputs(UnitBlock block, Func<ParameterDeclaration, Tensor> parameter) =>
        (this.block, this.parameter) = (block, parameter);

    /// <summary>1 for a person's own rows, and 0 for the copies of their first row that pad a shorter panel.</summary>
    public Tensor Present => block.Present;

    /// <summary>A numeric column.</summary>
    public Tensor this[string column] => block.Column(column);

    /// <summary>A parameter.</summary>
    public Tensor Parameter(
        string name,
        double start = 0,
        double lower = double.NegativeInfinity,
        double upper = double.PositiveInfinity
    ) => parameter(new(name, start, ParameterRole.Coefficient, lower, upper));

    /// <summary>A numbered standard normal. It stays fixed while the parameters move, and equal numbers give equal draws.</summary>
    public Tensor Normal(int number) => block.Normal(number);

    /// <summary>A numbered uniform: the normal distribution function of <see cref="Normal"/>.</summary>
    public Tensor Uniform(int number) => DrawSet.FromNormal(Normal(number), DrawKind.Uniform);
}

/// <summary>A few people's rows of a table, and one stream of their draws.</summary>
internal sealed record UnitBlock(Table Table, int[] Units, int[][] Rows, int Draws, UniformSource Source, TensorFactory Tensors)
{
    /// <summary>Stands in for the stream's normals.</summary>
    public Func<int, Tensor>? OtherNormals { get; init; }

    /// <summary>Stands in for some columns.</summary>
    public Func<string, Tensor?>? OtherColumns { get; init; }

    public Tensor Present => Arrange((rows, place) => place < rows.Length ? 1 : 0);

    public Tensor Column(string name)
    {
        if (OtherColumns?.Invoke(name) is { } other)
            return other;
        var column = Table.Get(name);
        return Arrange(
            (rows, place) =>
                rows[place < rows.Length ? place : 0] is var row && double.IsFinite(column.Number(row))
                    ? column.Number(row)
                    : throw new InputException(
                        $"{Table.Place(row)}, column '{column.Name}'",
                        "the value is missing or not a number",
                        "Fill it in, or leave the row out."
                    )
        );
    }

    public Tensor Normal(int number)
    {
        if (OtherNormals is not null)
            return OtherNormals(number);
        var uniforms = new double[Units.Length * Draws];
        for (var unit = 0; unit < Units.Length; unit++)
            Source(
                uniforms.AsSpan(unit * Draws, Draws),
                Units[unit],
                Limits.Between(number, 0, Sobol.MostDimensions - 1, "the number of a draw")
            );
        return StandardNormal.Quantile(Tensors.From(uniforms, Units.Length, Draws));
    }

    private Tensor Arrange(Func<int[], int, double> value)
    {
        var width = Rows.Max(rows => rows.Length);
        var values = new double[Units.Length * width];
        for (var cell = 0; cell < values.Length; cell++)
            values[cell] = value(Rows[cell / width], cell % width);
        return Tensors.From(values, Units.Length, width);
    }
}
