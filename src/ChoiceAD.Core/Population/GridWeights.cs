namespace ChoiceAD.Core;

/// <summary>
/// The maximum likelihood shares of fixed points, given each person's likelihood at each. The problem is concave, and
/// most shares end at zero. It is solved by Wang's (2007) constrained Newton method.
/// </summary>
internal static class GridWeights
{
    /// <summary>The log-likelihood is proved to be this near its maximum on the grid (Lindsay 1983).</summary>
    private const double Gap = 1e-4;

    private const int NewPointsInARound = 8;

    /// <param name="logLikelihoods">[people, points].</param>
    /// <param name="people">Their weights.</param>
    public static double[] Solve(Matrix logLikelihoods, double[] people)
    {
        var peaks = logLikelihoods.EnumerateRows().Select(row => row.Maximum()).ToArray();
        var likelihoods = Matrix.Build.Dense(people.Length, logLikelihoods.ColumnCount, (person, point) =>
            Math.Exp(Math.Max(-200, logLikelihoods[person, point] - peaks[person]))
        );
        var weights = Vector.Build.Dense(people);
        var total = weights.Sum();
        double Value(Vector shares) => (likelihoods * shares).PointwiseLog() * weights;

        // A trace of an even spread keeps everyone's likelihood above zero. It shrinks with every step.
        var even = Vector.Build.Dense(likelihoods.ColumnCount, 1.0 / likelihoods.ColumnCount);
        var current = even;
        var support = new HashSet<int>();
        for (var round = 0; round < 500; round++)
        {
            var fitted = likelihoods * current;
            var demand = likelihoods.TransposeThisAndMultiply(weights.PointwiseDivide(fitted));
            if (demand.Maximum() - total < Gap)
                break;

            // The best points for the people who are served worst join those that are wanted most overall.
            support.UnionWith(
                Algebra.Range(demand.Count).OrderByDescending(point => demand[point]).Take(NewPointsInARound)
            );
            support.UnionWith(
                Algebra
                    .Range(people.Length)
                    .OrderBy(person => fitted[person])
                    .Take(NewPointsInARound)
                    .Select(person => likelihoods.Row(person).MaximumIndex())
            );
            int[] points = [.. support.Order()];
            var ratios = Matrix.Build.Dense(people.Length, points.Length, (person, place) =>
                likelihoods[person, points[place]] / fitted[person]
            );
            var best = NonNegativeMinimum(ratios.WeightedGram(people), 2 * demand.Select(points) - total);
            var target = Vector.Build.Dense(current.Count);
            foreach (var (place, point) in points.Index())
                target[point] = best[place] / best.Sum();

            var step = 1.0;
            var before = Value(current);
            while (step > 1e-8 && !(Value(current + step * (target - current)) > before))
                step /= 2;

            // Where Newton's step fails, one of EM always gains.
            current = step > 1e-8 ? current + step * (target - current) : current.PointwiseMultiply(demand) / total;
            support.RemoveWhere(point => current[point] < 1e-3 / total || (target[point] == 0 && step == 1));
        }

        return [.. current];
    }

    /// <summary>The x ≥ 0 that minimises x'Ax / 2 - b'x, by Lawson and Hanson's active sets.</summary>
    private static Vector NonNegativeMinimum(Matrix curvature, Vector slope)
    {
        var scale = curvature.Diagonal().PointwiseSqrt().PointwiseMaximum(1e-150);
        var a = Matrix.Build.Dense(slope.Count, slope.Count, (i, j) =>
            i == j ? 1 + 1e-11 : curvature[i, j] / scale[i] / scale[j]
        );
        var b = slope.PointwiseDivide(scale);
        var x = Vector.Build.Dense(b.Count);
        var free = new SortedSet<int>();
        for (var round = 0; round < 4 * b.Count; round++)
        {
            var pull = b - a * x;
            var next = Algebra.Range(b.Count).Except(free).OrderByDescending(index => pull[index]).FirstOrDefault(-1);
            if (next < 0 || pull[next] < 1e-11 * b.Maximum())
                break;

            free.Add(next);
            for (var step = 0.0; step < 1 && free.Count > 0; )
            {
                int[] moving = [.. free];
                var goal = a.Select(moving).Solve(b.Select(moving));
                step = moving.Select((index, place) => goal[place] < 0 ? x[index] / (x[index] - goal[place]) : 1).Min();
                foreach (var (place, index) in moving.Index())
                    x[index] = Math.Max(0, x[index] + step * (goal[place] - x[index]));
                free.RemoveWhere(index => x[index] < 1e-13);
            }
        }

        return x.PointwiseDivide(scale);
    }
}
