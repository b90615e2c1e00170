namespace ChoiceAD.Core;

/// <summary>Parameter values of which only some move. A solver sees the moving ones alone.</summary>
internal sealed record Restriction(Vector Template, int[] Free)
{
    public Vector Start => Template.Select(Free);

    public Vector Expand(Vector moving)
    {
        var all = Template.Clone();
        for (var index = 0; index < Free.Length; index++)
            all[Free[index]] = moving[index];
        return all;
    }
}

/// <summary>
/// A sum of log-likelihood contributions. The scores come free, so their outer product is the cheap curvature.
/// </summary>
internal sealed class SumObjective(Criterion criterion, Restriction restriction) : IObjective
{
    private (Vector Point, CriterionValue Value)? last;

    public bool SuitsNewton => criterion.SuitsNewton;

    public Evaluation Evaluate(Vector point, Curvature curvature)
    {
        var value = Detail(point, curvature == Curvature.Exact);
        return new(
            value.Value,
            value.Gradient,
            curvature switch
            {
                Curvature.Exact => -value.Hessian!,
                Curvature.Cheap => criterion.AllRanks.Sum(value.Scores.WeightedGram(criterion.Weights)),
                _ => null,
            }
        );
    }

    /// <summary>
    /// The per-unit values at a point. The last point is remembered, since the covariance needs it again.
    /// </summary>
    public CriterionValue Detail(Vector point, bool hessian = false)
    {
        if (last is not var (known, value) || !known.Equals(point) || (hessian && value.Hessian is null))
            last = (point, value = criterion.Differentiate(restriction.Expand(point), restriction.Free, hessian));
        return value;
    }
}

/// <summary>
/// -½ m' W m for summed moments m. With W the inverse variance of m it has the scale of a log-likelihood.
/// </summary>
internal sealed class MomentObjective(Criterion moments, Restriction restriction, Matrix weight) : IObjective
{
    /// <summary>From the last call for curvature. A solver that converges makes that call at its answer.</summary>
    public Matrix? LastJacobian { get; private set; }

    public Evaluation Evaluate(Vector point, Curvature curvature)
    {
        var parameters = restriction.Expand(point);
        var total = moments.Total(parameters);
        var pull = -(weight * total);
        var value = 0.5 * total.DotProduct(pull);
        if (curvature == Curvature.None && !moments.HasCheapJacobian)
        {
            var projected = moments.Then(each => each.mv(TensorFactory.Beside(each).From(pull)));
            return new(value, projected.Jacobian(parameters, restriction.Free).Row(0), null);
        }

        // Gauss-Newton curvature, which is also the inverse of the estimator's variance.
        var jacobian = moments.Jacobian(parameters, restriction.Free);
        if (curvature == Curvature.None)
            return new(value, jacobian.TransposeThisAndMultiply(pull), null);
        LastJacobian = jacobian;
        return new(value, jacobian.TransposeThisAndMultiply(pull), jacobian.Transpose().Times(weight.Times(jacobian)));
    }
}
