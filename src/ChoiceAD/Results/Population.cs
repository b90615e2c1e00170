namespace ChoiceAD;

/// <summary>Values over weighted points that stand for the population; both are [N], and the weights sum to 1.</summary>
internal sealed record Spread(Tensor Values, Tensor Weights)
{
    public Tensor Mean => Values.dot(Weights);

    public Tensor Deviation => ((Values - Mean).square().dot(Weights) + 1e-300).sqrt();

    /// <summary>The value is interpolated. The derivative is that of a local mean, since a single point's is noisy in several dimensions.</summary>
    public Tensor Quantiles(params double[] shares)
    {
        var order = Values.detach().argsort();
        var (sorted, weights) = (Values.index_select(0, order), Weights.index_select(0, order));
        var ranks = weights.cumsum(0) - 0.5 * weights;
        var (points, places) = (sorted.ToValues(), ranks.ToValues());
        return torch.stack([
            .. shares.Select(share =>
            {
                int Place(double rank) =>
                    Math.Min(places.Length - 1, Array.BinarySearch(places, rank) is var found && found < 0 ? ~found : found);
                var (above, below) = (Place(share), Math.Max(0, Place(share) - 1));
                var exact =
                    above == below
                        ? points[above]
                        : double.Lerp(
                            points[below],
                            points[above],
                            Math.Clamp((share - places[below]) / (places[above] - places[below]), 0, 1)
                        );
                var width = Math.Max(Math.Min(0.01, Math.Min(share, 1 - share) / 10), places[above] - places[below]);
                var (first, count) = (Place(share - 4 * width), Place(share + 4 * width) - Place(share - 4 * width) + 1);
                var near = (-0.5 * ((ranks.narrow(0, first, count) - share) / width).square()).exp() * weights.narrow(0, first, count);
                var local = near.dot(sorted.narrow(0, first, count)) / near.sum();
                return local - local.detach() + exact;
            }),
        ]);
    }
}

/// <summary>
/// Integrates functions of the tastes over the population. A function of one normal index is integrated on a fine grid along that
/// index; any other on antithetic Sobol points with exact second moments. The fit's own draws are too few for this.
/// </summary>
internal sealed class Population
{
    private const int MostGroups = 3000;
    private const int MostPoints = 1 << 20;
    private readonly ChoiceFunction function;
    private readonly Sample sample;
    private readonly (int Cell, double Weight)[] groups;
    private Matrix? cloud;

    public Population(ChoiceFunction function, Sample sample)
    {
        (this.function, this.sample) = (function, sample);
        var covariates = function.Covariates.Select(sample.Cells.Numbers).ToList();
        groups =
            covariates.Count == 0
                ? [(0, 1)]
                :
                [
                    .. sample
                        .People.GroupBy(person => string.Join(' ', covariates.Select(values => Text.Exact(values[person.FirstCell]))))
                        .Select(same => (same.First().FirstCell, same.Sum(person => person.Weight))),
                ];
        var stride = (groups.Length - 1) / MostGroups + 1;
        groups =
            stride == 1
                ? groups
                :
                [
                    .. groups
                        .OrderBy(group => covariates[0][group.Cell])
                        .Chunk(stride)
                        .Select(run => (run[run.Length / 2].Cell, run.Sum(group => group.Weight))),
                ];
    }

    private int Dimensions => function.Dimensions.Length;

    /// <summary>The distribution within a class of a function of the tastes, at parameters [P].</summary>
    public Spread Of(Tensor parameters, int classIndex, Func<Tastes, Tensor> value)
    {
        if (Direction(parameters.detach(), classIndex, value) is not { } direction)
            return OnCloud(parameters, classIndex, [value])[0];
        var half = Math.Clamp(MostPoints / groups.Length / 2, 170, 1700);
        var grid = TensorFactory.Cpu.From([.. Enumerable.Range(-half, 2 * half + 1).Select(step => 8.5 * step / half)], 1, 2 * half + 1);
        return On(parameters, classIndex, direction.unsqueeze(1) * grid, StandardNormal.LogDensity(grid), [value])[0];
    }

    /// <summary>Several functions on the same points.</summary>
    public Spread[] OnCloud(Tensor parameters, int classIndex, IEnumerable<Func<Tastes, Tensor>> values) =>
        On(parameters, classIndex, TensorFactory.Cpu.From(cloud ??= Cloud()), TensorFactory.Cpu.Full(0, 1, cloud.ColumnCount), values);

