using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>The specification tests, the recommended ones first.</summary>
public enum TestName
{
    /// <summary>Artificial variables for random tastes in a logit (McFadden and Train 2000, Theorem 2).</summary>
    Mixing,

    /// <summary>The Lagrange multiplier test for more mixing in a fitted model (their Theorem 3).</summary>
    ExtraMixing,

    /// <summary>The test of pairwise GMM's surplus moments (Fok and Paap 2019).</summary>
    Overidentification,

    /// <summary>McFadden's (1987) tests of IIA by added variables.</summary>
    OmittedVariables,

    /// <summary>Hausman and McFadden's (1984) comparison with a smaller choice set.</summary>
    HausmanMcfadden,

    /// <summary>Small and Hsiao's (1985) split-sample likelihood ratio.</summary>
    SmallHsiao,

    /// <summary>The comparison of composite and full likelihood (Fok and Paap 2019).</summary>
    CompositeHausman,

    /// <summary>
    /// McFadden, Train and Tye's (1977) likelihood ratio on a smaller choice set. Its size is wrong, so it runs only on
    /// request.
    /// </summary>
    McfaddenTrainTye,
}

/// <summary>Which specification tests to run, and how.</summary>
public sealed record TestOptions
{
    /// <summary>The tests to run, each of which must then apply; empty for all that do.</summary>
    public IReadOnlyList<TestName> Only { get; init; } = [];

    /// <summary>The alternatives that the IIA tests leave out; by default the first, unless few choose it.</summary>
    public IReadOnlyList<string> Drop { get; init; } = [];

    /// <summary>
    /// The variables or expressions whose coefficients the mixing tests suspect; by default those of the utility.
    /// </summary>
    public IReadOnlyList<string> Variables { get; init; } = [];

    /// <summary>The pairs of Fok and Paap's tests.</summary>
    public Pairs Pairs { get; init; } = Pairs.All;

    /// <summary>The variance behind the overidentification test.</summary>
    public MomentVariance MomentVariance { get; init; }

    /// <summary>Replications of a parametric bootstrap p-value; 0 for none.</summary>
    public int Bootstrap { get; init; }

    /// <summary>Fixes the sample split and the bootstrap.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>Every setting, as text.</summary>
    public override string ToString() =>
        $"only {string.Join(',', Only)}; drop {string.Join(',', Drop)}; variables "
        + $"{string.Join(',', Variables)}; pairs {Pairs.Name} {string.Join(',', Pairs.Listed)}; bootstrap "
        + $"{Bootstrap}; seed {Seed}; variance {MomentVariance}";
}

/// <summary>Tests that were run, and why others were not.</summary>
public sealed class TestReport : Printable
{
    internal TestReport(
        IReadOnlyList<TestResult> tests,
        IReadOnlyList<KeyValuePair<string, string>> skipped,
        IEnumerable<string> warnings
    )
    {
        Tests = tests;
        Skipped = skipped;
        Warnings =
        [
            .. warnings,
            .. tests.SelectMany(test => test.Warnings.Select(warning => $"{test.Name}: {warning}")),
        ];
    }

    /// <summary>The tests, the recommended ones first.</summary>
    public IReadOnlyList<TestResult> Tests { get; }

    /// <summary>Each test that was not run, and the reason.</summary>
    public IReadOnlyList<KeyValuePair<string, string>> Skipped { get; }

    /// <summary>The test of this name, such as "mixing".</summary>
    public TestResult this[string name] =>
        Tests.FirstOrDefault(test => test.Name == name)
        ?? throw new ModelException(
            "the tests",
            $"'{name}' was not run",
            Text.Suggest(name, Tests.Select(test => test.Name))
        );

    internal override IEnumerable<Section> Sections() =>
        [
            .. TestResult.Table("Tests", Tests),
            .. Skipped.Count == 0
                ? []
                : new[]
                {
                    new Section(
                        "Skipped",
                        ["Test", "Reason"],
                        [.. Skipped.Select(each => new object[] { each.Key, each.Value })]
                    ),
                },
        ];

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            ("tests", Tests),
            ("skipped", Skipped.Select(each => Json.Object(("name", each.Key), ("reason", each.Value)))),
        ];
}
