namespace ChoiceAD.Core;

internal static class Sandwich
{
    /// <summary>
    /// The variance of the weighted sum of per-person rows: frequencies repeat people, and clusters are summed first.
    /// </summary>
    public static Matrix VarianceOfSum(this Person[] people, Matrix rows)
    {
        if (people[0].Cluster < 0)
            return rows.WeightedGram(
                Array.ConvertAll(people, person => person.Frequency * person.SamplingWeight * person.SamplingWeight)
            );
        var sums = Matrix.Build.Dense(people.Max(person => person.Cluster) + 1, rows.ColumnCount);
        for (var unit = 0; unit < people.Length; unit++)
        {
            for (var column = 0; column < rows.ColumnCount; column++)
                sums[people[unit].Cluster, column] += people[unit].Weight * rows[unit, column];
        }
        return Algebra.Gram(sums.ToColumnArrays());
    }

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
