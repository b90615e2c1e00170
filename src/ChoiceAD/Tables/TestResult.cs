using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>A test's outcome.</summary>
/// <param name="Name">The test, or the form of it.</param>
/// <param name="Statistic">Chi-squared under the null.</param>
/// <param name="DegreesOfFreedom">From the true rank.</param>
/// <param name="PValue">NaN where the statistic has no such distribution.</param>
/// <param name="Meaning">One plain sentence.</param>
public sealed record TestResult(string Name, double Statistic, int DegreesOfFreedom, double PValue, string Meaning)
    : IJsonObject
{
    /// <summary>Other forms of the same test.</summary>
    public IReadOnlyList<TestResult> Forms { get; init; } = [];

    /// <summary>The coefficients of the variables that the test added, which show where the model fails.</summary>
    public IReadOnlyList<Quantity> Variables { get; init; } = [];

    /// <summary>
    /// The variables that add nothing to the model or to the others, and so leave the degrees of freedom.
    /// </summary>
    public IReadOnlyList<string> Redundant { get; init; } = [];

    /// <summary>For Vuong's test, the signed z whose square is the statistic. It is positive where the first model is nearer the truth.</summary>
    public double Z { get; init; } = double.NaN;

    /// <summary>The parametric bootstrap's p-value, if one was asked for.</summary>
    public double BootstrapPValue { get; init; } = double.NaN;

    /// <summary>What a reader should know before relying on it.</summary>
    public IReadOnlyList<string> Warnings { get; init; } = [];

    /// <summary>The outcome as plain text.</summary>
    public override string ToString() => TableWriter.Write([.. Table("Test", [this])], Warnings, OutputFormat.Text);

    /// <param name="name">The test.</param>
    /// <param name="statistic">Its value.</param>
    /// <param name="degrees">Its degrees of freedom.</param>
    /// <param name="finding">What a rejection is evidence of, as a clause.</param>
    /// <param name="pValue">If it is not the chi-squared one.</param>
    internal static TestResult ChiSquared(
        string name,
        double statistic,
        int degrees,
        string finding,
        double? pValue = null
    )
    {
        var p = pValue ?? Tail(statistic, degrees);
        return new(
            name,
            statistic,
            degrees,
            p,
            double.IsNaN(p)
                ? $"This form cannot say whether {finding}."
                : $"At the 5% level there is {(p < 0.05 ? "" : "no ")}evidence that {finding}."
        );
    }

    internal static double Tail(double statistic, int degrees) =>
        degrees < 1 || !(statistic >= 0) ? double.NaN
        : double.IsInfinity(statistic) ? 0
        : MathNet.Numerics.SpecialFunctions.GammaUpperRegularized(degrees / 2.0, statistic / 2);

    internal static IEnumerable<Section> Table(string title, IReadOnlyList<TestResult> tests)
    {
        if (tests.Count == 0)
            yield break;
        var columns = tests.Any(test => !double.IsNaN(test.BootstrapPValue)) ? 5 : 4;
        object[] Row(string name, TestResult test) =>
            (
                (object[])
                    [
                        name,
                        Figure.Fixed(test.Statistic, 3),
                        test.DegreesOfFreedom,
                        Figure.PValue(test.PValue),
                        Figure.PValue(test.BootstrapPValue),
                    ]
            )[..columns];
        yield return new(
            title,
            ((string[])["Test", "Statistic", "df", "p", "Bootstrap p"])[..columns],
            [
                .. tests.SelectMany(test =>
                    test.Forms.Select(form => Row($"{test.Name}: {form.Name}", form)).Prepend(Row(test.Name, test))
                ),
            ],
            [
                .. tests.Select(test =>
                    $"{test.Name}: {(double.IsNaN(test.Z) ? "" : $"z = {Figure.Fixed(test.Z, 2).Text}. ")}{test.Meaning}"
                ),
            ]
        );
        foreach (var test in tests.Where(test => test.Variables.Count > 0))
        {
            yield return new(
                $"{test.Name}, by variable",
                ["Variable", "Estimate", "Std. error", "z", "p"],
                [
                    .. test.Variables.Select(each =>
                        new object[]
                        {
                            each.Name,
                            each.Estimate,
                            each.StandardError,
                            Figure.Fixed(each.Z, 2),
                            Figure.PValue(each.PValue),
                        }
                    ),
                ],
                test.Redundant.Count > 0 ? [$"Redundant, and not counted: {Text.List(test.Redundant)}."] : []
            );
        }
    }

    /// <summary>
    /// With a warning if moving a likelihood ratio by twice its simulation error would change the verdict at the 5%
    /// level.
    /// </summary>
    /// <param name="error">The simulation error of the statistic; NaN if it was not measured.</param>
    internal TestResult Within(double error)
    {
        const string Remedy = "Fit with adaptive draws, or with a smaller tolerance.";
        if (double.IsNaN(PValue) || error == 0)
            return this;
        if (double.IsNaN(error))
            return Warn(
                $"The simulation error of this statistic was not measured, and could change the verdict. {Remedy}"
            );

        // The p-value may have been corrected for a boundary, so it is scaled rather than found again.
        double Moved(double step) =>
            Tail(Math.Max(0, Statistic + step), DegreesOfFreedom)
            * (PValue > 0 ? PValue / Tail(Statistic, DegreesOfFreedom) : 1);
        return Moved(-2 * error) < 0.05 == Moved(2 * error) < 0.05
            ? this
            : Warn(
                $"Simulation leaves this statistic uncertain by {Text.Number(error, 2)}, "
                    + $"which could change the verdict. {Remedy}"
            );
    }

    internal TestResult Warn(params IEnumerable<string> warnings) =>
        this with
        {
            Warnings = [.. Warnings, .. warnings],
        };

    IEnumerable<(string Key, object? Value)> IJsonObject.Fields() =>
        [
            ("name", Name),
            ("statistic", Statistic),
            .. double.IsNaN(Z) ? [] : Json.Object(("z", Z)),
            ("df", DegreesOfFreedom),
            ("pValue", PValue),
            ("bootstrapPValue", BootstrapPValue),
            ("meaning", Meaning),
            ("forms", Forms),
            ("variables", Variables),
            ("redundant", Redundant),
            ("warnings", Warnings),
        ];
}
