using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>Each person's values in money, given their choices.</summary>
internal static class PersonalValues
{
    public static Table Of(EstimationJob job, (MoneyRatio Ratio, bool HasMean)[] values)
    {
        if (!job.Function.IsMixed)
            throw new ModelException(
                "values for each person",
                "everyone has the same tastes in this model",
                "Give values by group, or fit one with random coefficients or classes."
            );

        Expr[] parts =
        [
            .. values.SelectMany(each =>
                each.HasMean ? [each.Ratio.Ratio, Expr.One] : new[] { -each.Ratio.Gain, each.Ratio.Divisor }
            ),
        ];
        using var problem = job.ConditionalProblem(job.Start!, History.Boost);
        var means = Posteriors.Of(problem, parts).Values(job.Start!);
        var people = Table.Empty.WithLabels(
            "person",
            job.Sample.People.Select(person => job.Bound.Ids.PersonId(person.FirstCell))
        );
        return values
            .Index()
            .Aggregate(people, (table, each) =>
                table.WithNumbers(
                    each.Item.Ratio.Name,
                    means.Column(2 * each.Index).PointwiseDivide(means.Column(2 * each.Index + 1))
                )
            );
    }
}
