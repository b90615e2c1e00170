namespace ChoiceAD.Core;

/// <summary>A user's <see cref="IOutcome"/>, with its inputs arranged and its answers checked.</summary>
internal sealed class CodedOutcome : Outcome
{
    private readonly IOutcome code;
    private readonly SeamRequests requests;
    private readonly Func<string, double[]> read;

    /// <param name="name">What to call it.</param>
    /// <param name="code">The user's.</param>
    /// <param name="read">An expression's value in each cell. It is asked only when needed, since a forecast's data may lack it.</param>
    public CodedOutcome(string name, IOutcome code, Func<string, double[]> read)
    {
        UserCode = name;
        this.code = code;
        this.read = read;
        requests = new(name, [SeamRequests.Units, 1, 1], sources =>
            UserFunction.Run(name, () => "its start values", () => code.LogDensity(new(sources)))
        );
    }

    public override string UserCode { get; }

    public override Level Level => code is IOutcomeOfSituation ? Level.Situation : Level.Person;

    public override bool NeedsLikelihood => true;

    /// <summary>The expressions of the data that it reads.</summary>
    public IEnumerable<string> Data => requests.Data;

    /// <summary>The column that its simulator writes; null if it has none.</summary>
    public string? SimulatedColumn => (code as IOutcomeWithSimulator)?.Column;

    /// <summary>The cells from which it is read for one person. The later stages of a ranking are no new situations.</summary>
    public IEnumerable<int> CellsOf(Person person) =>
        Level == Level.Person ? [person.FirstCell] : person.Situations.Where(each => each.Stage == 0).Select(CellOf);

    public override void Declare(Tastes tastes) => requests.Declare(tastes);

    public override Tensor LogDensity(PeopleAtNodes people)
    {
        var columns = Data.Select(read).ToList();
        bool IsSeen(int cell) => columns.TrueForAll(values => double.IsFinite(values[cell]));
        var isSeen = Arranged(people.Block, "seen", cell => IsSeen(cell) ? 1 : 0, 0).gt(0);

        // What is masked afterwards must still be a value at which the function and its derivative exist.
        var standIn = new Lazy<int>(() => people.Block.Sample.People.SelectMany(CellsOf).FirstOrDefault(IsSeen, -1));
        Tensor Column(string expression)
        {
            var values = read(expression);
            var other = standIn.Value < 0 ? 1 : values[standIn.Value];
            return Arranged(people.Block, expression, cell => IsSeen(cell) ? values[cell] : other, other);
        }

        return Call(code.LogDensity, people, Column).Where(isSeen, 0).SumOver(1);
    }

    /// <summary>[U, T, R], a value for each situation and node.</summary>
    public Tensor Simulate(PeopleAtNodes people, Func<int, Tensor> uniforms)
    {
        var uniform = uniforms(Level == Level.Person ? 1 : people.Block.Situations);
        Tensor Column(string expression) => Arranged(people.Block, expression, cell => read(expression)[cell], 1);
        return Call(inputs => ((IOutcomeWithSimulator)code).Simulate(inputs, uniform), people, Column)
            .expand(-1, people.Block.Situations, -1);
    }

    private static int CellOf(Situation situation) => situation.Chosen < 0 ? situation.Cells[0] : situation.Chosen;

    /// <summary>[U, T, 1] or, for a person's outcome, [U, 1, 1].</summary>
    private Tensor Arranged(ChoiceBlock block, string key, Func<int, double> value, double padding) =>
        block.Cached((this, key, padding), () =>
            Level == Level.Person
                ? block.Tensors.From([.. block.People.Select(person => value(person.FirstCell))], block.Count, 1, 1)
                : block.OfSituations(each => each.Stage == 0 ? value(CellOf(each)) : padding, padding).unsqueeze(2)
        );

    private Tensor Call(Func<OutcomeInputs, Tensor> function, PeopleAtNodes people, Func<string, Tensor> column)
    {
        long[] shape =
        [
            people.Block.Count,
            Level == Level.Person ? 1 : people.Block.Situations,
            people.View.Nodes.Count,
        ];
        return UserFunction
            .Evaluate(
                UserCode,
                people.Tastes.Describe,
                () => function(new(requests.From(people.Tastes, column))),
                value =>
                    value.shape is [var units, var situations, var draws]
                    && units == shape[0]
                    && situations == shape[1]
                    && (draws == 1 || draws == shape[2]),
                $"[people, situations, draws], here {UserFunction.Describe(shape)}"
            )
            .expand(shape);
    }
}
