namespace ChoiceAD.Core;

/// <summary>
/// Calls code that a user wrote, and turns its faults into errors that name it and the parameter values.
/// </summary>
internal static class UserFunction
{
    public static T Run<T>(string name, Func<string> values, Func<T> call)
    {
        try
        {
            return call();
        }
        catch (Exception error)
            when (error is not (ChoiceException or OperationCanceledException or OutOfMemoryException))
        {
            var reason = error.Message.Split('\n')[0].Trim().TrimEnd('.');
            throw new UserFunctionException(
                name,
                $"it failed at {values()}: {reason}",
                "Check its tensor shapes, and that each operation has a derivative and leaves its inputs unchanged.",
                error
            );
        }
    }

    public static Tensor Evaluate(
        string name,
        Func<string> values,
        Func<Tensor?> call,
        Func<Tensor, bool> hasRightShape,
        string rightShape
    )
    {
        var result = Run(name, values, call);
        if (result is null || result.IsInvalid)
            throw new UserFunctionException(
                name,
                $"it returned no tensor, or a disposed one, at {values()}",
                "Return the result and leave its disposal to the library."
            );
        if (result.dtype != torch.float64)
            throw new UserFunctionException(
                name,
                $"it returned {result.dtype} at {values()}",
                "Keep to Float64: name the dtype in every tensor you make."
            );
        if (!hasRightShape(result))
            throw new UserFunctionException(
                name,
                $"it returned shape {Describe(result.shape)} at {values()}",
                $"Return {rightShape}."
            );
        return result;
    }

    /// <summary>
    /// Compares a function's automatic derivative with a central difference along each parameter. This finds a NaN, and
    /// a parameter that reaches the result through <c>item()</c> or <c>detach()</c>, whose score would silently be
    /// wrong.
    /// </summary>
    /// <param name="name">What to call the function.</param>
    /// <param name="parameters">The parameters' names.</param>
    /// <param name="point">The values to try.</param>
    /// <param name="function">From [P] to any shape.</param>
    public static void CheckDerivatives(
        string name,
        IReadOnlyList<string> parameters,
        double[] point,
        Func<Tensor, Tensor> function
    )
    {
        using var work = new TensorWork();
        string Values() => Describe(parameters, point);
        var at = Autograd.Variable(TensorFactory.Cpu.From(point, point.Length));
        var value = function(at).reshape(-1);
        var values = value.ToValues();
        if (!values.All(double.IsFinite))
            throw new UserFunctionException(
                name,
                $"it returned NaN or an infinite value at {Values()}",
                "Give start values and bounds at which it is defined."
            );
        // Unequal weights, so that errors of opposite sign cannot cancel.
        var weights = TensorFactory
            .Beside(value)
            .From([.. values.Select((_, index) => 1.5 + Math.Sin(index))], values.Length);
        var gradient = Run(name, Values, () => Autograd.Pull(value, weights, at)).ToValues();
        var size = values.Sum(Math.Abs);
        for (var index = 0; index < point.Length; index++)
        {
            if (!double.IsFinite(gradient[index]))
                throw new UserFunctionException(
                    name,
                    $"its derivative in {parameters[index]} is NaN or infinite at {Values()}",
                    "Start elsewhere, or mask the inputs of log, sqrt and division rather than their results."
                );
            double Moved(double step)
            {
                double[] moved = [.. point];
                moved[index] += step;
                return (function(TensorFactory.Cpu.From(moved, moved.Length)).reshape(-1) * weights)
                    .sum()
                    .item<double>();
            }

            bool Disagrees(double step)
            {
                var above = Moved(step);
                var middle = Moved(0);
                var below = Moved(-step);
                var right = (above - middle) / step;
                var left = (middle - below) / step;
                var slack = 0.01 * Math.Max(Math.Abs(right), Math.Abs(left)) + 1e-11 * size / step;
                return gradient[index] > Math.Max(right, left) + slack
                    || gradient[index] < Math.Min(right, left) - slack;
            }

            var scale = point[index] == 0 ? 1 : Math.Abs(point[index]);
            if (Disagrees(1e-4 * scale) && Disagrees(1e-6 * scale))
                throw new UserFunctionException(
                    name,
                    $"its derivative in {parameters[index]} is missing or incomplete at {Values()}",
                    "Compute with tensors throughout: item(), detach(), rounding and comparisons lose the derivative."
                );
        }
    }

    public static string Describe(long[] shape) => $"[{string.Join(", ", shape)}]";

    public static string Describe(IEnumerable<string> names, IEnumerable<double> values) =>
        string.Join(
            ", ",
            names.Zip(values, (name, value) => $"{name} = {Text.Number(value)}").DefaultIfEmpty("no parameters")
        );
}
