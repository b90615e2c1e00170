using ChoiceAD.Binding;
using ChoiceAD.Data;
using ChoiceAD.Estimation;
using ChoiceAD.Specification;

namespace ChoiceAD.Analysis;

/// <summary>Writes simulated counts, shares or quantities into the data.</summary>
internal static class AmountSimulator
{
    /// <summary>
    /// Everyone in a count has tastes of their own, so their choices follow the population's probabilities.
    /// </summary>
    public static double[] Probabilities(EstimationJob job, Vector values)
    {
        using var problem = job.Problem();
        return problem.Probabilities(values);
    }

    /// <param name="data">The data.</param>
    /// <param name="job">The model on them.</param>
    /// <param name="shares">Each cell's probability, or its share of the budget.</param>
    /// <param name="seed">Fixes the counts.</param>
    public static Table Write(Table data, EstimationJob job, double[] shares, int seed)
    {
        var layout = job.Bound.Model.Layout;
        var cells = job.Sample.Cells;
        var amounts =
            layout.Response == ResponseKind.Count ? Counts(job, shares, seed)
            : job.Function.Kernel.WholeBudgetBuys is { } buys
                ? [.. shares.Zip(cells.Numbers(buys), (share, whole) => share > 0 ? share * whole : 0)]
            : shares;

        string Column(int position)
        {
            var alternatives = job.Sample.Alternatives;
            if (layout.Amounts.LastOrDefault(each => alternatives.Find(each.Alternative!) == position) is { } own)
                return ColumnFor(own.Expression, job);
            if (layout.Alternative is not null)
                return ColumnFor(layout.Choice, job);
            var stem = job.Bound.Scope.Column(ColumnFor(layout.Choice, job)) as ByAlternative;
            return (stem?.Branches.GetValueOrDefault(position) as ColumnValue)?.Column.Name
                ?? $"{layout.Choice.Text}.{alternatives.Names[position]}";
        }

        foreach (
            var same in Algebra
                .Range(cells.Count)
                .GroupBy(cell => cells.Alternatives[cell])
                .GroupBy(each => Column(each.Key))
        )
        {
            var column = new double[data.RowCount];
            foreach (var cell in same.SelectMany(each => each))
                column[cells.Rows[cell]] = amounts[cell];
            data = data.WithNumbers(same.Key, column);
        }

        return data;
    }

    /// <summary>
    /// The column that a simulated response goes to. It cannot be written back through an expression.
    /// </summary>
    public static string ColumnFor(Entry source, EstimationJob job) =>
        job.Bound.Model.Variables.All(variable => variable.Name != source.Text)
        && (
            job.Bound.Table.Find(source.Text, exact: false)?.Name
            ?? (source.Text.Any("+-*/^()<>=!`'".Contains) ? null : source.Text)
        )
            is { } name
            ? name
            : throw new ModelException(
                source.Place,
                $"simulated responses go into a column, and \"{source.Text}\" is computed",
                "Name a plain column there."
            );

    /// <summary>Each situation keeps its total, which is split by successive binomial draws.</summary>
    private static double[] Counts(EstimationJob job, double[] probabilities, int seed)
    {
        var layout = job.Bound.Model.Layout;
        if (!AmountReader.AreIn(layout, job.Bound.Scope))
            throw new ModelException(
                layout.Choice.Place,
                "these data have no counts, so the number who choose in each situation is unknown",
                "Add counts with the totals that you want, split in any way."
            );

        var totals = job.Bound.Ids.TotalOf(AmountReader.Of(layout, job.Bound.Scope)).Values;
        var counts = new double[probabilities.Length];
        var random = new RandomStream(seed, 12);
        foreach (var cells in job.Sample.Situations.Select(situation => situation.Cells))
        {
            var split = Counting.Multinomial(
                random,
                totals[cells[0]],
                Array.ConvertAll(cells, cell => probabilities[cell])
            );
            foreach (var (cell, count) in cells.Zip(split))
                counts[cell] = count;
        }
        return counts;
    }
}
