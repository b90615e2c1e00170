namespace ChoiceAD.Core;

/// <summary>A prior on one parameter.</summary>
/// <param name="Index">The parameter's position.</param>
/// <param name="Formula">Its log density, in one placeholder.</param>
internal sealed record ScalarPrior(int Index, Expr Formula)
{
    /// <summary>Set if it is normal. Such priors are computed together, and allow a conjugate step.</summary>
    public (double Mean, double Spread)? Normal { get; init; }

    /// <summary>Set if it is half-t. These too are computed together.</summary>
    public (double Freedom, double Scale)? HalfT { get; init; }
}

/// <summary>A prior on the covariance LL' of K correlated coefficients, as a density of the entries of L.</summary>
/// <param name="Family">Its kind.</param>
/// <param name="Shape">The degrees of freedom, or the LKJ shape.</param>
/// <param name="Scales">[K].</param>
/// <param name="Entries">Each entry's position among the parameters, row by row up to the diagonal.</param>
internal sealed record FactorPrior(CovarianceFamily Family, double Shape, double[] Scales, int[] Entries)
{
    /// <summary>Those of the spreads under the LKJ prior.</summary>
    private const double SpreadFreedom = 3;

    public Tensor LogDensity(Tensor parameters)
    {
        var size = Scales.Length;
        var tensors = TensorFactory.Beside(parameters);
        var places = tensors.Indices(Algebra.Range(size).SelectMany(row => Enumerable.Range(row * size, row + 1)));
        var factor = tensors
            .Full(0, size * size)
            .scatter(0, places, parameters.index_select(0, tensors.Indices(Entries)))
            .view(size, size);
        var logDiagonal = factor.diagonal().log();
        var scales = tensors.From(Scales, size);

        // The Jacobian from the covariance to its factor.
        var jacobian = logDiagonal.dot(
            tensors.From([.. Algebra.Range(size).Select(row => (double)(size - row))], size)
        );
        if (Family == CovarianceFamily.Lkj)
        {
            var variances = factor.square().SumOver(1);
            var ofSpreads = -(SpreadFreedom + 1) / 2 * (variances / (SpreadFreedom * scales.square())).log1p();
            return jacobian
                + (ofSpreads + 2 * (Shape - 1) * logDiagonal - (Shape - 1 + size / 2.0) * variances.log()).sum();
        }

        var precisions = torch
            .linalg.solve_triangular(factor, tensors.Identity(size), upper: false)
            .square()
            .SumOver(0);
        return Family == CovarianceFamily.InverseWishart
            ? jacobian - (Shape + size + 1) * logDiagonal.sum() - 0.5 * precisions.dot(scales)
            : jacobian
                - (Shape + 2 * size) * logDiagonal.sum()
                - (Shape + size) / 2 * (Shape * precisions + scales.pow(-2)).log().sum();
    }
}

/// <summary>The log density of all the priors, up to a constant.</summary>
internal sealed class PriorDensity(int size, ScalarPrior[] scalars, FactorPrior[] factors)
{
    private readonly ScalarPrior[] normals = Array.FindAll(scalars, each => each.Normal is not null);
    private readonly ScalarPrior[] halfTs = Array.FindAll(scalars, each => each.HalfT is not null);
    private readonly ScalarPrior[] others = Array.FindAll(scalars, each => each is { Normal: null, HalfT: null });

    public IReadOnlyList<ScalarPrior> Scalars => scalars;

    public IReadOnlyList<FactorPrior> Factors => factors;

    /// <summary>The same as a function, for its second derivatives.</summary>
    public SmoothFunction Function => new(parameters => Total(parameters).unsqueeze(0));

    public (double Value, double[] Slopes) At(Vector parameters)
    {
        using var work = new TensorWork();
        var at = TensorFactory.Cpu.From(parameters).requires_grad_();
        var total = Total(at);
        return (total.item<double>(), Autograd.PullSum(total, at).ToValues());
    }

    /// <summary>[P], each parameter's own term. A covariance's prior is counted with its first entry.</summary>
    public double[] Terms(Vector parameters)
    {
        using var work = new TensorWork();
        var at = TensorFactory.Cpu.From(parameters);
        var terms = new double[size];
        var places = normals
            .Concat(halfTs)
            .Concat(others)
            .Select(each => each.Index)
            .Concat(factors.Select(each => each.Entries[0]));
        foreach (var (place, term) in places.Zip(Parts(at).SelectMany(part => part.ToValues())))
            terms[place] = term;

        return terms;
    }

    private Tensor Total(Tensor parameters) => torch.cat([TensorFactory.Cpu.Full(0, 1), .. Parts(parameters)]).sum();

    private IEnumerable<Tensor> Parts(Tensor parameters)
    {
        var tensors = TensorFactory.Cpu;
        Tensor ValuesOf(ScalarPrior[] some) =>
            parameters.index_select(0, tensors.Indices(some.Select(each => each.Index)));
        Tensor Constants(ScalarPrior[] some, Converter<ScalarPrior, double> of) =>
            tensors.From(Array.ConvertAll(some, of), some.Length);
        if (normals.Length > 0)
        {
            var gaps = ValuesOf(normals) - Constants(normals, each => each.Normal!.Value.Mean);
            yield return -0.5 * (gaps / Constants(normals, each => each.Normal!.Value.Spread)).square();
        }

        if (halfTs.Length > 0)
        {
            var freedom = Constants(halfTs, each => each.HalfT!.Value.Freedom);
            var squares = (ValuesOf(halfTs) / Constants(halfTs, each => each.HalfT!.Value.Scale)).square();
            yield return -0.5 * (freedom + 1) * (squares / freedom).log1p();
        }

        foreach (var prior in others)
            yield return new TensorExpression(tensors, node => node is Placeholder ? parameters[prior.Index] : null)
                .Evaluate(prior.Formula)
                .reshape(1);

        foreach (var prior in factors)
            yield return prior.LogDensity(parameters).reshape(1);
    }
}
