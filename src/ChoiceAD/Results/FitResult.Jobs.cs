using ChoiceAD.Binding;
using ChoiceAD.Estimation;
using ChoiceAD.Runtime;

namespace ChoiceAD;

// The fitted model on some data, for the uses that need its likelihood or its probabilities.
public sealed partial class FitResult
{
    /// <summary>What every use of this fit should repeat.</summary>
    internal string[] Caveats(EstimationJob job) =>
        [
            .. Converged ? [] : new[] { "The fit did not converge, so these figures are not estimates." },
            .. job.Bound.Warnings,
            .. Differences(job),
        ];

    /// <summary>The fitted model on some data, starting at the estimates.</summary>
    /// <param name="data">The data.</param>
    /// <param name="session">The workers.</param>
    /// <param name="withChoices">Whether the data must say what was chosen.</param>
    /// <param name="scenario">Changes to the data.</param>
    /// <param name="read">How to read them, if not just as the fit read its own.</param>
    internal EstimationJob On(
        Table data,
        Session session,
        bool withChoices,
        Scenario? scenario = null,
        Vocabulary? read = null
    )
    {
        var bound = BoundModel.Bind(Model, data, read ?? Vocabulary, withChoices, scenario);
        if (!bound.Function.Parameters.Select(each => each.Name).SequenceEqual(Names))
            throw new ModelException(
                "the result",
                $"its parameters are {Text.List(Names)}, but the model now has "
                    + $"{Text.List(bound.Function.Parameters.Select(each => each.Name))}",
                "Supply the functions that it was fitted with, and data in which no column is named like a parameter."
            );
        var job = new EstimationJob(
            bound,
            bound.Function,
            withChoices ? bound.Sample : bound.Sample.FirstChoices(),
            Outcome.Adaptive is null
                ? Model.Settings.ForForecasts()
                : Model.Settings with
                {
                    Sequence = Sequence.Adaptive,
                    Draws = 0,
                },
            session
        );
        job = job with { Start = Outcome.Values, Effort = Outcome.Adaptive };

        // A grid of the person's latents alone would leave out those of the situation, which a forecast averages over
        // too.
        if (!withChoices && !bound.Function.SituationDimensions.IsEmpty && job.Settings.Sequence == Sequence.Quadrature)
            job = job with { Settings = job.Settings with { Sequence = Sequence.Sobol, Draws = 2048 } };
        RequireSameCode(job, data);
        return job;
    }

    /// <summary>The same estimates, for a model that reads its data in another layout.</summary>
    internal FitResult On(Model relaid) =>
        new(relaid, Vocabulary, Declared, Outcome, Facts, _ => tastes.Value, () => Fingerprint);

    private EstimationJob OnOwnData(Table data, Session session)
    {
        if (!Converged)
            throw new ModelException(
                "the result",
                "the fit did not converge, so there is nothing to test",
                string.Join(' ', Warnings)
            );
        var job = On(data, session, withChoices: true);
        return IsOn(job)
            ? job
            : throw new InputException(
                data.Source,
                "these are not the data that the model was fitted to",
                "Give those, or fit the model again."
            );
    }

    /// <summary>
    /// Whether it was loaded with functions from code that have not yet given its log-likelihood again.
    /// </summary>
    internal bool HasUncheckedCode { get; set; }

    /// <summary>
    /// A saved result holds no code, so nothing else says whether the supplied functions are the fit's.
    /// </summary>
    private void RequireSameCode(EstimationJob job, Table data)
    {
        if (!HasUncheckedCode)
            return;

        ModelException Differs(string evidence) =>
            new(
                "the result",
                $"the supplied code is not what it was fitted with: {evidence}",
                "Supply the same functions, or fit the model again."
            );

        var signature = job.Function.Signature(Outcome.Values);
        var saved = Facts.Signature;
        if (
            saved.Length > 0
            && (
                saved.Length != signature.Length
                || saved
                    .Zip(signature)
                    .Any(pair => Math.Abs(pair.First - pair.Second) > 1e-6 * Math.Abs(pair.First) + 1e-12)
            )
        )
            throw Differs("its distributions give other values at the same draws");
        if (!Converged || Model.Settings.SampleAlternatives > 0 || data.Fingerprint() != Fingerprint)
            return;

        HasUncheckedCode = false;
        var again = LogLikelihoodOn(data, job.Session);
        if (
            Math.Abs(again - LogLikelihood)
            <= 0.01 + (Outcome.Adaptive is null ? 0 : 3 * SimulationError.LogLikelihood)
        )
            return;
        HasUncheckedCode = true;
        throw Differs($"the log-likelihood is {Text.Number(again, 8)}, and {Text.Number(LogLikelihood, 8)} was saved");
    }

    private double LogLikelihoodOn(Table data, Session session)
    {
        using var problem = On(data, session, withChoices: true).LikelihoodProblem(Outcome.Values);
        return problem.Likelihood.Total(Outcome.Values)[0];
    }
}
