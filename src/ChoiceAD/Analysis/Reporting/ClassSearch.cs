using ChoiceAD.Analysis;
using ChoiceAD.Results;
using ChoiceAD.Runtime;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>The fit with one number of classes.</summary>
/// <param name="Count">The number.</param>
/// <param name="Result">The fit.</param>
/// <param name="Entropy">How clearly people's choices show their class, from 0 to 1; NaN for one class.</param>
public sealed record ClassCount(int Count, FitResult Result, double Entropy);

/// <summary>One model with each number of latent classes up to some limit.</summary>
public sealed class ClassSearch : Printable
{
    internal ClassSearch(Model model, Table data, int most, Session session)
    {
        var fits = new List<ClassCount>();
        var warnings = new List<string>();
        foreach (var count in Enumerable.Range(1, Limits.Between(most, 2, Limits.Classes, "the most classes")))
        {
            session.Announce($"{count} of {most} classes");
            if (
                Fitting.Attempt(() => Fitting.Fit(Fitting.BindAndCheck(model.WithClassCount(count), data), session))
                is not { } fit
            )
            {
                warnings.Add(
                    $"With {count} classes there is no single maximum, which mostly means that the data hold fewer."
                );
                continue;
            }

            fits.Add(
                new(
                    count,
                    fit,
                    count == 1
                        ? double.NaN
                        : new ClassProfile(fit, fit.On(data, session, withChoices: true), []).Entropy
                )
            );
        }

        Fits =
            fits.Count > 0
                ? fits
                : throw new ModelException(
                    "classes",
                    "no number of classes gives a maximum",
                    "Fit the model without classes, to see why."
                );
        string[] atLimit =
            Best.Count == most ? [$"The best is the most that were tried, so try more than {most}."] : [];
        Warnings = [.. Best.Result.Warnings, .. warnings, .. atLimit];
    }

    /// <summary>Those that have a maximum, from the fewest classes.</summary>
    public IReadOnlyList<ClassCount> Fits { get; }

    /// <summary>The best by BIC, with people as the sample size.</summary>
    public ClassCount Best => Fits.MinBy(each => each.Result.BicByPerson)!;

    internal override IEnumerable<Section> Sections() =>
        [
            new(
                "The number of classes",
                ["Classes", "Parameters", "Log-likelihood", "AIC", "BIC by people", "Entropy", "Smallest share"],
                [
                    .. Fits.Select(each =>
                        new object[]
                        {
                            each.Count,
                            each.Result.FreeCount,
                            Figure.Fixed(each.Result.LogLikelihood, 3),
                            Figure.Fixed(each.Result.Aic, 2),
                            Figure.Fixed(each.Result.BicByPerson, 2),
                            Figure.Fixed(each.Entropy, 3),
                            Figure.Fixed(Smallest(each), 3),
                        }
                    ),
                ],
                $"BIC prefers {Best.Count}."
            ),
        ];

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            ("best", Best.Count),
            (
                "fits",
                Fits.Select(each =>
                    Json.Object(
                        ("classes", each.Count),
                        ("parameters", each.Result.FreeCount),
                        ("logLikelihood", each.Result.LogLikelihood),
                        ("aic", each.Result.Aic),
                        ("bicByPerson", each.Result.BicByPerson),
                        ("entropy", each.Entropy),
                        ("smallestShare", Smallest(each))
                    )
                )
            ),
        ];

    private static double Smallest(ClassCount fit) =>
        fit.Result.ClassShares.Select(share => share.Estimate).DefaultIfEmpty(1).Min();
}
