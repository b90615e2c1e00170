namespace ChoiceAD.Estimation;

/// <summary>
/// A Hamiltonian step for all the free parameters, which serves any model and any prior. Each person keeps their place in
/// their own posterior while its centre follows the parameters. Someone whose choices say much then keeps their tastes, and
/// someone whose choices say little keeps their normals, so neither pins the parameters down (Papaspiliopoulos, Roberts and
/// Sköld 2007).
/// </summary>
internal sealed class ParameterStep(PeopleGivenNormals people, PriorSet priors, int[] free)
{
    /// <summary>A quarter turn in a standard normal.</summary>
    private const double Duration = 1.5;

    private const int MostLeaps = 24;
    private const double WantedAcceptance = 0.75;

    /// <summary>An error in the energy past this is a divergence, as in Stan.</summary>
    private const double Runaway = 1000;

    private readonly Vector lower = priors.Lower.Select(free);
    private readonly Vector upper = priors.Upper.Select(free);

    public int Divergences { get; private set; }

    /// <param name="values">The parameters.</param>
    /// <param name="normals">The people's.</param>
    /// <param name="tuning">The steps.</param>
    /// <param name="random">The chain's stream.</param>
    /// <param name="gain">How far the step's length moves toward the one that it should have; 0 after the warm-up.</param>
    public ChainState Take(Vector values, double[] normals, ChainTuning tuning, RandomStream random, double gain)
    {
        var geometry = tuning.Geometry;
        var around = new Restriction(values, free);
        double[] offsets = [.. normals];
        Algebra.AddMultiple(-1, geometry.CentresAt([.. around.Start]), offsets);
        (ChainState State, double Height, Vector Slopes) At(Vector all, double[] own)
        {
            var state = new ChainState(all, own, people.At(all, own, inParameters: true));
            var (prior, ofPrior) = priors.Density.At(all);
            var direct = Vector.Build.Dense(free.Length, index =>
                state.Fit.InParameters[free[index]] + ofPrior[free[index]]
            );
            var slopes = direct + Vector.Build.Dense(geometry.ThroughCentres(state.SlopesInNormals()));
            return (state, state.Height + prior, tuning.Root.TransposeThisAndMultiply(slopes));
        }

        var start = At(values, normals);
        var speed = random.NextNormals(free.Length);
        var before = 0.5 * speed * speed - start.Height;
        var length = tuning.Length[0] * (0.8 + 0.4 * random.NextDouble());
        var leaps = (int)Math.Clamp(Math.Floor(Duration / tuning.Length[0] + random.NextDouble()), 1, MostLeaps);
        var (place, moved, error) = (around.Start, start, 0.0);
        for (var leap = 0; leap < leaps && error < Runaway; leap++)
        {
            (place, speed) = Drift(place, speed + 0.5 * length * moved.Slopes, length, tuning.Root);
            var followed = geometry.CentresAt([.. place]);
            Algebra.AddMultiple(1, offsets, followed);
            moved = place.All(double.IsFinite)
                ? At(around.Expand(place), followed)
                : start with
                {
                    Height = double.NaN,
                };
            speed += 0.5 * length * moved.Slopes;
            error = 0.5 * speed * speed - moved.Height - before;
        }

        var chance = Metropolis.Chance(-error);
        Divergences += gain == 0 && !(error < Runaway) ? 1 : 0;
        tuning.Length[0] = Math.Min(Duration, tuning.Length[0] * Math.Exp(gain * (chance - WantedAcceptance)));
        return random.NextDouble() < chance ? moved.State : start.State;
    }

    /// <summary>Moves in a straight line, and bounces off any bound that it meets (Neal 2011).</summary>
    private (Vector Place, Vector Speed) Drift(Vector place, Vector speed, double time, Matrix root)
    {
        const int MostBounces = 100;
        for (var bounce = 0; bounce < MostBounces; bounce++)
        {
            var velocity = root * speed;
            double TimeToBound(int index) =>
                ((velocity[index] > 0 ? upper[index] : lower[index]) - place[index]) / velocity[index];
            var first = Algebra
                .Range(place.Count)
                .Where(index => velocity[index] != 0)
                .DefaultIfEmpty()
                .MinBy(TimeToBound);
            var wait = TimeToBound(first);
            if (!(wait < time))
                return (place + time * velocity, speed);

            place = (place + wait * velocity).PointwiseMaximum(lower).PointwiseMinimum(upper);
            time -= wait;
            var normal = root.Row(first).Normalize(2);
            speed -= 2 * (speed * normal) * normal;
        }

        return (place * double.NaN, speed);
    }
}
