using ChoiceAD.Specification;

namespace ChoiceAD.Binding;

/// <summary>Checks a model's joint distributions, and ties their members together.</summary>
internal static class JointBuilder
{
    public static MixingPlan Join(MixingPlan plan, Model model, Scope scope)
    {
        var listed = model
            .Joints.SelectMany(group => group.Members)
            .Concat(model.CorrelatedNames)
            .Concat(
                model
                    .Factors.SelectMany(factor => factor.Coefficients)
                    .DistinctBy(each => each.Text)
                    .ExceptBy(model.CorrelatedNames.Select(each => each.Text), each => each.Text)
            );
        foreach (var twice in listed.GroupBy(each => each.Text).Where(same => same.Count() > 1))
            throw new ModelException(
                twice.First().Place,
                $"'{twice.Key}' is in two groups, or in one twice",
                "A coefficient has one joint distribution: keep it under one of joint, correlated and factors."
            );

        return model.Joints.Aggregate(plan, (sofar, group) =>
            WithGroup(sofar, group.Name, group.Members, group.Joint, scope)
        );
    }

    private static MixingPlan WithGroup(
        MixingPlan plan,
        Entry name,
        ImmutableArray<Entry> listed,
        Joint joint,
        Scope scope
    )
    {
        ImmutableArray<string> members = [.. listed.Select(each => each.Text)];
        var isPairwise =
            joint.Kind == JointKind.Copula
            && (joint.Family is CopulaFamily.Frank or CopulaFamily.Gumbel || joint.Size is 90 or 270);
        if (
            (members.Length < 2 && joint.Kind is not (JointKind.Flexible or JointKind.Mixture))
            || members.IsEmpty
            || (isPairwise && members.Length > 2)
            || plan.Has(name.Text)
        )
            throw new ModelException(
                name.Place,
                plan.Has(name.Text)
                    ? $"'{name.Text}' names a coefficient too"
                    : $"the {joint} cannot join {members.Length} coefficients",
                "Give the group its own name, and two coefficients. The Gaussian, t and unturned Clayton copulas take more."
            );

        ImmutableArray<string> dimensions = [.. listed.Select(member => DrawOf(plan, member, joint))];
        if (dimensions.Distinct().Count() < dimensions.Length || dimensions.Any(each => plan.JointOf(each) is not null))
            throw new ModelException(
                name.Place,
                "two joined coefficients use the same numbered draw",
                "Give each its own, as in uniform(1) and uniform(2)."
            );

        var group = new JointGroup(name.Text, members, DependenceOf(joint, plan, members, name.Place, scope))
        {
            Dimensions = dimensions,
        };
        var parts =
            group.Dependence.Parts > 1
                ? new(plan.Parts.Latents.Add(new(name.Text, group.Dependence.Parts, [])))
                : plan.Parts;
        return plan with
        {
            Randoms = [.. plan.Randoms.Select(group.AsMember)],
            Joints = plan.Joints.Add(group),
            Parts = parts,
        };
    }

    /// <summary>The one draw of which a margin is a function.</summary>
    private static string DrawOf(MixingPlan plan, Entry member, Joint joint)
    {
        ModelException Unsuited(string cause, string remedy) => new(member.Place, $"'{member.Text}' {cause}", remedy);
        if (!plan.Has(member.Text))
            throw Unsuited(
                "is joined but has no distribution",
                $"{Text.Suggest(member.Text, plan.Randoms.Select(each => each.Name))} Give it one under [random]."
            );

        var distribution = plan.Find(member.Text).Distribution;
        if (joint.Kind == JointKind.LogDensity)
            return distribution == Distribution.OfJointDensity
                ? member.Text
                : throw Unsuited("has both a joint density and a distribution of its own", "Remove it from [random].");

        TorchRuntime.Load();
        var hasQuantile =
            distribution is { Parts.IsEmpty: true, IsNonparametric: false, VariesWithin: false }
            && (distribution.LogWeight is null || joint.Kind == JointKind.Weights);
        return hasQuantile && plan.DrawsOf(member.Text) is [{ Level: Level.Person } only]
            ? only.Dimension
            : throw Unsuited(
                $"has no quantile function for the {joint} to work through",
                "A margin is a function of one draw for each person. A mixture, a weighted or nonparametric distribution, and one that varies within a person are not."
            );
    }

    private static Dependence DependenceOf(
        Joint joint,
        MixingPlan plan,
        ImmutableArray<string> members,
        string place,
        Scope scope
    ) =>
        (joint.Kind, joint.Family) switch
        {
            (JointKind.Mixture, _) => new NormalMixture(joint.Size, members.All(each => IsOfNormal(plan.Find(each)))),
            (JointKind.Weights, _) => new JointWeights(joint.Size),
            (JointKind.Flexible, _) => new Flow([.. joint.Layers.Select(layer => LayerOf(layer, members, place))]),
            (JointKind.LogDensity, _) => DensityOf(joint, members, place, scope),
            (_, CopulaFamily.Clayton) => new ClaytonCopula(joint.Size),
            (_, CopulaFamily.Frank) => new FrankCopula(joint.Size),
            (_, CopulaFamily.Gumbel) => new GumbelCopula(joint.Size),
            _ => new EllipticalCopula(isStudent: joint.Family == CopulaFamily.StudentT),
        };

    /// <summary>Whether a margin is a function of its location plus its spread times its draw, with one spread for everyone.</summary>
    private static bool IsOfNormal(RandomCoefficient margin) =>
        margin.Distribution is { Form: Form.LinearInNormals or Form.OfNormalIndex, VarianceCovariates.IsEmpty: true };

    /// <summary>Every layer that a flexible distribution of these members can have, by its name.</summary>
    public static Dictionary<string, FlowLayer> Layers(ImmutableArray<string> members)
    {
        var places = Algebra.Range(members.Length);
        var own = places.SelectMany(each => new FlowLayer[] { new(FlowShape.Skew, each), new(FlowShape.Gap, each) });
        var curves = places.SelectMany(each =>
            Algebra.Range(each).Select(other => new FlowLayer(FlowShape.Curve, each, other))
        );
        return own.Concat(curves)
            .ToDictionary(layer =>
                $"{Spelling.Of(layer.Shape)}:{members[layer.Member]}{(layer.Other < 0 ? "" : $":{members[layer.Other]}")}"
            );
    }

    private static FlowLayer LayerOf(string name, ImmutableArray<string> members, string place) =>
        Layers(members).GetValueOrDefault(name)
        ?? throw new ModelException(
            place,
            $"'{name}' is not a layer",
            Text.Suggest(name, Layers(members).Keys.Append("automatic"))
        );

    private static JointDensity DensityOf(Joint joint, ImmutableArray<string> members, string place, Scope scope)
    {
        var formula = scope.Resolve(new(joint.Formula!, place), Uses.Parameters, name =>
            members.Contains(name) ? new Placeholder(name) : null
        );
        foreach (var (stranger, _, _) in joint.Bounds.Where(each => !members.Contains(each.Member)))
            throw new ModelException(
                place,
                $"'{stranger}' has bounds and is not in the group",
                Text.Suggest(stranger, members)
            );

        (double, double) BoundsOf(string member) =>
            joint
                .Bounds.Where(each => each.Member == member)
                .Select(each => (each.Lower, each.Upper))
                .LastOrDefault((double.NegativeInfinity, double.PositiveInfinity));
        return new(formula, [.. members.Select(BoundsOf)], place);
    }
}
