namespace ChoiceAD;

/// <summary>One choice.</summary>
/// <param name="Cells">The cells on offer, in order of their alternatives.</param>
/// <param name="Chosen">The chosen cell, or -1 when the data hold no choices.</param>
internal sealed record Situation(int[] Cells, int Chosen)
{
    /// <summary>-1 for the choice of the worst, which is a choice on negated utilities.</summary>
    public double Sign { get; init; } = 1;

    /// <summary>0 for a first choice; a ranking's later choices, and a worst choice, are situations of their own that count on from it.</summary>
    public int Stage { get; init; }
}

/// <summary>A unit of the criterion.</summary>
/// <param name="Index">The place in sorted order of ids, which fixes the person's draws.</param>
/// <param name="Situations">In sorted order of their ids.</param>
internal sealed record Person(int Index, Situation[] Situations)
{
    public double Frequency { get; init; } = 1;

    public double SamplingWeight { get; init; } = 1;

    /// <summary>-1 without clusters.</summary>
    public int Cluster { get; init; } = -1;

    public double Weight => Frequency * SamplingWeight;

    public int FirstCell => Situations[0].Cells[0];
}

/// <summary>People and their choices, over shared cells. Subsamples, resamples and restricted choice sets are all cheap copies.</summary>
internal sealed record Sample(Cells Cells, AlternativeSet Alternatives, Person[] People)
{
    public Situation[] Situations
    {
        get
        {
            var all = new List<Situation>(People.Length);
            foreach (var person in People)
                all.AddRange(person.Situations);
            return [.. all];
        }
    }

    public double[] Weights => Array.ConvertAll(People, person => person.Weight);

    public double PersonCount => People.Sum(person => person.Frequency);

    public double SituationCount => People.Sum(person => person.Frequency * person.Situations.Count(situation => situation.Stage == 0));

    public bool IsPanel => People.Any(person => person.Situations.Length > 1);

    /// <summary>Whether information equals the variance of the score under the model, which likelihood ratios rely on.</summary>
    public bool IsSimple => People.All(person => person.Cluster < 0 && Math.Abs(person.SamplingWeight - 1) < 1e-12);

    /// <summary>The log-likelihood of equal shares.</summary>
    public double NullLogLikelihood =>
        -People.Sum(person => person.Weight * person.Situations.Sum(situation => Math.Log(situation.Cells.Length)));

    /// <summary>Each situation replaced, or left out where the change gives null. People left with none are left out.</summary>
    public Sample Map(Func<Situation, Situation?> change)
    {
        var (people, kept) = (new List<Person>(People.Length), new List<Situation>());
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
        Situations.All(situation => situation.Stage == 0) ? this : Map(situation => situation.Stage == 0 ? situation : null);

    /// <summary>How often each alternative was chosen first, by this weight.</summary>
    public double[] ChoiceCounts(Func<Person, double> weight)
    {
        var counts = new double[Alternatives.Count];
        foreach (var person in People)
            foreach (var situation in person.Situations)
                if (situation is { Stage: 0, Chosen: >= 0 })
                    counts[Cells.Alternatives[situation.Chosen]] += weight(person);
        return counts;
    }

    /// <summary>Cells' values less their situation's first, so that what cancels from every comparison is zero.</summary>
    public double[] Contrasts(double[] values)
    {
        var (contrasts, at) = (new double[Situations.Sum(situation => situation.Cells.Length - 1)], 0);
        foreach (var person in People)
        {
            foreach (var situation in person.Situations)
            {
                for (var slot = 1; slot < situation.Cells.Length; slot++)
                {
                    var (value, first) = (values[situation.Cells[slot]], values[situation.Cells[0]]);
                    // A difference of the size of rounding is none.
                    contrasts[at++] = person.Weight == 0 || Math.Abs(value - first) <= 1e-14 * Math.Abs(first) ? 0 : value - first;
                }
            }
        }

        return contrasts;
    }
}

internal static class Sandwich
{
    /// <summary>The variance of the weighted sum of per-person rows: frequencies repeat people, and clusters are summed first.</summary>
    public static Matrix VarianceOfSum(this Person[] people, Matrix rows)
    {
        if (people[0].Cluster < 0)
            return rows.WeightedGram(Array.ConvertAll(people, person => person.Frequency * person.SamplingWeight * person.SamplingWeight));
        var sums = Matrix.Build.Dense(people.Max(person => person.Cluster) + 1, rows.ColumnCount);
        for (var unit = 0; unit < people.Length; unit++)
            for (var column = 0; column < rows.ColumnCount; column++)
                sums[people[unit].Cluster, column] += people[unit].Weight * rows[unit, column];
        return Algebra.Gram(sums.ToColumnArrays());
    }
}
