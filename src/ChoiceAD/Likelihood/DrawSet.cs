namespace ChoiceAD;

/// <summary>The draws of a fit. They depend on the person's index alone, so they stay fixed and can be made again for any block.</summary>
internal sealed class DrawSet
{
    public const int UsualCount = 500;
    private const int MostHaltonDimensions = 10;
    private readonly ImmutableArray<string> dimensions;
    private readonly UniformSource mixing,
        kernel;
    private readonly bool byPath;
    private readonly int periods;

    /// <param name="function">Says which dimensions there are.</param>
    /// <param name="sample">The people.</param>
    /// <param name="settings">The sequence, count and seed.</param>
    /// <param name="own">The user's own uniforms.</param>
    public DrawSet(ChoiceFunction function, Sample sample, EstimationSettings settings, Table? own = null)
    {
        (dimensions, byPath, periods) = (
            function.Dimensions,
            function.Kernel.DrawsByPath,
            sample.People.Max(person => person.Situations.Length)
        );
        var total = dimensions.Length + function.Kernel.DrawDimensions;
        Sequence =
            settings.Sequence != Sequence.Automatic ? settings.Sequence
            : total <= MostHaltonDimensions ? Sequence.Halton
            : total <= Sobol.MostDimensions ? Sequence.Sobol
            : Sequence.Mlhs;
        Count =
            total == 0 ? 1
            : settings.Draws > 0 ? settings.Draws
            : UsualCount;
        if (Sequence == Sequence.Quadrature && total > 0)
        {
            if (total > 3 || function.Kernel.DrawDimensions > 0)
                throw new ModelException(
                    "sequence",
                    $"quadrature covers up to 3 dimensions of mixing, and this model has {total}{(function.Kernel.DrawDimensions > 0 ? " with its probit" : "")}",
                    "Use halton or sobol draws."
                );
            var nodes =
                settings.Draws > 0
                    ? settings.Draws
                    : total switch
                    {
                        1 => 80,
                        2 => 30,
                        _ => 14,
                    };
            Limits.Require(
                nodes,
                total < 3 ? 200 : 100,
                "draws",
                "quadrature nodes in a dimension",
                "With quadrature, draws is the number of nodes in each dimension."
            );
            Count = (Rule = new(nodes, total)).LogWeights.Length;
        }

        if (Sequence == Sequence.Sobol)
            Limits.Require(total, Sobol.MostDimensions, "sequence", "Sobol dimensions", "Use mlhs.");
        mixing = Sequence switch
        {
            Sequence.Halton => Halton.Source(total),
            Sequence.Sobol => Sobol.Source(total, settings.Seed),
            Sequence.Mlhs => UniformDraws.LatinHypercube(settings.Seed),
            _ => UniformDraws.PseudoRandom(settings.Seed),
        };
        // Within a panel the r-th draws of different situations are multiplied, so they must not be in step as Halton's are.
        kernel = dimensions.Length > 0 && periods > 1 && !byPath ? UniformDraws.LatinHypercube(settings.Seed) : mixing;
        if (settings.Antithetic)
            (mixing, kernel) = (UniformDraws.Antithetic(mixing), UniformDraws.Antithetic(kernel));
        if (own is not null)
            (mixing, Count, Rule, IsOwn) = (
                Own(own, sample.People.Max(person => person.Index) + 1, settings.Draws, out var count),
                count,
                null,
                true
            );
    }

    public Sequence Sequence { get; }

    public int Count { get; }

    public int MixingCount => dimensions.IsEmpty ? 1 : Count;

    public GaussHermite? Rule { get; }

    public bool IsOwn { get; }

    public static Tensor FromUniform(Tensor uniform, DrawKind kind) =>
        kind == DrawKind.Normal ? StandardNormal.Quantile(uniform)
        : kind == DrawKind.Triangular ? Quantiles.Triangular(uniform)
        : uniform;

    public static Tensor FromNormal(Tensor normal, DrawKind kind) =>
        kind == DrawKind.Normal ? normal : FromUniform(StandardNormal.Cdf(normal).clamp(1e-16, 1 - 1e-16), kind);

    /// <summary>[U, R].</summary>
    public Tensor Make(DrawKey key, Person[] people, TensorFactory tensors)
    {
        var dimension = dimensions.IndexOf(key.Dimension);
        if (Rule is not null)
            return FromNormal(tensors.From(Rule.Normals(dimension), 1, Count), key.Kind).expand(people.Length, Count);
        var uniforms = System.Buffers.ArrayPool<double>.Shared.Rent(people.Length * Count);
        for (var unit = 0; unit < people.Length; unit++)
            mixing(uniforms.AsSpan(unit * Count, Count), people[unit].Index, dimension);
        var tensor = tensors.From(uniforms.AsSpan(0, people.Length * Count), people.Length, Count);
        System.Buffers.ArrayPool<double>.Shared.Return(uniforms);
        return FromUniform(tensor, key.Kind);
    }

    /// <summary>[U, T, dimensions, R], or [U, 1, dimensions, R] for whole paths.</summary>
    public Tensor KernelUniforms(int count, Person[] people, int situations, TensorFactory tensors)
    {
        var sets = byPath ? 1 : situations;
        var uniforms = new double[people.Length * sets * count * Count];
        for (var row = 0; row < people.Length * sets * count; row++)
            kernel(
                uniforms.AsSpan(row * Count, Count),
                people[row / count / sets].Index * (byPath ? 1 : periods) + row / count % sets,
                dimensions.Length + row % count
            );
        return tensors.From(uniforms, people.Length, sets, count, Count);
    }

    private UniformSource Own(Table own, int people, int wanted, out int count)
    {
        if (own.RowCount == 0)
            throw new ModelException(
                "draws",
                "the draws were given in code, which a file cannot hold",
                "Load the result in that program: FitResult.Load(path, model => model.Draws(yourTable))."
            );
        var each = own.RowCount / people;
        count = wanted > 0 ? wanted : each;
        if (own.Columns.Length != dimensions.Length || own.RowCount % people != 0 || count > each)
            throw new InputException(
                own.Source,
                $"the draws have {own.RowCount} rows and {own.Columns.Length} columns",
                $"Give {dimensions.Length} columns ({Text.List(dimensions)}) and {(wanted > 0 ? $"{wanted}" : "equally many")} rows for each of the {people} people."
            );
        var columns = own.ColumnNames.Select(own.Numbers).ToArray();
        foreach (var (index, column) in columns.Index())
            if (Array.FindIndex(column, value => !(value is > 0 and < 1)) is >= 0 and var row)
                throw new InputException(
                    $"{own.Place(row)}, column '{own.ColumnNames[index]}'",
                    "this draw is not strictly between 0 and 1",
                    "Give uniforms; for normal draws z, give Φ(z)."
                );
        return (draws, unit, dimension) => columns[dimension].AsSpan(unit * each, draws.Length).CopyTo(draws);
    }
}
