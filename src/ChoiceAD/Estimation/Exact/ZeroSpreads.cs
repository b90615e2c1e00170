namespace ChoiceAD.Estimation;

/// <summary>
/// The scales, and the last columns of Cholesky factors, that a fit holds at zero. The exact likelihood has no slope
/// there, so a climb comes near only slowly, and noise alone keeps it a little way off.
/// </summary>
internal sealed class ZeroSpreads
{
    /// <summary>
    /// A principal component this small, in standard errors of its variance, is put at zero. The Hessian there then
    /// says whether it should rise again.
    /// </summary>
    private const double SmallComponent = 0.4;

    /// <summary>After it has said so, a component is dropped only if that moves nothing by the usual tolerance.</summary>
    private const double NegligibleComponent = 0.05;

    /// <summary>A column comes back at this share of the typical spreads, which is clear of the flat ground at zero.</summary>
    private const double RestartShare = 0.3;

    private readonly Optimiser optimiser;
    private readonly CholeskyFactor[] factors;
    private readonly HashSet<int> inFactors;
    private readonly HashSet<int> held = [];
    private double smallComponent = SmallComponent;

    public ZeroSpreads(Optimiser optimiser)
    {
        this.optimiser = optimiser;
        factors = Array.FindAll(CholeskyFactor.In(optimiser.Parameters), factor => factor.IsUnrestricted);
        inFactors = [.. factors.SelectMany(factor => factor.Entries)];
    }

    /// <summary>The optimiser with those parameters held. They still have scores and second derivatives.</summary>
    public Optimiser Holding => Bounded((each, _) => each);

    /// <summary>
    /// The same with no bound on the factors' diagonals. A column and its opposite give one covariance, so a diagonal
    /// that reaches zero has met no true bound.
    /// </summary>
    public Optimiser Loosely =>
        Bounded((each, index) => inFactors.Contains(index) ? each with { Lower = double.NegativeInfinity } : each);

    /// <summary>The same covariances, with no diagonal below zero.</summary>
    public Vector WithinBounds(Vector values) =>
        factors.Aggregate(values, (all, factor) => factor.Turned(all, diagonal => diagonal < 0));

    /// <summary>The same covariances, turned so that a diagonal at zero can go on; null if none is there.</summary>
    public Vector? PastZeroDiagonals(Vector values)
    {
        var turned = factors.Aggregate(values, (all, factor) => factor.Turned(all, diagonal => diagonal == 0));
        return turned.Equals(values) ? null : turned;
    }

    /// <summary>Holds the factors' small principal components at zero. Null if there are none.</summary>
    /// <param name="values">The parameters.</param>
    /// <param name="scores">Each person's, in the free parameters.</param>
    public Vector? WithoutSmallComponents(Vector values, Matrix scores)
    {
        if (factors.Length == 0)
            return null;
        var outer = optimiser.OuterProduct(scores);
        foreach (var factor in factors)
        {
            var rank = ColumnsInUse(factor);
            if (rank == 0)
                continue;
            var along = factor.AlongSmallest(values, rank).Select(optimiser.Free);
            if (!(Math.Sqrt(along * outer * along) < smallComponent))
                continue;
            held.UnionWith(factor.Column(rank - 1));
            return factor.WithoutSmallest(values, rank);
        }
        return null;
    }

    /// <summary>Holds the lone scales that are no further from zero than noise would put them. Null if there are none.</summary>
    public Vector? WithoutVanishingScales(Estimate estimate, StreamComparison comparison)
    {
        var vanishing = comparison.Vanishing(estimate).Except(inFactors).ToList();
        held.UnionWith(vanishing);
        return vanishing.Count == 0
            ? null
            : estimate.Values.MapIndexed((index, value) => held.Contains(index) ? 0 : value);
    }

    /// <summary>
    /// A point from which to climb again, if the likelihood may rise from something that lies at zero; otherwise null.
    /// </summary>
    public Vector? Restart(Vector values, MeasuredInformation information)
    {
        var restart = values;
        foreach (var factor in factors.Where(factor => ColumnsInUse(factor) < factor.Size))
        {
            var next = ColumnsInUse(factor);
            var places = Array.ConvertAll(factor.Column(next), index => Array.IndexOf(optimiser.Free, index));
            if (information.Rising(places, factor.UnitsOf(next)) is not { } direction)
                continue;
            held.ExceptWith(factor.Column(next));
            smallComponent = NegligibleComponent;
            restart = factor.WithColumn(restart, next, RestartShare * direction);
        }

        // The other parameters that share a scale's draw can crowd it out, however the likelihood curves.
        bool MayRise(int index, int place) =>
            information.Mean[place, place] < 0
            || optimiser.Parameters.Any(other => other.SignedBy == optimiser.Parameters[index].Name);
        bool IsLoneScaleAtZero(int index) =>
            Scales.IsScale(optimiser.Parameters[index]) && values[index] == 0 && !inFactors.Contains(index);
        if (optimiser.Free.Where((index, place) => IsLoneScaleAtZero(index) && MayRise(index, place)).Any())
        {
            int[] atZero = Array.FindAll(optimiser.Free, IsLoneScaleAtZero);
            held.ExceptWith(atZero);
            restart = Scales.Restarted(optimiser.Parameters, restart, atZero);
        }
        return restart.Equals(values) ? null : restart;
    }

    private int ColumnsInUse(CholeskyFactor factor) =>
        Algebra.Range(factor.Size).Count(column => !held.Contains(factor.Column(column)[0]));

    private Optimiser Bounded(Func<ParameterDeclaration, int, ParameterDeclaration> otherwise) =>
        optimiser with
        {
            Parameters =
            [
                .. optimiser.Parameters.Select(
                    (each, index) => held.Contains(index) ? each with { Lower = 0, Upper = 0 } : otherwise(each, index)
                ),
            ],
        };
}
