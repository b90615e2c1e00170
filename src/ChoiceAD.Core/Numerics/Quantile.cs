namespace ChoiceAD;

/// <summary>
/// Quantile functions on tensors, with first and second derivatives in the probability and in the shapes, and precise
/// in both tails. The arguments broadcast. A shape that is not positive gives NaN.
/// </summary>
public static class Quantile
{
    // A table costs as much as solving a few hundred points.
    private const int PointsForATable = 200;

    /// <summary>The gamma distribution with scale 1, whose mean is its shape.</summary>
    public static Tensor Gamma(Tensor probability, Tensor shape) =>
        GammaOfScore(StandardNormal.Quantile(probability), shape);

    /// <summary>The beta distribution on (0, 1), whose mean is a / (a + b).</summary>
    public static Tensor Beta(Tensor probability, Tensor a, Tensor b) =>
        AtScores(ShapedFamily.Beta, StandardNormal.Quantile(probability), a, b).sigmoid();

    /// <summary>Student's t with these degrees of freedom, which need not be whole.</summary>
    public static Tensor StudentT(Tensor probability, Tensor freedom) =>
        StudentOfScore(StandardNormal.Quantile(probability), freedom);

    internal static Tensor StudentOfScore(Tensor score, Tensor freedom) =>
        AtScores(ShapedFamily.Student, score, freedom).sinh();

    /// <summary>The gamma quantile at a standard normal score, which loses nothing in the upper tail.</summary>
    internal static Tensor GammaOfScore(Tensor score, Tensor shape) => AtScores(ShapedFamily.Gamma, score, shape).exp();

    /// <summary>A family's quantile on its own scale, for plain numbers.</summary>
    internal static double Of(ShapedFamily family, double probability, double first, double second = 1) =>
        probability is 0 or 1 ? (probability - 0.5) * double.PositiveInfinity
        : probability is > 0 and < 1
            ? QuantileTable
                .Of(family, first, second)
                .At(MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, probability), [0])
                .Value
        : double.NaN;

    /// <summary>
    /// libtorch has no such functions. The value and its derivatives are found outside it, and enter the graph as a
    /// Taylor polynomial at a step of zero.
    /// </summary>
    /// <param name="family">The family.</param>
    /// <param name="inputs">The normal score, and then each shape.</param>
    internal static Tensor AtScores(ShapedFamily family, params Tensor[] inputs)
    {
        var tensors = TensorFactory.Beside(inputs[0]);
        var shape = inputs.Aggregate((sum, each) => sum.detach() + each.detach()).shape;
        var moving = Array.FindAll(Algebra.Range(inputs.Length), index => inputs[index].requires_grad);
        var seconds = moving.SelectMany(i => moving.Where(j => j >= i).Select(j => Jet.Second(i, j)));
        int[] parts = [0, .. moving.Select(Jet.First), .. seconds];
        var columns = Solve(family, Array.ConvertAll(inputs, each => each.expand(shape).ToValues()), parts);
        Tensor Part(int part) => tensors.From(columns[Array.IndexOf(parts, part)], shape);

        var steps = moving.ToDictionary(index => index, index => (inputs[index] - inputs[index].detach()).nan_to_num());
        var result = Part(0);
        foreach (var i in moving)
        {
            var slope = Part(Jet.First(i));
            foreach (var j in moving.Where(j => j >= i))
                slope += Part(Jet.Second(i, j)) * (i == j ? 0.5 * steps[j] : steps[j]);
            result += slope * steps[i];
        }

        return result;
    }

    /// <summary>The listed parts of each point's <see cref="Jet"/>, one array for each part.</summary>
    private static double[][] Solve(ShapedFamily family, double[][] inputs, int[] parts)
    {
        var scores = inputs[0];
        (double First, double Second) Shapes(int point) => (inputs[1][point], inputs.Length > 2 ? inputs[2][point] : 1);

        // Neighbours mostly share their shapes, so points are taken in runs.
        var starts = Array.FindAll(Algebra.Range(scores.Length), point =>
            point == 0 || Shapes(point) != Shapes(point - 1)
        );
        var distinct = starts.DistinctBy(Shapes).Count();
        var tablesPay = distinct == 1 || distinct * PointsForATable <= scores.Length;
        var columns = Array.ConvertAll(parts, _ => new double[scores.Length]);
        foreach (var (start, end) in starts.Zip(starts.Skip(1).Append(scores.Length)))
        {
            var (first, second) = Shapes(start);
            var table = tablesPay ? QuantileTable.Of(family, first, second) : null;
            for (var point = start; point < end; point++)
            {
                var score = scores[point];
                var jet = double.IsInfinity(score)
                    ? score
                    : table?.At(score, parts) ?? family.AtScore(score, first, second);
                for (var index = 0; index < parts.Length; index++)
                    columns[index][point] = jet[parts[index]];
            }
        }

        return columns;
    }
}
