namespace ChoiceAD.Core;

/// <summary>
/// The cross products of attributes as the choices see them. Indexed ones are never laid out as columns.
/// </summary>
internal static class AttributeGram
{
    /// <param name="sample">The people.</param>
    /// <param name="attributes">Expressions of the data.</param>
    /// <param name="hasOneIndex">Whether their values count, and not their differences within situations.</param>
    public static Matrix Of(Observations sample, IReadOnlyList<Expr> attributes, bool hasOneIndex)
    {
        var indexed = Algebra
            .Range(attributes.Count)
            .Where(at => attributes[at].Indexed is not null)
            .DistinctBy(at => attributes[at].Indexed)
            .ToList();
        int[] dense = [.. Algebra.Range(attributes.Count).Except(indexed)];
        var columns = Array.ConvertAll(dense, at => sample.Variation(attributes[at], hasOneIndex));
        var ofColumns = Algebra.Gram(columns);
        if (indexed.Count == 0)
            return sample.AllRanks.Sum(ofColumns);

        var size = attributes.Count;
        var gram = new double[size * size];
        foreach (var (row, entries) in Rows(sample, Groups(sample, attributes, indexed), hasOneIndex))
        {
            foreach (var (place, value) in entries)
            {
                foreach (var (other, otherValue) in entries)
                    gram[place * size + other] += value * otherValue;
                for (var column = 0; column < dense.Length; column++)
                    gram[place * size + dense[column]] += value * columns[column][row];
            }
        }

        for (var column = 0; column < dense.Length; column++)
        {
            foreach (var place in indexed)
                gram[dense[column] * size + place] = gram[place * size + dense[column]];
            for (var other = 0; other < dense.Length; other++)
                gram[dense[column] * size + dense[other]] = ofColumns[column, other];
        }

        return Matrix.Build.Dense(size, size, sample.AllRanks.Sum(gram));
    }

    private static Group[] Groups(Observations sample, IReadOnlyList<Expr> attributes, List<int> indexed) =>
        [
            .. indexed
                .GroupBy(at => attributes[at].Indexed!.Columns)
                .Select(same => new Group(
                    sample.Numbers(same.Key.Level),
                    sample.Numbers(same.Key.Value),
                    same.ToDictionary(at => attributes[at].Indexed!.Level)
                )),
        ];

    /// <summary>
    /// The elements that are not zero in each row of <see cref="Observations.Variation"/>. One list serves every row in
    /// turn.
    /// </summary>
    private static IEnumerable<(int Row, List<(int Place, double Value)> Entries)> Rows(
        Observations sample,
        Group[] groups,
        bool hasOneIndex
    )
    {
        var entries = new List<(int Place, double Value)>();
        var row = 0;
        foreach (var person in sample.People.Where(person => person.Weight > 0 || !hasOneIndex))
        {
            foreach (var cells in person.Situations.Select(situation => situation.Cells))
            {
                for (var slot = hasOneIndex ? 0 : 1; slot < (hasOneIndex ? 1 : cells.Length); slot++, row++)
                {
                    entries.Clear();
                    foreach (var group in person.Weight > 0 ? groups : [])
                        AddDifference(entries, group.At(cells[slot]), hasOneIndex ? (-1, 0) : group.At(cells[0]));
                    yield return (row, entries);
                }
            }
        }
    }

    private static void AddDifference(
        List<(int Place, double Value)> entries,
        (int Place, double Value) own,
        (int Place, double Value) first
    )
    {
        if (own.Place >= 0)
            entries.Add(
                (own.Place, own.Place == first.Place ? Observations.Difference(own.Value, first.Value) : own.Value)
            );
        if (first.Place >= 0 && first.Place != own.Place)
            entries.Add((first.Place, -first.Value));
    }

    private sealed record Group(double[] Levels, double[] Values, Dictionary<int, int> Places)
    {
        public (int Place, double Value) At(int cell) =>
            (Places.TryGetValue((int)Levels[cell], out var place) ? place : -1, Values[cell]);
    }
}
