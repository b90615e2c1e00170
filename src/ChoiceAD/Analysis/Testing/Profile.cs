using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>The likelihood's maximum with one parameter held.</summary>
/// <param name="result">The fit.</param>
/// <param name="job">Its model and data.</param>
/// <param name="index">The parameter.</param>
internal sealed class Profile(FitResult result, EstimationJob job, int index)
{
    private const int MostSteps = 12;

    private Quantity Usual => result.Parameters[index];

    private ParameterDeclaration Declared => job.Function.Parameters[index];

    public Quantity Interval(double level)
    {
        var robust = result.StandardErrors(Covariance.Robust)[index];
        var plain = result.StandardErrors(Covariance.Hessian)[index];
        var inflation = job.HasChiSquaredRatios || double.IsNaN(plain) ? 1 : robust / plain;
        var root = inflation * MathNet.Numerics.Distributions.Normal.InvCDF(0, 1, (1 + level) / 2);
        var reach = root * (double.IsNaN(plain) ? 0.1 * Math.Max(Math.Abs(Declared.Start), 0.1) : plain);
        return Usual with { Lower = End(-reach, root), Upper = End(reach, root) };
    }

    /// <summary>Where the square root of the likelihood ratio, which is nearly straight, reaches a value.</summary>
    private double End(double step, double wanted)
    {
        var values = job.Start!;
        var inner = (At: Usual.Estimate, Root: 0.0);
        (double At, double Root)? outer = null;
        var at = Usual.Estimate + step;
        var closeEnough = job.IsAdaptive ? 0.03 : 1e-3;
        for (var count = 0; count < MostSteps; count++)
        {
            at = Math.Clamp(at, Declared.Lower, Declared.Upper);
            (values, var logLikelihood) = HeldAt(at, values);
            var root = Math.Sqrt(2 * Math.Max(0, result.LogLikelihood - logLikelihood));
            if (
                Math.Abs(root - wanted) < closeEnough * wanted
                || (root < wanted && (at == Declared.Lower || at == Declared.Upper))
            )
                return at;

            if (root < wanted)
                inner = (at, root);
            else
                outer = (at, double.MinNumber(root, 10 * wanted));
            at = outer is var (far, high)
                ? inner.At + (far - inner.At) * (wanted - inner.Root) / (high - inner.Root)
                : Usual.Estimate + (at - Usual.Estimate) * Math.Min(4, 1.02 * wanted / root);
        }
        return outer is null ? double.NaN : at;
    }

    private (Vector Values, double LogLikelihood) HeldAt(double value, Vector start)
    {
        var optimiser = new Optimiser(
            job.Session,
            job.Function.Parameters.SetItem(index, Declared with { Lower = value, Upper = value }),
            job.Sample.People,
            job.Settings.MaxIterations
        );
        var values = optimiser.Around(Preliminary.AwayFromZero(job, start)).Template;

        // Adaptive draws follow the parameters, so they are adapted again after the first move.
        for (var round = 0; round < (job.IsAdaptive ? 2 : 1) && optimiser.Free.Length > 0; round++)
        {
            using var climbed = job.IsAdaptive
                ? job.Adaptive.Problem(job.Adaptive.Adapt(values), job.Effort!.Effort, 1)
                : job.Problem();
            values = optimiser.Approach(
                $"profile of {Declared.Name}",
                climbed.Likelihood,
                values,
                job.IsAdaptive ? 1e-3 : 1e-6
            );
        }
        using var problem = job.LikelihoodProblem(values);
        return (values, problem.Likelihood.Total(values)[0]);
    }
}
