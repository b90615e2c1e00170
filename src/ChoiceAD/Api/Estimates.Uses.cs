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
        Suited(uncertainty)
            .Apply([expression], this, new ParameterFormulas(Names, [expression], equations: false).Function)[0];

    /// <summary>Several such expressions. One that is written as "vot = 60 * time / cost" takes that name.</summary>
    public QuantityList DeriveAll(IEnumerable<string> expressions, Uncertainty? uncertainty = null)
    {
        var named = expressions.Select(text => ParameterFormulas.Named(text, Names)).ToList();
        var function = new ParameterFormulas(Names, named.ConvertAll(each => each.Formula), equations: false).Function;
        var derived = Suited(uncertainty).Apply(named.ConvertAll(each => each.Name), this, function);
        var undefined = derived
            .Where(each => !double.IsFinite(each.Estimate))
            .Select(each => $"'{each.Name}' is undefined at the estimates.");
        return new("derived", "Functions of the parameters", derived, Suited(uncertainty))
        {
            Warnings = [.. Converged ? undefined : Warnings],
        };
    }

    /// <summary>The Wald test of restrictions, linear or not, such as "time / price = 2".</summary>
    public TestResult Wald(params IEnumerable<string> restrictions) => RestrictionTests.Wald(this, [.. restrictions]);

    private protected Uncertainty Suited(Uncertainty? uncertainty) => (uncertainty ?? new()).For(this);
}
