using MathNet.Numerics.Distributions;

namespace ChoiceAD.Analysis;

/// <summary>The values of the parameters that a design is made for: known, uncertain, or from a pilot fit.</summary>
internal sealed class DesignPriors
{
    private readonly ImmutableArray<ParameterDeclaration> declared;
    private readonly Func<double, double>[] quantiles;
    private readonly int[] uncertain;

    /// <summary>The parameters that come from the pilot, and a square root of their covariance.</summary>
    private readonly (int[] Places, Matrix Root)? pilot;

    public DesignPriors(Model model, ChoiceFunction function, Estimates? fit)
    {
        declared = function.Parameters;
        var priors = model.PriorsOf(declared);
        var assumed = new List<string>();
        var fromPilot = Array.FindAll(Algebra.Range(declared.Length), index =>
            priors[index] is null && !declared[index].IsFixed && fit?.Names.Contains(declared[index].Name) == true
        );
        Func<double, double> QuantileOf(ParameterDeclaration each, int index)
        {
            if (priors[index] is var (name, prior) && !each.IsFixed)
                return prior.Quantile
                    ?? throw new ModelException(
                        name.Place,
                        "a design cannot draw from a prior that is given by its log density",
                        "Use a named distribution."
                    );

            if (fromPilot.Contains(index))
                return _ => fit![each.Name].Estimate;

            if (!each.HasUserStart && each.Role is not ParameterRole.Coefficient)
                throw new ModelException(
                    model.Plan!.Place,
                    $"'{each.Name}' has no prior",
                    "Give it a value under [priors]."
                );

            assumed.AddRange(each.HasUserStart ? [] : [each.Name]);
            return _ => each.Start;
        }

        quantiles = [.. declared.Select(QuantileOf)];
        uncertain = Array.FindAll(Algebra.Range(declared.Length), index =>
            quantiles[index](0.25) != quantiles[index](0.75)
        );
        if (fit?.Variance is { } variance && fromPilot.Length > 0)
        {
            var (sizes, axes) = variance
                .Select(Array.ConvertAll(fromPilot, index => fit.Names.ToList().IndexOf(declared[index].Name)))
                .Eigen();
            pilot = (fromPilot, axes * Matrix.Build.DenseOfDiagonalVector(sizes.PointwiseMaximum(0).PointwiseSqrt()));
        }

        Centre = Vector.Build.Dense(Array.ConvertAll(quantiles, quantile => quantile(0.5)));
        foreach (
            var (each, value) in declared
                .Zip(Centre)
                .Where(each => each.Second < each.First.Lower || each.Second > each.First.Upper)
        )
            throw new ModelException(
                model.Plan!.Place,
                $"the prior of '{each.Name}' centres on {Text.Number(value)}, which is outside its bounds",
                "Correct it."
            );

        Warnings =
            assumed.Count == 0
                ? []
                : [$"{Text.List(assumed)} {(assumed.Count == 1 ? "has" : "have")} no prior, and 0 is taken."];
    }

    /// <summary>Each parameter's median.</summary>
    public Vector Centre { get; }

    public string[] Warnings { get; }

    public bool AreKnown => Dimensions == 0;

    private int Dimensions => uncertain.Length + (pilot?.Places.Length ?? 0);

    /// <summary>A row for each draw, in mirrored pairs; just one if the parameters are known.</summary>
    public Matrix Draws(int count, long stream)
    {
        if (AreKnown)
            return Centre.ToRowMatrix();

        var source = UniformDraws.Antithetic(
            Dimensions <= Sobol.MostDimensions ? Sobol.Source(Dimensions, stream) : UniformDraws.LatinHypercube(stream)
        );
        var uniforms = Array.ConvertAll(Algebra.Range(Dimensions), _ => new double[count]);
        foreach (var (dimension, column) in uniforms.Index())
            source(column, 0, dimension);

        return Matrix.Build.DenseOfRowVectors(
            Algebra.Range(count).Select(draw => At(Array.ConvertAll(uniforms, column => column[draw])))
        );
    }

    private Vector At(double[] uniforms)
    {
        var values = Centre.Clone();
        foreach (var (index, uniform) in uncertain.Zip(uniforms))
            values[index] = quantiles[index](uniform);

        if (pilot is var (places, root))
        {
            var normals = Vector.Build.Dense([
                .. uniforms.Skip(uncertain.Length).Select(uniform => Normal.InvCDF(0, 1, uniform)),
            ]);
            foreach (var (index, step) in places.Zip(root * normals))
                values[index] += step;
        }

        // A spread of exactly 0 carries no information, so a draw past a bound is mirrored in it.
        double Inside(double value, ParameterDeclaration each) =>
            Math.Clamp(
                value < each.Lower ? 2 * each.Lower - value
                    : value > each.Upper ? 2 * each.Upper - value
                    : value,
                each.Lower,
                each.Upper
            );
        return Vector.Build.Dense([.. values.Zip(declared, Inside)]);
    }
}
