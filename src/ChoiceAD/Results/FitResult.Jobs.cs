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
        ];

    /// <summary>The fitted model on some data, starting at the estimates.</summary>
    internal EstimationJob On(Table data, Session session, bool withChoices, Scenario? scenario = null)
    {
        var bound = BoundModel.Bind(Model, data, Vocabulary, withChoices, scenario);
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
        return job with { Start = Outcome.Values, Effort = Outcome.Adaptive };
    }

    private EstimationJob OnOwnData(Table data, Session session)
    {
        if (!Converged)
            throw new ModelException(
                "the result",
                "the fit did not converge, so there is nothing to test",
                string.Join(' ', Warnings)
            );
        var job = On(data, session, withChoices: true);
        return
            job.Sample.SituationCount == Situations && Math.Abs(job.Sample.NullLogLikelihood - NullLogLikelihood) < 1e-6
            || Model.Settings.SampleAlternatives > 0
            ? job
            : throw new InputException(
                data.Source,
                "these are not the data that the model was fitted to",
                "Give those, or fit the model again."
            );
    }
}
