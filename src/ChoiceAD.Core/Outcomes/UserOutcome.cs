namespace ChoiceAD.Core;

/// <summary>A table's rows as people's situations, each with one cell.</summary>
internal abstract record RowObservations(Person[] People) : Observations(People)
{
    public override int AlternativeCount => 1;

    public override int SlotCount => 1;

    public override int SlotOf(int cell) => 0;

    /// <summary>A column's number in each row. A row that has none is an error when it is read.</summary>
    public abstract Func<int, double> Column(string name);
}

/// <summary>
/// A function that the user wrote, as an outcome. It takes the same blocks, draws, evaluator and sandwich as a choice
/// does.
/// </summary>
internal sealed class UserOutcome : Outcome
{
    private const int PeopleTried = 13;

    private readonly string name;
    private readonly RowObservations rows;
    private readonly Func<CriterionInputs, Tensor> function;
    private readonly List<ParameterDeclaration> parameters = [];
    private readonly List<DrawKey> draws = [];

    /// <summary>
    /// Runs the function once on a few people to find its parameters and draws, and checks its derivatives there.
    /// </summary>
    /// <param name="name">What to call it.</param>
    /// <param name="rows">The data.</param>
    /// <param name="function">It gives [U, columns].</param>
    /// <param name="trial">A few draws for that run.</param>
    public UserOutcome(string name, RowObservations rows, Func<CriterionInputs, Tensor> function, Integrator trial)
    {
        this.name = name;
        this.rows = rows;
        this.function = function;

        using var block = new ChoiceBlock(
            rows,
            Algebra.Range(Math.Min(rows.People.Length, PeopleTried)),
            false,
            trial,
            TensorFactory.Cpu,
            keepsDraws: false
        );
        using var work = new TensorWork();
        var nodes = trial.NodesOf(block);
        Tensor Parameter(ParameterDeclaration asked) => block.Tensors.Full(Note(asked).Start, block.Count, 1);
        Tensor Draw(DrawKey key)
        {
            draws.Add(key);
            return nodes.Draw(key);
        }
        UserFunction.Run(
            name,
            () => UserFunction.Describe(Names, Starts),
            () => function(new(name, rows, block, Parameter, Draw))
        );
        if (parameters.Count == 0)
            throw new ModelException(name, "it has no parameter", "Ask for one with Parameter(name, start).");

        Model = new(Utilities.None, MixingPlan.None, [this], ClassPlan.Single, []);
        UserFunction.CheckDerivatives(name, Names, Starts, values =>
            LogDensity(new(Model, values.expand(block.Count, -1), block))
        );
    }

    /// <summary>The model that has this outcome alone.</summary>
    public LatentModel Model { get; }

    public override Level Level => Level.Person;

    public override ParameterRole Role => ParameterRole.Coefficient;

    private string[] Names => [.. parameters.Select(each => each.Name)];

    private double[] Starts => [.. parameters.Select(each => each.Start)];

    public override void Declare(Tastes tastes)
    {
        parameters.ForEach(each => tastes.Parameter(each));
        draws.ForEach(key => tastes.Draw(key));
    }

    public override Tensor LogDensity(PeopleAtNodes people) => Call(people, null);

    /// <summary>The function's own values, with no integral taken over its draws.</summary>
    public Criterion On(Problem problem) => problem.Criterion((values, block) => LogDensity(new(Model, values, block)));

    /// <summary>
    /// For indirect inference: this function on the outcomes that another simulates. Its parameters follow the other's.
    /// </summary>
    public Criterion OnSimulated(Problem problem, UserOutcome simulator, string column) =>
        problem.Criterion(
            (both, block) =>
            {
                var count = simulator.parameters.Count;
                var simulated = simulator.LogDensity(new(simulator.Model, both.narrow(1, 0, count), block));
                return Call(new(Model, both.narrow(1, count, parameters.Count), block), (column, simulated));
            }
        );

    private Tensor Call(PeopleAtNodes people, (string Name, Tensor Values)? standIn) =>
        function(new(name, rows, people.Block, people.Tastes.Parameter, people.Tastes.Draw) { StandIn = standIn });

    private ParameterDeclaration Note(ParameterDeclaration asked)
    {
        if (!(asked.Start >= asked.Lower && asked.Start <= asked.Upper && double.IsFinite(asked.Start)))
            throw new ModelException(
                $"parameter {asked.Name}",
                "its start is not a number within its bounds",
                "Correct them."
            );
        if (parameters.Find(each => each.Name == asked.Name) is { } known)
            return known;
        parameters.Add(asked);
        return asked;
    }
}
