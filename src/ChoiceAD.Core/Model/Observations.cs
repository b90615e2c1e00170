namespace ChoiceAD.Core;

/// <summary>
/// People and their situations, over cells: the pairs of a row of data and an alternative. It is all that the core
/// knows of a table. Where ranks divide the people, it holds this rank's, and its counts and totals cover everyone.
/// </summary>
internal abstract record Observations(Person[] People)
{
    /// <summary>Each cell's alternative.</summary>
    public abstract int[] AlternativeOf { get; }

    public abstract int AlternativeCount { get; }

    /// <summary>How many alternatives a kernel with structure sees.</summary>
    public abstract int SlotCount { get; }

    /// <summary>The processes that hold the other people.</summary>
    public AllRanks AllRanks { get; init; } = AllRanks.Alone;

    /// <summary>The most situations of a person on any rank. It is kept, since workers ask for it.</summary>
    public int MostSituationsOnAnyRank { get; init; }

    public int MostSituations => Math.Max(MostSituationsOnAnyRank, People.Max(person => person.Situations.Length));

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

    public double PersonCount => AllRanks.Sum(People.Sum(person => person.Frequency));

    /// <summary>The number of people, each counted once whatever their frequency.</summary>
    public int UnitCount => (int)AllRanks.Sum(People.Length);

    public double TotalWeight => AllRanks.Sum(People.Sum(person => person.Weight));

    public double SituationCount =>
        AllRanks.Sum(
            People.Sum(person => person.Frequency * person.Situations.Count(situation => situation.Stage == 0))
        );

    public bool IsPanel => MostSituationsOnAnyRank > 1 || People.Any(person => person.Situations.Length > 1);

    /// <summary>Whether a table of situations by alternatives is not much larger than the cells.</summary>
    public bool OffersMostAlternatives =>
        AlternativeCount <= 4 * Situations.Average(situation => situation.Cells.Length);

    /// <summary>Whether each person makes one choice, without weights or clusters.</summary>
    public bool HasIndependentChoices => IsSimple && !IsPanel;

    /// <summary>
    /// Whether information equals the variance of the score under the model, which likelihood ratios rely on.
    /// </summary>
    public bool IsSimple =>
        AllRanks.All(
            People.All(person =>
                person.Cluster < 0
                && Math.Abs(person.SamplingWeight - 1) < 1e-12
                && Array.TrueForAll(person.Situations, situation => situation.Weight == 1)
            )
        );

    /// <summary>The log-likelihood of equal shares.</summary>
    public double NullLogLikelihood =>
        -AllRanks.Sum(
            People.Sum(person =>
                person.Weight * person.Situations.Sum(situation => situation.Weight * LogOfWays(situation))
            )
        );

    /// <summary>Whether something holds in every situation of every person.</summary>
    public bool InAllSituations(Func<Situation, bool> holds) => AllRanks.All(Situations.All(holds));

    /// <summary>How often each alternative was chosen first, by this weight.</summary>
    public double[] ChoiceCounts(Func<Person, double> weight)
    {
        var counts = new double[AlternativeCount];
        foreach (var person in People)
        {
            foreach (var situation in person.Situations)
                if (situation is { Stage: 0, Chosen: >= 0 })
                    counts[AlternativeOf[situation.Chosen]] += weight(person);
        }
        return AllRanks.Sum(counts);
    }

    /// <summary>
    /// Cells' values less their situation's first, so that what cancels from every comparison is zero.
    /// </summary>
    public double[] Contrasts(double[] values)
    {
        var contrasts = new double[Situations.Sum(situation => situation.Cells.Length - 1)];
        var at = 0;
        foreach (var person in People)
        {
            foreach (var situation in person.Situations)
            {
                for (var slot = 1; slot < situation.Cells.Length; slot++)
                    contrasts[at++] =
                        person.Weight == 0 ? 0 : Difference(values[situation.Cells[slot]], values[situation.Cells[0]]);
            }
        }

        return contrasts;
    }

    /// <summary>A difference of the size of rounding is none.</summary>
    public static double Difference(double value, double first) =>
        Math.Abs(value - first) <= 1e-14 * Math.Abs(first) ? 0 : value - first;

    /// <summary>
    /// An attribute as the choices see it: differences within situations or, for a single index, its values.
    /// </summary>
    public double[] Variation(Expr attribute, bool hasOneIndex)
    {
        var values = Numbers(attribute);
        if (!hasOneIndex)
            return Contrasts(values);
        var situations = People.Where(person => person.Weight > 0).SelectMany(person => person.Situations);
        return [.. situations.Select(situation => values[situation.Cells[0]])];
    }

    /// <summary>The place of a cell's alternative among those that a kernel with structure sees.</summary>
    public abstract int SlotOf(int cell);

    /// <summary>An expression of the data in every cell.</summary>
    public abstract double[] Numbers(Expr data);

    private static double LogOfWays(Situation situation) =>
        situation.AlsoChosen.Length == 0
            ? Math.Log(situation.Cells.Length)
            : MathNet.Numerics.SpecialFunctions.BinomialLn(situation.Cells.Length, situation.AlsoChosen.Length + 1);
}
