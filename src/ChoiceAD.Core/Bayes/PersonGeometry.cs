namespace ChoiceAD.Core;

/// <summary>
/// A normal that stands for each person's posterior of their normals z, and whose centre follows the free parameters θ:
/// z = centre + response · (θ - origin) + root · w. In w the posterior is near a standard normal, and nearly independent
/// of θ. This only shapes a sampler's steps, and a poor one costs time but no accuracy.
/// </summary>
/// <param name="Origin">[F].</param>
/// <param name="Centres">[N, D].</param>
/// <param name="Responses">[N, D, F].</param>
/// <param name="Roots">[N, D, D], symmetric.</param>
/// <param name="InverseRoots">[N, D, D].</param>
internal sealed record PersonGeometry(
    double[] Origin,
    double[] Centres,
    double[] Responses,
    double[] Roots,
    double[] InverseRoots
)
{
    /// <summary>A posterior that is not log-concave at one draw is still little wider than the population.</summary>
    private const double LeastPrecision = 0.5;

    /// <param name="samples">The curvature at a few draws, each with its normals.</param>
    /// <param name="origin">The mean of θ over some draws.</param>
    /// <param name="normals">That of z, [N, D].</param>
    /// <param name="slopes">That of the log posterior's slope in z. It is 0 in the long run, and corrects the former's noise.</param>
    /// <param name="free">The positions of θ.</param>
    /// <param name="weights">The people's.</param>
    /// <returns>The geometry, and the information on θ given w, from the outer products of people's scores.</returns>
    public static (PersonGeometry Geometry, Matrix Information) Of(
        IReadOnlyList<(ConditionalCurvature Curvature, double[] Normals)> samples,
        double[] origin,
        double[] normals,
        double[] slopes,
        int[] free,
        double[] weights
    )
    {
        using var work = new TensorWork();
        var tensors = TensorFactory.Cpu;
        var (people, size) = (weights.Length, normals.Length / weights.Length);
        var parameters = samples[0].Curvature.Scores.Length / people;
        Tensor Read(double[] values, params long[] shape) =>
            tensors.From(values, [people, .. shape]).nan_to_num(0, 0, 0);
        var second =
            samples
                .Select(each => Read(each.Curvature.Second, size, size + parameters))
                .Aggregate((sum, each) => sum + each) / samples.Count;
        var own = second.narrow(2, 0, size);
        var (precisions, axes) = torch.linalg.eigh(tensors.Identity(size) - 0.5 * (own + own.transpose(1, 2)), 'L');
        Tensor Power(double power) =>
            (axes * precisions.clamp_min(LeastPrecision).pow(power).unsqueeze(1)).bmm(axes.transpose(1, 2));
        var responses = Power(-1).bmm(second.narrow(2, size, parameters).index_select(2, tensors.Indices(free)));

        // The correction is a Newton step, and far from the posterior that could overshoot.
        var steps = Power(-0.5).bmm(Read(slopes, size, 1)).clamp(-2, 2);
        var centres = Read(normals, size, 1) + Power(-0.5).bmm(steps);
        var counts = Read(weights, 1);
        Tensor Products((ConditionalCurvature Curvature, double[] Normals) sample)
        {
            var inNormals = Read(sample.Curvature.InNormals, 1, size) - Read(sample.Normals, 1, size);
            var scores =
                Read(sample.Curvature.Scores, parameters).index_select(1, tensors.Indices(free))
                + inNormals.bmm(responses).squeeze(1);
            var centred = scores - (scores * counts).SumOver(0) / (counts.sum() + 1);
            return (centred * counts).t().mm(centred);
        }

        var information = samples.Select(Products).Aggregate((sum, each) => sum + each) / samples.Count;
        return (
            new(origin, centres.ToValues(), responses.ToValues(), Power(-0.5).ToValues(), Power(0.5).ToValues()),
            information.ToMatrix()
        );
    }

    /// <summary>[N, D], the centres at these θ.</summary>
    public double[] CentresAt(ReadOnlySpan<double> parameters)
    {
        var steps = new double[Origin.Length];
        for (var index = 0; index < steps.Length; index++)
            steps[index] = parameters[index] - Origin[index];

        var centres = new double[Centres.Length];
        for (var row = 0; row < centres.Length; row++)
            centres[row] = Centres[row] + Algebra.Dot(steps, Responses.AsSpan(row * steps.Length, steps.Length));

        return centres;
    }

    /// <summary>[F], what slopes [N, D] in the normals add to the slope in θ when the centres follow it.</summary>
    public double[] ThroughCentres(double[] slopes)
    {
        var sum = new double[Origin.Length];
        for (var row = 0; row < slopes.Length; row++)
            Algebra.AddMultiple(slopes[row], Responses.AsSpan(row * sum.Length, sum.Length), sum);

        return sum;
    }

    /// <summary>Each person's row [N, D] times their root, or its inverse.</summary>
    public double[] Times(double[] rows, bool inverse = false)
    {
        var matrices = inverse ? InverseRoots : Roots;
        var size = rows.Length == 0 ? 0 : matrices.Length / rows.Length;
        var products = new double[rows.Length];
        for (var row = 0; row < rows.Length; row++)
            products[row] = Algebra.Dot(matrices.AsSpan(row * size, size), rows.AsSpan(row - row % size, size));

        return products;
    }
}
