namespace ChoiceAD.Core;

/// <summary>
/// A mixture of correlated normals. The margins' own locations and spreads are the first part's, and each later part is shifted
/// and scaled from that, in units of those spreads.
/// </summary>
/// <param name="parts">How many there are.</param>
/// <param name="hasNormalMargins">Whether each margin is a function of its location plus its spread times its score.</param>
internal sealed class NormalMixture(int parts, bool hasNormalMargins) : Dependence
{
    public override int Parts => parts;

    public override bool BendsSharply => parts > 1;

    public override Tensor[] Scores(JointGroup group, Tastes tastes, Tensor[] normals)
    {
        var scores = new Correlations(group, tastes).Apply(normals);
        for (var part = 1; part < parts; part++)
        {
            var own = new Correlations(group, tastes, Suffix(part)).Apply(normals);
            var isHere = tastes.Part(group.Name).eq(part);
            foreach (var (index, member) in group.Members.Index())
            {
                // Like parts would be a saddle point, so they start on alternate sides.
                var shift = JointGroup.Parameter(
                    tastes,
                    ShiftName(member, part),
                    part % 2 == 1 ? (part + 1) / 2 : -part / 2
                );
                var scale = tastes.Parameter(new(ScaleName(member, part), 1, ParameterRole.Scale, 0) { NullValue = 1 });
                scores[index] = torch.where(isHere, shift + scale * own[index], scores[index]);
            }
        }

        return scores;
    }

    /// <summary>The later parts are always alike, and the first is like them if the margins are normal.</summary>
    public override IEnumerable<LikeParts> Alike(MixingPlan plan, JointGroup group)
    {
        if (parts == 1)
            yield break;

        string[] ParametersOf(int part) =>
            [
                .. group.Members.Select(member => part == 0 ? member : ShiftName(member, part)),
                .. group.Members.Select(member =>
                    part == 0 ? MixingInputs.SpreadName(member) : ScaleName(member, part)
                ),
                .. group.Pairs.Select(pair => Correlations.NameOf(group, pair.First, pair.Second) + Suffix(part)),
            ];
        var alike = Algebra.Range(parts)[(hasNormalMargins ? 0 : 1)..];
        yield return new(plan.Parts.Find(group.Name), alike, Array.ConvertAll(alike, ParametersOf))
        {
            Margins = hasNormalMargins ? group.Members.Length : 0,
        };
    }

    private static string Suffix(int part) => part == 0 ? "" : $":{part + 1}";

    private static string ShiftName(string member, int part) => $"shift:{member}{Suffix(part)}";

    private static string ScaleName(string member, int part) => $"scale:{member}{Suffix(part)}";
}
