namespace ChoiceAD.Core;

/// <summary>A tensor function from a vector to a vector, with its values and derivatives as plain numbers.</summary>
internal sealed class SmoothFunction(Func<Tensor, Tensor> function)
{
    /// <summary>Expressions of named parameters, one for each output.</summary>
    public static SmoothFunction Of(IReadOnlyList<string> names, IReadOnlyList<Expr> formulas)
    {
        var positions = names.Index().ToDictionary(each => each.Item, each => each.Index);
        return new(parameters =>
        {
            Tensor? Leaf(Expr node) => node is ParameterValue named ? parameters[positions[named.Name]] : null;
            var evaluator = new TensorExpression(TensorFactory.Beside(parameters), Leaf);
            return torch.stack([.. formulas.Select(formula => evaluator.Evaluate(formula))]);
        });
    }

    /// <summary>The outputs of several functions, one after another.</summary>
    public static SmoothFunction Joined(IReadOnlyList<SmoothFunction> parts) =>
        new(point => torch.cat([.. parts.Select(part => part.At(point))]));

    /// <summary>Weighted sums of the outputs, one for each row of a matrix.</summary>
    public SmoothFunction Combined(Matrix weights) => new(point => TensorFactory.Cpu.From(weights).mv(function(point)));

    public Tensor At(Tensor point) => function(point);

    /// <summary>The linear function whose Jacobian is this matrix.</summary>
    public static SmoothFunction Linear(Matrix slopes) => new(point => TensorFactory.Cpu.From(slopes).mv(point));

    public Vector Value(Vector point) => TensorWork.Run(() => function(TensorFactory.Cpu.From(point)).ToVector());

    /// <summary>[outputs, inputs].</summary>
    public Matrix Jacobian(Vector point)
    {
        using var work = new TensorWork();
        var at = Autograd.Variable(TensorFactory.Cpu.From(point));
        return Autograd.Jacobian(function(at), at).ToMatrix();
    }

    /// <summary>For a function with one output.</summary>
    public Matrix Hessian(Vector point) =>
        TensorWork.Run(() => Derivatives.Hessian(function, TensorFactory.Cpu.From(point)).ToMatrix());

    /// <summary>The function of the steps that lead from a centre along the columns of a matrix.</summary>
    public SmoothFunction Along(Vector centre, Matrix directions) =>
        new(steps => function(TensorFactory.Cpu.From(centre) + TensorFactory.Cpu.From(directions).mv(steps)));

    /// <summary>The function of the moving parameters alone.</summary>
    public SmoothFunction Within(Restriction restriction) =>
        new(moving =>
        {
            var all = TensorFactory.Cpu.From(restriction.Template);
            return function(all.scatter(0, TensorFactory.Cpu.Indices(restriction.Free), moving));
        });

    /// <summary>Only these outputs.</summary>
    public SmoothFunction Outputs(int[] kept) =>
        new(point => function(point).index_select(0, TensorFactory.Cpu.Indices(kept)));

    /// <summary>g' (a + ½ W g) for the outputs g: the penalty of the method of multipliers.</summary>
    public SmoothFunction Penalty(Vector multipliers, Matrix weight) =>
        new(point =>
        {
            var gaps = function(point);
            var pull = TensorFactory.Cpu.From(multipliers) + 0.5 * TensorFactory.Cpu.From(weight).mv(gaps);
            return gaps.dot(pull).unsqueeze(0);
        });
}
