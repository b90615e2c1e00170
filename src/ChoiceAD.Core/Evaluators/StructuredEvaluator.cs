namespace ChoiceAD.Core;

/// <summary>
/// A quicker way to what <see cref="PlainEvaluator"/> gives, for log Σ_r w_r exp F_r when F_r is a sum over situations
/// of a function of their contrasts, and those are sums of a coefficient times an attribute. Autograd differentiates F
/// in the contrasts, and the coefficients and weights in the parameters. This class only chains the two through the
/// linear maps between them. A property holds it to the plain evaluator on random models.
/// </summary>
internal sealed class StructuredEvaluator
{
    private readonly LatentModel model;
    private readonly ChoiceBlock block;
    private readonly ContrastCriterion criterion;

    private StructuredEvaluator(LatentModel model, ChoiceBlock block, ContrastCriterion criterion)
    {
        this.model = model;
        this.block = block;
        this.criterion = criterion;
    }

    /// <summary>Null unless the model is proved to have that form, with weights that no distribution sets.</summary>
    public static StructuredEvaluator? For(LatentModel model, ChoiceBlock block, ContrastCriterion criterion)
    {
        var applies =
            !model.ForgoesShortcuts
            && model.Utilities.Remainder == Expr.Zero
            && model.Branches == 1
            && !model.Mixing.HasWeights
            && model.SituationDimensions.IsEmpty
            && (!block.Integrator.MovesNodes || NodeMap.IsLinearIn(model.Linear.Draws));
        return applies ? new(model, block, criterion) : null;
    }

    /// <param name="parameters">[P].</param>
    /// <param name="unitWeights">[U].</param>
    /// <param name="hessian">Whether the Hessian will be asked for.</param>
    public SecondOrder Differentiate(Tensor parameters, Tensor unitWeights, bool hessian)
    {
        var at = new LinearPoint(model, block, parameters);
        if (!hessian)
        {
            var conditional = criterion.Total(at.Contrasts);
            var (logMeans, weights) = at.Expectation(conditional);
            var weighted = Autograd.Pull(conditional, weights.squeeze(1), at.Contrasts);
            return new(logMeans, at.SlopesIn([at.Copies], weighted, weights)[0], () =>
                throw new NotSupportedException("No Hessian was asked for.")
            );
        }

        ContrastCurvature curvature = DirectionalCurvature.Suits(at)
            ? new DirectionalCurvature(at, criterion.Total)
            : new SummedCurvature(at, criterion.InTerms);
        var (values, posterior) = at.Expectation(curvature.Conditional);
        var weightedGradients = curvature.Gradients * posterior.unsqueeze(1);
        var scores = at.SlopesIn([at.Copies], weightedGradients, posterior)[0];

        // With h the posterior weights and s each node's score, the Hessian is Σ h (∇s + s s') less the score's square.
        Tensor Hessian()
        {
            var nodeWeights = posterior * unitWeights.view(-1, 1, 1);
            var curved = CurvedSlopes.AreNeeded(at) ? new CurvedSlopes(at, curvature.Gradients, nodeWeights) : null;
            var sum = curvature.ThroughLoadings(nodeWeights, curved?.OfLoadings);
            if (curved is not null)
                sum += curved.Terms(curvature, nodeWeights);
            return at.HasOneNode ? sum : sum - scores.t().mm(scores * unitWeights.unsqueeze(1));
        }
        return new(values, scores, Hessian);
    }
}
