namespace ChoiceAD;

/// <summary>
/// A model's criteria on some data, as plain functions of a float64 tensor of its parameters, for your own optimiser or sampler.
/// <see cref="Derivatives"/> applies to them. Their draws stay fixed, and they run on the calling thread.
/// </summary>
public sealed class Criteria : IDisposable
{
    private readonly ChoiceProblem problem;
    private readonly Func<string, double[]> read;

    internal Criteria(ChoiceProblem problem, Vector start, Func<string, double[]> read)
    {
        this.problem = problem;
        this.read = read;
        Start = [.. start];
    }

    /// <summary>The parameters' names, in the order in which the functions take them. Fixed ones are among them.</summary>
    public IReadOnlyList<string> Parameters => [.. problem.Model.Parameters.Select(each => each.Name)];

    /// <summary>Where a fit would start.</summary>
    public IReadOnlyList<double> Start { get; }

    /// <summary>The lower bounds. A fixed parameter's two bounds are equal.</summary>
    public IReadOnlyList<double> Lower => [.. problem.Model.Parameters.Select(each => each.Lower)];

    /// <summary>The upper bounds.</summary>
    public IReadOnlyList<double> Upper => [.. problem.Model.Parameters.Select(each => each.Upper)];

    /// <summary>The log-likelihood, with any weights.</summary>
    public Tensor LogLikelihood(Tensor parameters) => Sum(people => people.LogLikelihood(), parameters);

    /// <summary>A logit's pairwise composite log-likelihood.</summary>
    public Tensor CompositeLogLikelihood(Tensor parameters) =>
        Sum(people => people.CompositeLogLikelihood(), parameters);

    /// <summary>[instruments], the sum of the residuals of the choices times these expressions.</summary>
    public Tensor Moments(IEnumerable<string> instruments, Tensor parameters) =>
        Sum(people => people.Moments(instruments), parameters);

    /// <summary>Any criterion's weighted sum over people: a scalar, or [Q].</summary>
    public Tensor Sum(PersonCriterion criterion, Tensor parameters)
    {
        using var work = new TensorWork();
        var rows = ByPerson(criterion, parameters);
        var weights = TensorFactory.Beside(rows).From(problem.Sample.Weights, problem.Sample.Weights.Length);
        return (rows.dim() == 1 ? rows.dot(weights) : rows.t().mv(weights)).MoveToOuterDisposeScope();
    }

    /// <summary>Any criterion for each person, in sorted order of their ids: [people] or [people, Q].</summary>
    public Tensor ByPerson(PersonCriterion criterion, Tensor parameters)
    {
        if (parameters.dtype != torch.float64 || !parameters.shape.SequenceEqual([Start.Count]))
            throw new ModelException(
                "the parameters",
                $"they are not a float64 tensor of shape [{Start.Count}]",
                $"Give one value for each of {Text.List(Parameters)}."
            );

        using var work = new TensorWork();
        var blocks = problem.Blocks;
        var onDevice = parameters.to(blocks[0].Mask.device);
        var rows = blocks.Select(block =>
            new ModelInputs(problem.Function, onDevice.expand(block.Count, -1), block, read).Evaluate(
                "the criterion",
                criterion
            )
        );
        var places = blocks[0].Tensors.Indices(blocks.SelectMany(block => block.Units)).argsort();
        return torch.cat([.. rows]).index_select(0, places).MoveToOuterDisposeScope();
    }

    /// <summary>Frees the data and the draws.</summary>
    public void Dispose() => problem.Dispose();
}
