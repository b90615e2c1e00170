namespace ChoiceAD.Core;

/// <summary>
/// The correlations [U, T, T] of a person's errors, from the parameters and each situation's period [U, T], counted
/// from 0.
/// </summary>
internal delegate Tensor PeriodCorrelations(Tastes tastes, Tensor periods);

/// <summary>
/// Binary probit whose errors are correlated over a person's periods (McFadden's lecture 4). Each period's error has
/// variance 1, so the coefficients are those of the period's own probit.
/// </summary>
/// <param name="mostSituations">The length of the longest path.</param>
/// <param name="correlations">How the errors are correlated.</param>
/// <param name="period">Each situation's period as a whole number from 0; null if situations follow each other.</param>
internal sealed class PanelProbitKernel(int mostSituations, PeriodCorrelations correlations, Expr? period)
    : IndexKernel(ErrorLaw.Normal),
        IHasPaths
{
    private static readonly OrthantSimulator Simulator = OrthantSimulator.Ghk;

    public override int DrawDimensions => mostSituations - 1;

    public override bool DrawsByPath => true;

    public override Kernel StartKernel => new BinaryKernel(ErrorLaw.Normal);

    /// <summary>One person effect, which has the share <c>share</c> of the variance.</summary>
    public static Tensor Equicorrelated(Tastes tastes, Tensor periods)
    {
        var identity = tastes.Tensors.Identity(periods.shape[1]);
        return identity
            + tastes.Parameter(new("share", 0.3, ParameterRole.Kernel, 0, 0.999)).unsqueeze(2) * (1 - identity);
    }

    /// <summary><c>rho</c> to the power of the lag.</summary>
    public static Tensor Autoregressive(Tastes tastes, Tensor periods)
    {
        var rho = tastes.Parameter(new("rho", 0.2, ParameterRole.Kernel, -0.999, 0.999));
        var lags = (periods.unsqueeze(1) - periods.unsqueeze(2)).abs();

        // By products, since a power's second derivative is undefined at 0.
        var powers = new List<Tensor> { tastes.Tensors.Full(1, tastes.Units, 1) };
        for (var longest = lags.Largest(); powers.Count <= longest; )
            powers.Add(powers[^1] * rho);
        return torch.cat(powers, 1).gather(1, lags.flatten(1).to(torch.int64)).reshape(lags.shape);
    }

    /// <summary>Common factors, with a loading for each of this many periods.</summary>
    public static PeriodCorrelations Factors(int factors, int periodCount) =>
        (tastes, periods) =>
        {
            var all = NormalErrors.Assemble(tastes, periodCount, factors, (row, factor) =>
                NormalErrors.Loading(tastes, row, factor, Text.Exact(row + 1))
            );
            var loadings = all.gather(1, periods.to(torch.int64).unsqueeze(2).expand(-1, -1, factors));
            var total = tastes.Tensors.Identity(periods.shape[1]) + loadings.bmm(loadings.transpose(1, 2));
            var deviations = total.diagonal(0, 1, 2).sqrt();
            return total / deviations.unsqueeze(1) / deviations.unsqueeze(2);
        };

    public override void Declare(Tastes tastes) => correlations(tastes, InOrder(tastes, 2));

    public override Tensor LogProbabilities(Tensor utilities, PeopleAtNodes people) =>
        BothTails(utilities, people.Tastes);

    public override Tensor LogDensity(PeopleAtNodes people)
    {
        var (bounds, covariance) = Orthant(people);
        var terms = Simulator.LogTerms(bounds, covariance, PathUniforms(people));
        return bounds.shape[2] == 1 ? terms.LogMeanExp().unsqueeze(1) : terms;
    }

    // One GHK recursion simulates a whole path and its siblings.
    public Tensor PathNodes(PeopleAtNodes people, int depth)
    {
        var block = people.Block;
        var (bounds, covariance) = Orthant(people);
        var size = Math.Min(depth, block.Situations);
        var factor = OrthantSimulator.Cholesky(covariance.narrow(1, 0, size).narrow(2, 0, size));
        var steps = OrthantSimulator.Recursion(bounds.narrow(1, 0, size), factor, PathUniforms(people)).LogMasses;
        var masses = torch.stack(torch.broadcast_tensors([.. steps]), 1);
        var observed = masses.cumsum(1);
        var siblings = observed - masses + (-masses.expm1()).clamp_min(1e-30).log();

        // Past the end of a path the history is certain, and has no sibling.
        Tensor Padding(double value) => block.Tensors.Full(value, block.Count, depth - size);
        return torch.cat([observed.LogMeanExp(), Padding(0), siblings.LogMeanExp(), Padding(-100)], 1);
    }

    public override Tensor Attractions(Tensor utilities, PeopleAtNodes people) => utilities;

    public override ErrorSampler Errors(Func<Tastes> tastes, Observations sample)
    {
        var roots = new Dictionary<string, Matrix>();
        return (person, random, attractions) =>
        {
            double[] periods =
            [
                .. person.Situations.Select(
                    (situation, index) => period is null ? index : sample.Numbers(period)[situation.Cells[0]]
                ),
            ];
            var pattern = string.Join(' ', periods.Select(Text.Exact));
            if (!roots.TryGetValue(pattern, out var root))
                roots[pattern] = root = NormalErrors.Root(() =>
                    correlations(tastes(), TensorFactory.Cpu.From(periods, 1, periods.Length))
                );

            // A failure is worth 0, and a success the index plus the error.
            foreach (var (situation, error) in person.Situations.Zip(root * random.NextNormals(periods.Length)))
            {
                foreach (var cell in situation.Cells)
                    attractions[cell] = sample.AlternativeOf[cell] * (attractions[cell] + error);
            }
        };
    }

    private static Tensor InOrder(Tastes tastes, int count) =>
        tastes
            .Tensors.From([.. Algebra.Range(count).Select(index => (double)index)], 1, count)
            .expand(tastes.Units, count);

    private static Tensor PathUniforms(PeopleAtNodes people) =>
        people.Uniforms(people.Block.Situations - 1).select(1, 0);

    /// <summary>
    /// The observed path as the event that a normal vector lies below bounds [U, T, R], and that vector's covariance.
    /// </summary>
    private (Tensor Bounds, Tensor Covariance) Orthant(PeopleAtNodes people)
    {
        var block = people.Block;
        var present = block.Present.to(torch.float64);
        var signs = (2 * block.Chosen.to(torch.float64) - 1).unsqueeze(2) * present;
        var periods = period is null
            ? InOrder(people.Tastes, block.Situations)
            : block.Values(period).select(2, 0).squeeze(2);
        var signed = correlations(people.Tastes, periods) * signs * signs.transpose(1, 2);
        var bounds = signs * people.Utilities().select(2, 0) + NormalErrors.NoBound * (1 - present);
        return (bounds, signed + block.Tensors.Identity(block.Situations) * (1 - present));
    }
}
