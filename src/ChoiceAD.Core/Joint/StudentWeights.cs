namespace ChoiceAD.Core;

/// <summary>
/// Student's t copula as a weight on independent draws, which is its density. Drawn by inversion, it bends so sharply in
/// its corners that a few nodes there decide the Hessian. Its density is smooth in the parameters.
/// </summary>
internal sealed class StudentWeights : Dependence
{
    public override Tensor[] Scores(JointGroup group, Tastes tastes, Tensor[] normals)
    {
        // Parameters take their places as they are first asked for, and both forms must give them the same ones.
        _ = new Correlations(group, tastes);
        _ = EllipticalCopula.Freedom(group, tastes);
        return normals;
    }

    public override Distribution Margin(JointGroup group, int member, Distribution own) =>
        own.AsMargin(addedLogWeight: member == 0 ? inputs => LogDensity(group, inputs.Tastes) : null);

    /// <summary>[U, R], the joint t density over the product of its margins' densities, as a log.</summary>
    private static Tensor LogDensity(JointGroup group, Tastes tastes)
    {
        var correlations = new Correlations(group, tastes);
        var freedom = EllipticalCopula.Freedom(group, tastes);
        var values = group
            .Dimensions.Select(name => Quantile.StudentOfScore(tastes.Draw(new(name, DrawKind.Normal)), freedom))
            .ToArray();

        var joint = SphericalLogDensity(correlations.Remove(values), freedom) - correlations.LogVolume;
        return values.Aggregate(joint, (ratio, value) => ratio - SphericalLogDensity([value], freedom));
    }

    /// <summary>Of uncorrelated t values, without the power of πν that cancels in the ratio.</summary>
    private static Tensor SphericalLogDensity(Tensor[] values, Tensor freedom)
    {
        var squares = values.Select(value => value.square()).Aggregate((sum, each) => sum + each);
        var power = (freedom + values.Length) / 2;
        return power.lgamma() - (freedom / 2).lgamma() - power * (squares / freedom).log1p();
    }
}
