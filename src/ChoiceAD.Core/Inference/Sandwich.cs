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
}
