using System.Text;
using ChoiceAD.Data;
using ChoiceAD.Estimation;

namespace ChoiceAD.Specification;

/// <summary>Writes a model as a model file. Saved results, reports and checkpoints all hold this text.</summary>
internal static class ModelWriter
{
    public static string Write(Model model)
    {
        var text = new StringBuilder();
        void Table(string name, IEnumerable<(string Key, object? Value)> entries, bool evenIfEmpty = false)
        {
            var lines = entries
                .Where(entry => entry.Value is not (null or false or "" or Entry[] and [] or string[] and []))
                .Select(entry => $"{Key(entry.Key)} = {Value(entry.Value!)}\n")
                .ToList();
            if (lines.Count > 0 || evenIfEmpty)
                text.Append(text.Length > 0 ? "\n[" : "[").Append(name).Append("]\n").AppendJoin("", lines);
        }

        Table("data", LayoutFormat.Write(model.Layout));
        Table(
            "variables",
            model
                .Variables.GroupBy(variable => variable.Name)
                .Select(group => (group.Key, ByAlternative([.. group.Select(variable => variable.Formula)], null)))
        );
        var constants = model.Kernel.IsBinary && !model.HasConstants ? new Raw("false") : (object)model.HasConstants;
        Table(
            "utility",
            [
                ("generic", model.GenericTerms.ToArray()),
                ("specific", model.SpecificTerms.ToArray()),
                ("slope_for_each", model.SlopeTerms.ToArray()),
                ("constants", constants),
                ("base", model.BaseAlternative),
                ("scale", model.ScaleSources.ToArray()),
            ]
        );
        Table(
            "utility.terms",
            model
                .Terms.GroupBy(term => term.Alternative?.Text ?? "all", term => term.Expression)
                .Select(group => (group.Key, group.Count() == 1 ? group.First() : (object?)group.ToArray()))
        );
        Table(
            "parameters",
            model.Parameters.Select(each =>
                (
                    each.Name.Text,
                    (object?)(
                        each.Fixed
                            ? Inline([("fixed", each.Start)])
                            : Inline([
                                ("start", each.Start),
                                ("lower", Finite(each.Lower)),
                                ("upper", Finite(each.Upper)),
                            ])
                    )
                )
            )
        );
        Table(
            "random",
            model
                .Randoms.Where(each => each.Distribution != Distribution.OfJointDensity)
                .Select(each => (each.Name.Text, (object?)DistributionFormat.Write(each.Distribution)))
        );
        foreach (var (name, members, joint) in model.Joints)
            Table($"joint.{Key(name.Text)}", JointFormat.Write(members, joint));

        Table("components", model.Components.Select(each => (each.Name.Text, (object?)each.Expression)));
        var ofCovariance = model.PriorOfCovariance is var (covariance, _) ? PriorFormat.Write(covariance) : null;
        Table("mixing", [("correlated", model.CorrelatedNames.ToArray()), ("prior", ofCovariance)]);
        Table("factors", model.Factors.Select(each => (each.Name, (object?)each.Coefficients.ToArray())));
        if (model.ClassSettings is { } classes)
            Table(
                "classes",
                [
                    ("count", classes.Count),
                    ("membership", classes.Membership.ToArray()),
                    ("shared", classes.Shared.ToArray()),
                    ("kernels", classes.Kernels.ToArray()),
                ]
            );
        foreach (var group in model.IndicatorGroups)
            Table(
                $"indicators.{Key(group.Name.Text)}",
                [
                    ("columns", group.Columns.ToArray()),
                    ("kind", Spelling.Of(group.Kind)),
                    ("on", group.On.ToArray()),
                    ("skip", group.Skip.ToArray()),
                    ("levels", group.Levels.ToArray()),
                ]
            );
        foreach (var (name, entries) in model.Kernel.Tables())
            Table(name, entries, evenIfEmpty: true);
        Table(
            "estimate",
            Estimate(model.Settings)
                .Except(Estimate(new()))
                .Append(
                    (
                        "draws_file",
                        model.OwnDraws is { } own
                            ? own.Path is ""
                                ? "coded"
                                : own.Path
                            : null
                    )
                )
        );
        Table("priors", model.Priors.Select(each => (each.Name.Text, (object?)PriorFormat.Write(each.Prior))));
        Table("experiment", model.Plan is null ? [] : ExperimentFormat.Write(model.Plan));
        Table("extensions", ExtensionFormat.Write(model));
        Table("search", SearchFormat.Write(model));
        return text.ToString();
    }

