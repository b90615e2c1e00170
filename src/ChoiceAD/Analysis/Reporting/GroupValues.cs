using ChoiceAD.Analysis;
using ChoiceAD.Estimation;
using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>Willingness to pay in each group of people, and whether the groups differ.</summary>
public sealed class GroupValues : Printable
{
    private readonly string by;
    private readonly string[] names;
    private readonly Uncertainty uncertainty;

    internal GroupValues(FitResult result, EstimationJob job, string price, string by, Uncertainty uncertainty)
    {
        this.by = by;
        this.uncertainty = uncertainty;
        var groups = PersonGroups.By(job, by);
        names = groups.Names;
        var values = names
            .Select(
                (_, group) =>
                    new WillingnessToPay(result, groups.Only(job, group), price, uncertainty, isOneGroup: true)
            )
            .ToList();
        Groups = names.Zip(values).ToDictionary();
        var shared = values
            .SelectMany(group => group.Values)
            .Where(each => each.Source is not null)
            .GroupBy(each => each.Value.Name, each => each.Source!.Summary)
            .Where(same => names.Length > 1 && same.Count() == names.Length)
            .ToList();
        var contrasts = Matrix.Build.Dense(names.Length - 1, names.Length, (row, column) => column == 0 ? -1
            : column == row + 1 ? 1
            : 0);
        var gaps = shared.ConvertAll(same =>
            (same.Key, Function: SmoothFunction.Joined([.. same]).Combined(contrasts))
        );
        gaps.RemoveAll(each => each.Function.Value(result.Outcome.Values).InfinityNorm() < 1e-12);
        Differences =
        [
            .. gaps.SelectMany(each =>
                uncertainty.Apply(
                    [.. names.Skip(1).Select(name => $"{each.Key}: {name} less {names[0]}")],
                    result,
                    each.Function
                )
            ),
        ];
        Tests = result.Variance is null ? [] : gaps.ConvertAll(each => Equality(result, each.Key, each.Function));
        string[] alike =
            gaps.Count > 0
                ? []
                :
                [
                    $"The model gives every group of '{by}' the same values. To let them differ, add it to a mean, to class membership, or to a term.",
                ];
        Warnings = [.. values.SelectMany(group => group.Warnings).Distinct(), .. alike];
    }

    /// <summary>The values, by the group's name.</summary>
    public IReadOnlyDictionary<string, WillingnessToPay> Groups { get; }

    /// <summary>Each group's value less the first group's, where the model lets them differ.</summary>
    public IReadOnlyList<Quantity> Differences { get; }

    /// <summary>For each of those values, the Wald test that all groups have the same.</summary>
    public IReadOnlyList<TestResult> Tests { get; }

    internal override IEnumerable<Section> Sections()
    {
        var rows = names.SelectMany(name =>
            Groups[name]
                .Values.Select(each => each.Value)
                .Select(each =>
                    new object[] { name, each.Name, each.Estimate, each.StandardError, each.Lower, each.Upper }
                )
        );
        yield return new(
            "Willingness to pay, by group",
            [by, "For", "Estimate", "Std. error", $"{uncertainty.Percent} lower", $"{uncertainty.Percent} upper"],
            [.. rows],
            uncertainty.Note
        );
        if (Differences.Count > 0)
            yield return Section.Of("Differences", "In", Differences, uncertainty.Percent);

        foreach (var section in TestResult.Table("Tests", Tests))
            yield return section;
    }

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            ("by", by),
            (
                "groups",
                names.Select(name =>
                    Json.Object(("name", name), ("wtp", Groups[name].Values.Select(WillingnessToPay.FieldsOf)))
                )
            ),
            ("differences", Differences),
            ("tests", Tests),
        ];

    private TestResult Equality(FitResult result, string name, SmoothFunction gaps)
    {
        var slopes = gaps.Jacobian(result.Outcome.Values);
        var variance = slopes * result.Variance! * slopes.Transpose();

        // A slope in a numbered group makes all the gaps multiples of one.
        var independent = Algebra.IndependentColumns(variance, 1e-8);
        var values = gaps.Value(result.Outcome.Values).Select(independent);
        return TestResult.ChiSquared(
            name,
            values * variance.Select(independent).ScaledInverse() * values,
            independent.Length,
            $"its value differs by '{by}'"
        );
    }
}
