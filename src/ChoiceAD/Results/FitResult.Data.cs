using ChoiceAD.Binding;
using ChoiceAD.Estimation;

namespace ChoiceAD;

// Whether some data are the fit's own, and what to say where they are not.
public sealed partial class FitResult
{
    /// <summary>
    /// Whether a job's data, read with their choices, are those of the fit. The same data may come in another order or
    /// format, so where the fingerprint differs the log-likelihood decides.
    /// </summary>
    internal bool IsOn(EstimationJob job)
    {
        if (Model.Settings.SampleAlternatives > 0)
            return job.Sample.SituationCount == Situations;
        if (
            job.Sample.SituationCount != Situations
            || !(Math.Abs(job.Sample.NullLogLikelihood - NullLogLikelihood) < 1e-6)
        )
            return false;
        var hasSameDesign = Vocabulary.DesignFingerprint == job.Bound.Vocabulary.DesignFingerprint;
        if (!Converged || (hasSameDesign && job.Bound.Given.Fingerprint() == Fingerprint))
            return true;

        // Other ids give people other draws. Where that error was never measured, nothing can be told.
        using var problem = job.LikelihoodProblem(Outcome.Values);
        var gap = Math.Abs(problem.Likelihood.Total(Outcome.Values)[0] - LogLikelihood);
        return !(gap > 0.01 + 6 * SimulationError.LogLikelihood);
    }

    /// <summary>Warnings on how a job's data differ from the fit's in ways that a user may not expect.</summary>
    private IEnumerable<string> Differences(EstimationJob job)
    {
        var bound = job.Bound;
        if (bound.Ids.RowsNotKept > 0 && bound.Given.Fingerprint() != Fingerprint)
            yield return $"keep = \"{Model.Layout.Keep!.Text}\" has left out {Text.Count(bound.Ids.RowsNotKept)} of the "
                + $"{Text.Count(bound.Table.RowCount)} rows of these data, as it did for the fit. To have it apply to the "
                + "fit alone, filter the fit's file instead.";
        if (HasOtherDesign(job))
            yield return $"{Model.Layout.Design!.Contents.Value.Source} has changed since the fit.";
    }

    private bool HasOtherDesign(EstimationJob job)
    {
        if (job.Bound.Vocabulary.DesignFingerprint is not { } now)
            return false;
        if (Vocabulary.DesignFingerprint is { } then)
            return now != then;

        // An older result has no fingerprint of its design, but on its own answers the log-likelihood tells.
        if (job.Bound.Given.Fingerprint() != Fingerprint)
            return false;
        try
        {
            return !IsOn(On(job.Bound.Given, job.Session, withChoices: true));
        }
        catch (InputException)
        {
            return true;
        }
    }
}
