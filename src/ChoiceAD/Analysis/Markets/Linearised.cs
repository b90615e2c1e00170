namespace ChoiceAD.Analysis;

/// <summary>Some figures, and their slopes in the fit's parameters.</summary>
/// <param name="Value">The figures.</param>
/// <param name="Slopes">A column for each parameter that has an error; null if only the values are wanted.</param>
internal sealed record Linearised(Vector Value, Matrix? Slopes)
{
    public static Linearised operator -(Linearised left, Linearised right) =>
        new(left.Value - right.Value, left.Slopes is null ? null : left.Slopes - right.Slopes);

    public static Linearised Joined(IReadOnlyList<Linearised> parts) =>
        new(
            Vector.Build.Dense([.. parts.SelectMany(part => part.Value)]),
            parts[0].Slopes is null
                ? null
                : Matrix.Build.DenseOfRowVectors(parts.SelectMany(part => part.Slopes!.EnumerateRows()))
        );

    public Linearised Rows(params int[] rows) =>
        new(Value.Select(rows), Slopes?.Select(rows, Algebra.Range(Slopes.ColumnCount)));

    public Linearised Through(MarketFunction function) =>
        new(function.Value(Value), Slopes is null ? null : function.Slopes(Value, Slopes));

    public Linearised Through(SmoothFunction function) =>
        new(
            function.Value(Value),
            Slopes is null ? null : function.Along(Value, Slopes).Jacobian(Vector.Build.Dense(Slopes.ColumnCount))
        );

    /// <summary>With some entries at given values, which do not move with the parameters.</summary>
    public Linearised With(IReadOnlyList<int> rows, IReadOnlyList<double> values)
    {
        var changed = new Linearised(Value.Clone(), Slopes?.Clone());
        foreach (var (row, value) in rows.Zip(values))
        {
            changed.Value[row] = value;
            changed.Slopes?.ClearRow(row);
        }

        return changed;
    }

    /// <summary>
    /// With slopes for the entries that were solved for, by the implicit function theorem: they move so that some
    /// equations go on holding.
    /// </summary>
    /// <param name="unknowns">Those entries.</param>
    /// <param name="gapSlopes">The slopes of the equations' two sides' difference, with the unknowns held.</param>
    /// <param name="inUnknowns">Its slopes in the unknowns.</param>
    public Linearised Following(int[] unknowns, Matrix gapSlopes, Matrix inUnknowns)
    {
        var slopes = Slopes!.Clone();
        var moves = -inUnknowns.Solve(gapSlopes);
        foreach (var (index, row) in unknowns.Index())
            slopes.SetRow(row, moves.Row(index));

        return this with
        {
            Slopes = slopes,
        };
    }

    /// <summary>A column for each of these entries, along which it alone moves.</summary>
    public Matrix Axes(int[] rows) =>
        Matrix.Build.Dense(Value.Count, rows.Length, (row, column) => row == rows[column] ? 1 : 0);
}
