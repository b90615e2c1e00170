namespace ChoiceAD.Core;

/// <summary>Multinomial probit (Train's chapter 5): P_i is the probability that every utility difference against i is negative.</summary>
/// <param name="covariance">[U, J, J], of the errors.</param>
/// <param name="simulator">How the probability is simulated.</param>
internal sealed class ProbitKernel(Tensor covariance, OrthantSimulator simulator) : Kernel
{
    // An absent alternative becomes an independent coordinate whose bound is never met.
    private const double NoBound = 37;

    public override Tensor LogProbabilities(Tensor utilities, IKernelInputs inputs)
    {
        var each = Enumerable
            .Range(0, (int)utilities.shape[2])
            .Select(position => LogProbability(utilities, inputs, inputs.Chosen * 0 + position));
        return torch.stack([.. each], 2).Where(inputs.Available, Excluded);
    }

    public Tensor Covariance => covariance;

    protected override Tensor LogChosen(Tensor utilities, IKernelInputs inputs) => LogProbability(utilities, inputs, inputs.Chosen);

    private Tensor LogProbability(Tensor utilities, IKernelInputs inputs, Tensor positions)
    {
        var (units, situations, alternatives, draws) = (utilities.shape[0], utilities.shape[1], utilities.shape[2], utilities.shape[3]);
        var (batch, size) = (units * situations, alternatives - 1);
        var tensors = TensorFactory.Beside(utilities);
        var others = tensors.Indices(Enumerable.Range(0, (int)size), 1, size);
        others += others.ge(positions.reshape(batch, 1)).to(torch.int64);
        var rows = tensors.Identity(alternatives).index_select(0, others.reshape(-1)).reshape(batch, size, alternatives);
        var offered = rows.bmm(inputs.Available.to(torch.float64).reshape(batch, alternatives, 1));
        // Train's M_i, with zero rows for absent alternatives.
        var difference = (rows - tensors.Identity(alternatives).index_select(0, positions.reshape(batch)).unsqueeze(1)) * offered;
        var errors = covariance.unsqueeze(1).expand(units, situations, -1, -1).reshape(batch, alternatives, alternatives);
        var differenced = difference.bmm(errors).bmm(difference.transpose(1, 2)) + tensors.Identity(size) * (1 - offered);
        var bounds = NoBound * (1 - offered) - difference.bmm(utilities.reshape(batch, alternatives, draws));
        var uniforms = inputs.Uniforms(simulator.Dimensions((int)size)).flatten(0, 1);
        var terms = simulator.LogTerms(bounds, differenced, uniforms);
        // Without mixing each situation has its own average; with it, a draw of tastes and a draw of errors go together.
        return (draws == 1 ? terms.LogMeanExp().unsqueeze(1) : terms).reshape(units, situations, draws);
    }
}

/// <summary>Binary probit whose errors are correlated over a unit's periods (McFadden's lecture 4).</summary>
/// <param name="covariance">From the number of periods to [U, T, T], with a unit diagonal.</param>
/// <param name="simulator">How the probability of a whole path is simulated.</param>
internal sealed class PanelProbitKernel(Func<int, Tensor> covariance, OrthantSimulator simulator) : BinaryKernel(ErrorLaw.Normal)
{
    public Tensor Covariance(int periods) => covariance(periods);

    public override Tensor LogLikelihood(Tensor utilities, IKernelInputs inputs)
    {
        var (bounds, signed) = Orthant(utilities, inputs);
        var terms = simulator.LogTerms(bounds, signed, PathUniforms(inputs, simulator.Dimensions((int)utilities.shape[1])));
        return utilities.shape[3] == 1 ? terms.LogMeanExp().unsqueeze(1) : terms;
    }

    /// <summary>The observed path as the event that a normal vector lies below bounds [U, T, R], and that vector's covariance.</summary>
    public (Tensor Bounds, Tensor Covariance) Orthant(Tensor utilities, IKernelInputs inputs)
    {
        var present = inputs.Present.to(torch.float64);
        var signs = (2 * inputs.Chosen.to(torch.float64) - 1).unsqueeze(2) * present;
        var periods = utilities.shape[1];
        var signed =
            covariance((int)periods) * signs * signs.transpose(1, 2) + TensorFactory.Beside(utilities).Identity(periods) * (1 - present);
        return (signs * utilities.select(2, 0) + 37 * (1 - present), signed);
    }

    public static Tensor PathUniforms(IKernelInputs inputs, int dimensions) => inputs.Uniforms(dimensions).select(1, 0);
}
