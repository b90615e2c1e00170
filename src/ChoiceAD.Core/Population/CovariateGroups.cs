namespace ChoiceAD.Core;

/// <summary>People who have the same covariates, and so the same distribution of tastes.</summary>
/// <param name="Covariates">The model's covariates.</param>
/// <param name="Groups">Each group's values of them, and its total weight.</param>
internal sealed record CovariateGroups(Expr[] Covariates, (double[] Values, double Weight)[] Groups)
{
    public int Count => Groups.Length;

    /// <summary>[groups].</summary>
    public Tensor Weights => TensorFactory.Cpu.From([.. Groups.Select(group => group.Weight)], Count);

    /// <summary>The groups in the order of their first people, however ranks divide those.</summary>
    public static CovariateGroups Of(LatentModel model, Observations sample)
    {
        Expr[] covariates = [.. model.Covariates];
        if (covariates.Length == 0)
            return new([], [([], 1)]);

        // A row holds a person's index, their weight and their covariates.
        var columns = Array.ConvertAll(covariates, sample.Numbers);
        double[] Row(Person person) => [person.Index, person.Weight, .. columns.Select(each => each[person.FirstCell])];
        var rows = Merged(sample.People.Select(Row));
        if (sample.AllRanks.IsDivided)
        {
            var ofAllRanks = sample.AllRanks.Gather([.. rows.SelectMany(row => row)]);
            rows = Merged(ofAllRanks.SelectMany(theirs => theirs.Chunk(2 + covariates.Length)).OrderBy(row => row[0]));
        }

        return new(covariates, [.. rows.Select(row => (row[2..], row[1]))]);
    }

    /// <summary>Neighbours in the first covariate are merged, and the middle one of each run stands for it.</summary>
    public CovariateGroups AtMost(int most)
    {
        if (Count <= most)
            return this;
        var runs = Groups.OrderBy(group => group.Values[0]).Chunk((Count - 1) / most + 1);
        return this with
        {
            Groups = [.. runs.Select(run => (run[run.Length / 2].Values, run.Sum(each => each.Weight)))],
        };
    }

    /// <summary>[groups, 1].</summary>
    public Tensor Covariate(Expr data)
    {
        var column = Array.IndexOf(Covariates, data);
        return TensorFactory.Cpu.From([.. Groups.Select(group => group.Values[column])], Count, 1);
    }

    private static IEnumerable<double[]> Merged(IEnumerable<double[]> rows) =>
        rows.GroupBy(row => string.Join(' ', row.Skip(2).Select(Text.Exact)))
            .Select(same => (double[])[same.First()[0], same.Sum(row => row[1]), .. same.First()[2..]]);
}
