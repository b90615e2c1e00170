namespace ChoiceAD.Estimation;

/// <summary>How many adaptive draws a fit took.</summary>
/// <param name="Effort">
/// The draws of a person whose need is 1. With the estimates and the seed, it gives the same nodes again.
/// </param>
/// <param name="Mean">The draws for each person, on average.</param>
internal sealed record AdaptiveDraws(double Effort, double Mean)
{
    /// <summary>The effort behind the reported log-likelihood, which may be greater.</summary>
    public double LikelihoodEffort { get; init; } = Effort;
}

/// <summary>How many numbers some work holds for each cell of a block, from which the blocks are sized.</summary>
/// <param name="Least">However few the draws.</param>
/// <param name="AtEachNode">For each draw.</param>
internal sealed record BlockDepth(double Least, double AtEachNode);

/// <summary>Makes a model's problems on draws that are adapted to each person.</summary>
/// <param name="Model">The model.</param>
/// <param name="Sample">The people.</param>
/// <param name="Seed">Fixes every stream.</param>
/// <param name="On">The problem of some of the people, with an integrator and the numbers held at each node.</param>
internal sealed record AdaptiveProblems(
    LatentModel Model,
    Observations Sample,
    int Seed,
    Func<Observations, Integrator, BlockDepth, Problem> On
)
{
    /// <summary>
    /// The stream of the log-likelihood that is reported. A climb never uses it, so it flatters no maximum.
    /// </summary>
    public const int ReportedStream = 0;

    /// <summary>The fewest draws for each person that show the way. A grid in a plane needs more than adapted nodes.</summary>
    public int FewDraws => Model.SuitsGrid && Model.Dimensions.Length > 1 ? 512 : 64;

    /// <summary>Whether the nodes may follow the parameters.</summary>
    public bool NodesMove => Model.NodesCanMove;

    /// <summary>
    /// Following the nodes costs as much in a small block as in a large one, so blocks are twice the usual size.
    /// </summary>
    private BlockDepth Shallower => new(1, NodesMove ? 0.5 : 1);

    /// <summary>A Hessian holds the slopes of each person's map in every parameter, however few their draws.</summary>
    private BlockDepth ForHessian
    {
        get
        {
            var slopes = Model.Parameters.Length * Math.Pow(1 + Model.Dimensions.Length, 2);
            var cells = Sample.People.Average(person => person.Situations.Sum(situation => situation.Cells.Length));

            // Coefficients that are not linear take a backward pass for each parameter in each block, so they want few.
            return NodesMove ? new(slopes / cells, Model.HasLinearUtilities ? 1 : 0.25) : new(1, 1);
        }
    }

    private Adaptation Adaptation =>
        new((people, integrator) => On(people, integrator, Shallower), Model, Sample, Seed);

    /// <summary>Proposals that depend on nothing but the person, the parameters and the seed.</summary>
    public Proposals Adapt(Vector values) => Adaptation.At(values);

    /// <summary>Rougher ones, for a single pass.</summary>
    public Proposals AdaptRoughly(Vector values) => Adaptation.RoughlyAt(values);

    /// <summary>Rougher ones, made quickly from those of other parameters nearby.</summary>
    public Proposals Adapt(Vector values, Proposals from) => Adaptation.Near(values, from);

    /// <summary>Different streams have independent errors.</summary>
    public AdaptiveIntegrator Integrator(Proposals proposals, double effort, int stream) =>
        new(
            Model,
            Sample,
            proposals,
            AdaptiveIntegrator.Counts(Sample, proposals, effort),
            (long)RandomStream.Hash(Seed, stream, 22)
        );

    public Problem Problem(Proposals proposals, double effort, int stream) =>
        On(Sample, Integrator(proposals, effort, stream), Shallower);

    public AdaptiveDraws DrawsOf(Proposals proposals, double effort) =>
        new(effort, Integrator(proposals, effort, 0).MeanCount);

    /// <summary>The greatest effort that gives people no more than this many draws on average, or else the least.</summary>
    public double EffortFor(Proposals proposals, double meanDraws) =>
        AdaptiveIntegrator.EffortFor(Model, Sample, proposals, meanDraws);

    /// <summary>Each person's log-likelihood on one stream.</summary>
    public Vector Values(Proposals proposals, double effort, int stream, Vector values)
    {
        using var problem = Problem(proposals, effort, stream);
        return problem.Likelihood.Values(values).Column(0);
    }

    /// <summary>Each person's log-likelihood and scores on one stream.</summary>
    public CriterionValue Evaluate(
        Proposals proposals,
        double effort,
        int stream,
        Vector values,
        int[] free,
        bool hessian = false
    )
    {
        using var problem = On(Sample, Integrator(proposals, effort, stream), hessian ? ForHessian : Shallower);
        return problem.Likelihood.Differentiate(values, free, hessian);
    }
}
