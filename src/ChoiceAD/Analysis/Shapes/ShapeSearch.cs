using ChoiceAD.Binding;
using ChoiceAD.Estimation;
using ChoiceAD.Results;
using ChoiceAD.Runtime;

namespace ChoiceAD.Analysis;

/// <summary>Fits each candidate distribution of a coefficient, and describes it.</summary>
internal sealed class ShapeSearch(Table data, string coefficient, ShapeOptions options, Session session)
{
    private readonly List<KeyValuePair<string, string>> skipped = [];
    private readonly List<string> warnings = [];

    public ShapeComparison Run(Model model)
    {
        if (options.Folds is < 0 or 1)
            throw new ModelException(
                "folds",
                $"{options.Folds} is not a number of folds",
                "Give 2 or more, or 0 for none."
            );
        if (!model.Settings.IsLikelihood || model.Settings.SampleAlternatives > 0)
            throw new ModelException(
                model.SettingsPlace,
                "shapes are ranked by their likelihood",
                "Use the method 'likelihood', on whole choice sets."
            );

        // The order of the shapes does not depend on which errors are printed, and a bootstrap for each would take
        // long.
        model = model.Estimate(model.Settings with { Covariance = Covariance.Robust });
        var bound = BoundModel.Bind(model, data);
        var candidates = new ShapeCandidates(bound, coefficient);
        var plain = Fit("fixed", candidates.Fixed);
        if (!plain.Result.Converged)
            throw new ModelException(
                "the model",
                $"it has no maximum even with '{coefficient}' fixed",
                string.Join(' ', plain.Result.Warnings)
            );

        var sign = DistributionOf(plain).Quantiles(0.5)[0] < 0 ? -1 : 1;
        var others = candidates.For(sign, options);
        List<(ShapeFit Shape, double[] HeldOut)> fits = [Describe(plain, sign)];
        foreach (var (name, candidate) in others)
        {
            if (TryFit(name, candidate) is { } fit)
                fits.Add(Describe(fit, sign));
        }

        var ranked = WithGaps(fits, bound.Sample.People).OrderBy(each => each.Result.BicByPerson);
        return new(coefficient, [.. ranked], skipped) { Warnings = [.. bound.Warnings, .. warnings.Distinct()] };
    }

    /// <summary>
    /// Each shape's shortfall from the best held-out likelihood, with the error of that paired difference.
    /// </summary>
    private static IEnumerable<ShapeFit> WithGaps(List<(ShapeFit Shape, double[] HeldOut)> fits, Person[] people)
    {
        var best = fits.MaxBy(each => double.MaxNumber(each.Shape.HeldOutLogLikelihood, double.MinValue)).HeldOut;
        foreach (var (shape, heldOut) in fits)
        {
            if (heldOut.Length != people.Length)
            {
                yield return shape;
                continue;
            }

            var total = heldOut.Sum() - best.Sum();
            var mean = total / people.Sum(person => person.Weight);
            var gaps = Matrix.Build.Dense(people.Length, 1, (unit, _) =>
                people[unit].Weight > 0 ? (heldOut[unit] - best[unit]) / people[unit].Weight - mean : 0
            );
            yield return shape with
            {
                HeldOutGap = Quantity.Symmetric(
                    "gap",
                    total,
                    total == 0 ? double.NaN : Math.Sqrt(people.VarianceOfSum(gaps)[0, 0])
                ),
            };
        }
    }

    private Contender Fit(string name, Model model)
    {
        session.Announce($"shape {name}");
        var bound = BoundModel.Bind(model, data);
        Identification.Check(bound);
        var result = Fitting.Fit(bound, session);
        return result.Convergence == Convergence.Cancelled
            ? throw new OperationCanceledException()
            : new(name, result, result.On(data, session, withChoices: true));
    }

    private Contender? TryFit(string name, Model model)
    {
        try
        {
            var fit = Fit(name, model);
            if (fit.Result.Converged)
                return fit;

            skipped.Add(
                new(
                    name,
                    fit.Result.Warnings.Except(fit.Job.Bound.Warnings).DefaultIfEmpty("It reached no maximum.").Last()
                )
            );
        }
        catch (ChoiceException error) when (error is not (PlatformException or InputException))
        {
            skipped.Add(new(name, error.Message));
        }
        return null;
    }

    private TasteShape DistributionOf(Contender fit) =>
        new Population(fit.Job.Function, fit.Job.Sample).OverClasses(
            new RandomValue(coefficient),
            fit.Result.Outcome.Values
        );

    private (ShapeFit Shape, double[] HeldOut) Describe(Contender fit, int sign)
    {
        var distribution = DistributionOf(fit);
        var heldOut =
            options.Folds == 0 ? [] : CrossValidation.ByPerson(fit.Result, fit.Job, options.Folds, options.Seed);
        warnings.AddRange(
            fit.Result.Warnings.Except(fit.Job.Bound.Warnings).Select(warning => $"{fit.Name}: {warning}")
        );
        if (heldOut.Any(double.IsNaN))
            warnings.Add($"{fit.Name}: It has no maximum without one of the folds, so it has no held-out likelihood.");

        var shape = new ShapeFit(fit.Name, fit.Result, distribution)
        {
            HeldOutLogLikelihood = heldOut.Length == 0 ? double.NaN : heldOut.Sum(),
            Quantiles = distribution.Quantiles(ShapeFit.Points),
            WrongSignShare = distribution.ShareWithSign(-sign),
            WillingnessToPay = Valuations(fit),
        };
        return (shape, heldOut);
    }

    /// <summary>The coefficient's own value in money or, if it is the price's, those of the others.</summary>
    private Valuation[] Valuations(Contender fit)
    {
        if ((options.Price.Length > 0 ? options.Price : Marginals.UsualPrice(fit.Job)) is not { } price)
        {
            warnings.Add(
                "No variable is named price or cost, so there is no willingness to pay. Name one with --price."
            );
            return [];
        }

        try
        {
            var all = new WillingnessToPay(fit.Result, fit.Job, price, new()).Values;
            var own = all.Where(each => each.Value.Name.Split('@')[0] == coefficient).ToArray();
            return own.Length > 0 ? own : [.. all];
        }
        catch (ModelException error) when (options.Price.Length == 0)
        {
            warnings.Add($"There is no willingness to pay. {error.Message}");
            return [];
        }
    }
}
