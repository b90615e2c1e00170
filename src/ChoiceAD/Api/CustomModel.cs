using ChoiceAD.Binding;
using ChoiceAD.Estimation;
using ChoiceAD.Specification;

namespace ChoiceAD;

/// <summary>
/// Your own criterion on any table, through the same solver and sandwich as the choice models. Its functions must be
/// pure, and use <c>mm</c> or <c>bmm</c> rather than <c>matmul</c>. Draws are MLHS, so their mean is an unbiased
/// simulator.
/// </summary>
public sealed record CustomModel
{
    private readonly Func<CustomMethods, PreparedFit> prepare;

    private CustomModel(Func<CustomMethods, PreparedFit> prepare) => this.prepare = prepare;

    private CustomLayout Layout { get; init; } = new();

    /// <summary>Maximises the sum of each person's log-likelihood, [people] or [people, 1].</summary>
    public static CustomModel Likelihood(Func<CriterionInputs, Tensor> logLikelihood) =>
        new(methods => methods.Likelihood(UserForm.LogLikelihood(logLikelihood)));

    /// <summary>
    /// Maximises the exact likelihood of a model with latent draws. Give the log density [people, draws] of each
    /// person's data given their draws; it is integrated on adaptive draws, unless <see cref="Draws"/> fixes some.
    /// </summary>
    public static CustomModel IntegratedLikelihood(Func<CriterionInputs, Tensor> logDensity) =>
        new(methods => methods.Integrated(UserForm.ByDraw("the log density", logDensity)));

    /// <summary>
    /// GMM on each person's moments [people, Q], which may be simulated. With more moments than parameters the result
    /// holds their test.
    /// </summary>
    public static CustomModel Moments(Func<CriterionInputs, Tensor> moments, Weighting weighting = Weighting.Optimal) =>
        new(methods => methods.Moments(UserForm.Moments(moments), weighting));

    /// <summary>
    /// Simulated scores, from logs [people, draws] whose exponentials average to the likelihood. Numerator and
    /// denominator get separate draws.
    /// </summary>
    public static CustomModel SimulatedScores(Func<CriterionInputs, Tensor> logTerms) =>
        new(methods => methods.Scores(UserForm.ByDraw("the log terms", logTerms)));

    /// <summary>
    /// The unbiased accept-reject score, from the log probability [people, draws] of a discrete outcome given the
    /// draws. That many draws are accepted.
    /// </summary>
    public static CustomModel AcceptRejectScores(Func<CriterionInputs, Tensor> logProbability) =>
        new(methods => methods.AcceptedScores(UserForm.ByDraw("the log probability", logProbability)));

    /// <summary>
    /// Simulated EM, from log f(latent draw, outcome | parameters) less the log importance density, [people, draws].
    /// </summary>
    public static CustomModel SimulatedEm(Func<CriterionInputs, Tensor> logJoint) =>
        new(methods => methods.Em(UserForm.ByDraw("the log joint", logJoint)));

    /// <summary>Indirect inference.</summary>
    /// <param name="outcome">The column that is simulated.</param>
    /// <param name="simulate">
    /// Its values [people, draws], smooth in the parameters: give a probability or a sigmoid in place of a 0/1 choice.
    /// </param>
    /// <param name="auxiliary">
    /// The auxiliary log-likelihood, element by element in the outcome column, with parameters of its own.
    /// </param>
    /// <param name="distance">How the two auxiliary fits are compared.</param>
    public static CustomModel Indirect(
        string outcome,
        Func<CriterionInputs, Tensor> simulate,
        Func<CriterionInputs, Tensor> auxiliary,
        Distance distance = Distance.Wald
    ) =>
        new(methods =>
            methods.Indirect(
                outcome,
                UserForm.ByDraw("the simulator", simulate),
                UserForm.Auxiliary(auxiliary),
                distance
            )
        );

    /// <summary>
    /// Multinomial approximation and sequential simulation, which refines until the estimates settle.
    /// </summary>
    /// <param name="outcome">A numeric column, with one row for each person.</param>
    /// <param name="partitions">Sets of cut points, each of which holds those before it.</param>
    /// <param name="probability">
    /// From the ends [people, 1] of an interval to terms [people, draws] whose mean is unbiased for P(lower &lt;
    /// outcome ≤ upper).
    /// </param>
    public static CustomModel Mass(
        string outcome,
        IEnumerable<IEnumerable<double>> partitions,
        Func<CriterionInputs, Tensor, Tensor, Tensor> probability
    )
    {
        var tree = new PartitionTree(partitions);
        return new(methods =>
            methods.Tree(
                Algebra.Range(tree.Levels).Select(level => UserForm.TreeNodes(outcome, tree, level, probability))
            )
        );
    }

    /// <summary>Groups rows into people by this column.</summary>
    public CustomModel Person(string column) => this with { Layout = Layout with { Person = column } };

    /// <summary>Gives each person a sampling weight.</summary>
    public CustomModel Weight(string column) => this with { Layout = Layout with { Weight = column } };

    /// <summary>Clusters the robust errors.</summary>
    public CustomModel Cluster(string column) => this with { Layout = Layout with { Cluster = column } };

    /// <summary>Sets the draws for each person; there is one by default.</summary>
    public CustomModel Draws(int count, int seed = 1) =>
        this with
        {
            Layout = Layout with { Draws = Limits.Between(count, 1, Limits.Draws, "draws"), Seed = seed },
        };

    /// <summary>
    /// For an integrated likelihood: the most that simulation may move any estimate, in its standard errors, and the
    /// most draws to spend on that.
    /// </summary>
    public CustomModel Tolerance(double standardErrors, int maxDraws = 0) =>
        standardErrors is > 0 and <= 1
            ? this with
            {
                Layout = Layout with
                {
                    Tolerance = standardErrors,
                    MaxDraws = Limits.Between(maxDraws, 0, Limits.Draws, "maxDraws"),
                },
            }
            : throw new ModelException(
                "tolerance",
                $"{Text.Number(standardErrors)} is not above 0 and at most 1",
                "Give it in standard errors, such as 0.1."
            );

    /// <summary>Estimates the parameters.</summary>
    public Estimates Fit(Table data, RunOptions? options = null)
    {
        using var methods = new CustomMethods(TableRows.Of(data, Layout), new(options));
        var prepared = prepare(methods);
        return new(prepared.Optimiser.Parameters, prepared.Fit(), Covariance.Robust);
    }

    /// <summary>The log-likelihood and its derivatives as plain arrays, against which to check your own.</summary>
    public LikelihoodFunction Differentiate(Table data, RunOptions? options = null)
    {
        using var methods = new CustomMethods(TableRows.Of(data, Layout), new(options));
        var (optimiser, _, likelihood) = prepare(methods);
        if (likelihood is null)
            throw new ModelException(
                "the criterion",
                "only a likelihood has scores",
                "Make it with CustomModel.Likelihood."
            );

        CriterionValue At((Vector Point, bool Hessian) request)
        {
            // Each call has blocks of its own, so that it leaves no tensor behind and may run beside another.
            using var own = new CustomMethods(methods.Rows, new(options));
            return prepare(own)
                .Likelihood!.Differentiate(request.Point, Algebra.Range(request.Point.Count), request.Hessian);
        }
        return new(optimiser.Parameters, optimiser.Starts, methods.Rows.Ids, At, () => Table.Empty);
    }
}
