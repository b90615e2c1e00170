namespace ChoiceAD;

/// <summary>How a fit ended.</summary>
public enum Convergence
{
    /// <summary>At a maximum.</summary>
    Converged,

    /// <summary>The iterations ran out, or the chains disagree.</summary>
    IterationLimit,

    /// <summary>No step helps, yet the point is not a maximum.</summary>
    Stalled,

    /// <summary>No finite maximum exists, as under separation.</summary>
    Diverging,

    /// <summary>It was stopped, and holds the best point so far.</summary>
    Cancelled,
}

/// <summary>Estimated parameters with their covariance, from a choice model or from your own criterion.</summary>
public class Estimates : Printable
{
    internal Estimates(IReadOnlyList<ParameterDeclaration> declared, Estimate outcome, Covariance wanted)
    {
        (Declared, Names, Outcome, Warnings) = (declared, [.. declared.Select(each => each.Name)], outcome, outcome.Warnings);
        Covariance = outcome.Covariances.ContainsKey(wanted) || outcome.Covariances.IsEmpty ? wanted : outcome.Covariances.Keys.Min();
        if (Covariance != wanted && outcome.Posterior is null)
            Warnings =
            [
                .. Warnings,
                $"This fit has no {Spelling.Of(wanted)} covariance, so the errors are {Spelling.Of(Covariance)} ones.",
            ];
        var errors = StandardErrors(Covariance);
        Parameters =
        [
            .. Names.Select(
                (name, index) =>
                    outcome.Replicates is { } replicates && !double.IsNaN(errors[index])
                        ? Quantity.OfReplicates(name, outcome.Values[index], replicates.Column(index)) with
                        {
                            StandardError = errors[index],
                        }
                        : Quantity.Symmetric(name, outcome.Values[index], errors[index])
            ),
        ];
    }

    /// <summary>Each parameter, with its error and 95% interval. One that is fixed or on a bound has none, nor has any after a failed fit.</summary>
    public IReadOnlyList<Quantity> Parameters { get; }

    /// <summary>How the fit ended.</summary>
    public Convergence Convergence => Outcome.Convergence;

    /// <summary>Whether it ended at a maximum.</summary>
    public bool Converged => Outcome.Converged;

    /// <summary>The solver's iterations.</summary>
    public int Iterations => Outcome.Iterations;

    /// <summary>The value of the criterion that was maximised.</summary>
    public double Criterion => Outcome.Criterion;

    /// <summary>The covariance behind the reported errors.</summary>
    public Covariance Covariance { get; }

    /// <summary>The tests that the estimator brings with it, such as that of overidentifying moments.</summary>
    public IReadOnlyList<TestResult> Tests => Outcome.Test is { } test ? [test] : [];

    internal IReadOnlyList<string> Names { get; }

    /// <summary>The parameters' names and bounds.</summary>
    internal IReadOnlyList<ParameterDeclaration> Declared { get; }

    internal Estimate Outcome { get; }

    internal bool IsFree(string name) => Declared.Any(each => each.Name == name && !each.IsFixed);

    internal Matrix? Variance => Outcome.Covariances.GetValueOrDefault(Covariance);

    /// <summary>The parameter of this name.</summary>
    public Quantity this[string name] =>
        Parameters.FirstOrDefault(each => each.Name == name)
        ?? throw new ModelException("the result", $"'{name}' is not a parameter", Text.Suggest(name, Names));

    /// <summary>The errors of one kind, in the order of <see cref="Parameters"/>.</summary>
    public double[] StandardErrors(Covariance kind) =>
        [
            .. Algebra
                .Range(Names.Count)
                .Select(index =>
                    Outcome.Covariances.TryGetValue(kind, out var matrix) && Outcome.Interior.Contains(index)
                        ? Math.Sqrt(matrix[index, index])
                        : double.NaN
                ),
        ];

    /// <summary>The rows of the covariance matrix. A parameter without an error has zeros; a fit without errors has no rows.</summary>
    public double[][] CovarianceMatrix() => Variance?.ToRowArrays() ?? [];

    /// <summary>Any expression of the parameters, with its error. Put names such as <c>sd:time</c> in backticks.</summary>
    public Quantity Derive(string expression, Uncertainty? uncertainty = null) =>
        (uncertainty ?? new()).Apply([expression], this, new ParameterFormulas(Names, [expression], equations: false).Evaluate)[0];

    /// <summary>The Wald test of restrictions, linear or not, such as "time / price = 2".</summary>
    public TestResult Wald(params IEnumerable<string> restrictions) => RestrictionTests.Wald(this, [.. restrictions]);

    internal override IEnumerable<Section> Sections() =>
        [
            Section.Facts("Fit", ("Criterion", Figure.Fixed(Criterion, 4)), ("Convergence", Ending())),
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
            ["Parameter", Converged ? "Estimate" : "Value (NOT CONVERGED)", "Std. error", "z", "p", "95% lower", "95% upper"],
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
            notes
        );

    internal string Ending() =>
        Convergence switch
        {
            Convergence.Converged when Outcome.Posterior is { } posterior =>
                $"{Text.Count(Iterations)} steps in each chain, with split R-hat up to {posterior.Chains.Select(each => each.SplitRHat).DefaultIfEmpty(1).Max().ToString("0.00", CultureInfo.InvariantCulture)}",
            Convergence.Converged => $"converged in {Iterations} iterations"
                + (
                    double.IsNaN(Outcome.Decrement)
                        ? ""
                        : $", within {Math.Pow(10, Math.Ceiling(Math.Log10(Math.Max(Outcome.Decrement, 1e-8)) / 2)).ToString("0.####", CultureInfo.InvariantCulture)} standard errors of the optimum"
                ),
            Convergence.Diverging => "NOT CONVERGED: no finite maximum exists",
            Convergence.Cancelled => "NOT CONVERGED: stopped by the user",
            Convergence.Stalled => $"NOT CONVERGED: stalled after {Iterations} iterations",
            _ => $"NOT CONVERGED after {Text.Count(Iterations)} iterations",
        };
}
