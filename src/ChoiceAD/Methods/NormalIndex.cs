namespace ChoiceAD;

/// <summary>
/// Random coefficients that are fixed functions of a normal vector η = μ + C ζ, with C lower triangular. Simulated EM and Bayes treat η as
/// data.
/// </summary>
internal sealed class NormalIndex
{
    private readonly ChoiceFunction indices;

    public NormalIndex(EstimationJob job)
    {
        var (function, mixing) = (job.Function, job.Function.Mixing);
        job.Require(
            !mixing.Randoms.IsEmpty
                && mixing.Factors.IsEmpty
                && function.Classes.Count == 1
                && function.Kernel.DrawDimensions == 0
                && mixing.Randoms.All(random =>
                    random.Distribution.Name is "normal" or "lognormal" or "censored-normal" or "johnson-sb" or "component"
                ),
            "normal, lognormal, censored-normal or johnson-sb coefficients, without factors, classes or a simulated kernel"
        );
        Names = [.. mixing.Correlated.Union(mixing.Randoms.Select(random => random.Name))];
        indices = function.With(
            mixing with
            {
                Randoms =
                [
                    .. mixing.Randoms.Select(random =>
                        random.Distribution == Distribution.ErrorComponent
                            ? random
                            : random with
                            {
                                Distribution = Distribution
                                    .Normal.WithMean(random.Distribution.MeanCovariates)
                                    .WithVariance(random.Distribution.VarianceCovariates),
                            }
                    ),
                ],
            }
        );
        using var scope = torch.NewDisposeScope();
        var tastes = indices.TastesAt(TensorFactory.Cpu.From(function.Starts));
        Array.ForEach(Names, name => tastes.Random(name));
        Parameters = [.. tastes.ParameterNames.Select(name => function.IndexOf(name))];
    }

    /// <summary>The coefficients in the order of C's rows.</summary>
    public string[] Names { get; }

    /// <summary>The positions of the parameters of μ and C.</summary>
    public int[] Parameters { get; }

    /// <summary>μ [U, K, 1] and C [U, K, K].</summary>
    public (Tensor Mean, Tensor Factor) Of(Tensor parameters, ChoiceBlock block)
    {
        var probes = torch.cat([block.Tensors.Full(0, Names.Length, 1), block.Tensors.Identity(Names.Length)], 1);
        var tastes = indices.Tastes(
            parameters,
            Names.Length + 1,
            key => probes[Array.IndexOf(Names, key.Dimension)].expand(block.Count, -1),
            block.Covariate
        );
        var values = torch.stack([.. Names.Select(tastes.Random)], 1);
        return (values.narrow(2, 0, 1), values.narrow(2, 1, Names.Length) - values.narrow(2, 0, 1));
    }

    /// <summary>η [U, K, R] from ζ.</summary>
    public Tensor At(Tensor normals, Tensor parameters, ChoiceBlock block)
    {
        var (mean, factor) = Of(parameters, block);
        return mean + factor.bmm(normals);
    }

    /// <summary>[U, R], the log density of η [U, K, R].</summary>
    public Tensor LogDensity(Tensor index, Tensor parameters, ChoiceBlock block)
    {
        var (mean, factor) = Of(parameters, block);
        return StandardNormal.LogDensity(torch.linalg.solve_triangular(factor, index - mean, upper: false)).SumOver(1)
            - factor.diagonal(0, 1, 2).log().SumOver(1, true);
    }
}
