using ChoiceAD.Analysis;
using ChoiceAD.Results;
using ChoiceAD.Runtime;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>Joint forms for a group of coefficients, each with its own margins, ranked.</summary>
public sealed class JointComparison : Printable
{
    private const string Group = "tastes";

    private readonly PredictiveScores? heldOut;

    internal JointComparison(Model model, Table data, string[] members, ShapeOptions options, Session session)
    {
        var forms = Forms(members.Length)
            .Where(each => !options.Only.Any() || options.Only.Contains(each.Name))
            .ToList();
        foreach (var name in options.Only.Except(forms.Select(each => each.Name)))
            throw new ModelException(
                "the shapes",
                $"'{name}' is not a joint form",
                Text.Suggest(name, Forms(members.Length).Select(each => each.Name))
            );

        // A member of a joint density has no margin of its own, and a fixed coefficient has none yet.
        var apart = members
            .Where(name =>
                model.Randoms.All(each => each.Name.Text != name || each.Distribution == Distribution.OfJointDensity)
            )
            .Aggregate(model.Unjoined(members), (sofar, name) => sofar.Random(name, Distribution.Normal));
        FitResult? Fit(Model variant) =>
            Fitting.Attempt(() => Fitting.Fit(Fitting.BindAndCheck(JointSearch.ForRanking(variant), data), session));
        var isJoined = model.Joints.Any(group => group.Members.Any(each => members.Contains(each.Text)));
        var independent = Fit(isJoined ? apart.WithoutUnusedParameters() : apart)
            ?? throw new ModelException(
                "the shapes",
                "the model with these coefficients independent has no maximum",
                "Fit it alone, to see why."
            );
        var tried = new List<(string Name, FitResult? Fit)> { ("independent", independent) };
        tried.AddRange(isJoined ? [("the model's own", Fit(model))] : []);
        foreach (var (name, joint) in forms)
        {
            session.Announce($"Fitting the {name}");
            tried.Add((name, Fit(independent.Starting(independent.Model.Joint(Group, members, joint)))));
        }

        var ranked = tried
            .Where(each => each.Fit is not null)
            .OrderBy(each => each.Fit!.BicByPerson)
            .Select(each => new Contender(each.Name, each.Fit!, each.Fit!.On(data, session, withChoices: true)))
            .ToArray();
        Fits = [.. ranked.Select(each => Tuple.Create(each.Name, each.Result))];
        heldOut = options.Folds == 0 ? null : PredictiveScores.HeldOut(ranked, options.Folds, options.Seed);
        Warnings =
        [
            .. tried
                .Where(each => each.Fit is null)
                .Select(each => $"The {each.Name} has no single maximum, and is left out."),
        ];
    }

    /// <summary>Each form's name and fit, the best by BIC first.</summary>
    public IReadOnlyList<Tuple<string, FitResult>> Fits { get; }

    internal override IEnumerable<Section> Sections() =>
        [
            new(
                "Joint forms, the best by BIC first",
                [
                    "Form",
                    "Parameters",
                    "Log-likelihood",
                    "Simulation error",
                    "BIC by people",
                    "Held out",
                    "Less the best's",
                ],
                [
                    .. Fits.Select(
                        (each, index) =>
                            new object[]
                            {
                                each.Item1,
                                each.Item2.FreeCount,
                                Figure.Fixed(each.Item2.LogLikelihood, 2),
                                Figure.Fixed(each.Item2.SimulationError.LogLikelihood, 2),
                                Figure.Fixed(each.Item2.BicByPerson, 2),
                                Figure.Fixed(heldOut?.Totals[index] ?? double.NaN, 2),
                                Figure.WithError(heldOut?.Gaps[index] ?? Prediction.None),
                            }
                    ),
                ],
                "A held-out gap within two of its standard errors, which are in brackets, does not tell the forms apart."
            ),
        ];

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            (
                "shapes",
                Fits.Select(
                    (each, index) =>
                        Json.Object(
                            ("name", each.Item1),
                            ("freeParameters", each.Item2.FreeCount),
                            ("logLikelihood", each.Item2.LogLikelihood),
                            ("simulationError", each.Item2.SimulationError.LogLikelihood),
                            ("bicByPerson", each.Item2.BicByPerson),
                            ("heldOutLogLikelihood", heldOut?.Totals[index]),
                            ("heldOutGap", heldOut?.Gaps[index].Fields()[1..]),
                            ("dependence", each.Item2.Dependence),
                            ("model", each.Item2.Model.ToString())
                        )
                )
            ),
        ];

    private static IEnumerable<(string Name, Joint Joint)> Forms(int members)
    {
        int[] RotationsOf(CopulaFamily family) =>
            family switch
            {
                CopulaFamily.Gaussian or CopulaFamily.StudentT => [0],
                CopulaFamily.Clayton when members > 2 => [0, 180],
                _ when members > 2 => [],
                CopulaFamily.Frank => [0],
                _ => [0, 90, 180, 270],
            };
        var copulas = Enum.GetValues<CopulaFamily>()
            .SelectMany(family =>
                RotationsOf(family)
                    .Select(rotation =>
                        (
                            $"{Spelling.Of(family)}{(rotation == 0 ? "" : $"-{rotation}")}",
                            Joint.Copula(family, rotation)
                        )
                    )
            );
        return [.. copulas, ("mixture", Joint.Mixture(2)), ("flexible", Joint.AutomaticFlexible)];
    }
}
