namespace ChoiceAD.Estimation;

/// <summary>
/// A Hamiltonian step for every person at once, each accepted alone. A person's posterior is split into a normal, whose
/// motion is an exact rotation, and a remainder that gives kicks (Shahbaba, Lan, Johnson and Neal 2014). Where a step in a
/// distribution has no gradient there is no kick, and this is a Metropolis step that keeps the normal.
/// </summary>
internal static class PersonStep
{
    /// <summary>Two such rotations pass a quarter turn, after which a normal draw is independent of the last.</summary>
    public const double WidestAngle = 0.95;

    private const int Rotations = 2;
    private const double WantedAcceptance = 0.7;

    /// <param name="people">The likelihood.</param>
    /// <param name="state">Where the chain stands.</param>
    /// <param name="free">The free parameters at that state.</param>
    /// <param name="tuning">The steps.</param>
    /// <param name="random">The chain's stream.</param>
    /// <param name="gain">How far each angle moves toward the one that it should have; 0 after the warm-up.</param>
    public static ChainState Take(
        PeopleGivenNormals people,
        ChainState state,
        double[] free,
        ChainTuning tuning,
        RandomStream random,
        double gain
    )
    {
        var size = people.Dimensions;
        var geometry = tuning.Geometry;
        var centres = geometry.CentresAt(free);
        double[] offsets = [.. state.Normals];
        Algebra.AddMultiple(-1, centres, offsets);
        var places = geometry.Times(offsets, inverse: true);
        var speeds = Array.ConvertAll(places, _ => random.NextNormal());
        var angles = Array.ConvertAll(tuning.Angles, angle => angle * (0.8 + 0.4 * random.NextDouble()));
        double Energy(ChainState at, int person) =>
            0.5 * (Squares(at.Normals, person, size) + Squares(speeds, person, size)) - at.Fit.LogLikelihoods[person];
        var before = Array.ConvertAll(Algebra.Range(angles.Length), person => Energy(state, person));
        void Kick(ChainState at, double share)
        {
            var slopes = geometry.Times(at.SlopesInNormals());
            for (var index = 0; index < speeds.Length; index++)
                speeds[index] += share * angles[index / size] * (slopes[index] + places[index]);
        }

        var moved = state;
        for (var rotation = 0; rotation < Rotations; rotation++)
        {
            Kick(moved, rotation == 0 ? 0.5 : 1);
            Rotate(places, speeds, angles);
            var normals = geometry.Times(places);
            Algebra.AddMultiple(1, centres, normals);
            moved = new(state.Values, normals, people.At(state.Values, normals, inParameters: false));
        }

        Kick(moved, 0.5);
        for (var person = 0; person < angles.Length; person++)
        {
            var chance = Metropolis.Chance(before[person] - Energy(moved, person));
            tuning.Angles[person] = Math.Min(
                WidestAngle,
                tuning.Angles[person] * Math.Exp(gain * (chance - WantedAcceptance))
            );
            if (random.NextDouble() < chance)
                continue;

            moved.Fit.LogLikelihoods[person] = state.Fit.LogLikelihoods[person];
            Array.Copy(state.Normals, person * size, moved.Normals, person * size, size);
            Array.Copy(state.Fit.InNormals, person * size, moved.Fit.InNormals, person * size, size);
        }

        return moved;
    }

    private static double Squares(double[] rows, int person, int size) =>
        Algebra.Dot(rows.AsSpan(person * size, size), rows.AsSpan(person * size, size));

    private static void Rotate(double[] places, double[] speeds, double[] angles)
    {
        var size = places.Length / angles.Length;
        for (var person = 0; person < angles.Length; person++)
        {
            var (sine, cosine) = Math.SinCos(angles[person]);
            for (var index = person * size; index < (person + 1) * size; index++)
                (places[index], speeds[index]) = (
                    cosine * places[index] + sine * speeds[index],
                    cosine * speeds[index] - sine * places[index]
                );
        }
    }
}
