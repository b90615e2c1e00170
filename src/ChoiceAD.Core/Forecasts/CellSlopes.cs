namespace ChoiceAD.Core;

/// <summary>
/// The derivative of an expression of the data in each cell: for a unit change in some of its parts, and for a
/// proportional one.
/// </summary>
internal sealed record CellSlopes(double[] Absolute, double[] Relative)
{
    /// <param name="expression">Calls of functions, down to the targets.</param>
    /// <param name="targets">The parts that change.</param>
    /// <param name="numbers">Any part's values.</param>
    /// <param name="count">The number of cells.</param>
    public static CellSlopes Of(Expr expression, Expr[] targets, Func<Expr, double[]> numbers, int count)
    {
        using var work = new TensorWork();
        var tensors = TensorFactory.Cpu;
        var steps = Autograd.Variable(tensors.Full(0, 2, count));
        Tensor? Leaf(Expr node)
        {
            if (targets.Contains(node))
                return tensors.From(numbers(node), count) * (1 + steps[1]) + steps[0];
            return node.Descendants().Any(targets.Contains) ? null : tensors.From(numbers(node), count);
        }
        var slopes = Autograd.PullSum(new TensorExpression(tensors, Leaf).Evaluate(expression), steps);

        // A proportional change leaves a zero where it is, even under a square root.
        return new(
            slopes[0].ToValues(),
            slopes[1].nan_to_num(0, double.PositiveInfinity, double.NegativeInfinity).ToValues()
        );
    }
}
