using ChoiceAD.Binding;

namespace ChoiceAD.Estimation;

/// <summary>Gives any method's estimate its log-likelihood and its simulation error.</summary>
internal static class Assessment
{
    private const string UseAdaptive = "Use sequence = \"adaptive\", which is the default when no draws are given.";

    /// <summary>
    /// The fixed draws on which a fitted model is evaluated: those of the fit if it maximised a likelihood, and
    /// otherwise the usual ones.
    /// </summary>
    public static EstimationSettings ForForecasts(this EstimationSettings settings) =>
        settings.IsLikelihood ? settings : settings with { Draws = 0, Sequence = Sequence.Automatic };

    public static (Estimate Estimate, double LogLikelihood) Of(EstimationJob job, Estimate estimate)
    {
        var settings = job.Settings;
        if (settings.IsLikelihood)
            return (
                job.Function.IsSimulated && !job.IsAdaptive ? OfFixedDraws(job, estimate) : estimate,
                estimate.Criterion
            );

        // The other methods' criteria are not likelihoods, and their few draws would bias one.
        var usual = job with { Settings = settings.ForForecasts() };
        using var problem = usual.Problem();
        if (!job.Function.IsSimulated)
            return (estimate, problem.Likelihood.Total(estimate.Values)[0]);

        var exact = new ExactLikelihood(job.Adaptive, job.Optimiser, usual.Settings);
        var ofEstimates =
            estimate.Converged && settings.MeasureSimulationError ? OfEstimates(job, estimate) : double.NaN;
        var remedy =
            $"Raise {(settings.Method == Method.Bayes ? "chain_length" : "draws")}, or "
            + "use the method 'likelihood' with adaptive draws.";
        if (
            job.OwnDraws is null
            && settings is { Sequence: Sequence.Adaptive } or { Sequence: Sequence.Automatic, Draws: 0 }
        )
        {
            var (value, error, draws) = exact.LogLikelihoodAt(estimate.Values);
            return (estimate.With(new(ofEstimates, error, double.NaN), remedy) with { Adaptive = draws }, value);
        }

        var onUsualDraws = problem.Likelihood.Total(estimate.Values)[0];
        var reference = settings.MeasureSimulationError
            ? exact.LogLikelihoodAt(estimate.Values)
            : (double.NaN, double.NaN, null!);
        return (
            estimate.With(
                new(ofEstimates, double.Hypot(onUsualDraws - reference.Value, reference.Error), double.NaN),
                remedy
            ),
            onUsualDraws
        );
    }

    private static Estimate OfFixedDraws(EstimationJob job, Estimate estimate) =>
        estimate.Converged && job.Settings.MeasureSimulationError
            ? estimate.With(
                FixedDrawError.Of(job.Adaptive, job.Optimiser, estimate, estimate.Contributions!, job.Draws.Count),
                UseAdaptive
            )
            : estimate with
            {
                SimulationError = SimulationError.Unknown,
            };

    // Simulated scores and simulated EM aim at the likelihood's maximum. The other methods measure their own noise.
    private static double OfEstimates(EstimationJob job, Estimate estimate) =>
        estimate.SimulationError?.Estimates
        ?? FixedDrawError
            .Of(job.Adaptive, job.Optimiser, estimate, new double[job.Sample.People.Length], DrawSet.UsualCount)
            .Estimates;
}
