namespace ChoiceAD.Core;

/// <summary>Each person's log-likelihood [N] at their own normals, and its slopes in those [N, D] and, summed, in the parameters [P].</summary>
internal sealed record ConditionalFit(double[] LogLikelihoods, double[] InNormals, double[] InParameters);

/// <summary>Each person's slopes in their normals [N, D] and the parameters [N, P], and the slopes [N, D, D + P] of the former in both.</summary>
internal sealed record ConditionalCurvature(double[] InNormals, double[] Scores, double[] Second);

/// <summary>
/// The likelihood with each person's D standard normals taken as known, which is what a sampler moves through. It is the
/// model's one expression on a single node. Classes and the parts of mixtures are still summed over.
/// </summary>
internal sealed class PeopleGivenNormals(Problem problem)
{
    /// <summary>Any fixed number: it only shifts the lattice on which weighted distributions are normalised.</summary>
    private const long NormaliserSeed = 36;

    private readonly NormaliserRule normaliser = new(problem.Model, NormaliserSeed);

    public int People => problem.Sample.People.Length;

    public int Dimensions => problem.Model.Dimensions.Length;

    /// <param name="parameters">[P].</param>
    /// <param name="normals">[N, D].</param>
    /// <param name="inParameters">Whether the slopes in the parameters are wanted too.</param>
    public ConditionalFit At(Vector parameters, double[] normals, bool inParameters)
    {
        var fit = new ConditionalFit(new double[People], new double[normals.Length], new double[parameters.Count]);
        foreach (var block in problem.Blocks)
        {
            using var work = new TensorWork();
            var shared = block.Tensors.From(parameters).requires_grad_(inParameters);
            var own = Gather(normals, block).requires_grad_();
            var values =
                problem.Model.LogLikelihood(shared.expand(block.Count, -1), ViewAt(own, block)) * Weights(block);
            var slopes = Autograd.PullEach(
                [values],
                [block.Tensors.Full(1, block.Count)],
                inParameters ? [own, shared] : [own]
            );
            Scatter(values, block, fit.LogLikelihoods);
            Scatter(slopes[0], block, fit.InNormals);
            foreach (var (index, slope) in (inParameters ? slopes[1].ToValues() : []).Index())
                fit.InParameters[index] += slope;
        }

        return fit;
    }

    /// <summary>In one backward pass for each dimension, since people share nothing.</summary>
    public ConditionalCurvature CurvatureAt(Vector parameters, double[] normals)
    {
        var size = Dimensions + parameters.Count;
        var all = new ConditionalCurvature(
            new double[normals.Length],
            new double[People * parameters.Count],
            new double[normals.Length * size]
        );
        foreach (var block in problem.Blocks)
        {
            using var work = new TensorWork();
            var copies = block.Tensors.From(parameters).expand(block.Count, -1);
            var both = Autograd.Variable(torch.cat([Gather(normals, block), copies], 1));
            var view = ViewAt(both.narrow(1, 0, Dimensions), block);
            var values = problem.Model.LogLikelihood(both.narrow(1, Dimensions, parameters.Count), view);
            var slopes = Autograd.PullSum(values, both, differentiable: Dimensions > 0);
            Scatter(slopes.narrow(1, 0, Dimensions), block, all.InNormals);
            Scatter(slopes.narrow(1, Dimensions, parameters.Count), block, all.Scores);
            if (Dimensions > 0)
                Scatter(
                    torch.stack(
                        [.. Algebra.Range(Dimensions).Select(each => Autograd.PullSum(slopes.select(1, each), both))],
                        1
                    ),
                    block,
                    all.Second
                );
        }

        return all;
    }

    /// <summary>[N, 2 · coefficients]: each person's coefficients and their squares, as means over the classes and parts.</summary>
    public double[] Coefficients(Vector parameters, double[] normals, IReadOnlyList<Expr> coefficients)
    {
        var all = new double[People * 2 * coefficients.Count];
        foreach (var block in problem.Blocks)
        {
            using var work = new TensorWork();
            var copies = block.Tensors.From(parameters).expand(block.Count, -1);
            var view = ViewAt(Gather(normals, block), block);
            var (values, _) = problem.Model.OverPersonLatents(
                copies,
                new(block, view.Nodes.AtMediansWithin(block)),
                people => people.Coefficients(coefficients)
            );
            var weights = (problem.Model.Branches > 1 ? problem.Model.LogJoint(copies, view) : values.select(1, 0) * 0)
                .softmax(1)
                .unsqueeze(2);
            Scatter(torch.cat([values.bmm(weights), values.square().bmm(weights)], 1), block, all);
        }

        return all;
    }

    private static Tensor Weights(ChoiceBlock block) =>
        block.Cached("weights", () =>
            block.Tensors.From([.. block.People.Select(person => person.Weight)], block.Count)
        );

    private static void Scatter(Tensor rows, ChoiceBlock block, double[] all)
    {
        var values = rows.ToValues();
        var width = values.Length / block.Count;
        for (var row = 0; row < block.Count; row++)
            Array.Copy(values, row * width, all, block.Units[row] * width, width);
    }

    private Tensor Gather(double[] normals, ChoiceBlock block)
    {
        var values = new double[block.Count * Dimensions];
        for (var row = 0; row < block.Count; row++)
            Array.Copy(normals, block.Units[row] * Dimensions, values, row * Dimensions, Dimensions);

        return block.Tensors.From(values, block.Count, Dimensions);
    }

    /// <summary>A simulated kernel keeps its own draws, and each of them meets the same normals [U, D].</summary>
    private BlockView ViewAt(Tensor normals, ChoiceBlock block)
    {
        var dimensions = problem.Model.Dimensions;
        var nodes = block.Integrator.NodesOf(block);
        Tensor Draw(DrawKey key) =>
            key.FromNormal(normals.narrow(1, dimensions.IndexOf(key.Dimension), 1)).expand(-1, nodes.Count);
        Tensor? Stacked(ImmutableArray<DrawKey> keys) =>
            keys.SequenceEqual(dimensions.Select(each => new DrawKey(each, DrawKind.Normal)))
                ? torch
                    .cat([block.Tensors.Full(1, block.Count, 1), normals], 1)
                    .unsqueeze(2)
                    .expand(-1, -1, nodes.Count)
                : null;
        return new(
            block,
            nodes with
            {
                Draw = Draw,
                Stacked = Stacked,
                Population = () => normaliser.NodesOf(block, 1),
            }
        );
    }
}
