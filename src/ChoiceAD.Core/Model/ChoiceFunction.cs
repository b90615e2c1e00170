namespace ChoiceAD.Core;

/// <summary>
/// A model whose first outcome is a choice, through a kernel. Every forecast and test of choices is built on it.
/// </summary>
internal sealed class ChoiceFunction(
    Utilities utilities,
    MixingPlan mixing,
    Kernel kernel,
    ClassPlan classes,
    ImmutableArray<ParameterSetting> settings,
    IEnumerable<Outcome>? others = null,
    bool forgoesShortcuts = false
) : LatentModel(utilities, mixing, [kernel, .. others ?? []], classes, settings, forgoesShortcuts)
{
    public Kernel Kernel => (Kernel)Outcomes[0];

    public override bool HasCompactBlocks => Kernel.ObeysIia;

    /// <summary>Whether nothing breaks IIA, so that any subset of the alternatives follows the same logit.</summary>
    public bool ObeysIia => Kernel.ObeysIia && !IsMixed && Outcomes.Length == 1;

    /// <summary>A logit on these variables, with a coefficient for each.</summary>
    public static ChoiceFunction Logit(IEnumerable<Regressor> variables, Expr? offset = null)
    {
        var terms = variables.Select(each => new Term(each.Name, new ParameterValue(each.Name), each.Value));
        return new(
            new([.. terms], offset ?? Expr.Zero, Expr.Zero),
            MixingPlan.None,
            new LogitKernel(),
            ClassPlan.Single,
            []
        );
    }

    /// <summary>The same likelihood in the form that suits adaptive draws best.</summary>
    public ChoiceFunction ForAdapting =>
        field ??= Folded.Mixing.WithCopulasAsWeights() is { } weighted ? With(weighted) : Folded;

    private ChoiceFunction Folded =>
        field ??= FoldedDraws.In(this).RemoveAll(each => Mixing.JointOf(each) is not null) is [_, ..] folded
            ? With(Mixing with { Folded = folded })
            : this;

    public ChoiceFunction With(MixingPlan mixing) => new(Utilities, mixing, Kernel, Classes, Settings, Outcomes[1..]);

    /// <summary>With other utilities, whose new parameters all classes may share.</summary>
    public ChoiceFunction With(Utilities utilities, params Entry[] shared) =>
        new(
            utilities,
            Mixing,
            Kernel,
            Classes with
            {
                Shared = Classes.Shared.AddRange(shared),
            },
            Settings,
            Outcomes[1..]
        );

    /// <summary>The same model, computed as it was written and differentiated by the plain evaluator alone.</summary>
    public ChoiceFunction WithoutShortcuts() =>
        new(Utilities, Mixing, Kernel, Classes, Settings, Outcomes[1..], forgoesShortcuts: true);

    /// <summary>[U, T, J], each alternative's probability.</summary>
    public Tensor Probabilities(Tensor parameters, BlockView view)
    {
        var (probabilities, logWeights) = ProbabilitiesByDraw(parameters, view);
        return ChoiceCriteria.MeanOverDraws(probabilities, logWeights) * view.Block.Mask;
    }

    /// <summary>
    /// [U, T, J, R], the same given each draw of a person's tastes, and the draws' log weights [U, R].
    /// </summary>
    public (Tensor Probabilities, Tensor LogWeights) ProbabilitiesByDraw(Tensor parameters, BlockView view) =>
        this.OverPersonLatents(parameters, view, people => Kernel.Probabilities(people.Utilities(), people));

    public double[] Variation(Observations sample, Expr attribute) => sample.Variation(attribute, Kernel.HasOneIndex);

    /// <summary>
    /// What the kernel has to say about these estimates, in any class. Where it depends on covariates, the people with
    /// the least and the most of each are tried.
    /// </summary>
    public string[] KernelWarnings(Vector values, Observations sample)
    {
        using var work = new TensorWork();
        var at = TensorFactory.Cpu.From(values);
        var cells = Array.ConvertAll(sample.People, person => person.FirstCell);
        var extremes = Covariates
            .Select(sample.Numbers)
            .SelectMany(each => new[] { cells.MinBy(cell => each[cell]), cells.MaxBy(cell => each[cell]) })
            .Append(cells[0])
            .Distinct();
        string[] For(int cell) =>
            [
                .. Algebra
                    .Range(Classes.Count)
                    .SelectMany(index =>
                        Kernel.Warnings(
                            TastesAt(at, index, data => TensorFactory.Cpu.Full(sample.Numbers(data)[cell], 1, 1))
                        )
                    )
                    .Distinct(),
            ];

        var own = extremes.Select(For).FirstOrDefault(warnings => warnings.Length > 0) ?? [];
        return sample.AllRanks.Gather(own).FirstOrDefault(warnings => warnings.Length > 0) ?? [];
    }

    /// <summary>The position of the parameter that only adds to a term's coefficient; -1 if there is none.</summary>
    public int ShiftOf(Term term, Vector values) =>
        term.Coefficient switch
        {
            ParameterValue parameter => IndexOf(parameter.Name),
            RandomValue random => CoefficientFacts.Of(this, random.Name, values).Shift,
            _ => -1,
        };

    /// <summary>The parameters that the kernel asks for.</summary>
    public string[] KernelParameters()
    {
        using var work = new TensorWork();
        var tastes = TastesAt(TensorFactory.Cpu.From(Starts));
        Kernel.Declare(tastes);
        return [.. tastes.ParameterNames];
    }
}
