namespace ChoiceAD;

/// <summary>
/// Derivatives of any float64 tensor function, taken function first. They nest: a function given to one may call
/// another. Call <c>TorchRuntime.Load()</c> before making the first tensor.
/// </summary>
public static class Derivatives
{
    /// <summary>The gradient of a scalar function, shaped like the point.</summary>
    public static Tensor Gradient(Func<Tensor, Tensor> function, Tensor point) =>
        Differentiate(function, point, [], (value, at, nested) => Autograd.PullSum(value, at, nested));

    /// <summary>The Jacobian, with the function's shape followed by the point's.</summary>
    public static Tensor Jacobian(Func<Tensor, Tensor> function, Tensor point)
    {
        long[] shape = [];
        Tensor Flat(Tensor at)
        {
            var value = Checked(function, at.reshape(point.shape), null);
            shape = value.shape;
            return value.reshape(-1);
        }

        using var work = new TensorWork();
        var jacobian = Differentiate(Flat, point.reshape(-1), null, Autograd.Jacobian);
        return jacobian.reshape([.. shape, .. point.shape]).MoveToOuterDisposeScope();
    }

    /// <summary>The Hessian of a scalar function, with the point's shape twice.</summary>
    public static Tensor Hessian(Func<Tensor, Tensor> function, Tensor point) =>
        Jacobian(at => Gradient(function, at), point);

    /// <summary>The Hessian times a direction, without forming the Hessian.</summary>
    public static Tensor HessianVectorProduct(Func<Tensor, Tensor> function, Tensor point, Tensor direction)
    {
        if (!direction.shape.SequenceEqual(point.shape) || direction.dtype != torch.float64)
            throw new ModelException(
                "direction",
                "it is not a float64 tensor of the point's shape",
                "Give one value for each element of the point."
            );
        return Gradient(at => (Gradient(function, at) * direction).sum(), point);
    }

    /// <summary>
    /// Every unit's gradient [units, P] from one backward pass. The function gets a copy of the parameters for each
    /// unit, [units, P], and returns each unit's contribution, [units].
    /// </summary>
    public static Tensor Scores(Func<Tensor, Tensor> contributions, Tensor parameters, int units)
    {
        if (parameters.dim() != 1 || units < 1)
            throw new ModelException(
                "parameters",
                "scores need a vector of parameters and at least one unit",
                "Give a tensor of shape [P]."
            );
        using var work = new TensorWork();
        var copies = parameters.expand(units, parameters.shape[0]);
        return Differentiate(contributions, copies, [units], (value, at, nested) => Autograd.PullSum(value, at, nested))
            .MoveToOuterDisposeScope();
    }

    private static Tensor Differentiate(
        Func<Tensor, Tensor> function,
        Tensor point,
        long[]? shape,
        Func<Tensor, Tensor, bool, Tensor> derivative
    )
    {
        if (point.dtype != torch.float64)
            throw new ModelException(
                "point",
                $"it is {point.dtype}, not Float64",
                "Make it with dtype: torch.float64."
            );
        using var work = new TensorWork();
        var at = Autograd.Variable(point);
        var value = Checked(function, at, shape);
        // The function may close over an outer variable, so the result always stays differentiable.
        return UserFunction
            .Run("the function", () => Describe(at), () => derivative(value, at, true))
            .MoveToOuterDisposeScope();
    }

    private static Tensor Checked(Func<Tensor, Tensor> function, Tensor at, long[]? shape) =>
        UserFunction.Evaluate(
            "the function",
            () => Describe(at),
            () => function(at),
            value => shape is null || value.shape.SequenceEqual(shape) || (shape.Length == 0 && value.numel() == 1),
            shape is null or [] ? "a scalar" : UserFunction.Describe(shape)
        );

    private static string Describe(Tensor point) =>
        $"[{string.Join(", ", point.ToValues().Take(12).Select(value => Text.Number(value)))}]";
}
