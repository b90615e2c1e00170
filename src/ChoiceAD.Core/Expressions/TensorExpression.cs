namespace ChoiceAD.Core;

/// <summary>Evaluates an expression on tensors.</summary>
/// <param name="tensors">Makes its constants.</param>
/// <param name="leaf">The value of a node that the caller knows, or null to descend into it.</param>
internal sealed class TensorExpression(TensorFactory tensors, Func<Expr, Tensor?> leaf)
{
    /// <param name="expression">What to evaluate.</param>
    /// <param name="active">
    /// Where the result is used. Elsewhere no derivative passes, so a NaN there cannot reach a score.
    /// </param>
    public Tensor Evaluate(Expr expression, Tensor? active = null)
    {
        if (expression is Constant constant)
            return tensors.Full(constant.Value);
        if (leaf(expression) is { } known)
            return active is null || !known.requires_grad ? known : torch.where(active, known, known.detach());
        var call = (Call)expression;
        if (call.Function != Functions.If)
            return call.Function.OnTensors([.. call.Children.Select(child => Evaluate(child, active))]);
        var holds = Evaluate(call.Children[0], active).ne(0);
        Tensor Within(Tensor branch) => active is null ? branch : active.logical_and(branch);
        return torch.where(
            holds,
            Evaluate(call.Children[1], Within(holds)),
            Evaluate(call.Children[2], Within(holds.logical_not()))
        );
    }
}
