namespace ChoiceAD;

/// <summary>How moments are weighted.</summary>
public enum Weighting
{
    /// <summary>In two steps, by their inverse variance.</summary>
    Optimal,

    /// <summary>Equally.</summary>
    Identity,
}

/// <summary>
/// Your own criterion on any table, through the same solver and sandwich as the choice models. Its functions must be pure, and use
/// <c>mm</c> or <c>bmm</c> rather than <c>matmul</c>. Draws are MLHS, so their mean is an unbiased simulator.
/// </summary>
public sealed record CustomModel
{
    private readonly Func<CustomProblem, (Optimiser Optimiser, Func<Estimate> Fit, Criterion? Sum)> prepare;

    private CustomModel(Func<CustomProblem, (Optimiser, Func<Estimate>, Criterion?)> prepare) => this.prepare = prepare;

    internal string? PersonColumn { get; private init; }

    internal string? WeightColumn { get; private init; }

    internal string? ClusterColumn { get; private init; }

    internal int DrawCount { get; private init; } = 1;

    internal int Seed { get; private init; } = 1;

    /// <summary>Maximises the sum of each person's log-likelihood, [people] or [people, 1].</summary>
    public static CustomModel Likelihood(Func<CriterionInputs, Tensor> logLikelihood) =>
        new(problem =>
        {
            var (optimiser, criterion) = CustomMethods.Declare(
                problem,
                "the log-likelihood",
                logLikelihood,
                "[people] or [people, 1]",
                columns => columns == 1
            );
            var sum = criterion(1).Then(values => values.squeeze(1));
            return (optimiser, () => optimiser.Maximise("likelihood", sum, optimiser.Starts), sum);
        });

    /// <summary>GMM on each person's moments [people, Q], which may be simulated. With more moments than parameters the result holds their test.</summary>
    public static CustomModel Moments(Func<CriterionInputs, Tensor> moments, Weighting weighting = Weighting.Optimal) =>
        new(problem =>
        {
            var (optimiser, criterion) = CustomMethods.Declare(problem, "the moments", moments, "[people, moments]", _ => true);
            return (optimiser, () => CustomMethods.Moments(optimiser, criterion(1), weighting), null);
        });

    /// <summary>
    /// Simulated scores, from logs [people, draws] whose exponentials average to the likelihood. Numerator and denominator get separate draws.
    /// </summary>
    public static CustomModel SimulatedScores(Func<CriterionInputs, Tensor> logTerms) =>
        new(problem =>
        {
            var (optimiser, criterion) = CustomMethods.Declare(problem, "the log terms", logTerms, "[people, draws]", _ => true);
            Criterion Stream(int number) => criterion(number).Then(terms => terms.LogMeanExp());
            return (
                optimiser,
                () =>
                    ChoiceAD.SimulatedScores.Solve(
                        optimiser,
                        Stream(1),
                        Stream(2),
                        optimiser.Approach("start values", Stream(1), optimiser.Starts, 0.01)
                    ),
                null
            );
        });

    /// <summary>
    /// The unbiased accept-reject score, from the log probability [people, draws] of a discrete outcome given the draws. That many draws are
    /// accepted.
    /// </summary>
    public static CustomModel AcceptRejectScores(Func<CriterionInputs, Tensor> logProbability) =>
        new(problem => CustomMethods.AcceptReject(problem, logProbability));

    /// <summary>Simulated EM, from log f(latent draw, outcome | parameters) less the log importance density, [people, draws].</summary>
    public static CustomModel SimulatedEm(Func<CriterionInputs, Tensor> logJoint) =>
        new(problem =>
        {
            var (optimiser, criterion) = CustomMethods.Declare(problem, "the log joint", logJoint, "[people, draws]", _ => true);
            return (
                optimiser,
                () =>
                    ExpectationMaximisation.Fit(optimiser, optimiser.Starts, criterion(1).Then(joint => joint - Math.Log(joint.shape[1]))),
                null
            );
        });

    /// <summary>Indirect inference.</summary>
    /// <param name="outcome">The column that is simulated.</param>
    /// <param name="simulate">Its values [people, draws], smooth in the parameters: give a probability or a sigmoid in place of a 0/1 choice.</param>
    /// <param name="auxiliary">The auxiliary log-likelihood, element by element in the outcome column, with parameters of its own.</param>
    /// <param name="distance">How the two auxiliary fits are compared.</param>
    public static CustomModel Indirect(
        string outcome,
        Func<CriterionInputs, Tensor> simulate,
        Func<CriterionInputs, Tensor> auxiliary,
        Distance distance = Distance.Wald
    ) => new(problem => CustomMethods.Indirect(problem, outcome, simulate, auxiliary, distance));

    /// <summary>Multinomial approximation and sequential simulation, which refines until the estimates settle.</summary>
    /// <param name="outcome">A numeric column, with one row for each person.</param>
    /// <param name="partitions">Sets of cut points, each of which holds those before it.</param>
    /// <param name="probability">From the ends [people, 1] of an interval to terms [people, draws] whose mean is unbiased for P(lower &lt;
    /// outcome ≤ upper).</param>
    public static CustomModel Mass(
        string outcome,
        IEnumerable<IEnumerable<double>> partitions,
        Func<CriterionInputs, Tensor, Tensor, Tensor> probability
    )
    {
        var tree = new PartitionTree(partitions);
        return new(problem => CustomMethods.Mass(problem, outcome, tree, probability));
    }

    /// <summary>Groups rows into people by this column.</summary>
    public CustomModel Person(string column) => this with { PersonColumn = column };

    /// <summary>Gives each person a sampling weight.</summary>
    public CustomModel Weight(string column) => this with { WeightColumn = column };

    /// <summary>Clusters the robust errors.</summary>
    public CustomModel Cluster(string column) => this with { ClusterColumn = column };

    /// <summary>Sets the draws for each person; there is one by default.</summary>
    public CustomModel Draws(int count, int seed = 1) =>
        this with
        {
            DrawCount = Limits.Between(count, 1, Limits.Draws, "draws"),
            Seed = seed,
        };

    /// <summary>Estimates the parameters.</summary>
    public Estimates Fit(Table data, RunOptions? options = null)
    {
        var (optimiser, fit, _) = prepare(new(this, data, new(options)));
        return new(optimiser.Parameters, fit(), Covariance.Robust);
    }

    /// <summary>The log-likelihood and its derivatives as plain arrays, against which to check your own.</summary>
    public LikelihoodFunction Differentiate(Table data, RunOptions? options = null)
    {
        var problem = new CustomProblem(this, data, new(options));
        var (optimiser, _, sum) = prepare(problem);
        return sum is null
            ? throw new ModelException("the criterion", "only a likelihood has scores", "Make it with CustomModel.Likelihood.")
            : new(
                optimiser.Parameters,
                optimiser.Starts,
                problem.Ids,
                values => sum.Differentiate(values.Point, Algebra.Range(values.Point.Count), values.Hessian),
                () => Table.Empty
            );
    }
}
