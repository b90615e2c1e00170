namespace ChoiceAD;

/// <summary>How to make a kernel from parameter values, and what it needs from the data.</summary>
internal sealed record KernelPlan(Func<Tastes, Kernel> Build)
{
    public static KernelPlan Logit { get; } = new(_ => new LogitKernel());

    /// <summary>Only the logit treats alternatives alike, so only its blocks can hold just those on offer.</summary>
    public bool IsLogit => ReferenceEquals(this, Logit);

    /// <summary>Whether one index, and not differences of utilities, decides the outcome.</summary>
    public bool IsIndex { get; init; }

    /// <summary>The uniforms that each of the kernel's own draws needs; 0 if it is not simulated.</summary>
    public int DrawDimensions { get; init; }

    /// <summary>Whether those draws are for a person's whole path rather than for each situation.</summary>
    public bool DrawsByPath { get; init; }

    /// <summary>The kernel whose fit gives start values, if not the logit; and the factor that carries its coefficients over.</summary>
    public KernelPlan? Plain { get; init; }

    public double StartFactor { get; init; } = 1;

    /// <summary>What to call the user's code in it, if it has any.</summary>
    public string? UserCode { get; init; }

    public static KernelPlan Of(Model model, Scope scope, Sample sample, int periods) =>
        model.Kernel switch
        {
            NestedDefinition nested => new NestTree(nested, scope, sample.Alternatives).Plan,
            GevDefinition gev => Gev(gev, scope, sample.Alternatives),
            ProbitDefinition probit => ProbitPlan.Multinomial(probit, scope, sample),
            IndexDefinition { Errors: not PanelErrors.Independent } index => ProbitPlan.Panel(index, model, periods),
            IndexDefinition index => Index(index, scope, sample),
            _ => Logit,
        };

    private static KernelPlan Gev(GevDefinition gev, Scope scope, AlternativeSet alternatives)
    {
        if (gev.Expression?.Text == "coded")
            throw new ModelException(
                gev.Place,
                "the generating function was written in code, which a file cannot hold",
                "Load the result in that program: FitResult.Load(path, model => model.CustomGev(yourFunction))."
            );
        if (alternatives.Count > alternatives.InData)
            throw new ModelException(
                gev.Place,
                "the generating function has no place for an added alternative",
                "Use nests, whose copies keep their nest."
            );
        var levels = alternatives.Names.Take(alternatives.Known).ToDictionary(name => name, name => (Expr)new Placeholder(name));
        var formula = gev.Expression is null ? null : scope.Resolve(gev.Expression, Uses.Parameters, levels.GetValueOrDefault);
        return new(tastes =>
        {
            Tensor Generate(Tensor y)
            {
                var parts = y.unbind(2);
                Tensor Level(string name) => parts[alternatives.Find(new(name, gev.Place))];
                return UserFunction.Evaluate(
                    "the generating function",
                    tastes.Describe,
                    () => formula is null ? gev.Function!(new(Level, tastes.Parameter)) : tastes.Evaluate(formula, Level),
                    value => value.shape.SequenceEqual(parts[0].shape),
                    "the shape of an alternative's y, [people, situations, draws]"
                );
            }

            if (tastes.IsDeclaring)
                Generate(tastes.Tensors.Full(1, tastes.Units, 2, alternatives.Known, 5));
            return new GeneratingFunctionKernel(Generate);
        })
        {
            UserCode = "the generating function",
        };
    }

    private static KernelPlan Index(IndexDefinition index, Scope scope, Sample sample)
    {
        if (index.Link.Formula == "coded")
            throw new ModelException(
                index.Place,
                "the link was written in code, which a file cannot hold",
                "Load the result in that program: FitResult.Load(path, model => model.WithLink(yourLink))."
            );
        var argument = new Placeholder("x");
        var formula = index.Link.Formula is { } text
            ? scope.Resolve(new(text, index.Place), Uses.Parameters, name => name == "x" ? argument : null)
            : null;
        ErrorLaw Law(Tastes tastes) =>
            index.Link == Link.Logit ? ErrorLaw.Logistic
            : index.Link == Link.Probit ? ErrorLaw.Normal
            : ErrorLaw.Of(x =>
                UserFunction.Evaluate(
                    "the link",
                    tastes.Describe,
                    () => formula is null ? index.Link.Cdf!(x) : tastes.Evaluate(formula, _ => x),
                    value => value.shape.SequenceEqual(x.shape),
                    "one value for each element of its argument"
                )
            );
        var counts = sample.ChoiceCounts(person => person.Weight);
        double Cut(int level)
        {
            var below = (counts.Take(level + 1).Sum() + level + 1) / (counts.Sum() + counts.Length);
            return Math.Log(below / (1 - below)) * (index.Link == Link.Probit ? 0.6 : 1);
        }

        var cuts = Enumerable
            .Range(0, sample.Alternatives.Known - 1)
            .Select(level => new ParameterDeclaration($"cut:{sample.Alternatives.Names[level]}", Cut(level), ParameterRole.Kernel))
            .ToList();
        var plan = new KernelPlan(tastes =>
        {
            if (tastes.IsDeclaring)
                Law(tastes).LogCdf(tastes.Tensors.Full(0.5, tastes.Units, 2, 5));
            return index.Ordered
                ? new OrderedKernel(Law(tastes), torch.cat([.. cuts.Select(tastes.Parameter)], 1))
                : new BinaryKernel(Law(tastes));
        })
        {
            IsIndex = true,
            UserCode = Link.BuiltIn.Contains(index.Link) ? null : "the link",
        };
        return plan with { Plain = plan };
    }
}

/// <summary>An argument of a kernel's formula: an alternative's y in a generating function, or the x of a link.</summary>
internal sealed class Placeholder(string name) : Expr(Uses.Draws)
{
    public string Name => name;
}