    public static string Quote(string text) =>
        "\""
        + string.Concat(
            text.Select(letter =>
                letter is '"' or '\\' ? $"\\{letter}"
                : char.IsControl(letter) ? $"\\u{(int)letter:X4}"
                : $"{letter}"
            )
        )
        + "\"";

    public static string Key(string key) =>
        key.Length > 0 && key.All(letter => char.IsAsciiLetterOrDigit(letter) || letter is '_' or '-')
            ? key
            : Quote(key);

    private static (string, object?)[] Estimate(EstimationSettings settings) =>
        [
            ("method", Spelling.Of(settings.Method)),
            ("draws", settings.Draws),
            ("sequence", Spelling.Of(settings.Sequence)),
            ("tolerance", settings.Tolerance),
            ("max_draws", settings.MaxDraws),
            ("within_draws", settings.WithinDraws),
            ("simulation_error", settings.MeasureSimulationError ? null : new Raw("false")),
            ("antithetic", settings.Antithetic),
            ("seed", settings.Seed),
            ("covariance", Spelling.Of(settings.Covariance)),
            ("replications", settings.Replications),
            ("starts", settings.Starts),
            ("max_iterations", settings.MaxIterations),
            (
                "pairs",
                settings.Pairs.Listed.IsEmpty
                    ? settings.Pairs.Name
                    : settings.Pairs.Listed.Select(pair => new[] { pair.First, pair.Second }).ToArray()
            ),
            ("instruments", Spelling.Of(settings.Instruments)),
            ("variables", settings.Variables.ToArray()),
            ("distance", Spelling.Of(settings.Distance)),
            ("accept_reject", settings.AcceptReject),
            ("chains", settings.Chains),
            ("chain_length", settings.ChainLength),
            ("max_chain_length", settings.MaxChainLength),
            ("moment_variance", Spelling.Of(settings.MomentVariance)),
            ("sample_alternatives", settings.SampleAlternatives),
            ("sample_importance", settings.SampleImportance),
        ];

    // One expression, or a table by alternative. Several for the same alternatives are joined by the operator.
    public static object? ByAlternative(IReadOnlyList<Formula> formulas, string? joiner)
    {
        string Join(IEnumerable<Formula> same) =>
            same.Count() == 1 || joiner is null
                ? same.Last().Expression.Text
                : string.Join($" {joiner} ", same.Select(each => $"({each.Expression.Text})"));
        if (formulas.Count == 0 || formulas.All(each => each.Alternative is null))
            return formulas.Count == 0 ? null : Join(formulas);
        return formulas.All(each => each.Alternative is not null)
            ? Inline(
                formulas.GroupBy(each => each.Alternative!.Text).Select(group => (group.Key, (object?)Join(group)))
            )
            : Join(
                formulas.Select(each =>
                    each.Alternative is null
                        ? each
                        : each with
                        {
                            Expression = each.Expression with
                            {
                                Text = $"alternative != '{each.Alternative.Text}' or ({each.Expression.Text})",
                            },
                        }
                )
            );
    }

    public static double? Finite(double value) => double.IsFinite(value) ? value : null;

    public static Raw Inline(IEnumerable<(string Key, object? Value)> entries) =>
        new(
            $"{{ "
                + string.Join(
                    ", ",
                    entries
                        .Where(entry => entry.Value is not null)
                        .Select(entry => $"{Key(entry.Key)} = {Value(entry.Value!)}")
                )
                + $" }}"
        );

    private static string Value(object value) =>
        value switch
        {
            Raw raw => raw.Text,
            Entry entry => Quote(entry.Text),
            string text => Quote(text),
            bool truth => truth ? "true" : "false",
            double number => Text.Exact(number),
            int whole => whole.ToString(CultureInfo.InvariantCulture),
            _ => $"[{string.Join(", ", ((IEnumerable<object>)value).Select(Value))}]",
        };

    internal sealed record Raw(string Text);
}
