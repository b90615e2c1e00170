namespace ChoiceAD.Estimation;

/// <summary>A point that was reached on one stream of adaptive draws, seen again on another.</summary>
/// <param name="optimiser">The parameters and people.</param>
/// <param name="own">The values and scores on the first stream.</param>
/// <param name="other">Those on the other, which give the log-likelihood.</param>
/// <param name="draws">How many draws each had.</param>
internal sealed class StreamComparison(
    Optimiser optimiser,
    CriterionValue own,
    CriterionValue other,
    AdaptiveDraws draws
)
{
    private readonly double[] weights = [.. optimiser.People.Select(person => person.Weight)];
    private readonly Vector gaps = Vector.Build.Dense(own.Contributions) - Vector.Build.Dense(other.Contributions);

    /// <summary>
    /// The standard errors that simulation error is measured in: the robust ones. Near a scale of zero, or where few
    /// people carry a parameter, those collapse, and half the Hessian's stand in.
    /// </summary>
    public static Vector Yardsticks(Estimate estimate)
    {
        Vector Errors(Covariance kind) =>
            estimate.Covariances[kind].Diagonal().Select(estimate.Interior).PointwiseSqrt();
        return estimate.Covariances.ContainsKey(Covariance.Hessian)
            ? Errors(Covariance.Robust).PointwiseMaximum(0.5 * Errors(Covariance.Hessian))
            : Errors(Covariance.Robust);
    }

    /// <summary>The largest gap between an estimate and a point, in standard errors; NaN if it has none.</summary>
    public static double Distance(Estimate estimate, Vector point) =>
        estimate.Interior.Length == 0
            ? double.NaN
            : (estimate.Values - point).Select(estimate.Interior).PointwiseDivide(Yardsticks(estimate)).InfinityNorm();

    /// <summary>Whether minus the Hessian is positive definite in the parameters that no bound holds.</summary>
    private bool IsMaximum(Vector values, Matrix information) =>
        information.Select(Places(Inside(values))).IsPositiveDefinite();

    /// <summary>
    /// An estimate that has had no diagnosis, with its error. Where the curvature is not that of a maximum, the scores'
    /// outer product stands in.
    /// </summary>
    public Estimate Provisional(Vector values, Matrix? information)
    {
        var inside = Inside(values);
        var scores = own.Scores.Columns(Places(inside));
        var curvature =
            information is not null && IsMaximum(values, information)
                ? information.Select(Places(inside))
                : optimiser.OuterProduct(scores);
        if (inside.Length == 0 || !curvature.IsPositiveDefinite())
            return Assess(new(values, Convergence.Stalled, 0, other.Value), null);

        var bread = curvature.ScaledInverse();
        var estimate = new Estimate(values, Convergence.Converged, 0, other.Value)
            .WithSandwich(optimiser.People, inside, scores, bread, optimiser.AllRanks)
            .With(Covariance.Hessian, bread);
        return Assess(estimate, null);
    }

    /// <summary>The estimate with the other stream's log-likelihood, and with its simulation error.</summary>
    public Estimate Assess(Estimate estimate, MeasuredInformation? information) =>
        estimate with
        {
            Criterion = other.Value,
            Decrement = double.NaN,
            Adaptive = draws,
            SimulationError = Error(estimate, information),
        };

    /// <summary>The noise alone in the worst estimate, in its standard errors; NaN if there are none.</summary>
    public double Noise(Estimate estimate) =>
        estimate.Interior.Length == 0
            ? double.NaN
            : NoiseOfEach(estimate).PointwiseDivide(Yardsticks(estimate)).Maximum();

    /// <summary>
    /// The exact likelihood has no slope at a scale of zero, so noise alone can push a maximum there a little way in.
    /// </summary>
    public int[] Vanishing(Estimate estimate)
    {
        if (!estimate.Converged || estimate.Interior.Length == 0)
            return [];
        var errors = ErrorOfEach(estimate);
        bool Vanishes(int index, int place) =>
            Scales.IsScale(optimiser.Parameters[index])
            && estimate.Values[index] < Math.Min(4 * errors[place] + 0.02 * ErrorOf(index), 0.3 * ErrorOf(index));
        double ErrorOf(int index) => Math.Sqrt(estimate.Covariances[Covariance.Hessian][index, index]);
        return [.. estimate.Interior.Where(Vanishes)];
    }

    private SimulationError Error(Estimate estimate, MeasuredInformation? information)
    {
        var ofLogLikelihood = SimulationNoise.OfLogLikelihood(gaps, weights, optimiser.AllRanks);
        if (!estimate.Converged)
            return SimulationError.Unknown with { LogLikelihood = ofLogLikelihood };
        if (estimate.Interior.Length == 0)
            return new(0, ofLogLikelihood, 0);

        var yardsticks = Yardsticks(estimate);
        var places = Places(estimate.Interior);
        var ofErrors = information?.ErrorOfErrors(
            places,
            optimiser.People.VarianceOfSum(own.Scores.Columns(places), optimiser.AllRanks),
            yardsticks
        );
        return new(
            ErrorOfEach(estimate).PointwiseDivide(yardsticks).Maximum(),
            ofLogLikelihood,
            ofErrors ?? double.NaN
        );
    }

    private int[] Inside(Vector values) =>
        Array.FindAll(optimiser.Free, index =>
            values[index] > optimiser.Parameters[index].Lower && values[index] < optimiser.Parameters[index].Upper
        );

    /// <summary>Where some parameters stand among the free ones.</summary>
    private int[] Places(int[] indices) => Array.ConvertAll(indices, index => Array.IndexOf(optimiser.Free, index));

    private Vector NoiseOfEach(Estimate estimate)
    {
        var bread = estimate.Covariances[Covariance.Hessian].Select(estimate.Interior);
        var moves = (own.Scores - other.Scores).Columns(Places(estimate.Interior)).Transform(bread);
        return SimulationNoise.OfEstimates(gaps, moves, weights, optimiser.AllRanks);
    }

    private Vector ErrorOfEach(Estimate estimate)
    {
        // A slope that both streams see is no noise: the point is that far from the maximum.
        var bread = estimate.Covariances[Covariance.Hessian].Select(estimate.Interior);
        var slope = 0.5 * (own.Gradient + other.Gradient);
        var distance = (bread * slope.Select(Places(estimate.Interior))).PointwiseAbs();
        var noise = NoiseOfEach(estimate);
        return noise.PointwiseMaximum(distance - 2 * noise);
    }
}
