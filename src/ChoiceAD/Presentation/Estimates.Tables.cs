using ChoiceAD.Estimation;
using ChoiceAD.Tables;

namespace ChoiceAD;

// Any estimates as tables and JSON.
public partial class Estimates
{
    internal override IEnumerable<Section> Sections() =>
        [
            Section.Facts("Fit", [("Criterion", Figure.Fixed(Criterion, 4)), .. Accuracy()]),
            ParameterTable(),
            .. TestResult.Table("Specification", Tests),
        ];

    internal override IEnumerable<(string Key, object? Value)> Fields()
    {
        var kinds = Enum.GetValues<Covariance>()
            .Where(kind => kind < Covariance.Bootstrap || Outcome.Covariances.ContainsKey(kind))
            .Select(kind => (Name: Spelling.Of(kind), Errors: StandardErrors(kind)))
            .ToList();
        return
        [
            ("converged", Converged),
            ("convergence", Spelling.Of(Convergence)),
            ("iterations", Iterations),
            ("decrement", Outcome.Decrement),
            ("criterion", Criterion),
            ("simulationError", Outcome.SimulationError),
            ("covariance", Spelling.Of(Covariance)),
            (
                "parameters",
                Parameters.Select(
                    (each, index) =>
                        Json.Object([
                            .. each.Fields(),
                            ("z", each.Z),
                            ("pValue", each.PValue),
                            ("fixed", Declared[index].IsFixed),
                            .. Declared[index].NullValue == 0
                                ? []
                                : Json.Object(
                                    ("nullValue", Declared[index].NullValue),
                                    ("pValueAgainstNull", AgainstNull(index).PValue)
                                ),
                            ("standardErrors", kinds.Select(kind => (kind.Name, (object?)kind.Errors[index]))),
                        ])
                )
            ),
            ("tests", Tests),
        ];
    }

    internal Section ParameterTable(params string[] notes) =>
        new(
            Converged ? "Estimates" : "Last values, which are not estimates",
            [
                "Parameter",
                Converged ? "Estimate" : "Value (NOT CONVERGED)",
                "Std. error",
                "z",
                "p",
                "95% lower",
                "95% upper",
            ],
            [
                .. Parameters.Select(
                    (each, index) =>
                        new object[]
                        {
                            each.Name,
                            each.Estimate,
                            Converged && double.IsNaN(each.StandardError)
                                ? new Figure(double.NaN, Declared[index].IsFixed ? "fixed" : "on bound")
                                : each.StandardError,
                            Figure.Fixed(each.Z, 2),
                            Figure.PValue(each.PValue),
                            each.Lower,
                            each.Upper,
                        }
                ),
            ],
            [.. notes, .. NotesOnNullValues()]
        );

    /// <summary>How the fit ended and, if it was simulated, how far that leaves it from the exact answer.</summary>
    internal (string Name, object Value)[] Accuracy() =>
        Outcome.SimulationError is { } error
            ? [("Convergence", Ending()), ("Simulation error", error.Describe())]
            : [("Convergence", Ending())];

    private Quantity AgainstNull(int index) =>
        Quantity.Symmetric(
            Names[index],
            Parameters[index].Estimate - Declared[index].NullValue,
            Parameters[index].StandardError
        );

    private IEnumerable<string> NotesOnNullValues() =>
        Outcome
            .Interior.Where(index => Declared[index].NullValue != 0)
            .Select(index =>
                $"{Names[index]} has no effect at {Text.Number(Declared[index].NullValue)}. Tested against "
                + $"{Text.Number(Declared[index].NullValue)}, it has z = {Figure.Fixed(AgainstNull(index).Z, 2).Text} "
                + $"and p = {Figure.PValue(AgainstNull(index).PValue).Text}."
            );

    private string Ending() =>
        Convergence switch
        {
            Convergence.Converged when Outcome.Posterior is { } posterior => ChainEnding(posterior),
            Convergence.Converged => $"converged in {Iterations} iterations{Nearness()}",
            Convergence.Diverging => "NOT CONVERGED: no finite maximum exists",
            Convergence.Cancelled => "NOT CONVERGED: stopped by the user",
            Convergence.Stalled => $"NOT CONVERGED: stalled after {Iterations} iterations",
            _ => $"NOT CONVERGED after {Text.Count(Iterations)} iterations",
        };

    private string ChainEnding(PosteriorDetail posterior)
    {
        var worst = posterior.Chains.Select(each => each.SplitRHat).DefaultIfEmpty(1).Max();
        return $"{Text.Count(Iterations)} steps in each chain, with split R-hat up to {Figure.Fixed(worst, 3).Text}"
            + (posterior.Divergences > 0 ? $" and {Text.Count(posterior.Divergences)} divergences" : "");
    }

    private string Nearness()
    {
        if (double.IsNaN(Outcome.Decrement) || Outcome.SimulationError is not null)
            return "";
        var distance = Math.Pow(10, Math.Ceiling(Math.Log10(Math.Max(Outcome.Decrement, 1e-8)) / 2));
        return $", within {distance.ToString("0.####", CultureInfo.InvariantCulture)} standard errors of the optimum";
    }
}
