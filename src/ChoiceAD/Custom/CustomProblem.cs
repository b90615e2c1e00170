namespace ChoiceAD;

/// <summary>A table cut into people and blocks, on which a user's functions become criteria.</summary>
internal sealed class CustomProblem
{
    private readonly CustomModel model;
    private readonly int[][] rows;

    public CustomProblem(CustomModel model, Table table, Session session)
    {
        (this.model, Table, Session) = (
            model,
            table.RowCount > 0 ? table : throw new InputException(table.Source, "it has no rows", "Give some data."),
            session
        );
        int[] Ranks(string column) =>
            Labels.Ranks([
                .. Algebra
                    .Range(table.RowCount)
                    .Select(row =>
                        table.Get(column).Label(row)
                        ?? throw new InputException($"{table.Place(row)}, column '{column}'", "the id is missing", "Fill it in.")
                    ),
            ]);
        var ids = model.PersonColumn is null ? Algebra.Range(table.RowCount) : Ranks(model.PersonColumn);
        rows = [.. Algebra.Range(table.RowCount).GroupBy(row => ids[row]).OrderBy(group => group.Key).Select(group => group.ToArray())];
        double[] OfPerson(string? column, Func<string, double[]> read, double otherwise)
        {
            var values = column is null ? null : read(column);
            return Array.ConvertAll(rows, own => values is null ? otherwise
                : Array.FindIndex(own, row => !(values[row] >= 0 && values[row] == values[own[0]])) is >= 0 and var bad
                    ? throw new InputException(
                        $"{table.Place(own[bad])}, column '{column}'",
                        "this is missing, negative, or not the same on all of a person's rows",
                        "Correct it."
                    )
                : values[own[0]]);
        }

        var (weights, clusters) = (
            OfPerson(model.WeightColumn, table.Numbers, 1),
            OfPerson(model.ClusterColumn, column => Array.ConvertAll(Ranks(column), rank => (double)rank), -1)
        );
        var mean =
            weights.Average() > 0
                ? weights.Average()
                : throw new InputException(table.Source, "every weight is 0", "Give some people a positive weight.");
        People =
        [
            .. Algebra
                .Range(rows.Length)
                .Select(unit => new Person(unit, []) { SamplingWeight = weights[unit] / mean, Cluster = (int)clusters[unit] }),
        ];
    }

    public Table Table { get; }

    public Session Session { get; }

    public Person[] People { get; }

    public int Seed => model.Seed;

    public string[] Ids =>
        [.. rows.Select(own => model.PersonColumn is null ? Text.Exact(own[0] + 1) : Table.Get(model.PersonColumn).Label(own[0])!)];

    /// <summary>Runs a function once on a few people to find its parameters, and checks its derivatives there.</summary>
    public ImmutableArray<ParameterDeclaration> Declare(string name, Func<UnitBlock, Func<ParameterDeclaration, Tensor>, Tensor> function)
    {
        using var scope = torch.NewDisposeScope();
        var (asked, block) = (
            new List<ParameterDeclaration>(),
            Block(Algebra.Range(Math.Min(rows.Length, 13)), 0, 7) with
            {
                Tensors = TensorFactory.Cpu,
            }
        );
        UserFunction.Run(
            name,
            () => UserFunction.Describe(asked.Select(each => each.Name), asked.Select(each => each.Start)),
            () => function(block, declared =>
                {
                    if (!(declared.Start >= declared.Lower && declared.Start <= declared.Upper && double.IsFinite(declared.Start)))
                        throw new ModelException(
                            $"parameter {declared.Name}",
                            "its start is not a number within its bounds",
                            "Correct them."
                        );
                    asked.AddRange(asked.Exists(each => each.Name == declared.Name) ? [] : [declared]);
                    return block.Tensors.Full(asked.First(each => each.Name == declared.Name).Start, block.Units.Length, 1);
                })
        );
        if (asked.Count == 0)
            throw new ModelException(name, "it has no parameter", "Ask for one with Parameter(name, start).");
        UserFunction.CheckDerivatives(name, [.. asked.Select(each => each.Name)], [.. asked.Select(each => each.Start)], values =>
            function(block, Lookup(asked, values.expand(block.Units.Length, -1)))
        );
        return [.. asked];
    }

    public static Func<ParameterDeclaration, Tensor> Lookup(IReadOnlyList<ParameterDeclaration> declared, Tensor parameters) =>
        wanted =>
            declared.Index().FirstOrDefault(each => each.Item.Name == wanted.Name) is { Item: not null, Index: var index }
                ? parameters.narrow(1, index, 1)
                : throw new UserFunctionException(
                    $"parameter {wanted.Name}",
                    "it is asked for on some calls only",
                    "Ask for the same parameters on every call."
                );

    /// <summary>Calls a user's function and checks that it gives a row for each person, as [U, columns].</summary>
    public static Tensor Call(
        string name,
        UnitBlock block,
        Func<ParameterDeclaration, Tensor> parameter,
        Func<CriterionInputs, Tensor> function,
        string shape,
        Func<long, bool> columns
    )
    {
        var seen = new Dictionary<string, Tensor>();
        return UserFunction
            .Evaluate(
                name,
                () => UserFunction.Describe(seen.Keys, seen.Values.Select(value => value.ToValues()[0])),
                () => function(new(block, each => seen[each.Name] = parameter(each))),
                value => value.dim() is 1 or 2 && value.shape[0] == block.Units.Length && columns(value.numel() / block.Units.Length),
                $"{shape}, here with {block.Units.Length} people"
            )
            .reshape(block.Units.Length, -1);
    }

    public void RequireOneRow(string method)
    {
        if (rows.Length < Table.RowCount)
            throw new ModelException(method, "it takes one row for each person", "Cluster by person instead.");
    }

    public Optimiser Optimiser(ImmutableArray<ParameterDeclaration> parameters) => new(Session, parameters, People, 1000);

    /// <summary>Streams with different numbers have independent draws.</summary>
    public Criterion Criterion(int stream, Func<Tensor, UnitBlock, Tensor> contributions)
    {
        var size = (int)Math.Clamp(Session.BlockElements / 4 / ((double)model.DrawCount * rows.Max(own => own.Length)), 1, 4096);
        return new(
            [
                .. Algebra
                    .Range(rows.Length)
                    .Chunk(size)
                    .Select(units => Block(units, stream, model.DrawCount))
                    .Select(block => new CriterionBlock(block.Units, parameters => contributions(parameters, block))),
            ],
            [.. People.Select(person => person.Weight)],
            Session.Tensors,
            Session
        );
    }

    private UnitBlock Block(int[] units, int stream, int draws) =>
        new(
            Table,
            units,
            Array.ConvertAll(units, unit => rows[unit]),
            draws,
            UniformDraws.LatinHypercube((long)RandomStream.Hash(model.Seed, stream, 19)),
            Session.Tensors
        );
}
