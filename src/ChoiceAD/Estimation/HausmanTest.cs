namespace ChoiceAD.Estimation;

internal static class HausmanTest
{
    /// <summary>
    /// A Hausman test whose variance comes from each person's influence on the difference, so it cannot go negative.
    /// </summary>
    public static TestResult Of(
        string name,
        Person[] people,
        Vector difference,
        Matrix influence,
        Matrix reference,
        string finding
    )
    {
        var (statistic, rank, _) = Algebra.QuadraticForm(difference, people.VarianceOfSum(influence), reference);
        return TestResult.ChiSquared(name, statistic, rank, finding);
    }
}
