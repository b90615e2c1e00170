namespace ChoiceAD.Binding;

/// <summary>
/// People and their choices, over shared cells. Subsamples, resamples and restricted choice sets are all cheap copies.
/// </summary>
internal sealed record Sample(Cells Cells, AlternativeSet Alternatives, Person[] People) : Observations(People)
{
    public override int[] AlternativeOf => Cells.Alternatives;

    public override int AlternativeCount => Alternatives.Count;

    public override int SlotCount => Alternatives.StructuredSlot(Alternatives.Count);

    public override int SlotOf(int cell) => Alternatives.StructuredSlot(Cells.Alternatives[cell]);

    public override double[] Numbers(Expr data) => Cells.Numbers(data);

    /// <summary>
    /// Each situation replaced, or left out where the change gives null. People left with none are left out.
    /// </summary>
    public Sample Map(Func<Situation, Situation?> change)
    {
        var people = new List<Person>(People.Length);
        var kept = new List<Situation>();
        foreach (var person in People)
        {
            kept.Clear();
            foreach (var situation in person.Situations)
                if (change(situation) is { } changed)
                    kept.Add(changed);
            if (kept.Count > 0)
                people.Add(person with { Situations = [.. kept] });
        }

        return this with
        {
            People = [.. people],
        };
    }

    public Sample FirstChoices() =>
        Situations.All(situation => situation.Stage == 0)
            ? this
            : Map(situation => situation.Stage == 0 ? situation : null);
}
