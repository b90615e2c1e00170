using ChoiceAD.Binding;

namespace ChoiceAD.Estimation;

/// <summary>A job as a user's estimator or test sees it. It passes their criteria to the solver and the sandwich that ours use.</summary>
/// <param name="job">The model and its people.</param>
/// <param name="values">The start, or the estimates.</param>
/// <param name="owner">What to call the user's code.</param>
internal sealed class OpenProblem(EstimationJob job, Vector values, string owner) : ModelProblem, IDisposable
{
    private readonly ChoiceProblem problem = job.Problem();
    private readonly Func<string, double[]> read = OwnOutcomes.Reader(job.Bound.Scope, job.Sample, owner);

    public override IReadOnlyList<string> Parameters => [.. job.Function.Parameters.Select(each => each.Name)];

    public override IReadOnlyList<double> Values => [.. values];

    public override Criteria Criteria => new(problem, values, read);

    public static Estimate Run(EstimationJob job)
    {
        var estimator = job.Settings.CodedEstimator;
        var name = $"the estimator {estimator.Name.Text}";
        using var problem = new OpenProblem(job, job.Start!, name);
        return UserFunction.Run(
            name,
            () => "the start values",
            () => ((Found)estimator.Code.Estimate(problem)).Estimate
        );
    }

    public override Solution Maximise(PersonCriterion criterion, IEnumerable<double>? start = null)
    {
        var sum = problem.OfUser(owner, criterion, read, isSum: true);
        var estimate = job.Optimiser.Maximise(owner, sum, Point(start));
        if (!estimate.Converged || !job.Function.IsSimulated || estimate.Interior.Length == 0)
            return new Found(estimate.RobustOnly());

        // The scores are its moments, and other draws show their noise.
        using var other = Redrawn();
        var here = sum.Differentiate(estimate.Values, estimate.Interior, hessian: true);
        var again = other
            .OfUser(owner, criterion, read, isSum: true)
            .Differentiate(estimate.Values, estimate.Interior, hessian: false);
        var weight = job.Sample.People.VarianceOfSum(here.Scores).ScaledInverse();
        return new Found(
            estimate.WithMoments(job.Sample.People, here.Scores, here.Hessian!, weight, again.Scores).RobustOnly()
        );
    }

    public override Solution Match(PersonCriterion moments, IEnumerable<double>? start = null)
    {
        const string Finding = "some moments do not hold";
        using var other = job.Function.IsSimulated ? Redrawn() : null;
        Estimate From(Vector point) =>
            Gmm.Efficient(
                job.Optimiser,
                owner,
                Moments(moments),
                point,
                Finding,
                other?.OfUser(owner, moments, read, isSum: false)
            );
        var first = From(Point(start));
        return new Found(first.Converged && first.Test is not null ? From(first.Values) : first);
    }

    public override Solution Accept(IEnumerable<double> values, IEnumerable<IEnumerable<double>> covariance)
    {
        var point = Point(values);
        double[][] rows = [.. covariance.Select(row => row.ToArray())];
        var free = job.Optimiser.Free;
        var isSquare = rows.Length == point.Count && rows.All(row => row.Length == point.Count);
        if (
            !isSquare
            || !Matrix.Build.DenseOfRowArrays(rows).Select(free).IsPositiveDefinite()
            || !job.Optimiser.Around(point).Template.Equals(point)
        )
            throw new UserFunctionException(
                owner,
                "its estimate lies outside the bounds, or its covariance is not positive definite in the free parameters",
                $"Give a covariance of {point.Count} rows and columns."
            );

        var estimate = new Estimate(point, Convergence.Converged, 0, double.NaN)
        {
            Interior = free,
            SimulationError = job.Function.IsSimulated ? SimulationError.Unknown : null,
        };
        return new Found(estimate.With(Covariance.Robust, Matrix.Build.DenseOfRowArrays(rows).Select(free)));
    }

    public override double[][] Evaluate(PersonCriterion criterion) => Moments(criterion).Values(values).ToRowArrays();

    public override TestResult TestMoments(string name, PersonCriterion moments, string finding)
    {
        var parameters = job.Function.Parameters;
        var inside = Array.FindAll(job.Optimiser.Free, at =>
            values[at] > parameters[at].Lower && values[at] < parameters[at].Upper
        );
        var criterion = Moments(moments);
        var rows = criterion.Values(values);
        var raw = job.Sample.People.VarianceOfSum(rows).Diagonal();

        // Each person also moves the moments through the estimates.
        if (inside.Length > 0)
        {
            var likelihood = problem.Likelihood.Differentiate(values, inside, hessian: true);
            rows += likelihood.Scores.Transform(
                criterion.Jacobian(values, inside) * (-likelihood.Hessian!).ScaledInverse()
            );
        }

        var variance = job.Sample.People.VarianceOfSum(rows);
        var left = Array.FindAll(Algebra.Range(raw.Count), at => variance[at, at] > 1e-10 * raw[at]);
        if (left.Length == 0)
            throw new ModelException(
                owner,
                "the fit already sets all its moments to zero, or they are not finite",
                "Test others."
            );

        var kept = Array.ConvertAll(Algebra.IndependentColumns(variance.Select(left), 1e-8), at => left[at]);
        var total = rows.WeightedSums(job.Sample.Weights).Select(kept);
        return TestResult.ChiSquared(name, total * variance.Select(kept).ScaledInverse() * total, kept.Length, finding);
    }

    public void Dispose() => problem.Dispose();

    private Criterion Moments(PersonCriterion moments) => problem.OfUser(owner, moments, read, isSum: false);

    private ChoiceProblem Redrawn() => job.IndependentProblem(3, job.Draws.Count);

    private Vector Point(IEnumerable<double>? given) =>
        given?.ToArray() switch
        {
            null => values,
            var point when point.Length == values.Count && point.All(double.IsFinite) => Vector.Build.Dense(point),
            _ => throw new UserFunctionException(
                owner,
                $"it gave values that are not {values.Count} finite numbers",
                $"Give one for each of {Text.List(Parameters)}."
            ),
        };

    private sealed class Found(Estimate estimate) : Solution
    {
        public Estimate Estimate => estimate;

        public override IReadOnlyList<double> Values => [.. estimate.Values];

        public override bool Converged => estimate.Converged;
    }
}
