using ChoiceAD.Binding;
using ChoiceAD.Data;
using ChoiceAD.Estimation;

namespace ChoiceAD.Analysis;

/// <summary>A sample's people, split by a column, a variable or an expression that describes them.</summary>
/// <param name="Names">The values that it takes, in order.</param>
/// <param name="GroupOf">Each person's place among those.</param>
internal sealed record PersonGroups(string[] Names, int[] GroupOf)
{
    /// <summary>More values than this are amounts or ids, and not groups.</summary>
    private const int MostGroups = 50;

    public static PersonGroups Everyone(Sample sample) => new(["all"], new int[sample.People.Length]);

    public static PersonGroups By(EstimationJob job, string trait)
    {
        var place = $"the grouping by {trait}";
        var value = job.Bound.Scope.Data(new(trait, place));
        var labels = job.Sample.Cells.Labels(value);
        string LabelOf(Person person)
        {
            var own = person.Situations.SelectMany(each => each.Cells).Select(cell => labels[cell]).Distinct().ToList();
            return own is [{ } only]
                ? only
                : throw new InputException(
                    job.Bound.Table.Place(job.Sample.Cells.Rows[person.FirstCell]),
                    $"'{trait}' is missing, or varies within the person '{job.Bound.Ids.PersonId(person.FirstCell)}'",
                    "Group by something that has one value for each person."
                );
        }

        var ofPeople = Array.ConvertAll(job.Sample.People, LabelOf);
        var names = Labels.InOrder(ofPeople, ColumnValue.OrderOf(value));
        Limits.Require(names.Length, MostGroups, place, "groups", $"Group its values, as in \"{trait} > 3\".");
        return new(names, Array.ConvertAll(ofPeople, label => Array.IndexOf(names, label)));
    }

    /// <summary>The job on one group's people alone.</summary>
    public EstimationJob Only(EstimationJob job, int group) =>
        job with
        {
            Sample = job.Sample with { People = [.. job.Sample.People.Where((_, unit) => GroupOf[unit] == group)] },
        };
}
