namespace ChoiceAD.Core;

/// <summary>Train's (2016) joint logit-mixed logit: products of polynomials in each two members' uniforms are added to the log density.</summary>
internal sealed class JointWeights(int degree) : Dependence
{
    public override Tensor[] Scores(JointGroup group, Tastes tastes, Tensor[] normals) => normals;

    public override IEnumerable<string> Independence(JointGroup group) => Terms(group).Select(term => term.Name);

    public override Distribution Margin(JointGroup group, int member, Distribution own) =>
        own.AsMargin(addedLogWeight: member == 0 ? inputs => LogWeight(group, inputs.Tastes) : null);

    private Tensor LogWeight(JointGroup group, Tastes tastes)
    {
        var polynomials = group
            .Dimensions.Select(each => Bases.Polynomials(tastes.Draw(new(each, DrawKind.Uniform)), degree - 1).ToList())
            .ToList();
        return Terms(group)
            .Select(term =>
                JointGroup.Parameter(tastes, term.Name, 0)
                * polynomials[term.First][term.Own - 1]
                * polynomials[term.Second][term.Other - 1]
            )
            .Aggregate((sum, each) => sum + each);
    }

    private IEnumerable<(string Name, int First, int Second, int Own, int Other)> Terms(JointGroup group) =>
        from pair in @group.Pairs
        from own in Enumerable.Range(1, degree - 1)
        from other in Enumerable.Range(1, degree - own)
        select (
            $"weight{own}x{other}:{@group.Members[pair.First]}:{@group.Members[pair.Second]}",
            pair.First,
            pair.Second,
            own,
            other
        );
}
