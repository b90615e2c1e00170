namespace ChoiceAD.Core;

/// <summary>The Gaussian copula, or Student's t, whose members are extreme together more often.</summary>
internal sealed class EllipticalCopula(bool isStudent) : Dependence
{
    public override bool BendsSharply => isStudent;

    public override Dependence? AsWeights => isStudent ? new StudentWeights() : null;

    /// <summary>At the upper bound the copula cannot be told from the Gaussian.</summary>
    public static Tensor Freedom(JointGroup group, Tastes tastes) =>
        JointGroup.Parameter(tastes, $"freedom:{group.Name}", 6, 1, 100);

    public override Tensor[] Scores(JointGroup group, Tastes tastes, Tensor[] normals)
    {
        var correlations = new Correlations(group, tastes);
        if (!isStudent)
            return correlations.Apply(normals);

        // Each coordinate of a spherical t, given those before it, is a t with one more degree of freedom.
        var freedom = Freedom(group, tastes);
        var spherical = new Tensor[normals.Length];
        var squares = freedom;
        for (var index = 0; index < normals.Length; index++)
        {
            spherical[index] =
                Quantile.StudentOfScore(normals[index], freedom + index) * (squares / (freedom + index)).sqrt();
            squares = squares + spherical[index].square();
        }

        return
        [
            normals[0],
            .. correlations.Apply(spherical).Skip(1).Select(value => Cumulative.StudentScore(value, freedom)),
        ];
    }

    public override IEnumerable<DependenceMeasure> Measures(JointGroup group, Tastes tastes)
    {
        var correlations = new Correlations(group, tastes);
        foreach (var (first, second) in group.Pairs)
        {
            var pair = $"{group.Members[first]}, {group.Members[second]}";
            var correlation = correlations.Between(first, second);
            yield return new($"Kendall's tau of {pair}", 2 / Math.PI * correlation.asin(), Least: -1);
            if (!isStudent)
                continue;

            var freedom = Freedom(group, tastes) + 1;
            yield return new(
                $"Tail dependence of {pair}",
                2 * Cumulative.StudentT(-(freedom * (1 - correlation) / (1 + correlation)).sqrt(), freedom),
                Least: 0
            );
        }
    }

    public override IEnumerable<string> Independence(JointGroup group) =>
        isStudent ? [] : group.Pairs.Select(pair => Correlations.NameOf(group, pair.First, pair.Second));
}
