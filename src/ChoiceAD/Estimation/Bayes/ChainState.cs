namespace ChoiceAD.Estimation;

/// <summary>Where a chain stands.</summary>
/// <param name="Values">All the parameters.</param>
/// <param name="Normals">Each person's standard normals, [N, D].</param>
/// <param name="Fit">The likelihood there.</param>
internal sealed record ChainState(Vector Values, double[] Normals, ConditionalFit Fit)
{
    /// <summary>[N, D], of the log posterior: the likelihood's, and the normals' own density's.</summary>
    public double[] SlopesInNormals()
    {
        double[] slopes = [.. Fit.InNormals];
        Algebra.AddMultiple(-1, Normals, slopes);
        return slopes;
    }

    /// <summary>The log posterior, less the priors of the parameters.</summary>
    public double Height => Fit.LogLikelihoods.Sum() - 0.5 * Algebra.Dot(Normals, Normals);
}

/// <summary>The shape and the length of a chain's steps, which its warm-up finds.</summary>
/// <param name="Geometry">That of each person's posterior.</param>
/// <param name="Root">A square root of the covariance of the free parameters, given the people's places in theirs.</param>
/// <param name="Angles">The length of each person's step.</param>
/// <param name="Length">One number: that of the parameters' step.</param>
internal sealed record ChainTuning(PersonGeometry Geometry, Matrix Root, double[] Angles, double[] Length)
{
    public double[][] Parts =>
        [
            Geometry.Origin,
            Geometry.Centres,
            Geometry.Responses,
            Geometry.Roots,
            Geometry.InverseRoots,
            Root.ToColumnMajorArray(),
            Angles,
            Length,
        ];

    public static ChainTuning Of(double[][] parts) =>
        new(
            new(parts[0], parts[1], parts[2], parts[3], parts[4]),
            Matrix.Build.Dense(parts[0].Length, parts[0].Length, parts[5]),
            parts[6],
            parts[7]
        );
}

/// <summary>Several arrays as one, which is how ranks and checkpoints carry a result.</summary>
internal static class Packed
{
    public static double[] Of(params double[][] parts) =>
        [parts.Length, .. parts.Select(part => (double)part.Length), .. parts.SelectMany(part => part)];

    public static double[][] Parts(double[] packed)
    {
        var parts = new double[(int)packed[0]][];
        for (int part = 0, start = 1 + parts.Length; part < parts.Length; start += parts[part++].Length)
            parts[part] = packed[start..(start + (int)packed[1 + part])];

        return parts;
    }
}