    /// <summary>The gradients [points, dimensions] of a function in the normal draws, at a few points.</summary>
    public Matrix Slopes(Tensor parameters, int classIndex, Func<Tastes, Tensor> value)
    {
        const int Probes = 24;
        using var scope = torch.NewDisposeScope();
        using var recording = torch.enable_grad();
        var normals = Autograd.Variable(
            TensorFactory.Cpu.From(new RandomStream(0).NextNormals(Dimensions * Probes)).reshape(Dimensions, Probes)
        );
        return Dimensions == 0
            ? Matrix.Build.Dense(Probes, 0)
            : Autograd.PullSum(value(Tastes(parameters, classIndex, normals)), normals).t().ToMatrix();
    }

    private Tensor? Direction(Tensor parameters, int classIndex, Func<Tastes, Tensor> value)
    {
        if (Dimensions < 2)
            return TensorFactory.Cpu.Full(1, Dimensions);
        var slopes = Slopes(parameters, classIndex, value);
        var steepest = slopes.EnumerateRows().MaxBy(row => row.L2Norm())!;
        if (!(steepest.L2Norm() > 0))
            return null;
        var axis = steepest / steepest.L2Norm();

        // Covariates can turn the index from person to person, and weights on the draws are tied to their own axes.
        bool MayTurn(RandomCoefficient random) =>
            groups.Length > 1
            && (random.Formula is not null || random.Distribution.IsCoded || !random.Distribution.VarianceCovariates.IsEmpty);
        var turns =
            axis.Count(weight => weight != 0) > 1
            && function.Mixing.Randoms.Any(random => random.Distribution.LogWeight is not null || MayTurn(random));
        return turns || slopes.EnumerateRows().Any(row => !((row - row.DotProduct(axis) * axis).L2Norm() <= 1e-9 * row.L2Norm()))
            ? null
            : TensorFactory.Cpu.From(axis);
    }

    private Tensor Covariate(Expr data) =>
        TensorFactory.Cpu.From([.. groups.Select(group => sample.Cells.Numbers(data)[group.Cell])], groups.Length, 1);

    private Tastes Tastes(Tensor parameters, int classIndex, Tensor normals) =>
        function.Tastes(
            function.ClassParameters(parameters.expand(groups.Length, -1), classIndex),
            normals.shape[1],
            key => DrawSet.FromNormal(normals[function.Dimensions.IndexOf(key.Dimension)], key.Kind).expand(groups.Length, -1),
            Covariate
        );

    private Spread[] On(Tensor parameters, int classIndex, Tensor normals, Tensor logWeights, IEnumerable<Func<Tastes, Tensor>> values)
    {
        var tastes = Tastes(parameters, classIndex, normals);
        var people = TensorFactory.Cpu.From([.. groups.Select(group => group.Weight)], groups.Length, 1);
        if (function.Classes.Count > 1)
            people *= function.LogShares(parameters.expand(groups.Length, -1), Covariate).narrow(1, classIndex, 1).exp();
        var weights = ((tastes.LogWeights() is { } own ? own + logWeights : logWeights).softmax(1) * people / people.sum()).flatten();
        return [.. values.Select(value => new Spread(value(tastes).expand(groups.Length, normals.shape[1]).flatten(), weights))];
    }

    private Matrix Cloud()
    {
        var half = Math.Clamp(1 << (int)Math.Log2(MostPoints / groups.Length / 2), Math.Max(256, 4 * Dimensions), 1 << 13);
        var source = Dimensions <= Sobol.MostDimensions ? Sobol.Source(Dimensions, 0) : UniformDraws.LatinHypercube(0);
        var uniforms = new double[Dimensions * half];
        for (var dimension = 0; dimension < Dimensions; dimension++)
            source(uniforms.AsSpan(dimension * half, half), 0, dimension);
        var normals = StandardNormal.Quantile(TensorFactory.Cpu.From(uniforms, Dimensions, half));
        var white = torch.linalg.solve_triangular(torch.linalg.cholesky(normals.mm(normals.t()) / half), normals, upper: false);
        return torch.cat([white, -white], 1).ToMatrix();
    }
}
