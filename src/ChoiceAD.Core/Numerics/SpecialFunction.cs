namespace ChoiceAD.Core;

/// <summary>A function of an argument and one or two shapes, with its derivatives in all three. It keeps an infinite argument as it is.</summary>
internal delegate Jet ShapedFunction(double argument, double first, double second);

/// <summary>Brings quantile and distribution functions to tensors.</summary>
internal static class SpecialFunction
{
    // A table costs as much as solving a few hundred points.
    private const int PointsForATable = 200;

    /// <summary>
    /// libtorch has no such functions. The value and its derivatives are found outside it, and enter the graph as a
    /// Taylor polynomial at a step of zero.
    /// </summary>
    /// <param name="function">The function, in plain numbers.</param>
    /// <param name="inputs">Its argument, and then each shape.</param>
    public static Tensor Apply(ShapedFunction function, params Tensor[] inputs)
    {
        var tensors = TensorFactory.Beside(inputs[0]);
        var shape = inputs.Aggregate((sum, each) => sum.detach() + each.detach()).shape;
        var moving = Array.FindAll(Algebra.Range(inputs.Length), index => inputs[index].requires_grad);
        var seconds = moving.SelectMany(i => moving.Where(j => j >= i).Select(j => Jet.Second(i, j)));
        int[] parts = [0, .. moving.Select(Jet.First), .. seconds];
        var columns = Solve(function, Array.ConvertAll(inputs, each => each.expand(shape).ToValues()), parts);
        Tensor Part(int part) => tensors.From(columns[Array.IndexOf(parts, part)], shape);

        var steps = moving.ToDictionary(index => index, index => (inputs[index] - inputs[index].detach()).nan_to_num());
        var result = Part(0);
        foreach (var i in moving)
        {
            var slope = Part(Jet.First(i));
            foreach (var j in moving.Where(j => j >= i))
                slope += Part(Jet.Second(i, j)) * (i == j ? 0.5 * steps[j] : steps[j]);
            result += slope * steps[i];
        }

        return result;
    }

    /// <summary>The listed parts of each point's <see cref="Jet"/>, one array for each part.</summary>
    private static double[][] Solve(ShapedFunction function, double[][] inputs, int[] parts)
    {
        var arguments = inputs[0];
        (double First, double Second) Shapes(int point) => (inputs[1][point], inputs.Length > 2 ? inputs[2][point] : 1);

        // Neighbours mostly share their shapes, so points are taken in runs.
        var starts = Array.FindAll(Algebra.Range(arguments.Length), point =>
            point == 0 || Shapes(point) != Shapes(point - 1)
        );
        var distinct = starts.DistinctBy(Shapes).Count();
        var tablesPay = distinct == 1 || distinct * PointsForATable <= arguments.Length;
        var columns = Array.ConvertAll(parts, _ => new double[arguments.Length]);
        foreach (var (start, end) in starts.Zip(starts.Skip(1).Append(arguments.Length)))
        {
            var (first, second) = Shapes(start);
            var table = tablesPay ? ChebyshevTable.Of(function, first, second) : null;
            for (var point = start; point < end; point++)
            {
                var argument = arguments[point];
                var jet = double.IsInfinity(argument)
                    ? argument
                    : table?.At(argument, parts) ?? function(argument, first, second);
                for (var index = 0; index < parts.Length; index++)
                    columns[index][point] = jet[parts[index]];
            }
        }

        return columns;
    }
}
