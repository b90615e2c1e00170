namespace ChoiceAD.Core;

/// <summary>Some figures of a market, summed over its people, as a function of a point of the market.</summary>
/// <param name="problem">The people and their draws.</param>
/// <param name="sum">The figures of one block, from the point and each person's share [U] of the market.</param>
internal sealed class MarketFunction(Problem problem, Func<Tensor, Tensor, ChoiceBlock, Tensor> sum)
{
    private readonly double totalWeight = problem.Sample.TotalWeight;

    public Vector Value(Vector point) =>
        problem.Totals((copies, weights, block) => sum(copies[0], weights / totalWeight, block)).Total(point);

    /// <summary>The figures' derivatives along each column of a matrix.</summary>
    public Matrix Slopes(Vector point, Matrix directions)
    {
        Tensor AfterSteps(Tensor steps, Tensor weights, ChoiceBlock block)
        {
            var moved = block.Tensors.From(point) + block.Tensors.From(directions).mv(steps[0]);
            return sum(moved, weights / totalWeight, block);
        }

        var count = directions.ColumnCount;
        return problem.Totals(AfterSteps).Jacobian(Vector.Build.Dense(count), Algebra.Range(count));
    }
}
