namespace ChoiceAD.Core;

/// <summary>
/// Multinomial probit (Train's chapter 5): P_i is the probability that every utility difference against i is negative.
/// </summary>
/// <param name="alternatives">How many there are.</param>
/// <param name="errors">Their covariance.</param>
/// <param name="simulator">How the probability is simulated.</param>
/// <param name="place">Where the user asked for it.</param>
internal sealed class ProbitKernel(int alternatives, ProbitErrors errors, OrthantSimulator simulator, string place)
    : Kernel
{
    // A logit's utility differences have a standard deviation of about this, where a probit's first has 1.
    private const double LogitSpread = 1.7;

    public override int DrawDimensions => simulator.Dimensions(alternatives - 1);

    public override bool IsUnbiased => simulator.IsUnbiased;

    public override bool IsLogConcave => true;

    public override double StartFactor => 1 / LogitSpread;

    public override void Declare(Tastes tastes) => errors.Covariance(tastes);

    public override Tensor LogProbabilities(Tensor utilities, PeopleAtNodes people)
    {
        var covariance = errors.Covariance(people.Tastes);
        var each = Algebra
            .Range(alternatives)
            .Select(position => LogProbability(utilities, covariance, people, people.Block.Chosen * 0 + position));
        return torch.stack([.. each], 2).Where(people.Block.Available, Excluded);
    }

    public override Tensor Attractions(Tensor utilities, PeopleAtNodes people) => utilities;

    public override ErrorSampler Errors(Func<Tastes> tastes, Observations sample)
    {
        var root = NormalErrors.Root(() => errors.Covariance(tastes()));
        return (person, random, attractions) =>
        {
            foreach (var situation in person.Situations)
            {
                var drawn = root * random.NextNormals(alternatives);
                foreach (var cell in situation.Cells)
                    attractions[cell] += drawn[sample.AlternativeOf[cell]];
            }
        };
    }

    // Train's rule: the covariance's parameters must be recoverable from the normalised covariance of the differences.
    public override void CheckIdentification(ChoiceFunction function, Observations sample)
    {
        if (
            !TensorWork
                .Run(() => Differenced(function, TensorFactory.Cpu.From(function.Starts)).ToMatrix())
                .IsPositiveDefinite()
        )
            throw new ModelException(
                place,
                "the covariance is not positive definite at the start values",
                "Give other start values."
            );

        var scaleIsFixed =
            function.Utilities.Offset != Expr.Zero
            || function.Parameters.Any(each => each is { IsFixed: true, Start: not 0, Role: not ParameterRole.Kernel });
        var revealed = new SmoothFunction(parameters =>
        {
            var covariance = Differenced(function, parameters);
            return (scaleIsFixed ? covariance : covariance / covariance[0, 0]).flatten();
        });
        var random = new RandomStream(0);
        var point = Vector.Build.Dense([.. function.Starts.Select(value => value + 0.02 * random.NextDouble())]);
        var own = Array.FindAll(Algebra.Range(point.Count), index =>
            function.Parameters[index] is { Role: ParameterRole.Kernel, IsFixed: false, Class: <= 0 }
        );
        var jacobian = revealed.Jacobian(point).Columns(own).Map(value => Math.Abs(value) < 1e-12 ? 0 : value);
        var kept = Algebra.IndependentColumns(jacobian.TransposeThisAndMultiply(jacobian));
        var lost = own.Where((_, column) => !kept.Contains(column))
            .Select(index => function.Parameters[index].Name)
            .ToList();
        if (lost.Count > 0)
            throw new IdentificationException(
                lost,
                place,
                $"{Text.List(lost)} cannot be identified: only the covariance of utility differences "
                    + $"matters, up to scale, and with {alternatives} alternatives it has "
                    + $"{alternatives * (alternatives - 1) / 2 - 1} free elements",
                "Fix those parameters, or use fewer factors."
            );
        if (errors.IsUnrestricted)
            NormalErrors.RefuseNormalConstants(function, sample);
    }

    public override Tensor LogChosen(Tensor utilities, PeopleAtNodes people) =>
        LogProbability(utilities, errors.Covariance(people.Tastes), people, people.Block.Chosen);

    /// <summary>The covariance of the differences against the first alternative, at parameters [P].</summary>
    private Tensor Differenced(ChoiceFunction function, Tensor parameters)
    {
        var axes = TensorFactory.Cpu.Identity(alternatives);
        var differences = axes.narrow(0, 1, alternatives - 1) - axes[0];
        return differences.mm(errors.Covariance(function.TastesAt(parameters))[0]).mm(differences.t());
    }

    private Tensor LogProbability(Tensor utilities, Tensor covariance, PeopleAtNodes people, Tensor positions)
    {
        var block = people.Block;
        var batch = block.Count * block.Situations;
        var size = alternatives - 1;
        var draws = utilities.shape[3];
        var axes = block.Tensors.Identity(alternatives);

        var others = block.Tensors.Indices(Algebra.Range(size), 1, size);
        others += others.ge(positions.reshape(batch, 1)).to(torch.int64);
        var rows = axes.index_select(0, others.reshape(-1)).reshape(batch, size, alternatives);
        var offered = rows.bmm(block.Available.to(torch.float64).reshape(batch, alternatives, 1));

        // Train's M_i, with zero rows for absent alternatives.
        var difference = (rows - axes.index_select(0, positions.reshape(batch)).unsqueeze(1)) * offered;
        var bySituation = covariance
            .unsqueeze(1)
            .expand(block.Count, block.Situations, -1, -1)
            .reshape(batch, alternatives, alternatives);
        var differenced =
            difference.bmm(bySituation).bmm(difference.transpose(1, 2)) + block.Tensors.Identity(size) * (1 - offered);
        var bounds =
            NormalErrors.NoBound * (1 - offered) - difference.bmm(utilities.reshape(batch, alternatives, draws));
        var terms = simulator.LogTerms(bounds, differenced, people.Uniforms(DrawDimensions).flatten(0, 1));

        // Without mixing each situation has its own average; with it, a draw of tastes and a draw of errors go
        // together.
        return (draws == 1 ? terms.LogMeanExp().unsqueeze(1) : terms).reshape(block.Count, block.Situations, draws);
    }
}
