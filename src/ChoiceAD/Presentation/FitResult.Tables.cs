using ChoiceAD.Presentation;
using ChoiceAD.Results;
using ChoiceAD.Tables;

namespace ChoiceAD;

// A fit as tables and JSON.
public sealed partial class FitResult
{
    internal override IEnumerable<Section> Sections() => FitTables.Of(this);

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            ("format", SavedResult.Format),
            ("method", Spelling.Of(Model.Settings.Method)),
            ("logLikelihood", LogLikelihood),
            ("nullLogLikelihood", NullLogLikelihood),
            ("rhoSquared", RhoSquared),
            ("aic", Aic),
            ("bic", Bic),
            ("bicByPerson", BicByPerson),
            ("situations", Situations),
            ("persons", Persons),
            ("freeParameters", FreeCount),
            ("clusters", Facts.Clusters),
            ("sampledAlternatives", Model.Settings.SampleAlternatives),
            ("draws", Facts.Draws),
            ("sequence", Spelling.Of(Facts.Sequence)),
            .. base.Fields(),
            .. OmittedLevels.Count == 0 ? [] : Json.Object(("omittedLevels", OmittedLevels)),
            ("distributions", Distributions),
            ("correlations", Correlations),
            .. Facts.ReducedRank is { } rank ? [("rank", rank)] : Array.Empty<(string, object?)>(),
            .. Model.Joints.IsEmpty
                ? []
                : Json.Object(("dependence", Dependence), ("independenceTests", IndependenceTests)),
            ("classShares", ClassShares),
            ("partShares", PartShares),
            (
                "maxima",
                Maxima.Select(each => Json.Object(("logLikelihood", each.LogLikelihood), ("count", each.Count)))
            ),
            ("chains", Chains),
            .. Outcome.Posterior is not { } posterior
                ? []
                : Json.Object(
                    ("divergences", posterior.Divergences),
                    (
                        "priors",
                        Priors.Select(each =>
                            Json.Object(("name", each.Name), ("prior", each.Prior), ("default", each.IsDefault))
                        )
                    )
                ),
        ];
}
