namespace ChoiceAD.Core;

/// <summary>
/// The one door to libtorch's autograd. It uses <c>backward</c>, which throws, where <c>grad</c> aborts the process.
/// </summary>
internal static class Autograd
{
    /// <summary>
    /// A tensor of equal value to differentiate against. It stays in the graph if it is in one, so derivatives nest.
    /// </summary>
    public static Tensor Variable(Tensor point) =>
        point.requires_grad ? point.clone() : point.detach().clone().requires_grad_();

    /// <summary>The vector-Jacobian product, or zeros where the output does not depend on the input.</summary>
    public static Tensor Pull(Tensor output, Tensor seed, Tensor input, bool differentiable = false) =>
        TryPull(output, seed, input, differentiable) ?? Zeros(input);

    /// <summary>The gradient of the sum of the output.</summary>
    public static Tensor PullSum(Tensor output, Tensor input, bool differentiable = false) =>
        Pull(output, TensorFactory.Beside(output).Full(1, output.shape), input, differentiable);

    /// <summary>The sum of several outputs' products, for each of several inputs, in one pass.</summary>
    public static Tensor[] PullEach(Tensor[] outputs, Tensor[] seeds, Tensor[] inputs) =>
        [.. Backward(outputs, seeds, inputs, false).Zip(inputs, (gradient, input) => gradient ?? Zeros(input))];

    public static Tensor? TryPull(Tensor output, Tensor seed, Tensor input, bool differentiable = false) =>
        Backward([output], [seed], [input], differentiable)[0];

    private static Tensor Zeros(Tensor like) => TensorFactory.Beside(like).Full(0, like.shape);

    private static Tensor?[] Backward(Tensor[] outputs, Tensor[] seeds, Tensor[] inputs, bool differentiable)
    {
        var live = Array.FindAll(Algebra.Range(outputs.Length), index => outputs[index].requires_grad);
        if (live.Length == 0)
            return new Tensor?[inputs.Length];
#pragma warning disable RS0030
        torch.autograd.backward(
            Array.ConvertAll(live, index => outputs[index]),
            Array.ConvertAll(live, index => seeds[index]),
            retain_graph: true,
            create_graph: differentiable,
            inputs: inputs
        );
#pragma warning restore RS0030
        var gradients = Array.ConvertAll(inputs, input => input.grad?.alias());

        // A kept gradient would add to the next one, and would hold its own graph alive.
        foreach (var input in inputs)
            input.grad = null;
        return gradients;
    }

    /// <summary>
    /// Jacobian-vector products. There is no forward mode, but a pullback is linear in its seed, so its own pullback is
    /// the push forward.
    /// </summary>
    public static Func<Tensor, Tensor> PushForward(Tensor output, Tensor input, bool differentiable = false)
    {
        var seed = Variable(TensorFactory.Beside(output).Full(0, output.shape));
        var pulled = Pull(output, seed, input, differentiable: true);
        return direction => Pull(pulled, direction, seed, differentiable);
    }

    /// <summary>
    /// Each unit's contribution [U] and score [U, P]. They stay differentiable if the parameters are being
    /// differentiated.
    /// </summary>
    public static (Tensor Value, Tensor Scores) ValueAndScores(Func<Tensor, Tensor> contributions, Tensor parameters)
    {
        var at = Variable(parameters);
        var value = contributions(at);
        return (value, PullSum(value, at, parameters.requires_grad));
    }

    /// <summary>
    /// An output's derivatives [U, columns, ...] in the listed columns of each unit's own parameters [U, P], and those
    /// rows [columns, P] of the Hessian of its product with a seed. A pullback is linear in its seed, so one pass from
    /// each of its elements gives both.
    /// </summary>
    public static (Tensor Slopes, Tensor Bends) SlopesAndBends(
        Tensor output,
        Tensor seed,
        Tensor parameters,
        int[] columns
    )
    {
        var seeds = seed.detach().requires_grad_();
        var pulled = Pull(output, seeds, parameters, differentiable: true);
        var tensors = TensorFactory.Beside(parameters);
        var axes = tensors.Identity(parameters.shape[1]);
        var slopes = tensors.Full(0, [output.shape[0], columns.Length, .. output.shape[1..]]);
        var bends = tensors.Full(0, columns.Length, parameters.shape[1]);
        foreach (var (place, column) in columns.Index())
        {
            using var work = new TensorWork();
            var both = PullEach([pulled], [axes[column].expand_as(pulled)], [parameters, seeds]);
            bends[place].copy_(both[0].SumOver(0));
            slopes.select(1, place).copy_(both[1]);
        }
        return (slopes, bends);
    }

    /// <summary>
    /// The derivatives of an output [U, ...] in the listed columns of each unit's own parameters [U, P], along a new
    /// last dimension.
    /// </summary>
    public static Tensor UnitSlopes(Tensor output, Tensor parameters, int[] columns)
    {
        if (columns.Length == 0)
            return TensorFactory.Beside(output).Full(0, [.. output.shape, 0]);

        var push = PushForward(output, parameters);
        var axes = TensorFactory.Beside(parameters).Identity(parameters.shape[1]);
        return torch.stack([.. columns.Select(column => push(axes[column].expand(parameters.shape)))], -1);
    }

    /// <summary>[outputs, inputs] for a vector of a vector, in as many passes as the shorter has elements.</summary>
    public static Tensor Jacobian(Tensor output, Tensor input, bool differentiable = false)
    {
        var rows = output.shape[0];
        var columns = input.shape[0];
        var axes = TensorFactory.Beside(input).Identity(Math.Min(rows, columns));
        if (rows == 0 || columns == 0)
            return TensorFactory.Beside(input).Full(0, rows, columns);
        if (rows <= columns)
            return torch.stack([.. axes.unbind().Select(axis => Pull(output, axis, input, differentiable))]);
        var push = PushForward(output, input, differentiable);
        return torch.stack([.. axes.unbind().Select(push)], 1);
    }

    /// <summary>
    /// The same Jacobian as numbers, column by column, and then one more number. Each pass frees its tensors before the
    /// next.
    /// </summary>
    public static double[] JacobianValues(Tensor output, Tensor input, double last)
    {
        var rows = (int)output.shape[0];
        var columns = (int)input.shape[0];
        var values = new double[checked(rows * columns + 1)];
        var axes = TensorFactory.Beside(input).Identity(Math.Min(rows, columns));
        var push = rows > columns && columns > 0 ? PushForward(output, input) : null;
        for (var pass = 0; pass < Math.Min(rows, columns); pass++)
        {
            using var work = new TensorWork();
            var line = (push is null ? Pull(output, axes[pass], input) : push(axes[pass])).ToValues();
            for (var index = 0; index < line.Length; index++)
                values[push is null ? index * rows + pass : pass * rows + index] = line[index];
        }

        values[^1] = last;
        return values;
    }
}
