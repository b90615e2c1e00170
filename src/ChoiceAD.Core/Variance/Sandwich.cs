namespace ChoiceAD.Core;

internal static class Sandwich
{
    /// <summary>
    /// The variance of the weighted sum of per-person rows: frequencies repeat people, and clusters are summed first.
    /// </summary>
    public static Matrix VarianceOfSum(this Person[] people, Matrix rows, AllRanks? allRanks = null)
    {
        allRanks ??= AllRanks.Alone;
        if (people[0].Cluster < 0)
            return allRanks.Sum(
                rows.WeightedGram(
                    Array.ConvertAll(people, person => person.Frequency * person.SamplingWeight * person.SamplingWeight)
                )
            );
        var sums = Matrix.Build.Dense(allRanks.Max(people.Max(person => person.Cluster)) + 1, rows.ColumnCount);
        for (var unit = 0; unit < people.Length; unit++)
        {
            for (var column = 0; column < rows.ColumnCount; column++)
                sums[people[unit].Cluster, column] += people[unit].Weight * rows[unit, column];
        }
        return Algebra.Gram(allRanks.Sum(sums).ToColumnArrays());
    }

    /// <summary>The standard error of the weighted sum of one figure for each person.</summary>
    public static double ErrorOfSum(this Person[] people, Vector figures)
    {
        var mean =
            people.Select((person, unit) => person.Weight * figures[unit]).Sum() / people.Sum(person => person.Weight);
        return Math.Sqrt(people.VarianceOfSum((figures - mean).ToColumnMatrix())[0, 0]);
    }

    /// <summary>The number of clusters; 0 without them.</summary>
    public static int ClusterCount(this Person[] people, AllRanks allRanks) =>
        people[0].Cluster < 0 ? 0 : allRanks.Union(people.Select(person => (double)person.Cluster)).Length;

    /// <summary>
    /// What <see cref="VarianceOfSum"/> multiplies each person's weighted row by: the row's own share, or its cluster's
    /// sum.
    /// </summary>
    public static Matrix Partners(this Person[] people, Matrix rows)
    {
        if (people[0].Cluster < 0)
            return rows.MapIndexed((unit, _, value) => people[unit].SamplingWeight * value);
        var sums = people
            .Index()
            .GroupBy(each => each.Item.Cluster)
            .ToDictionary(
                cluster => cluster.Key,
                cluster =>
                    cluster.Select(each => each.Item.Weight * rows.Row(each.Index)).Aggregate((sum, row) => sum + row)
            );
        return Matrix.Build.DenseOfRowVectors(people.Select(person => sums[person.Cluster]));
    }
}
