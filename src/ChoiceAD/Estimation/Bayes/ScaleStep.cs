namespace ChoiceAD.Estimation;

/// <summary>
/// Metropolis steps that multiply a spread, or a row of a Cholesky factor, with everyone's normals held. Where the data say little,
/// a heavy-tailed prior spreads these over orders of magnitude, which no one length of a Hamiltonian step can cross.
/// </summary>
internal sealed class ScaleStep(ImmutableArray<ParameterDeclaration> parameters, PriorSet priors)
{
    private const int Tries = 4;

    /// <summary>The size of a step in logs is drawn between these, evenly in its own log, so that none needs tuning.</summary>
    private const double Smallest = 0.05,
        Largest = 2;

    private readonly int[][] groups = GroupsOf(parameters);

    /// <param name="state">Where the chain stands.</param>
    /// <param name="stateAt">The same people at other parameters.</param>
    /// <param name="random">The chain's stream.</param>
    public ChainState Take(ChainState state, Func<Vector, ChainState> stateAt, RandomStream random)
    {
        double Height(ChainState each) => each.Height + priors.Density.Terms(each.Values).Sum();
        for (var tried = 0; tried < Tries && groups.Length > 0; tried++)
        {
            var group = groups[(int)(random.NextDouble() * groups.Length)];
            var logFactor = Smallest * Math.Pow(Largest / Smallest, random.NextDouble()) * random.NextNormal();
            var values = new Restriction(state.Values, group).Expand(Math.Exp(logFactor) * state.Values.Select(group));
            if (!group.All(index => values[index] > priors.Lower[index] && values[index] < priors.Upper[index]))
                continue;

            var proposed = stateAt(values);
            var logRatio = Height(proposed) - Height(state) + group.Length * logFactor;
            state = random.NextDouble() < Metropolis.Chance(logRatio) ? proposed : state;
        }

        return state;
    }

    private static int[][] GroupsOf(ImmutableArray<ParameterDeclaration> parameters)
    {
        var free = Array.FindAll(Algebra.Range(parameters.Length), index => !parameters[index].IsFixed);
        var alone = free.Where(index => parameters[index].Role == ParameterRole.Scale).Select(index => new[] { index });
        var rows = free.Where(index => parameters[index].InCholesky is { Row: > 0 })
            .GroupBy(index => (parameters[index].Class, parameters[index].InCholesky!.Value.Row));
        return [.. alone, .. rows.Select(row => row.ToArray())];
    }
}
