namespace ChoiceAD.Core;

/// <summary>What one layer of a <see cref="Flow"/> does to a member.</summary>
internal enum FlowShape
{
    /// <summary>Stretches one tail and shortens the other.</summary>
    Skew,

    /// <summary>Thins the people out around one value, which leaves a hump on each side.</summary>
    Gap,

    /// <summary>Adds a multiple of the square of an earlier member.</summary>
    Curve,
}

/// <summary>One layer, on one member, with the earlier member that a curve follows.</summary>
internal sealed record FlowLayer(FlowShape Shape, int Member, int Other = -1);

/// <summary>
/// A small triangular normalising flow. Each member is a rising function of its own normal, plus a function of the members
/// before it, so the whole is smooth and can be inverted. With no layers it gives correlated normals.
/// </summary>
internal sealed class Flow(ImmutableArray<FlowLayer> layers) : Dependence
{
    /// <summary>A gap opens over about half a standard deviation of the normal, which keeps the integrand smooth.</summary>
    private const double Steepness = 4;

    public override bool BendsSharply => layers.Any(layer => layer.Shape != FlowShape.Skew);

    public override Tensor[] Scores(JointGroup group, Tastes tastes, Tensor[] normals)
    {
        Tensor[] own = [.. normals];
        var curves = new List<(FlowLayer Layer, Tensor Size)>();
        foreach (var (index, layer) in layers.Index())
        {
            var repeats = layers.Take(index).Count(earlier => earlier == layer);
            var name = group.Members[layer.Member] + (repeats == 0 ? "" : $":{repeats + 1}");
            if (layer.Shape == FlowShape.Curve)
                curves.Add((layer, JointGroup.Parameter(tastes, $"curve:{name}:{group.Members[layer.Other]}", 0)));
            else if (layer.Shape == FlowShape.Skew)
                own[layer.Member] = Skewed(own[layer.Member], JointGroup.Parameter(tastes, $"skew:{name}", 0.1, -1, 1));
            else
                own[layer.Member] = own[layer.Member] + Gap(tastes, name, normals[layer.Member], repeats);
        }

        var scores = new Correlations(group, tastes).Apply(own);
        foreach (var (layer, size) in curves)
            scores[layer.Member] = scores[layer.Member] + size * (normals[layer.Other].square() - 1);

        return scores;
    }

    /// <summary>The slope goes from 1 - skew far to the left, to 1 + skew far to the right.</summary>
    private static Tensor Skewed(Tensor value, Tensor skew) => value + skew * ((value.square() + 1).sqrt() - 1);

    private static Tensor Gap(Tastes tastes, string name, Tensor normal, int repeats)
    {
        var width = JointGroup.Parameter(tastes, $"gap:{name}", 0.5, 0, 20);
        var place = JointGroup.Parameter(tastes, $"place:{name}", 0.7 * repeats, -2.5, 2.5);
        return width * (Steepness * (normal - place)).tanh();
    }
}
