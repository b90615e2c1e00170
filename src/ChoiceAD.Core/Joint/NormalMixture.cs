namespace ChoiceAD.Core;

/// <summary>
/// A mixture of correlated normals. The margins' own locations and spreads are the first part's, and each later part is shifted
/// and scaled from that, in units of those spreads.
/// </summary>
internal sealed class NormalMixture(int parts) : Dependence
{
    public override int Parts => parts;

    public override bool BendsSharply => parts > 1;

    public override Tensor[] Scores(JointGroup group, Tastes tastes, Tensor[] normals)
    {
        var scores = new Correlations(group, tastes).Apply(normals);
        for (var part = 1; part < parts; part++)
        {
            var own = new Correlations(group, tastes, $":{part + 1}").Apply(normals);
            var isHere = tastes.Part(group.Name).eq(part);
            foreach (var (index, member) in group.Members.Index())
            {
                // Like parts would be a saddle point, so they start on alternate sides.
                var shift = JointGroup.Parameter(
                    tastes,
                    $"shift:{member}:{part + 1}",
                    part % 2 == 1 ? (part + 1) / 2 : -part / 2
                );
                var scale = tastes.Parameter(
                    new($"scale:{member}:{part + 1}", 1, ParameterRole.Scale, 0) { NullValue = 1 }
                );
                scores[index] = torch.where(isHere, shift + scale * own[index], scores[index]);
            }
        }

        return scores;
    }
}
