using ChoiceAD.Estimation;
using ChoiceAD.Results;

namespace ChoiceAD.Analysis;

/// <summary>
/// The Wald, likelihood ratio and score tests of any restrictions g(θ) = 0 (McFadden's chapter, section 4).
/// </summary>
internal static class RestrictionTests
{
    private const string Finding = "the restriction is false";

    public static TestResult Wald(Estimates fitted, string[] restrictions)
    {
        var linear = new Linearised(fitted, new(fitted.Names, restrictions, equations: true));
        return OnBoundary(
            TestResult.ChiSquared("wald", linear.Gaps * linear.Precision * linear.Gaps, linear.Gaps.Count, Finding),
            Binding(fitted, linear.Nearest)
        );
    }

    public static TestResult[] All(FitResult fitted, EstimationJob job, string[] restrictions)
    {
        var wald = Wald(fitted, restrictions);
        if (!fitted.Model.Settings.IsLikelihood || fitted.Model.Settings.SampleAlternatives > 0)
            return [wald.Warn("The likelihood ratio and score tests need a likelihood fit on whole choice sets.")];
        var formulas = new ParameterFormulas(fitted.Names, restrictions, equations: true);
        var linear = new Linearised(fitted, formulas);
        if (Restricted(job, formulas, linear) is not { } values)
            return
            [
                wald.Warn(
                    "No maximum was found under the restriction, so there is no likelihood ratio or "
                        + "score test. Check that it can hold within the bounds."
                ),
            ];
        var bound = Binding(fitted, values);
        var inside = fitted.Outcome.Interior;
        using var problem = job.LikelihoodProblem(values);
        var here = problem.Likelihood.Differentiate(values, inside, hessian: true);
        var statistic = Math.Max(0, 2 * (fitted.LogLikelihood - here.Value));
        var ratio = job.HasChiSquaredRatios
            ? OnBoundary(TestResult.ChiSquared("likelihood-ratio", statistic, wald.DegreesOfFreedom, Finding), bound)
                .Within(2 * Math.Sqrt(2) * fitted.SimulationError.LogLikelihood)
            : TestResult
                .ChiSquared("likelihood-ratio", statistic, wald.DegreesOfFreedom, Finding, double.NaN)
                .Warn("With sampling weights, clusters, or a panel without mixing, it is not chi-squared.");
        var score = bound.Any(name =>
            job.Function.Parameters.Any(each => each.Name == name && each.Role == ParameterRole.Scale)
        )
            ? TestResult
                .ChiSquared("score", double.NaN, wald.DegreesOfFreedom, Finding)
                .Warn("A scale of zero has no score. The tests 'mixing' and 'extra-mixing' take its place.")
            : Score(
                job.Sample.People,
                here,
                formulas.Function.Jacobian(values).Columns(inside).Select(linear.Kept, Algebra.Range(inside.Length))
            );
        return [wald, ratio, score];
    }

    /// <summary>
    /// With one parameter on its bound under the null, the statistic is an even mixture of two chi-squares (Self and
    /// Liang 1987).
    /// </summary>
    public static TestResult OnBoundary(TestResult test, IReadOnlyList<string> bound, string finding = Finding)
    {
        var statistic = test.Statistic;
        var degrees = test.DegreesOfFreedom;
        return bound.Count == 0 ? test
            : bound.Count > 1
                ? test.Warn($"The null puts {Text.List(bound)} on their bounds, so this p-value is too large.")
            : TestResult
                .ChiSquared(
                    test.Name,
                    statistic,
                    degrees,
                    finding,
                    0.5
                        * (
                            test.PValue
                            + (
                                degrees > 1 ? TestResult.Tail(statistic, degrees - 1)
                                : statistic > 0 ? 0
                                : 1
                            )
                        )
                )
                .Warn($"The null puts '{bound[0]}' on its boundary, and the p-value is corrected for that.");
    }

    private static string[] Binding(Estimates fitted, Vector values) =>
        [
            .. fitted
                .Outcome.Interior.Where(index =>
                    Math.Min(values[index] - fitted.Declared[index].Lower, fitted.Declared[index].Upper - values[index])
                    < 1e-5 * fitted.Parameters[index].StandardError
                )
                .Select(index => fitted.Names[index]),
        ];

    // Adaptive draws follow the parameters, so they are adapted again until the restricted maximum stays put.
    private static Vector? Restricted(EstimationJob job, ParameterFormulas formulas, Linearised linear)
    {
        var values = job.Start!;
        for (var round = 0; round < 20; round++)
        {
            using var problem = job.ConditionalProblem(values);
            if (Restricted(job with { Start = values }, problem.Likelihood, formulas, linear) is not { } found)
                return null;
            if (
                !job.IsAdaptive
                || (round > 0 && problem.Likelihood.Total(found)[0] - problem.Likelihood.Total(values)[0] < 0.25)
            )
                return found;
            values = found;
        }
        return null;
    }

