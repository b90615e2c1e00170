using ChoiceAD.Tables;

namespace ChoiceAD;

/// <summary>How one parameter's hand derivative compares with the automatic one.</summary>
/// <param name="Parameter">The parameter.</param>
/// <param name="Error">The largest difference, relative to the size of this parameter's derivatives.</param>
/// <param name="Where">The person with that difference or, in a Hessian, the other parameter.</param>
/// <param name="Automatic">The automatic value there.</param>
/// <param name="Yours">Your value there.</param>
/// <param name="Factor">
/// The constant by which yours is off everywhere, such as -1 for a flipped sign; NaN if there is none.
/// </param>
public sealed record Discrepancy(
    string Parameter,
    double Error,
    string Where,
    double Automatic,
    double Yours,
    double Factor
);

/// <summary>A hand-derived score or Hessian, compared with the automatic one.</summary>
public sealed class DerivativeCheck : Printable
{
    private readonly string what;
    private readonly double tolerance;

    internal DerivativeCheck(
        string what,
        IReadOnlyList<string> parameters,
        IReadOnlyList<string> rows,
        IReadOnlyList<(Matrix Automatic, Matrix Mine)> points,
        double tolerance
    )
    {
        this.what = what;
        this.tolerance = tolerance;
        Parameters =
        [
            .. parameters.Select(
                (name, column) =>
                {
                    // A Hessian's rows have units of their own.
                    var cells = points
                        .SelectMany(point =>
                            Algebra
                                .Range(rows.Count)
                                .Select(row =>
                                    (
                                        Row: row,
                                        Automatic: point.Automatic[row, column],
                                        Mine: point.Mine[row, column],
                                        Unit: what == "Hessian" && point.Automatic[row, row] != 0
                                            ? Math.Sqrt(Math.Abs(point.Automatic[row, row]))
                                            : 1
                                    )
                                )
                        )
                        .ToList();
                    var size = Math.Max(
                        Math.Sqrt(cells.Average(cell => Math.Pow(cell.Automatic / cell.Unit, 2))),
                        1e-12
                    );
                    double Error((int Row, double Automatic, double Mine, double Unit) cell, double factor) =>
                        double.IsFinite(cell.Mine)
                            ? Math.Abs(cell.Mine / factor - cell.Automatic)
                                / Math.Max(size * cell.Unit, Math.Abs(cell.Automatic))
                            : double.PositiveInfinity;
                    var worst = cells.MaxBy(cell => Error(cell, 1));
                    var ratio =
                        cells.Sum(cell => cell.Mine * cell.Automatic / cell.Unit / cell.Unit)
                        / cells.Sum(cell => Math.Pow(cell.Automatic / cell.Unit, 2));
                    var isFactor =
                        Error(worst, 1) > tolerance
                        && cells.Count > 1
                        && ratio != 0
                        && cells.All(cell => Error(cell, ratio) <= tolerance);
                    return new Discrepancy(
                        name,
                        Error(worst, 1),
                        rows[worst.Row],
                        worst.Automatic,
                        worst.Mine,
                        isFactor ? ratio : double.NaN
                    );
                }
            ),
        ];
    }

    /// <summary>Each parameter's comparison.</summary>
    public IReadOnlyList<Discrepancy> Parameters { get; }

    /// <summary>The parameter with the largest error.</summary>
    public Discrepancy Worst => Parameters.MaxBy(each => each.Error)!;

    /// <summary>Whether every difference is within rounding.</summary>
    public bool Agrees => Worst.Error <= tolerance;

    private string Verdict =>
        Agrees
            ? $"Your {what} agrees with the automatic one."
            : $"Your {what} differs most in '{Worst.Parameter}', "
                + $"{(what == "Hessian" ? "with" : "for person")} '{Worst.Where}': {Finding(Worst)}.";

    internal override IEnumerable<Section> Sections() =>
        [
            new(
                $"Your {what} against the automatic one",
                ["Parameter", "Relative error", what == "Hessian" ? "With" : "Person", "Automatic", "Yours", "Finding"],
                [
                    .. Parameters.Select(each =>
                        new object[]
                        {
                            each.Parameter,
                            each.Error,
                            each.Where,
                            each.Automatic,
                            each.Yours,
                            Finding(each),
                        }
                    ),
                ],
                Verdict
            ),
        ];

    internal override IEnumerable<(string Key, object? Value)> Fields() =>
        [
            ("agrees", Agrees),
            ("verdict", Verdict),
            (
                "parameters",
                Parameters.Select(each =>
                    Json.Object(
                        ("name", each.Parameter),
                        ("error", each.Error),
                        ("where", each.Where),
                        ("automatic", each.Automatic),
                        ("yours", each.Yours),
                        ("factor", each.Factor),
                        ("finding", Finding(each))
                    )
                )
            ),
        ];

    private string Finding(Discrepancy each) =>
        each.Error <= tolerance ? "agrees"
        : double.IsInfinity(each.Error) ? "yours is not a number"
        : Math.Abs(each.Factor + 1) < 10 * tolerance ? "the sign is flipped"
        : double.IsNaN(each.Factor) ? "it differs by more than a constant factor"
        : $"yours is off by a constant factor of {Text.Number(each.Factor, 5)}";
}
