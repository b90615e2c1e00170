namespace ChoiceAD.Core;

/// <summary>
/// Random coefficients that are fixed functions of a normal vector η = μ + C ζ, with C lower triangular. Simulated EM
/// and Bayes treat η as data.
/// </summary>
internal sealed class NormalIndex
{
    private readonly ChoiceFunction indices;

    public NormalIndex(ChoiceFunction function)
    {
        var mixing = function.Mixing;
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
        using var work = new TensorWork();
        var tastes = indices.TastesAt(TensorFactory.Cpu.From(function.Starts));
        Array.ForEach(Names, name => tastes.Random(name));
        Parameters = [.. tastes.ParameterNames.Select(name => function.IndexOf(name))];
    }

    /// <summary>The coefficients in the order of C's rows.</summary>
    public string[] Names { get; }

    /// <summary>The positions of the parameters of μ and C.</summary>
    public int[] Parameters { get; }

    public static bool Suits(ChoiceFunction function) =>
        function
            is {
                Mixing: { Randoms.IsEmpty: false, Factors.IsEmpty: true },
                Branches: 1,
                Outcomes.Length: 1,
                OwnDrawDimensions: 0,
                SituationDimensions.IsEmpty: true
            }
        && !function.Mixing.Randoms.Any(function.Mixing.HasLatentMean)
        && function.Mixing.Randoms.All(random =>
            random.Distribution.Form is Form.LinearInNormals or Form.OfNormalIndex
            && function.Dimensions.Contains(random.Name)
        );

    /// <summary>Each person's log-likelihood [U] at one given draw ζ for each, [people, K].</summary>
    public Criterion LogLikelihoodGiven(Problem problem, Matrix draws) =>
        Given(problem, draws, people => people.GivenPersonLatents().squeeze(1));

    /// <summary>Each person's coefficients [U, K] there.</summary>
    public Criterion CoefficientsGiven(Problem problem, Matrix draws) =>
        Given(problem, draws, people => torch.cat([.. Names.Select(people.Tastes.Random)], 1));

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

    private Criterion Given(Problem problem, Matrix draws, Func<PeopleAtNodes, Tensor> value) =>
        problem.Criterion(
            (parameters, block) =>
            {
                var all = block.Tensors.From(draws.AsColumnMajorArray(), draws.ColumnCount, draws.RowCount);
                var own = all.index_select(1, block.Cached("units", () => block.Tensors.Indices(block.Units)))
                    .t()
                    .unsqueeze(2);
                return value(PeopleAtNodes.AtNormals(problem.Model, parameters, block, Names, own));
            }
        );
}
