namespace ChoiceAD.Estimation;

/// <summary>
/// A start for a logit whose coefficients are functions of parameters, as in WTP space. A climb cannot take a scale
/// through zero, so one that sets out on the wrong side never arrives. This fits the concave logit with a free
/// coefficient for each term, and solves for the parameters that come nearest to it.
/// </summary>
internal static class ImpliedStart
{
    private const int MostSteps = 100;

    /// <summary>The better of that point and the given one. The job's function must have no mixing.</summary>
    public static Vector Find(EstimationJob job, Vector start)
    {
        var utilities = job.Function.Utilities;
        if (
            !job.Function.Kernel.ObeysIia
            || utilities.IsLinear
            || utilities.Remainder != Expr.Zero
            || job.Settings.MaxIterations == 0
        )
            return start;
        Regressor[] columns =
        [
            .. utilities.Terms.Select((term, index) => new Regressor($"term {index}", term.Attribute)),
        ];
        var logit = LinearLogit.Of(job, columns) with { Offset = utilities.Offset };
        if (logit.Columns.Length == 0)
            return start;
        var free = logit.AsJob();
        Vector fitted;
        using (var concave = free.Problem())
            fitted = free.Optimiser.Approach("start values", concave.Likelihood, logit.Values, 1e-3, 60);
        var target = Vector.Build.Dense([
            .. columns.Select(column => Array.IndexOf(logit.Columns, column) is >= 0 and var at ? fitted[at] : 0),
        ]);
        var solved = Solve(job, start, target, logit.Gram(columns));
        using var problem = job.Problem();
        return
            problem.Likelihood.Total(solved)[0]
            > double.MaxNumber(problem.Likelihood.Total(start)[0], double.NegativeInfinity)
            ? solved
            : start;
    }

    // Full Gauss-Newton steps, which may jump across zero, on the squared gap in utilities.
    private static Vector Solve(EstimationJob job, Vector start, Vector target, Matrix gram)
    {
        var function = job.Function;
        var optimiser = job.Optimiser;
        var coefficients = function.AtZeroDraws([.. function.Utilities.Terms.Select(term => term.Coefficient)]);

        // A product of zeros has no slope in either.
        var point = optimiser
            .Around(Vector.Build.Dense(start.Count, index => start[index] == 0 ? 0.1 : start[index]))
            .Template;
        var best = start;
        var least = double.PositiveInfinity;
        var last = double.PositiveInfinity;
        for (var step = 0; step < MostSteps; step++)
        {
            var gap = target - coefficients.Value(point);
            var distance = gap * gram * gap;
            var slopes = coefficients.Jacobian(point).Columns(optimiser.Free);
            (best, least) = distance < least ? (point, distance) : (best, least);
            if (
                !double.IsFinite(distance)
                || !slopes.IsFinite()
                || Math.Abs(distance - last) < 1e-9 * (target * gram * target)
            )
                break;
            var moving = Algebra.IndependentColumns(slopes.TransposeThisAndMultiply(gram * slopes));
            if (moving.Length == 0)
                break;
            slopes = slopes.Columns(moving);
            var around = new Restriction(point, Array.ConvertAll(moving, index => optimiser.Free[index]));
            var move =
                slopes.TransposeThisAndMultiply(gram * slopes).ScaledInverse()
                * slopes.TransposeThisAndMultiply(gram * gap);
            point = optimiser.Around(around.Expand(around.Start + move)).Template;
            last = distance;
        }

        return best;
    }
}
