namespace ChoiceAD.Core;

/// <summary>The random coefficients' means and covariances within a class, at many draws of the parameters at once.</summary>
/// <param name="Means">[draws, K].</param>
/// <param name="Covariances">[draws, K · K].</param>
internal sealed record TasteMoments(Matrix Means, Matrix Covariances)
{
    /// <summary>People's covariates are stood for by so many of them.</summary>
    private const int MostGroups = 12;

    private const int Points = 512;
    private const int NumbersAtOnce = 500_000;

    /// <summary>Whether a coefficient's moments here are exact. Any other's are those of a few hundred points.</summary>
    public static bool AreExactFor(LatentModel model, RandomCoefficient random) =>
        !model.Mixing.HasWeights
        && random.Distribution
            is { Form: Form.LinearInNormals, MeanCovariates.IsEmpty: true, VarianceCovariates.IsEmpty: true };

    public static TasteMoments Of(LatentModel model, Observations sample, Matrix draws, int classIndex)
    {
        using var work = new TensorWork();
        var size = model.AllDimensions.Length;
        var randoms = model.Mixing.Randoms;
        var groups = CovariateGroups.Of(model, sample).AtMost(MostGroups);

        // A point on each side of each axis has the first two moments of the normals.
        var axes = Math.Sqrt(size) * TensorFactory.Cpu.Identity(size);
        var normals =
            size == 0 ? TensorFactory.Cpu.Full(0, 0, 1)
            : randoms.All(random => AreExactFor(model, random)) ? torch.cat([axes, -axes], 1)
            : PopulationRule.Cloud(size, Points).Normals;
        var parts = model.Mixing.Parts;
        Tensor OfSome(Tensor parameters)
        {
            using var inner = new TensorWork();
            var count = parameters.shape[0];
            (Tensor Values, Tensor Weights) OfGroup(int group)
            {
                Tastes On(Tensor points) =>
                    model.Tastes(
                        model.ClassParameters(parameters, classIndex),
                        points.shape[1],
                        key => key.FromNormal(points[model.AllDimensions.IndexOf(key.Dimension)]).expand(count, -1),
                        data => groups.Covariate(data)[group].expand(count, 1),
                        name => parts.PartOf(name, points.shape[1] / parts.Count, TensorFactory.Cpu)
                    );
                var tastes = On(normals.repeat(1, parts.Count));
                var logWeights = (model.Mixing.HasWeights ? On(normals).LogWeights() : null)
                    ?? TensorFactory.Cpu.Full(0, count, normals.shape[1]);
                var weights = parts.Weigh(logWeights, tastes).softmax(1) * groups.Groups[group].Weight;
                return (
                    torch.stack([.. randoms.Select(random => tastes.Random(random.Name).expand_as(weights))], 1),
                    weights
                );
            }

            var all = Array.ConvertAll(Algebra.Range(groups.Count), OfGroup);
            var values = torch.cat([.. all.Select(each => each.Values)], 2);
            var shares = torch.cat([.. all.Select(each => each.Weights)], 1).unsqueeze(1) / groups.Weights.sum();
            var means = (values * shares).SumOver(2, true);
            var products = ((values - means) * shares).bmm((values - means).transpose(1, 2));
            return torch.cat([means.flatten(1), products.flatten(1)], 1).MoveToOuterDisposeScope();
        }

        var atOnce = Math.Max(1, NumbersAtOnce / (normals.shape[1] * parts.Count * groups.Count * randoms.Length));
        var both = torch.cat([.. TensorFactory.Cpu.From(draws).split(atOnce).Select(OfSome)]);
        return new(
            both.narrow(1, 0, randoms.Length).ToMatrix(),
            both.narrow(1, randoms.Length, randoms.Length * randoms.Length).ToMatrix()
        );
    }

    public Vector Spreads(int coefficient) => Covariance(coefficient, coefficient).PointwiseSqrt();

    public Vector Correlations(int first, int second) =>
        Covariance(first, second).PointwiseDivide(Spreads(first).PointwiseMultiply(Spreads(second)));

    private Vector Covariance(int first, int second) => Covariances.Column(first * Means.ColumnCount + second);
}
