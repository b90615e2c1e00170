using ChoiceAD.Analysis;
using ChoiceAD.Results;

namespace ChoiceAD;

// What any estimates are used for.
public partial class Estimates
{
    /// <summary>
    /// Any expression of the parameters, with its error. Put names such as <c>sd:time</c> in backticks.
    /// </summary>
    public Quantity Derive(string expression, Uncertainty? uncertainty = null) =>
        (uncertainty ?? new()).Apply(
            [expression],
            this,
            new ParameterFormulas(Names, [expression], equations: false).Function
        )[0];

    /// <summary>The Wald test of restrictions, linear or not, such as "time / price = 2".</summary>
    public TestResult Wald(params IEnumerable<string> restrictions) => RestrictionTests.Wald(this, [.. restrictions]);
}
