using ChoiceAD.Binding;
using ChoiceAD.Estimation;
using ChoiceAD.Runtime;

namespace ChoiceAD.Results;

/// <summary>A fit from end to end: bind, check, start, estimate, and resample if asked.</summary>
internal static class Fitting
{
    public static FitResult Fit(Model model, Table data, RunOptions? options) =>
        Fit(BindAndCheck(model, data), new Session(options, () => Identity(model, data)));

    public static BoundModel BindAndCheck(Model model, Table data)
    {
        var bound = BoundModel.Bind(model, data);
        Reclaim(bound);
        Identification.Check(bound);
        Reclaim(bound);
        return bound;
    }

    public static FitResult Fit(BoundModel bound, Session session)
    {
        if (bound.Model.Settings.Method == Method.Bayes && JointSearch.IsNeeded(bound.Model))
            throw new ModelException(
                bound.Model.SettingsPlace,
                "Bayes needs a fixed list of parameters, and an automatic joint distribution has none",
                "Find its form by likelihood first."
            );

        if (
            bound.Model.Settings.Method == Method.Bayes
            && bound.Model.Randoms.FirstOrDefault(each =>
                each.Distribution.ChoosesDegree || each.Distribution is { IsNonparametric: true, Points.IsEmpty: true }
            )
                is { } open
        )
            throw new ModelException(
                open.Name.Place,
                $"Bayes needs a fixed list of parameters, and the nonparametric or automatic distribution of '{open.Name.Text}' has none",
                "Use a mixture, or a sieve of a stated degree."
            );

        if (bound.Model.Randoms.Any(each => each.Distribution.ChoosesDegree))
            return SieveSearch.Run(bound.Model, model => Fit(bound.With(model), session));

        if (JointSearch.IsNeeded(bound.Model))
            return new JointSearch(bound, session).Run();

        if (GridSearch.IsNeeded(bound.Model))
            return GridSearch.Run(bound, session, placed => Fit(placed, session));

        Vector? reached = null;
        Estimate? measured = null;
        var job = SampledAlternatives.Apply(EstimationJob.For(bound, session)) with
        {
            Reached = values => reached = values,
            Measured = each => measured = each,
        };
        IReadOnlyList<string> early = [];
        Estimate? estimate = null;
        try
        {
            (job, early) = StartValues.Find(job);
            estimate = Estimators.Run(job);
            (estimate, var logLikelihood) = Assessment.Of(job, estimate);
            job = job with { Effort = estimate.Adaptive };
            estimate = estimate.Warn(Advice.After(job, estimate));
            if (job.Settings.Covariance == Covariance.Bootstrap && estimate.Converged)
                estimate = Resampling.Bootstrap(job, estimate, job.Settings.Seed);
            return FitResult.Of(
                bound,
                job,
                estimate with
                {
                    Warnings = [.. bound.Warnings, .. early, .. estimate.Warnings],
                },
                logLikelihood
            );
        }
        catch (OperationCanceledException) when (session.Options.Cancellation.IsCancellationRequested)
        {
            var best = Stopped(estimate ?? measured, reached ?? job.Start ?? job.Function.Starts);
            var logLikelihood = job.Settings.IsLikelihood ? best.Criterion : double.NaN;
            return FitResult.Of(
                bound,
                job,
                best with
                {
                    Warnings = [.. bound.Warnings, .. best.Warnings],
                },
                logLikelihood
            );
        }
        catch (IdentificationException error)
            when (bound.Scope.Jumps.Find(each => error.Parameters.Contains(each.Text)) is { } jump)
        {
            throw new IdentificationException([jump.Text], jump.Place, Advice.JumpCause(jump), Advice.JumpRemedy);
        }
        catch (IdentificationException error)
            when (bound.Function.Parameters.Any(each => each.IsLogOdds && error.Parameters.Contains(each.Name)))
        {
            throw new IdentificationException(
                error.Parameters,
                error.Place,
                error.Cause,
                "A part of the mixture has no share, or cannot be told from another. Use fewer parts."
            );
        }
        catch (IdentificationException error) when (early.Count > 0)
        {
            throw new IdentificationException(error.Parameters, error.Place, error.Cause, string.Join(' ', early));
        }
    }

    /// <summary>
    /// The fit, or null if this sample has no maximum. A fault in the model itself is still an error.
    /// </summary>
    public static T? Attempt<T>(Func<T> fit)
        where T : Estimates
    {
        try
        {
            var result = fit();
            return result.Convergence == Convergence.Cancelled ? throw new OperationCanceledException()
                : result.Converged ? result
                : null;
        }
        catch (ChoiceException error) when (error is IdentificationException or UserFunctionException)
        {
            return null;
        }
    }

    /// <summary>
    /// All that a checkpoint's contents depend on. The data count by their contents, not by where they lie.
    /// </summary>
    public static string Identity(Model model, Table data) =>
        $"{model.WithFiles("", _ => "")}\n{data.Fingerprint()}{model.Layout.Design?.Contents.Value.Fingerprint()}\n"
        + $"{model.OwnDraws?.Fingerprint()}\n"
        + UserFunction.Describe(
            model.WarmStart.Keys.Order(),
            model.WarmStart.OrderBy(each => each.Key).Select(each => each.Value)
        );

    /// <summary>What a stopped fit keeps: the last point whose error was measured, or else the last that it reached.</summary>
    private static Estimate Stopped(Estimate? measured, Vector reached)
    {
        var best = measured is null
            ? new Estimate(reached, Convergence.Cancelled, 0, double.NaN)
            : new Estimate(measured.Values, Convergence.Cancelled, measured.Iterations, measured.Criterion)
            {
                SimulationError = measured.SimulationError,
                Adaptive = measured.Adaptive,
            };
        return best.Warn("The fit was stopped. These are the best values so far; a new fit can start from them.");
    }

    // The collector cannot see the tensors that come next, and would sit on a large table's scratch arrays beside them.
    private static void Reclaim(BoundModel bound)
    {
        if (bound.Sample.Cells.Count > 1_000_000 && TorchRuntime.Allowed.HasFlag(HostChanges.Collections))
            GC.Collect(2, GCCollectionMode.Aggressive, blocking: true, compacting: true);
    }
}
