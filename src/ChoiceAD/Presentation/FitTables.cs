using ChoiceAD.Tables;

namespace ChoiceAD.Presentation;

/// <summary>A fit as the tables of a paper.</summary>
internal static class FitTables
{
    public static IEnumerable<Section> Of(FitResult result)
    {
        yield return Summary(result);

        // The log odds of a grid's points say nothing that their shares, below, do not.
        var estimates = result.ParameterTable(result.Converged ? [ErrorNote(result)] : []);
        var grids = result
            .Model.Randoms.Where(each => each.Distribution.IsNonparametric && result.Converged)
            .Select(each => $"part:{each.Name.Text}:");
        yield return estimates with
        {
            Rows =
            [
                .. estimates.Rows.Where(row =>
                    !grids.Any(prefix => ((string)row[0]).StartsWith(prefix, StringComparison.Ordinal))
                ),
            ],
        };
        if (result.OmittedLevels.Count > 0)
            yield return Section.Of("Levels that effects coding implies", "Level", result.OmittedLevels, "95%");
        if (result.Distributions.Count > 0)
        {
            yield return new(
                "Random coefficients (errors in brackets)",
                ["Coefficient", "Distribution", "Mean", "Median", "Std. dev.", "Share > 0"],
                [
                    .. result.Distributions.Select(each =>
                        new object[]
                        {
                            each.Name,
                            each.Distribution,
                            Figure.WithError(each.Mean),
                            Figure.WithError(each.Median),
                            Figure.WithError(each.StandardDeviation),
                            Figure.Fixed(each.SharePositive, 3),
                        }
                    ),
                ],
                result.Distributions.Any(each => double.IsNaN(each.StandardDeviation.Estimate))
                    ?
                    [
                        "A blank mean or standard deviation does not exist, or rests on too far a tail to "
                            + "compute. The median does exist.",
                    ]
                    : []
            );
        }

        if (result.Correlations.Count > 0)
            yield return Section.Of("Implied correlations", "Coefficients", result.Correlations, "95%");
        if (result.Dependence.Count > 0)
            yield return Section.Of(
                "Dependence",
                "Measure",
                result.Dependence,
                "95%",
                "These describe the margins' own draws. A minus sign on a margin turns its high draws into low coefficients."
            );

        foreach (var section in TestResult.Table("Independence", result.IndependenceTests))
            yield return section;

        if (result.ClassShares.Count > 0)
            yield return Section.Of("Class shares", "Class", result.ClassShares, "95%");
        if (result.PartShares.Count > 0)
            yield return Section.Of("Shares of the parts", "Part", result.PartShares, "95%");
        if (result.Maxima.Count > 0)
            yield return new(
                "Maxima",
                ["Log-likelihood", "Starts"],
                [
                    .. result.Maxima.Select(each =>
                        new object[]
                        {
                            double.IsNaN(each.LogLikelihood) ? "none reached" : Figure.Fixed(each.LogLikelihood, 3),
                            each.Count,
                        }
                    ),
                ],
                result.Draws > 0 ? ["The starts were climbed on few draws, so their log-likelihoods are rough."] : []
            );
        if (result.Priors.Count > 0)
            yield return new(
                "Priors",
                ["On", "Prior", "From"],
                [
                    .. result.Priors.Select(each =>
                        new object[] { each.Name, each.Prior, each.IsDefault ? "the default" : "the model" }
                    ),
                ]
            );

        if (result.Chains.Count > 0)
            yield return ChainSummary.Table(result.Chains);
        foreach (var section in TestResult.Table("Specification", result.Tests))
            yield return section;
    }

    public static Section Summary(FitResult result)
    {
        var facts = result.Facts;
        var method = result.Model.Settings.Method;
        var draws =
            result.Model.OwnDraws is not null ? "your own"
            : facts.Sequence == Sequence.Coded ? result.Model.Settings.CodedIntegrator.Name.Text
            : Spelling.Of(facts.Sequence);
        (string, object)[] simulated =
            facts.Draws == 0
                ? []
                :
                [
                    (
                        result.Model.Settings.IsLikelihood ? "Draws" : "Draws for the log-likelihood",
                        $"{Text.Count(facts.Draws)}"
                            + $"{(facts.Sequence == Sequence.Adaptive ? " on average" : "")}, "
                            + $"{draws}"
                    ),
                ];
        var model = result.Model;
        var hasBase = !model.Kernel.HasOneIndex && (model.HasConstants || !model.SpecificTerms.IsEmpty);
        (string, object)[] rank = facts.ReducedRank is { } reduced
            ? [("Rank of the covariance", $"{reduced} of {model.CorrelatedNames.Length}")]
            : [];
        var size = model.Settings.SampleAlternatives;
        (string, object)[] sampled =
            size == 0
                ? []
                : [("Choice sets", $"samples of {size}, to which the log-likelihoods and criteria below apply")];
        return Section.Facts(
            Title(result.Model),
            [
                ("Method", method == Method.Coded ? model.Settings.CodedEstimator.Name.Text : Spelling.Of(method)),
                ("Situations", Text.Count(result.Situations)),
                ("Persons", Text.Count(result.Persons)),
                ("Parameters", result.FreeCount),
                .. rank,
                .. model.Joints.Select(group => ($"Joint {group.Name.Text}", (object)$"{group.Joint}")),
                .. simulated,
                .. sampled,
                .. hasBase
                    ? [("Base alternative", model.BaseAlternative?.Text ?? result.Vocabulary.Alternatives[0])]
                    : Array.Empty<(string, object)>(),
                ("Log-likelihood", Figure.Fixed(result.LogLikelihood, 4)),
                .. result.HasOnlyChoices
                    ?
                    [
                        ("Null log-likelihood", Figure.Fixed(result.NullLogLikelihood, 4)),
                        ("Rho-squared", Figure.Fixed(result.RhoSquared, 4)),
                    ]
                    : Array.Empty<(string, object)>(),
                ("AIC", Figure.Fixed(result.Aic, 2)),
                ("BIC", Figure.Fixed(result.Bic, 2)),
                .. result.Persons < result.Situations
                    ? [("BIC by people", Figure.Fixed(result.BicByPerson, 2))]
                    : Array.Empty<(string, object)>(),
                .. result.Accuracy(),
            ]
        );
    }

    public static string Title(Model model)
    {
        var kernel = model.Kernel.Title(model.Layout);
        var mixed = model.Randoms.Length + model.Components.Length + model.Factors.Length > 0;
        var title =
            $"{(model.ClassSettings is { Count: > 1 } ? "latent class " : "")}{(!model.IndicatorGroups.IsEmpty || !model.OwnOutcomes.IsEmpty ? "hybrid " : mixed ? "mixed " : "")}{kernel}";
        return char.ToUpperInvariant(title[0]) + title[1..];
    }

    public static string ErrorNote(FitResult result) =>
        result.Chains.Count > 0
            ? "Posterior means, standard deviations and equal-tailed intervals."
            : result.Covariance switch
            {
                Covariance.Robust => "Robust (sandwich) errors, "
                    + (result.Facts.Clusters > 0 ? $"by {Text.Count(result.Facts.Clusters)} clusters" : "by person")
                    + ".",
                Covariance.Hessian => "Errors from the inverse Hessian.",
                Covariance.Opg => "Errors from the outer product of scores.",
                _ => "Bootstrap errors and percentile intervals, from "
                    + $"{result.Outcome.Replicates!.RowCount} replications.",
            };
}
