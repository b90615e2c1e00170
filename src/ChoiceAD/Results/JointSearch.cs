using ChoiceAD.Binding;
using ChoiceAD.Runtime;
using ChoiceAD.Specification;

namespace ChoiceAD.Results;

/// <summary>Grows a mixture or a flexible distribution one step at a time, while the step predicts held-out people better.</summary>
internal sealed class JointSearch(BoundModel bound, Session session)
{
    private const int Folds = 3;
    private const int MostSteps = 6;

    /// <summary>The best of several steps gains this much in log-likelihood for each parameter by chance, and is then not worth testing.</summary>
    private const double GainByChance = 2;

    /// <summary>Enough to rank forms by their log-likelihood. A weakly determined parameter's error can ask for twenty times more.</summary>
    private const int DrawsToRank = 1024;

    /// <summary>A model whose fit serves only to rank it. A budget that the user set stands.</summary>
    public static Model ForRanking(Model model) =>
        model.Settings is { MaxDraws: 0, Draws: 0 }
            ? model.Estimate(model.Settings with { MaxDraws = DrawsToRank })
            : model;

    public static bool IsNeeded(Model model) => model.Joints.Any(group => group.Joint.IsAutomatic);

    /// <summary>
    /// The step that is tested was the best of several on these same people, so a small gain on their held-out folds may be
    /// chance too. It must pass a one-sided test at 5%.
    /// </summary>
    /// <param name="people">The people.</param>
    /// <param name="gains">Each one's, times their weight.</param>
    public static bool IsClearGain(Person[] people, Vector gains)
    {
        const double Errors = 1.645;
        var unweighted = gains.MapIndexed((unit, gain) => people[unit].Weight > 0 ? gain / people[unit].Weight : 0);
        return gains.Sum() > Errors * people.ErrorOfSum(unweighted);
    }

    public FitResult Run()
    {
        var (name, listed, joint) = bound.Model.Joints.First(group => group.Joint.IsAutomatic);
        ImmutableArray<string> members = [.. listed.Select(each => each.Text)];
        Model With(Joint form) => bound.Model.Joint(name.Text, members, form);
        var best = (Form: joint.Kind == JointKind.Mixture ? Joint.Mixture(1) : Joint.Flexible(), Fit: (FitResult)null!);
        best.Fit = Fitting.Fit(bound.With(ForRanking(With(best.Form))), session);
        Vector? heldOut = null;
        for (var step = 0; step < MostSteps && best.Fit.Converged; step++)
        {
            var from = best.Fit;
            var tried = Larger(best.Form, members)
                .Select(form =>
                    (
                        Form: form,
                        Fit: Fitting.Attempt(() =>
                            Fitting.Fit(bound.With(from.Starting(ForRanking(With(form)))), session)
                        )!
                    )
                )
                .Where(each =>
                    each.Fit is not null
                    && each.Fit.LogLikelihood - from.LogLikelihood
                        > GainByChance * (each.Fit.FreeCount - from.FreeCount)
                )
                .OrderBy(each => each.Fit.Aic)
                .ToList();
            if (tried is not [var next, ..])
                break;

            heldOut ??= HeldOut(best.Fit);
            var again = HeldOut(next.Fit);
            if (!IsClearGain(bound.Sample.People, again - heldOut))
                break;

            (best, heldOut) = (next, again);
        }

        var chosen = Fitting.Fit(bound.With(best.Fit.Starting(With(best.Form))), session);
        return chosen.Warn([
            $"The form of '{name.Text}' was chosen on held-out people ({best.Form}). The standard errors take it as given.",
        ]);
    }

    private static IEnumerable<Joint> Larger(Joint form, ImmutableArray<string> members) =>
        form.Kind == JointKind.Mixture
            ? [Joint.Mixture(form.Size + 1)]
            : JointBuilder
                .Layers(members)
                .Where(each => each.Value.Shape == FlowShape.Gap || !form.Layers.Contains(each.Key))
                .Select(each => Joint.Flexible(form.Layers.Add(each.Key)));

    private Vector HeldOut(FitResult fit)
    {
        var job = fit.On(bound.Given, session, withChoices: true);
        return Vector.Build.Dense(
            CrossValidation.ByPerson(
                fit,
                job with
                {
                    Sample = job.Sample with { People = bound.Sample.People },
                },
                Folds,
                bound.Model.Settings.Seed
            )
        );
    }
}
