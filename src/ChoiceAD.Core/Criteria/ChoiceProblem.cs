namespace ChoiceAD.Core;

/// <summary>A problem whose model explains choices, and so has probabilities and may have a fast evaluator.</summary>
internal sealed class ChoiceProblem(
    ChoiceFunction function,
    Observations sample,
    Integrator integrator,
    Machine machine,
    double leastDepth = 1,
    double nodeDepth = 1
) : Problem(function, sample, integrator, machine, leastDepth, nodeDepth)
{
    public ChoiceFunction Function => (ChoiceFunction)Model;

    protected override ContrastCriterion? OfContrasts =>
        Model.Outcomes.Length == 1 ? Function.Kernel.OfContrasts : null;

    protected override bool SuitsNewton =>
        Function is { ObeysIia: true, ForgoesShortcuts: false, Utilities.IsLinear: true }
        && Function.Kernel.OfContrasts is not null;

    /// <summary>Fok and Paap's (2019) composite likelihood of a plain logit.</summary>
    public Criterion PairwiseLikelihood()
    {
        var criterion = Criterion(
            (parameters, block) =>
                ChoiceCriteria.PairwiseLogLikelihood(new PeopleAtNodes(Model, parameters, block).Contrasts()).squeeze(1)
        );
        var blocks = criterion.Blocks.Zip(Blocks, (each, block) =>
            each with
            {
                Fast = StructuredEvaluator.For(
                    Model,
                    block,
                    new(ChoiceCriteria.PairwiseLogLikelihood, ChoiceCriteria.PairwiseTerms)
                ),
            }
        );
        return criterion with { SuitsNewton = SuitsNewton, Blocks = [.. blocks] };
    }

    /// <summary>McFadden and Train's (2000) simulated moments, from each instrument's value in every cell.</summary>
    public Criterion ResidualMoments(double[][] instruments) =>
        Criterion(
            (parameters, block) =>
            {
                var bySlot = block.Cached(instruments, () =>
                    torch.stack([.. instruments.Select(block.BySlot)], 3).flatten(1, 2)
                );
                return ChoiceCriteria.ResidualMoments(block.Choices, Function.Probabilities(parameters, block), bySlot);
            }
        );

    /// <summary>Each cell's probability.</summary>
    public double[] Probabilities(Vector values) =>
        ByCell(values, (parameters, block) => Function.Probabilities(parameters, block))[0];

    /// <summary>For each listed parameter, the slope of each cell's log probability.</summary>
    public double[][] LogProbabilitySlopes(Vector values, int[] columns) =>
        SlopesByCell(values, columns, (parameters, block) =>
            Function.Probabilities(parameters, block).clamp_min(1e-100).log()
        );

    /// <summary>Without mixing: each cell's utility, and its slopes in the listed parameters.</summary>
    public (double[] Levels, double[][] Slopes) Utilities(Vector values, int[] columns)
    {
        Tensor Compute(Tensor parameters, ChoiceBlock block) =>
            new PeopleAtNodes(Model, parameters, block).Utilities().squeeze(3);
        return (ByCell(values, Compute)[0], SlopesByCell(values, columns, Compute));
    }

    /// <summary>A criterion that a user wrote.</summary>
    /// <param name="name">What to call it.</param>
    /// <param name="criterion">The user's function.</param>
    /// <param name="read">An expression's value in each cell.</param>
    /// <param name="isSum">Whether it must give one number for each person, and not moments.</param>
    public Criterion OfUser(string name, PersonCriterion criterion, Func<string, double[]> read, bool isSum) =>
        Criterion(
            (parameters, block) =>
            {
                var value = new ModelInputs(Function, parameters, block, read).Evaluate(name, criterion);
                return !isSum ? value.reshape(block.Count, -1)
                    : value.numel() == block.Count ? value.reshape(-1)
                    : throw new UserFunctionException(
                        name,
                        $"it returned shape {UserFunction.Describe(value.shape)}",
                        "Return one number for each person."
                    );
            }
        );
}