    // The method of multipliers. Each round takes three more digits off the gaps, unless the likelihood curves far more
    // under the restriction than at the estimates. The penalty is then made stiffer.
    private static Vector? Restricted(
        EstimationJob job,
        Criterion likelihood,
        ParameterFormulas formulas,
        Linearised linear
    )
    {
        var stiffness = 1e3;
        var lastGap = double.PositiveInfinity;
        var optimiser = job.Optimiser;
        var values = job.Start!;
        var multipliers = Vector.Build.Dense(linear.Kept.Length);
        for (var round = 0; round < 20; round++)
        {
            var restriction = optimiser.Around(values);
            var penalty = formulas
                .Function.Within(restriction)
                .Outputs(linear.Kept)
                .Penalty(multipliers, stiffness * linear.Precision);
            var objective = new Penalised(new SumObjective(likelihood, restriction), penalty);
            var state = optimiser.Climb("restricted fit", objective, restriction, optimiser.Settings);
            if (state.Status != SolverStatus.Converged)
                return null;
            values = restriction.Expand(state.Point);
            var left = formulas.Function.Value(values).Select(linear.Kept);
            var gap = left * linear.Precision * left;
            if (gap < 1e-12)
                return values;
            multipliers += stiffness * (linear.Precision * left);
            if (gap > 1e-4 * lastGap)
                stiffness *= 10;
            lastGap = gap;
        }

        return null;
    }

    // The scores across the restriction, less what the directions along it explain, against their own variance: robust
    // to misspecification.
    private static TestResult Score(Person[] people, CriterionValue here, Matrix slopes)
    {
        var scale = here.Scores.WeightedGram([.. people.Select(person => person.Weight)]).DiagonalScale();
        var normals = slopes.MapIndexed((_, column, slope) => slope / scale[column]).NormalizeRows(2);
        var axes = normals.TransposeThisAndMultiply(normals).Eigen().Vectors;
        var count = scale.Count - slopes.RowCount;
        var along = axes.Columns(Algebra.Range(count));
        var across = axes.Columns([.. Enumerable.Range(count, slopes.RowCount)]);
        var information = -here.Hessian!.DivideBothSides(scale);
        var rows =
            here.Scores.MapIndexed((_, column, score) => score / scale[column])
            * (
                count == 0
                    ? across
                    : across
                        - along
                            * along.TransposeThisAndMultiply(information * along).ScaledInverse()
                            * along.TransposeThisAndMultiply(information * across)
            );
        var total = rows.WeightedSums([.. people.Select(person => person.Weight)]);
        return TestResult.ChiSquared(
            "score",
            total * people.VarianceOfSum(rows).ScaledInverse() * total,
            slopes.RowCount,
            Finding
        );
    }

    /// <summary>The independent restrictions at the estimates.</summary>
    private sealed class Linearised
    {
        public Linearised(Estimates fitted, ParameterFormulas formulas)
        {
            var values = fitted.Outcome.Values;
            var inside = fitted.Outcome.Interior;
            if (
                fitted.Variance?.Select(inside) is not { } variance
                || formulas.Used.Any(index => !inside.Contains(index) && !fitted.Declared[index].IsFixed)
            )
                throw new ModelException(
                    "the restriction",
                    "it needs standard errors that this fit lacks, since it did not "
                        + "converge or a parameter lies on its bound",
                    "Compare with the restricted model's fit instead."
                );
            var gaps = formulas.Function.Value(values);
            var slopes = formulas.Function.Jacobian(values).Columns(inside);
            var spread = slopes * variance.TransposeAndMultiply(slopes);
            Kept = Algebra.IndependentColumns(spread, 1e-9);
            if (Kept.Length == 0 || !spread.IsFinite() || !gaps.All(double.IsFinite))
                throw new ModelException(
                    "the restriction",
                    "it is undefined at the estimates, or holds no free parameter",
                    "Correct it."
                );
            Gaps = gaps.Select(Kept);
            Precision = spread.Select(Kept).ScaledInverse();
            var step = -(
                variance.TransposeAndMultiply(slopes.Select(Kept, Algebra.Range(inside.Length))) * Precision * Gaps
            );
            if (
                (gaps + slopes * step).PointwiseDivide(spread.DiagonalScale()).InfinityNorm()
                > 1e-4 * (1 + Math.Sqrt(Gaps * Precision * Gaps))
            )
                throw new ModelException("the restrictions", "they contradict each other", "Remove one.");
            Nearest = new Restriction(values, inside).Expand(values.Select(inside) + step);

            // Parameters that the restrictions do not name may overshoot a bound in this linear step without being held
            // there.
            foreach (var index in inside.Except(formulas.Used))
                Nearest[index] = values[index];
        }

        public int[] Kept { get; }

        public Vector Gaps { get; }

        public Matrix Precision { get; }

        /// <summary>The nearest point that meets them, to first order.</summary>
        public Vector Nearest { get; }
    }

    private sealed class Penalised(IObjective objective, SmoothFunction penalty) : IObjective
    {
        public Evaluation Evaluate(Vector point, Curvature curvature)
        {
            var plain = objective.Evaluate(point, curvature);

            return new(
                plain.Value - penalty.Value(point)[0],
                plain.Gradient - penalty.Jacobian(point).Row(0),
                plain.Information is null ? null : plain.Information + penalty.Hessian(point)
            );
        }
    }
}
