using ChoiceAD.Binding;
using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>
/// Whether a scenario changes who the people are, or the scale of their errors, and not what they are offered. The
/// change in log-sum then depends on how utility is normalised, and is no surplus.
/// </summary>
internal sealed class ChangedPeople(EstimationJob before, EstimationJob after, Scenario scenario, MoneyValue? money)
{
    /// <summary>Whether the model or the data show that it does.</summary>
    public bool IsCertain =>
        Declared(before).Zip(Declared(after)).Any(trait => Differs(trait.First, trait.Second))
        || scenario.Changes.Any(change => money?.Modifiers.Contains(before.Bound.Scope.Lookup(change.Target)) == true)
        || (before.Sample.IsPanel && Suspects.Any());

    /// <summary>
    /// What the scenario sets that looks like a trait: it differs between people, and never between one person's
    /// situations or alternatives. With one situation each, a toll that all rows repeat looks the same.
    /// </summary>
    public IEnumerable<string> Suspects =>
        scenario.Changes.Select(change => change.Target).Distinct().Where(LooksLikeATrait);

    /// <summary>What the model itself treats as a person's.</summary>
    private static IEnumerable<Expr> Declared(EstimationJob job)
    {
        var model = job.Bound.Model;
        var listed = model.SpecificTerms.Concat(model.ScaleSources).SelectMany(job.Bound.Builder.Regressors);
        return job.Function.Covariates.Concat(listed.Select(each => each.Value));
    }

    /// <summary>Null for an attribute of the alternatives.</summary>
    private static double[]? BySituation(Sample sample, Expr trait)
    {
        var values = sample.Cells.Numbers(trait);
        var isAlike = sample.Situations.All(situation =>
            situation.Cells.All(cell => values[cell].Equals(values[situation.Cells[0]]))
        );
        return isAlike ? [.. sample.Situations.Select(situation => values[situation.Cells[0]])] : null;
    }

    private bool Differs(Expr first, Expr last) =>
        BySituation(before.Sample, first) is { } old
        && BySituation(after.Sample, last) is { } changed
        && !old.SequenceEqual(changed);

    private bool LooksLikeATrait(string name)
    {
        var scope = before.Bound.Scope;
        var value = scope.Lookup(name)!;
        var isOfAnAlternative = scope.Stems().Any(stem => scope.Column(stem)?.Descendants().Contains(value) == true);
        var isUsed = before.Function.Utilities.RequiredData().Any(each => each.Value.Descendants().Contains(value));
        if (isOfAnAlternative || !isUsed || money?.Price.Direction.Moves(value) == true)
            return false;

        var labels = before.Sample.Cells.Labels(value);
        bool IsConstant(Person person) =>
            person.Situations.All(situation => situation.Cells.All(cell => labels[cell] == labels[person.FirstCell]));
        var people = before.Sample.People;
        return people.All(IsConstant) && people.Any(person => labels[person.FirstCell] != labels[people[0].FirstCell]);
    }
}
